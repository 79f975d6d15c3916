package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pwsim/pwsim/internal/base/input"
)

// typedValue is a flag of one of pflag's types that is read by the rules of files.
type typedValue struct {
	pflag.Value
	// read returns the text as pflag must be given it.
	read func(string) (string, error)
}

// Set joins pflag's error to ours. Only the log of shell completion shows pflag's.
func (v typedValue) Set(text string) error {
	plain, err := v.read(text)
	if err != nil {
		return errors.Join(err, v.Value.Set(text))
	}
	return v.Value.Set(plain)
}

// readValuesAsTyped applies typedValue to the numbers, rates and durations of a
// command and of all below it.
func readValuesAsTyped(cmd *cobra.Command) {
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		var read func(string) (string, error)
		switch kind := f.Value.Type(); {
		case integerType.MatchString(kind):
			read = func(s string) (string, error) { return readInteger(kind, s) }
		case kind == "float64" && strings.HasSuffix(f.Name, "rate"):
			read = floatReader(input.ParseRate)
		case kind == "float64":
			read = floatReader(func(s string) (float64, error) { return input.ParseFloat(s, -math.MaxFloat32, math.MaxFloat32) })
		case kind == "duration":
			// The help hides a zero default only in this spelling, once the type is not pflag's.
			if read = readDuration; f.DefValue == "0s" {
				f.DefValue = "0"
			}
		default:
			return
		}
		f.Value = typedValue{f.Value, read}
	})
	for _, below := range cmd.Commands() {
		readValuesAsTyped(below)
	}
}

var (
	integerType = regexp.MustCompile(`^(u?)int(\d*)$`)
	// Go reads a number that begins like this as octal.
	leadingZero = regexp.MustCompile(`^[-+]?0[\d_]`)
)

// readInteger leaves to pflag the forms that have one meaning, such as -1 or 1_000.
func readInteger(kind, s string) (string, error) {
	parts := integerType.FindStringSubmatch(kind)
	bits, _ := strconv.Atoi(cmp.Or(parts[2], strconv.Itoa(strconv.IntSize)))
	_, err := strconv.ParseUint(s, 0, bits)
	if parts[1] == "" {
		_, err = strconv.ParseInt(s, 0, bits)
		bits--
	}
	if err == nil && !leadingZero.MatchString(s) {
		return s, nil
	}
	n, err := input.ParseUint(strings.TrimPrefix(s, "+"), 0, math.MaxUint64>>(64-bits))
	if e, ok := errors.AsType[*input.Error](err); ok && bits > 32 {
		// The type's bound would tell the user nothing; the command has its own.
		const anyNumber = " from 0 to "
		e.Cause, _, _ = strings.Cut(e.Cause, anyNumber)
		if strings.HasSuffix(e.Cause, "out of range") {
			e.Remedy = "use a smaller number"
		}
	}
	return fmt.Sprint(n), err
}

func floatReader(parse func(string) (float64, error)) func(string) (string, error) {
	return func(s string) (string, error) {
		if f, err := strconv.ParseFloat(s, 64); err == nil && !math.IsNaN(f) && !math.IsInf(f, 0) {
			return s, nil
		}
		f, err := parse(s)
		return fmt.Sprint(f), err
	}
}

func readDuration(s string) (string, error) {
	if _, err := time.ParseDuration(s); err == nil {
		return s, nil
	}
	d, err := input.ParseDuration(s)
	return d.String(), err
}
