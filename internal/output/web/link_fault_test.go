package web

import (
	"strings"
	"testing"

	"github.com/pwsim/pwsim/internal/base/httpguard"
)

func TestLinkFaultRoute(t *testing.T) {
	server := serve(t, startRun(t, sixCells()), httpguard.Policy{})
	const faults = "amfs/b/faults"
	for _, c := range []struct {
		path, body string
		code       int
		want       string
	}{
		{faults, `{"kind":"delay","delay_seconds":1.14}`, 200, `{"links":2,"node":"harbour","first":{"amf":"b","state":"up","peer":"b","to_node":{"delay_seconds":1.14}}}`},
		{faults, `{"kind":"lose","node":"ridge","count":"all","direction":"to-amf"}`, 200, `{"links":1,"node":"ridge"`},
		{faults, `{"kind":"repeat","node":"ridge"}`, 200, `"repeat":1`},
		{"nodes/ridge", "", 200, `{"amf":"a","state":"up","peer":"a"},{"amf":"b","state":"up","peer":"b","to_node":{"delay_seconds":1.14,"repeat":1},"to_amf":{"lose":"all"}}`},
		{"../../ui/view", "", 200, `"reason":"disturbed: to the node it delays by 1.14s"`},
		{faults, `{"kind":"outage"}`, 200, `"state":"down"`},
		{faults, `{"kind":"clear","node":"ridge"}`, 200, `"links":1`},
		{"nodes/harbour", "", 200, `"outage":true`},
		{"amfs/z/faults", `{"kind":"clear"}`, 404, "no such link"},
		{faults, `{"kind":"clear","node":"ghost"}`, 404, "no such node"},
		{faults, `{"kind":"fail"}`, 400, "not a fault of a link"},
		{faults, `{"kind":"delay"}`, 400, "needs delay_seconds"},
		{faults, `{"kind":"delay","delay_seconds":1e300}`, 400, "the delay must be"},
		{faults, `{"kind":"lose","count":-1}`, 400, "not a number of messages"},
		{faults, `{"kind":"clear","count":1}`, 400, "takes no count"},
	} {
		if code, body, _ := ask(t, server, "/api/v1/"+c.path, c.body); code != c.code || !strings.Contains(body, c.want) {
			t.Errorf("%s %s: %d %s; want %d %s", c.path, c.body, code, body, c.code, c.want)
		}
	}
	if ridge := mustAsk(t, server, "/api/v1/nodes/ridge", ""); strings.Contains(ridge, `"to_`) || strings.Contains(ridge, `"outage"`) {
		t.Errorf("clear left %s", ridge)
	}
}
