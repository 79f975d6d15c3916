package importer

import (
	"fmt"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/testenv"
)

func formats(t testing.TB) []txtar.File {
	return txtar.Parse(testenv.Read(t, "internal/network/importer/testdata/formats.txtar")).Files
}

func TestFormats(t *testing.T) {
	files := formats(t)
	for i := 0; i < len(files); i += 2 {
		t.Run(files[i].Name, func(t *testing.T) {
			var opts Options
			for _, option := range strings.Fields(files[i+1].Name)[1:] {
				switch name, value, _ := strings.Cut(option, "="); name {
				case "amf":
					opts.AMFs = append(opts.AMFs, value)
				case "mme":
					opts.MMEs = append(opts.MMEs, value)
				case "plmn":
					opts.PLMN = value
				}
			}
			result, err := Import(input.Text{File: "f", Content: string(files[i].Data)}, opts)
			if err != nil {
				t.Fatal(err)
			}
			want, notes, _ := strings.Cut(strings.TrimSpace(string(files[i+1].Data)), "\nnote: ")
			if got := outline(result.Network); got != want {
				t.Errorf("got\n%s\nwant\n%s", got, want)
			}
			for note := range strings.SplitSeq(notes, "\nnote: ") {
				if !strings.Contains(strings.Join(result.Notes, "\n"), note) {
					t.Errorf("%q is not in %q", note, result.Notes)
				}
			}
		})
	}
}

func TestCoreWithManyAreasGetsFewNodes(t *testing.T) {
	const plmn = "plmn_id: {mcc: 001, mnc: 01}"
	result, err := importBytes("f", []byte("amf: {tai: {"+plmn+", tac: 1-16000000}, plmn_support: {"+plmn+", s_nssai: {sst: 1}}}"))
	if err != nil || len(result.Network.Nodes) != maxCoreNodes || !strings.Contains(fmt.Sprint(result.Notes), "15999968 further") {
		t.Errorf("%d nodes, %q, %v", len(result.Network.Nodes), result.Notes, err)
	}
}

func TestPeersThatNoNodeWouldUseAreRefused(t *testing.T) {
	peer := []string{"127.0.0.1"}
	for plan, want := range map[string]string{"nci,tac\n1,1": "--mme: the file has no eNB", "eci,tac\n1,1": "--amf: the file has only eNBs"} {
		if _, err := Import(input.Text{Content: plan}, Options{AMFs: peer, MMEs: peer}); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: %v", plan, err)
		}
	}
}

func largePlan(cells int) input.Text {
	var plan strings.Builder
	plan.WriteString("node,plmn,node_id,cell,tac,emergency_areas,lat,lon,radius_km\n")
	for i := range cells {
		fmt.Fprintf(&plan, "Site %d,262-01,%d,%d,%d,%d,%.5f,%.5f,2.5\n", i/3, i/3, i%3, i/300, i/1000, 47+float64(i%997)/125, 6+float64(i%991)/110)
	}
	return input.Text{File: "plan.csv", Content: plan.String()}
}

// Import loads the file that it writes, so this covers both forms of a plan.
func BenchmarkImport(b *testing.B) {
	for _, cells := range []int{30_000, 300_000} {
		b.Run(fmt.Sprint(cells), func(b *testing.B) {
			plan := largePlan(cells)
			for b.Loop() {
				if _, err := Import(plan, Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
