package main

import (
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/internal/wire/namf"
)

func TestRealAlertsNeedTheFlag(t *testing.T) {
	var transfers atomic.Int32
	foreign := httptest.NewUnstartedServer(nil)
	foreign.Config = namf.NewHTTPServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasSuffix(r.URL.Path, "/transfer") {
			transfers.Add(1)
		} else {
			w.WriteHeader(http.StatusNotImplemented)
		}
	}))
	foreign.Start()
	defer foreign.Close()
	defer foreign.CloseClientConnections()
	for args, sent := range map[string]bool{
		"send --text x --tac 1":                               true,
		"send --text x":                                       false,
		"send --text x --tac 1 --id presidential":             false,
		"send --text x --id presidential --allow-real-alerts": true,
		"send --id etws-test --etws tsunami --node 1":         false,
		"cancel --tac 1":                                      true,
		"cancel --tac 1 --all":                                false,
		"cancel --all --allow-real-alerts":                    true,
	} {
		root := rootCommand()
		root.SetArgs(append(strings.Fields(args), "--sbi", foreign.URL))
		root.SetOut(io.Discard)
		root.SetErr(io.Discard)
		err := root.ExecuteContext(t.Context())
		_, refused := errors.AsType[*input.Error](err)
		if got := transfers.Swap(0); (got > 0) != sent || refused == sent {
			t.Errorf("%s: %d transfers, error %v", args, got, err)
		}
	}
}

func TestShapeFlags(t *testing.T) {
	flags := sendFlags{circles: []string{"52.5,-13.4,5km", "0, 0, 250 m"}, polygons: []string{"1,1 1, 2  -2,2"}, maxWait: "30s"}
	got, err := flags.coordinates()
	want := cbs.Coordinates{
		Circles:  []cbs.Circle{{Centre: cells.Position{Lat: 52.5, Lon: -13.4}, Radius: 5000}, {Radius: 250}},
		Polygons: []cbs.Polygon{{{Lat: 1, Lon: 1}, {Lat: 1, Lon: 2}, {Lat: -2, Lon: 2}}},
		MaxWait:  new(uint8(30)),
	}
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Errorf("%v\n%s", err, diff)
	}
}
