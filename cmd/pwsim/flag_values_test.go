package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// parsed returns a command with its flags as its RunE would see them.
func parsed(args ...string) (*cobra.Command, error) {
	cmd, rest, err := rootCommand().Find(args)
	if err != nil {
		return nil, err
	}
	if err := cmd.ParseFlags(rest); err != nil {
		return nil, cmd.FlagErrorFunc()(cmd, err)
	}
	return cmd, splitPrintedValues(cmd, nil)
}

func TestEveryTypedFlagExplainsItself(t *testing.T) {
	goText := regexp.MustCompile(`strconv|Parse|invalid|: time:|csv|parse error|syntax|922337`)
	for _, cmd := range rootCommand().Commands() {
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			bad := []string{`"`}
			switch kind := f.Value.Type(); {
			case strings.Contains(kind, "int"):
				bad = append(bad, "010", "000100", "0_10", "-010", "1.5", "", "99999999999999999999")
			case kind == "float64":
				bad = append(bad, "NaN", "inf", "fast")
			case kind == "duration":
				bad = append(bad, "5", "1d")
			case kind != "bool" && kind != "stringSlice":
				return
			}
			for _, value := range bad {
				_, err := parsed(cmd.Name(), "--"+f.Name+"="+value)
				if err == nil || !strings.HasPrefix(err.Error(), "--"+f.Name+": ") || goText.MatchString(err.Error()) {
					t.Errorf("%s --%s=%s: %v", cmd.Name(), f.Name, value, err)
				}
			}
		})
	}
}

func TestValuesAsPeopleTypeThem(t *testing.T) {
	for _, c := range []struct{ args, want string }{
		{"ran --nodes=1_000 --cells=08 --first-id=0x10", "nodes=1000 cells=8 first-id=16"},
		{"load --rate=5/s --max-rate=90/min", "rate=5 max-rate=1.5"},
		{"ran --tac=262-01/7,262-01/8-9", "tac=7,8-9 plmn=262-01"},
		{"amf --tac=262-01/7,262-02/7,262-01/8", "tac=[7,7,8] plmn=[262-01,262-02]"},
		{"cancel --id=4370/0x3000", "id=4370 serial=0x3000"},
	} {
		cmd, err := parsed(strings.Fields(c.args)...)
		if err != nil {
			t.Fatalf("%s: %v", c.args, err)
		}
		for pair := range strings.FieldsSeq(c.want) {
			name, want, _ := strings.Cut(pair, "=")
			if got := cmd.Flag(name).Value.String(); got != want {
				t.Errorf("%s: --%s is %s, want %s", c.args, name, got, want)
			}
		}
	}
	for args, want := range map[string]string{
		"ran --plmn=001-01 --tac=262-01/7":     "is not in 001-01",
		"ran --tac=262-01/7,262-02/7":          "is not in 262-01",
		"status --id=4370/0x3000 --serial=0x1": "leave --serial out",
	} {
		if _, err := parsed(strings.Fields(args)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", args, err)
		}
	}
}
