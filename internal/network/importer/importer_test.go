package importer

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/ran"
)

func importBytes(name string, data []byte) (Result, error) {
	text, err := input.DecodeText(name, data)
	if err != nil {
		return Result{}, err
	}
	return Import(text, Options{})
}

func sample(t testing.TB, name string) string {
	return string(testenv.Read(t, "testdata/inputs/"+name))
}

func outline(network ran.Network) string {
	s := fmt.Sprint(network.AMFs)
	for _, node := range network.Nodes {
		s += fmt.Sprintf("\n%s: %s %v", node.Name, node.ID, node.Slices)
		for _, c := range node.Cells {
			s += fmt.Sprintf("\n  %d TAC %d %v", c.ID, c.TAC, c.EmergencyAreas)
			if c.Position != nil {
				s += fmt.Sprint(" ", *c.Position)
			}
			if c.RadiusKm != 0 {
				s += fmt.Sprint(" ", c.RadiusKm, " km")
			}
			if c.PLMNs != nil {
				s += fmt.Sprint(" in ", c.PLMNs)
			}
		}
	}
	return s
}

func check(t *testing.T, source, want string) {
	t.Helper()
	result, err := importBytes("f", []byte(source))
	if got := outline(result.Network); err != nil || got != want {
		t.Errorf("%q: %v\ngot  %s\nwant %s", source, err, got, want)
	}
}

const placeholder = "[{a sctp://127.0.0.1:38412}]\n"

func TestUERANSIM(t *testing.T) {
	check(t, sample(t, "ueransim-gnb.yaml"), `[{a sctp://127.0.0.5:38412} {b sctp://127.0.0.6:38412}]
gnb-18: gNB 999-070/18 (28 bits) [SST 1 SST 2 SD 0x010203]
  52 TAC 10 []`)
}

func TestSourceAddress(t *testing.T) {
	const file = "mcc: '001'\nmnc: '01'\nnci: 0x50\nidLength: 32\ntac: 1\nslices: [{sst: 1}]\nngapIp: "
	for source, want := range map[string]string{"192.0.2.77": "192.0.2.77", "'2001:DB8::1'": "2001:db8::1", "0.0.0.0": "", "eth0": ""} {
		result, err := importBytes("f", []byte(file+source))
		if err != nil {
			t.Fatal(err)
		}
		if got := result.Network.Nodes[0].Bind; got != want || strings.Contains(result.File, "bind") != (want != "") {
			t.Errorf("%s: bind is %q, want %q", source, got, want)
		}
		if noted := len(result.Notes) > 0; noted != (source != "0.0.0.0") {
			t.Errorf("%s: the notes are %q", source, result.Notes)
		}
	}
}

func TestPacketRusher(t *testing.T) {
	const node = "\ngnb-26: gNB 208-93/26 (24 bits) [SST 1 SD 0x010203]\n  0 TAC 16 []"
	file := sample(t, "packetrusher.yml")
	check(t, file, "[{a sctp://localhost:38412}]"+node)
	check(t, strings.Replace(file, `- {ip: "localhost"`, `{ip: "::1"`, 1), "[{a sctp://[::1]:38412}]"+node)
	check(t, strings.Replace(file, `sd: "010203"`, `sd: ""`, 1), "[{a sctp://localhost:38412}]"+strings.Replace(node, " SD 0x010203", "", 1))
}

func TestPlanAsPeopleSaveIt(t *testing.T) {
	const want = placeholder + `Hafen Süd: gNB 001-01/1 (24 bits) [SST 1]
  1 TAC 1 [100] {53.5412 9.9845}
  2 TAC 1 [100 200] {53.5412 9.9845}
  3 TAC 2 [200] {53.5412 9.9845}
Ridge: ng-eNB 001-01/2 (20 bits) [SST 1]
  1 TAC 1 [100] {53.5601 9.8102}
  2 TAC 2 [] {53.5601 9.8102}`
	clean := sample(t, "cell-plan.csv")
	heading, _, _ := strings.Cut(clean, "\n")
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	for _, source := range []string{
		clean,
		sample(t, "cell-plan-from-excel.csv"),
		replace(",", "\t", ".", ","),
		replace(",", " , "),
		"sep=|\n" + replace(",", "|"),
		"Plan of 5\" masts, by node, type\n\n" + clean + ",,,\n# end\n" + heading + "\n",
		replace("node_id", "\"Node\nID\"", "lat,", "Latitude (deg),", "tac", "TAC (hex)"),
		replace("001-01", `="001-01"`, "Ridge", `"Ridge" `),
		replace("001-01", "'00101", ",24,", ",24.0,", ",,", ",N/A,"),
		replace("plmn", "mcc,mnc", "001-01", "001,01", "100 200", `"100, 200"`),
		"```csv\n" + replace("gnb", "ｇＮＢ", "53.5", "５３．５") + "```\n",
		replace("ü", "u\u0308", "n S", "n\u00a0S"),
	} {
		check(t, source, want)
	}
}

func TestWholeIdentities(t *testing.T) {
	const want = placeholder + "gnb-1: gNB 001-01/1 (24 bits) [SST 1]\n  1 TAC 5 []\n  2 TAC 7 []\nng-enb-2: ng-eNB 001-01/2 (20 bits) [SST 1]\n  3 TAC 6 []"
	check(t, "nci,eci,tac\n0x000001001,,5\n,515,6\n4098,,7\n", want)
	check(t, "type,NCI/ECI (hex),tac\nNR,000001001,5\nLTE,203,6\nNR,1002,7\n", want)
	check(t, "gNB ID,eNB ID,Cell ID,tac\n1,,1,5\n,2,3,6\n1,,2,7\n", want)
	check(t, "nci,id_bits,node_id,cell,tac\n0x1234,28,0x12,0x34,1\n", placeholder+"gnb-18: gNB 001-01/18 (28 bits) [SST 1]\n  52 TAC 1 []")
}

func TestAssumptionsAreNoted(t *testing.T) {
	result, err := importBytes("f", []byte("Title\nnode_id,cell,tac,pci\n1,1,1\n"))
	for _, want := range []string{"no plmn column", "no id_bits column", "no type column", `not read: "pci"`, "header is on line 2", "first on line 3, have fewer fields"} {
		if err != nil || !strings.Contains(strings.Join(result.Notes, "\n"), want) {
			t.Errorf("%q is not in %q, %v", want, result.Notes, err)
		}
	}
}

func mistakes(t testing.TB) []txtar.File {
	return txtar.Parse(testenv.Read(t, "internal/network/importer/testdata/mistakes.txtar")).Files
}

func TestMistakes(t *testing.T) {
	for _, file := range mistakes(t) {
		want, rest, _ := strings.Cut(strings.TrimPrefix(string(file.Data), "# "), "\n")
		_, err := importBytes(file.Name, []byte("\n"+rest))
		if e, ok := errors.AsType[*input.Error](err); !ok || !strings.HasPrefix(e.Error(), file.Name+":"+want) {
			t.Errorf("got  %v\nwant %s:%s", err, file.Name, want)
		}
	}
}

// FuzzImport checks that a file is refused with its own mistake, or gives a
// network file that loads.
func FuzzImport(f *testing.F) {
	for _, name := range []string{"cell-plan.csv", "cell-plan-from-excel.csv", "packetrusher.yml", "ueransim-gnb.yaml"} {
		f.Add([]byte(sample(f, name)))
	}
	for _, file := range append(mistakes(f), formats(f)...) {
		f.Add(file.Data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		_, err := importBytes("f", data)
		if e, ok := errors.AsType[*input.Error](err); err != nil && (!ok || e.File != "f" || strings.Contains(e.Cause, "would not load")) {
			t.Fatal(err)
		}
	})
}
