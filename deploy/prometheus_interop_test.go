//go:build interop

// Package deploy holds only the tests of the files beside it.
package deploy

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

func TestInteropConfigurationAndAlertRules(t *testing.T) {
	promtool := testenv.Tool(t, "promtool")
	run(t, "", promtool, "check", "config", "prometheus/prometheus.yml")
	run(t, "", promtool, "test", "rules", "prometheus/alerts_test.yml")
}

func TestInteropPrometheusScrapesARun(t *testing.T) {
	const serving = `Serving http://([\d.:]+)`
	pwsim := testenv.Build(t)
	amf := daemon(t, `N2 on (\S+)\nNamf on http://([\d.:]+)`, pwsim, "amf", "--n2", "sctp+udp://127.0.0.1:0", "--sbi", "127.0.0.1:0")
	fleet := func(more ...string) string {
		args := []string{"ran", "--amf", "a=" + amf[0], "--nodes", "2", "--cells", "4", "--http", "127.0.0.1:0"}
		return daemon(t, serving, pwsim, append(args, more...)...)[0]
	}
	plain, folded := fleet(), fleet("--fold-cells", "--first-id", "3")
	load := daemon(t, serving, pwsim, "load", "--nodes", "3", "--rate", "4", "--duration", "3m", "--http", "127.0.0.1:0")[0]
	prometheus := startPrometheus(t, []string{plain, folded, load}, amf[1])

	eventually(t, func() error { return prometheus.expect(`pwsim_amf_nodes{job="pwsim-amf"}`, "4") })
	run(t, "", pwsim, "send", "--sbi", "http://"+amf[1], "--text", "Flood", "--period", "1s", "--broadcasts", "500")
	for _, address := range []string{plain, folded} {
		node := regexp.MustCompile(`"name":"([^"]+)"`).FindStringSubmatch(get(t, address, "/api/v1/nodes"))[1]
		run(t, "", pwsim, "fault", "fail", node, "2", "--http", address)
	}

	t.Run("every query of the dashboard has data", func(t *testing.T) {
		for _, query := range dashboardQueries(t) {
			eventually(t, func() error { return prometheus.expect(query) })
		}
	})
	t.Run("the rules fit the real series", func(t *testing.T) {
		eventually(t, func() error { return prometheus.expect(`ALERTS{alertname="PwsimCellUnavailable"}`, "1", "1") })
		var rules struct {
			Data struct {
				Groups []struct{ Rules []struct{ Query string } }
			}
		}
		must(t, json.Unmarshal([]byte(get(t, prometheus.address, "/api/v1/rules")), &rules))
		for _, rule := range rules.Data.Groups[0].Rules {
			// Without its threshold, a rule has a value also when all is well.
			eventually(t, func() error { return prometheus.expect(rule.Query[:strings.LastIndex(rule.Query, ">")]) })
		}
	})
	t.Run("promtool and the manual know every metric", func(t *testing.T) {
		manual := string(testenv.Read(t, "docs/reference/metrics.md"))
		for _, address := range []string{plain, folded, load, amf[1]} {
			text := get(t, address, "/metrics")
			run(t, text, testenv.Tool(t, "promtool"), "check", "metrics")
			families := regexp.MustCompile(`# TYPE (pwsim_\w+)`).FindAllStringSubmatch(text, -1)
			if len(families) == 0 {
				t.Errorf("%s has no metrics:\n%s", address, text)
			}
			for _, family := range families {
				if !strings.Contains(manual, "`"+family[1]+"`") {
					t.Errorf("docs/reference/metrics.md lacks %s", family[1])
				}
			}
		}
	})
}

// dashboardQueries fills in the variables as Grafana does for "All".
func dashboardQueries(t *testing.T) (queries []string) {
	var dashboard struct {
		Templating struct {
			List []struct{ Type, Query string }
		}
		Panels []struct {
			Type, Title string
			Targets     []struct{ Expr string }
		}
	}
	must(t, json.Unmarshal(testenv.Read(t, "deploy/grafana/pwsim.json"), &dashboard))
	for _, variable := range dashboard.Templating.List {
		if variable.Type == "query" {
			queries = append(queries, regexp.MustCompile(`^label_values\((.+), \w+\)$`).ReplaceAllString(variable.Query, "$1"))
		}
	}
	for _, panel := range dashboard.Panels {
		if len(panel.Targets) == 0 && panel.Type != "row" {
			t.Errorf("the panel %q has no query", panel.Title)
		}
		for _, target := range panel.Targets {
			queries = append(queries, strings.NewReplacer("$instance", ".+", "$__rate_interval", "20s").Replace(target.Expr))
		}
	}
	t.Log(len(queries), "queries")
	return queries
}

type server struct {
	t       *testing.T
	address string
}

// startPrometheus runs the shipped configuration, with other targets and a faster clock.
func startPrometheus(t *testing.T, fleets []string, amf string) server {
	dir := t.TempDir()
	config := strings.NewReplacer(
		"127.0.0.1:9413", strings.Join(fleets, `", "`), "127.0.0.1:9414", amf, "interval: 5s", "interval: 1s",
		"alerts.yml", testenv.Path(t, "deploy/prometheus/alerts.yml"),
	).Replace(string(testenv.Read(t, "deploy/prometheus/prometheus.yml")))
	must(t, os.WriteFile(filepath.Join(dir, "prometheus.yml"), []byte(config), 0o600))
	return server{t, daemon(t, `(?s)msg="Listening on" address=([\d.:]+).*Server is ready`, testenv.Tool(t, "prometheus"),
		"--config.file="+filepath.Join(dir, "prometheus.yml"), "--storage.tsdb.path="+filepath.Join(dir, "data"), "--web.listen-address=127.0.0.1:0")[0]}
}

// expect wants these values from a query or, given none, any number.
func (s server) expect(query string, want ...string) error {
	text := get(s.t, s.address, "/api/v1/query?query="+url.QueryEscape(query))
	var answer struct {
		Data struct {
			Result []struct{ Value [2]json.RawMessage }
		}
	}
	err := json.Unmarshal([]byte(text), &answer)
	var got []string
	for _, series := range answer.Data.Result {
		if value := strings.Trim(string(series.Value[1]), `"`); value != "NaN" {
			got = append(got, value)
		}
	}
	if len(got) == 0 || want != nil && !slices.Equal(got, want) {
		err = errors.Join(err, fmt.Errorf("%s gives %s", query, text))
	}
	return err
}
