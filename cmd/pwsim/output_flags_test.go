package main

import (
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/ran"
)

func TestEachFleetFeedsThePage(t *testing.T) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	var flags outputFlags
	cmd := &cobra.Command{}
	cmd.SetContext(t.Context())
	cmd.SetErr(io.Discard)
	flags.register(cmd, "127.0.0.1:0")
	out, err := flags.openSinks(cmd)
	must(err)
	defer out.Close(&err)
	for _, name := range []string{"first", "second"} {
		opts := out.FleetOptions(0, nil)
		if opts.Events&(ran.EventBroadcast|ran.EventSIB) != 0 {
			t.Errorf("the page costs an event for each broadcast: %s", opts.Events)
		}
		fleet, err := ran.Start(ran.Network{Nodes: []ran.NodeConfig{{
			Name: name, ID: cells.NodeID{PLMN: cells.PLMN{0, 0xf1, 0x10}, Bits: 24}, Slices: []cells.Slice{{SST: 1}}, Cells: []cells.Cell{{ID: 1, TAC: 1}},
		}}}, opts)
		must(err)
		out.Serve(fleet)
		must(fleet.Apply(name, ran.Fault{Kind: ran.Fail}))
		response, err := (&http.Client{Timeout: time.Minute}).Get(out.URL() + "/ui/view")
		must(err)
		body, err := io.ReadAll(response.Body)
		must(err)
		must(response.Body.Close())
		must(fleet.Close())
		if text := string(body); !strings.Contains(text, `"place":"`+name+`/1"`) || strings.Count(text, `"event":"failure"`) != 1 {
			t.Errorf("the page of the %s fleet shows %s", name, text)
		}
	}
}
