package batch

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"text/tabwriter"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/tester/scenario"
)

// Catalog is the built-in scenarios. They are in a higher layer, so the caller
// passes them in.
type Catalog struct {
	Names  []string
	Source func(name string) ([]byte, bool)
}

// Load reads the built-in scenario of that name, or else the file at that path.
func (c Catalog) Load(name string, outside *scenario.Outside) (*scenario.Scenario, error) {
	var root input.Value
	var err error
	if source, builtin := c.Source(name); builtin {
		root, err = input.ParseYAML(name+".yaml", source)
	} else if _, missing := os.Stat(name); errors.Is(missing, fs.ErrNotExist) && name != "-" && !strings.ContainsAny(name, `./\`) {
		err = c.unknown(name)
	} else {
		root, err = input.LoadYAML(name)
	}
	if err != nil {
		return nil, err
	}
	return scenario.Parse(root, outside)
}

func (c Catalog) unknown(name string) error {
	remedy := "pwsim run --list shows them"
	if near, ok := input.Nearest(name, c.Names); ok {
		remedy = "did you mean " + near + "?"
	}
	return input.Mistake("there is no built-in scenario "+input.Quote(name), remedy)
}

// List prints the name and description of each built-in scenario.
func (c Catalog) List(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, name := range c.Names {
		s, err := c.Load(name, nil)
		if err != nil {
			return err
		}
		fmt.Fprintf(table, "%s\t%s\n", name, s.Description)
	}
	return table.Flush()
}

// Print writes the file of a built-in scenario.
func (c Catalog) Print(w io.Writer, name string) error {
	source, ok := c.Source(name)
	if !ok {
		return c.unknown(name)
	}
	_, err := w.Write(source)
	return err
}
