package importer

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/testenv"
)

func repeat(n int, format string) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, format, i)
	}
	return b.String()
}

func TestCostlyFiles(t *testing.T) {
	const header, home = "node_id,cell,tac", "{mcc: 1, mnc: 11}"
	for name, c := range map[string]struct {
		file      string
		megabytes uint64
		// want is the error, or else the last note.
		want string
	}{
		"a plan":           {"node," + header + ",lat,lon\n" + repeat(10_000, "Süd %d,%[1]d,1,7,53.5,9.9\n"), 65, "every node is a gNB"},
		"quoted breaks":    {header + "\n" + strings.Repeat(strings.Repeat(",", 16_000)+"\"\n\"", 400), 300, "^f:2: the row has more than 16384 fields"},
		"one cell's areas": {header + ",eai\n1,1,1," + strings.Repeat("1 ", 1<<20), 30, "^f:2: emergency_areas: .* 256 emergency areas"},
		"one cell's PLMNs": {header + ",plmns\n1,1,1," + strings.Repeat("00101 ", 1<<18), 25, "^f:2: plmns: .* 12 PLMNs"},
		"empty rows":       {header + "\n" + strings.Repeat(",,,,\n", 1<<17), 3, "no row below"},
		"formulas":         {header + "\n" + strings.Repeat(`="" ,="" `+"\n", 1<<16), 4, "no row below"},
		"many slices": {"amf:\n  tai: {plmn_id: " + home + ", tac: 1}\n  plmn_support:\n    plmn_id: " + home + "\n    s_nssai:\n" +
			repeat(20_000, "    - {sst: 1, sd: %06x}\n"), 40, "1024 slices, not 20000"},
		"many notes": {"configuration:\n  plmnSupportList: {plmnId: &p " + home + ", snssaiList: {sst: 1}}\n  supportTaiList: [&a {plmnId: *p, tac: 1}" +
			strings.Repeat(",*a", 1000) + "]", 10, "more notes"},
		"many srsRAN cells": {"cell_cfg:\n  tac: 1" + strings.Repeat(" ", 1000) + "\ncells:\n" + strings.Repeat("- {pci: 1}\n", 30_000), 40, "room for 16384 cells, not 30000"},
	} {
		t.Run(name, func(t *testing.T) {
			testenv.LimitAllocation(t, c.megabytes, func() {
				result, err := Import(input.Text{File: "f", Content: c.file}, Options{})
				got := fmt.Sprint(err)
				if err == nil {
					got = result.Notes[len(result.Notes)-1]
				}
				if !regexp.MustCompile(c.want).MatchString(got) {
					t.Errorf("got %.200s, want %s", got, c.want)
				}
			})
		})
	}
}

// The patterns say what tidyQuotes does, but are too slow for a large plan.
func FuzzTidyQuotes(f *testing.F) {
	formula, afterQuote := regexp.MustCompile(`(?m)(^|[,;\t|] *)=("[^"\n]*")`), regexp.MustCompile(`(?m)" +($|[,;\t|])`)
	for _, seed := range []string{`="a",  ="b" ;x="c"`, "\"a\" \n=\"b\n =\"c\"|\" d\"  ", `="a,="b",="`, `" " ,`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, s string) {
		if got, want := tidyQuotes(s), afterQuote.ReplaceAllString(formula.ReplaceAllString(s, "$1$2"), `"$1`); got != want {
			t.Errorf("%q: got %q, want %q", s, got, want)
		}
	})
}
