package cbcf

import (
	"strings"
	"testing"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/testenv"
)

func TestCaution(t *testing.T) {
	own := Audience{Own: []cells.NodeID{node}}
	to := func(nodes ...cells.NodeID) Warning {
		w := endless(cells.Area{})
		w.Target.Nodes = nodes
		return w
	}
	foreignCell := byCell(1)
	foreignCell.Cells = append(foreignCell.Cells, far.CGI(1))
	for name, c := range map[string]struct {
		audience Audience
		request  Request
		want     string
	}{
		"own cells":        {own, flood(byCell(1, 2)), ""},
		"own node":         {own, to(node), ""},
		"a foreign cell":   {own, endless(foreignCell), "reach countries"},
		"a foreign node":   {own, to(node, far), "reach countries"},
		"a tracking area":  {own, flood(byTAC(1)), "reach countries concurrent"},
		"no nodes are own": {Audience{}, endless(byCell(1)), "reach countries"},
		"a trigger":        {Audience{Own: own.Own, Triggered: true}, to(node), "reach countries concurrent"},
		"a cancel":         {own, Cancel{Key: key}, "reach"},
		"Cancel-All":       {own, Cancel{All: true}, "reach Cancel-All"},
	} {
		caution := c.audience.Caution(testenv.Must(c.request.Order()))
		var said []string
		for _, word := range []string{"reach", "countries", "concurrent", "Cancel-All"} {
			if strings.Contains(caution, word) {
				said = append(said, word)
			}
		}
		if strings.Join(said, " ") != c.want {
			t.Errorf("%s: %q", name, caution)
		}
	}
}
