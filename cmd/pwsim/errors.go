package main

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pwsim/pwsim/internal/base/input"
)

// printError prints an error in a user's words. Each mistake of a file gets a line.
func printError(w io.Writer, err error) {
	messages := []string{err.Error()}
	if e, ok := errors.AsType[*input.Error](err); ok && strings.HasSuffix(err.Error(), e.Error()) {
		context := strings.TrimSuffix(err.Error(), e.Error())
		messages = nil
		for _, mistake := range e.All() {
			messages = append(messages, context+mistake.Error())
		}
	}
	for _, message := range messages {
		fmt.Fprintln(w, "pwsim:", input.Reword(message))
	}
	if len(messages) == input.MaxMistakes {
		fmt.Fprintf(w, "pwsim: the list ends at %d mistakes, and there may be more\n", input.MaxMistakes)
	}
}

// explainFlag puts pflag's errors in the words of the other mistakes.
func explainFlag(cmd *cobra.Command, err error) error {
	if e, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		cause := e.Unwrap()
		switch value := input.Quote(e.GetValue()); e.GetFlag().Value.Type() {
		case "bool":
			cause = input.Mistake(value+" is not a truth value", "give the flag alone, or with =true or =false")
		case "stringSlice":
			cause = input.Mistake(value+" has a stray quotation mark", "put commas between the items, and no quotes inside")
		}
		return input.About("--"+e.GetFlag().Name, cause)
	}
	if e, ok := errors.AsType[*pflag.ValueRequiredError](err); ok {
		return usagef("--%s needs a value", e.GetFlag().Name)
	}
	if e, ok := errors.AsType[*pflag.InvalidSyntaxError](err); ok {
		return usagef("%s is not a flag; write --name or --name=value", input.Quote(e.GetSpecifiedFlag()))
	}
	e, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	var names []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
	dashes, name := "--", e.GetSpecifiedName()
	if short := e.GetSpecifiedShortnames(); short != "" {
		dashes, name = "-", short
	}
	unknown := &input.Error{Cause: "unknown flag " + input.Quote(dashes+name)}
	if near, ok := input.Nearest(name, names); ok {
		unknown.Remedy = "did you mean --" + near + "?"
	}
	return unknown
}

// These match what cobra says of arguments and of groups of flags. It has no types for them.
var (
	argumentCount = regexp.MustCompile(`^(?:accepts|requires at least) .*arg\(s\), (?:only )?received (\d+)$`)
	strayArgument = regexp.MustCompile(`^unknown command (".*") for "pwsim \w`)
	flagsApart    = regexp.MustCompile(`none of the others can be; \[(.*)\] were all set$`)
	flagsTogether = regexp.MustCompile(`^if any flags in the group \[(.*)\] are set they must all be set`)
	flagsOneOf    = regexp.MustCompile(`^at least one of the flags in the group \[(.*)\] is required$`)
	flagsRequired = regexp.MustCompile(`^required flag\(s\) (.*) not set$`)
)

// explainUsage does for cobra's errors what explainFlag does for pflag's.
func explainUsage(cmd *cobra.Command, err error) error {
	usage := strings.TrimSuffix(cmd.UseLine(), " [flags]")
	flags := func(names, word string) string {
		return "--" + strings.Join(strings.Fields(strings.NewReplacer(`"`, "", ",", "").Replace(names)), " "+word+" --")
	}
	for pattern, explain := range map[*regexp.Regexp]func(string) error{
		argumentCount: func(n string) error {
			if n == "0" {
				return usagef("an argument is missing; write %s", usage)
			}
			return usagef("the number of arguments, %s, is wrong; write %s", n, usage)
		},
		strayArgument: func(word string) error {
			return usagef("%s takes only flags, and %s belongs to none", cmd.CommandPath(), word)
		},
		flagsApart:    func(names string) error { return usagef("%s cannot be used together", flags(names, "and")) },
		flagsTogether: func(names string) error { return usagef("%s must be given together", flags(names, "and")) },
		flagsOneOf:    func(names string) error { return usagef("give %s", flags(names, "or")) },
		flagsRequired: func(names string) error { return usagef("%s must be given", flags(names, "and")) },
	} {
		if parts := pattern.FindStringSubmatch(err.Error()); parts != nil {
			return explain(parts[1])
		}
	}
	return err
}
