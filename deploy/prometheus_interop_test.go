//go:build interop

// Package deploy holds only the tests of the files beside it.
package deploy

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

func TestInteropConfigurationAndAlertRules(t *testing.T) {
	promtool := testenv.Tool(t, "promtool")
	run(t, "", promtool, "check", "config", "prometheus/prometheus.yml")
	run(t, "", promtool, "test", "rules", "prometheus/alerts_test.yml", "prometheus/warning_alerts_test.yml")
}

func TestInteropPrometheusScrapesARun(t *testing.T) {
	t.Parallel()
	pwsim := testenv.Build(t)
	amf, mme := startCores(t, pwsim)
	fleet := func(more ...string) string {
		args := []string{"ran", "--amf", "a=" + amf.nodes, "--nodes", "2", "--cells", "4", "--http", anyTCP}
		return daemon(t, serving, pwsim, append(args, more...)...).groups[0]
	}
	plain, folded := fleet("--warning-metrics"), fleet("--fold-cells", "--first-id", "3")
	load := daemon(t, serving, pwsim, "load", "--nodes", "3", "--rate", "4", "--duration", "3m", "--http", anyTCP).groups[0]
	prometheus := startPrometheus(t, []string{plain, folded, load}, amf.http)

	eventually(t, func() error { return prometheus.expect(`pwsim_amf_nodes`, "4") })
	run(t, "", pwsim, "send", "--sbi", "http://"+amf.http, "--text", "Flood", "--period", "1s", "--broadcasts", "500")
	for _, address := range []string{plain, folded} {
		node := regexp.MustCompile(`"name":"([^"]+)"`).FindStringSubmatch(get(t, address, "/api/v1/nodes"))[1]
		run(t, "", pwsim, "fault", "fail", node, "2", "--http", address)
	}

	t.Run("every query of the dashboard has data", func(t *testing.T) {
		for _, query := range dashboardQueries(t) {
			eventually(t, func() error { return prometheus.expect(query) })
		}
	})
	t.Run("the dashboard finds pwsim's processes and no others", func(t *testing.T) {
		eventually(t, func() error { return prometheus.expect(`count(process_resident_memory_bytes)`, "5") })
		checked := 0
		for _, query := range dashboardQueries(t) {
			if strings.Contains(query, "process_") || strings.Contains(query, "__name__") {
				checked++
				eventually(t, func() error { return prometheus.expect("count(count by (instance) ("+query+"))", "4") })
			}
		}
		if checked != 3 {
			t.Errorf("%d queries choose processes, want the variable and two panels", checked)
		}
	})
	t.Run("every server compresses for those who ask", func(t *testing.T) {
		iwf := daemon(t, `http://([\d.:]+)/metrics`, pwsim, "iwf", "--sbc", anyUDP, "--sbi", "http://"+amf.http, "--http", anyTCP).groups[0]
		cbcf := daemon(t, `Alerts at http://([\d.:]+)`, pwsim, "cbcf", "-c", "testdata/network.yaml", "--sbi", "http://"+amf.http, "--sbc", mme.cbc, "--http", anyTCP).groups[0]
		for _, address := range []string{plain, load, amf.http, mme.http, iwf, cbcf} {
			checkEncodings(t, address)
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
		for _, address := range []string{plain, folded, load, amf.http} {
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

// checkEncodings scrapes with curl, which decodes only what the server says it sent.
func checkEncodings(t *testing.T, address string) {
	for accepted, want := range map[string]bool{"gzip": true, "br, gzip;q=0.5": true, "": false, "identity": false, "br": false, "gzip;q=0": false} {
		answer := run(t, "", testenv.Tool(t, "curl"), "-sSfi", "--noproxy", "*", "--compressed", "-H", "Accept-Encoding: "+accepted, "http://"+address+"/metrics")
		if strings.Contains(answer, "Content-Encoding: gzip\r\n") != want || !strings.Contains(answer, "\n# TYPE pwsim_") {
			t.Errorf("%s answers Accept-Encoding %q with\n%.500s", address, accepted, answer)
		}
	}
}

// dashboardQueries fills in the variables as Grafana does for "All".
func dashboardQueries(t *testing.T) (queries []string) {
	var dashboard struct {
		Templating struct {
			List []struct{ Name, Type, Query, AllValue string }
		}
		Panels []struct {
			Type, Title string
			Targets     []struct{ Expr string }
		}
	}
	must(t, json.Unmarshal(testenv.Read(t, "deploy/grafana/pwsim.json"), &dashboard))
	values := []string{"$__rate_interval", "20s"}
	for _, variable := range dashboard.Templating.List {
		if variable.Type == "query" {
			values = append(values, "$"+variable.Name, variable.AllValue)
			queries = append(queries, regexp.MustCompile(`^label_values\((.+), \w+\)$`).ReplaceAllString(variable.Query, "$1"))
		}
	}
	for _, panel := range dashboard.Panels {
		if len(panel.Targets) == 0 && panel.Type != "row" {
			t.Errorf("the panel %q has no query", panel.Title)
		}
		for _, target := range panel.Targets {
			queries = append(queries, target.Expr)
		}
	}
	for i := range queries {
		queries[i] = strings.NewReplacer(values...).Replace(queries[i])
	}
	return queries
}
