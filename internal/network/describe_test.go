package network

import (
	"strings"
	"testing"

	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/ran"
)

func TestDescribe(t *testing.T) {
	for _, c := range []struct {
		network ran.Network
		want    []string
	}{
		{mustParse(t, string(testenv.Read(t, "testdata/vectors/network.yaml"))), []string{
			"2 nodes, 6 cells, 3 tracking areas, 2 AMFs\n", "AMF b  sctp://127.0.0.1:38413\n",
			"cell 2  NCI 0x000001002  TAC 1  emergency areas 100, 200\n", "cell 2  ECI 0x0000202  TAC 2\n",
		}},
		{mustParse(t, everything), []string{"AMFs: b: 2\n", "indications: one", "SST 3 SD 0x112233", "at -53.5, 9.25"}},
		{fromFlags(t, Flags{AMFs: loopback, Nodes: 100_000, Cells: 30}), []string{"100,000 nodes, 3,000,000 cells", "99994 more nodes", "25 more cells", "gnb-100000: "}},
	} {
		var out strings.Builder
		if err := Describe(&out, c.network); err != nil {
			t.Fatal(err)
		}
		for _, want := range c.want {
			if !strings.Contains(out.String(), want) {
				t.Errorf("%q is not in\n%s", want, &out)
			}
		}
		if n := strings.Count(out.String(), "\n"); n > 60 {
			t.Errorf("%d lines", n)
		}
	}
}
