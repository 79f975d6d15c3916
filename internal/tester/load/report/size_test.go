package report

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

func TestCostlyFiles(t *testing.T) {
	list := func(n int, format string) string {
		items := make([]string, n)
		for i := range items {
			items[i] = strings.ReplaceAll(format, "#", fmt.Sprint(999_999-i))
		}
		return strings.Join(items, ",")
	}
	const flow = `{"kind":"setups","amf":"#"}`
	for name, c := range map[string]struct {
		field     string
		megabytes uint64
		want      string
	}{
		"steps":       {`"Steps":[` + list(200_000, "{}") + "]", 5, "10000 entries under steps"},
		"observed":    {`"observed":[` + list(200_000, "{}") + "]", 5, "10000 entries under observed"},
		"histograms":  {`"steps":[` + list(3000, `{"measures":{"latencies":{"setup":{"hdr":""}}}}`) + "]", 5, "2000 entries under hdr"},
		"shards":      {`"shards":[` + list(maxItems, "{}") + "]", 30, "500000 entries in all"},
		"flows":       {`"flows":[` + list(10_000, flow) + "]", 50, "<nil>"},
		"findings":    {`"findings":[` + list(20_000, `{"text":"#","count":1}`) + "]", 40, "<nil>"},
		"a long name": {`"flows":[{"kind":"setups","amf":"` + strings.Repeat("x", 100_000) + `"},` + list(1000, flow) + "]", 15, "<nil>"},
	} {
		t.Run(name, func(t *testing.T) {
			source := strings.TrimSuffix(strings.TrimSpace(fixture("shard0.json")), "}") + "," + c.field + "}"
			testenv.LimitAllocation(t, c.megabytes, func() {
				r, err := read(source)
				if err == nil {
					err = merged(t, r).WriteText(io.Discard)
				}
				if !strings.Contains(fmt.Sprint(err), c.want) {
					t.Errorf("got %v, want %s", err, c.want)
				}
			})
		})
	}
}
