package main

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
)

// splitPrintedValues lets a command take a key or a TAI as pwsim prints it. It
// hands each part to the flag that the command reads it from. The areas of send
// and cancel, which may span PLMNs, are read in area_flags.go.
func splitPrintedValues(cmd *cobra.Command, _ []string) error {
	flags := cmd.Flags()
	if err := splitKey(flags); err != nil || flags.Lookup("plmn") == nil {
		return err
	}
	if !flags.Changed("tac") {
		return nil
	}
	return input.About("--tac", splitTAIs(flags, flags.Lookup("tac")))
}

// splitKey takes --id 4370/0x3000.
func splitKey(flags *pflag.FlagSet) error {
	if !flags.Changed("id") || flags.Lookup("serial") == nil {
		return nil
	}
	id, serial, isKey := strings.Cut(flags.Lookup("id").Value.String(), "/")
	switch {
	case !isKey:
		return nil
	case flags.Changed("serial"):
		return usagef("--id has a serial number after its slash, so leave --serial out")
	}
	return cmp.Or(flags.Set("id", id), flags.Set("serial", serial))
}

func splitTAIs(flags *pflag.FlagSet, f *pflag.Flag) error {
	items := strings.Split(f.Value.String(), ",")
	list, isList := f.Value.(pflag.SliceValue)
	if isList {
		items = list.GetSlice()
	}
	if !slices.ContainsFunc(items, func(item string) bool { return strings.Contains(item, "/") }) {
		return nil
	}
	for i, item := range items {
		if !strings.Contains(item, "/") {
			continue
		}
		plmn, tac, err := splitTAI(item)
		if err != nil {
			return err
		}
		items[i] = tac
		if err := choosePLMN(flags, plmn, item); err != nil {
			return err
		}
	}
	if isList {
		return list.Replace(items)
	}
	return f.Value.Set(strings.Join(items, ","))
}

var taiForm = regexp.MustCompile(`^(\d{3}-\d{2,3})/([^/]+)$`)

func splitTAI(item string) (plmn cells.PLMN, tac string, err error) {
	parts := taiForm.FindStringSubmatch(input.Fold(item))
	if parts == nil {
		return plmn, "", input.Mistake(input.Quote(item)+" is not a TAC or a TAI", "write one such as 7 or 001-01/7")
	}
	plmn, err = network.ParsePLMN(parts[1])
	return plmn, parts[2], err
}

// choosePLMN makes plmn the value of --plmn or, where that is a list, one of them.
func choosePLMN(flags *pflag.FlagSet, plmn cells.PLMN, item string) error {
	f := flags.Lookup("plmn")
	if list, isList := f.Value.(pflag.SliceValue); isList && slices.Contains(list.GetSlice(), plmn.String()) {
		return nil
	} else if isList || !f.Changed {
		return flags.Set("plmn", plmn.String())
	}
	chosen, err := network.ParsePLMN(f.Value.String())
	if err == nil && chosen != plmn {
		err = input.Mistake(fmt.Sprintf("%s is not in %s, which --plmn or an earlier item chose", input.Quote(item), chosen), "name one PLMN at a time")
	}
	return err
}
