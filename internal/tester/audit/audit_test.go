package audit_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/scenarios"
)

// The built-in outage scenarios cover the disturbances. These are the cases in
// which nothing goes wrong, and so every method must be right.
func TestWithoutAnOutageAllMethodsAgree(t *testing.T) {
	const send = "send: {id: 4381, serial: 1, text: x, period: 10s, "
	for want, steps := range map[int][]string{
		1: {"{send: {id: 4381, serial: 1, etws: test}}"},
		2: {"{" + send + "broadcasts: 9}}", "{at: 15s, send: {id: 4381, serial: 2, text: y}}"},
		3: {"{" + send + "broadcasts: 9}}", "{at: 25s, cancel: {id: 4381, serial: 1}}"},
		4: {"{" + send + "broadcasts: 2}}", "{at: 40s, " + send + "broadcasts: 2}}"},
		5: {"{amf: {name: b, delay: 45s}}", "{" + send + "broadcasts: 5}}"},
		7: {"{" + send + "broadcasts: 7}}", "{at: 12s, amf: {name: a, state: down}}", "{at: 15s, cancel: {id: 4381, serial: 1, via: [a]}}"},
		6: {"{" + send + "broadcasts: 6}}", "{at: 15s, " + send + "broadcasts: 1}}"},
	} {
		source := fmt.Sprintf(`
network: {amfs: [a, b], nodes: [{name: n, id: 1, cells: 1}]}
settings: {status_reports: 1}
steps:
  - %s
  - {at: 200s, expect: {audit: {id: 4381, serial: 1, cell: n/1, actual: %[2]d, by_responses: %[2]d, by_status: %[2]d, by_indications: %[2]d}}}
`, strings.Join(steps, "\n  - "), want)
		if result, err := scenarios.Run(t.Context(), "audit.yaml", []byte(source), scenarios.Options{}); err != nil || result.Failures != nil {
			t.Errorf("%v: %v %s", steps, err, result.Failures)
		}
	}
}

// The copy comes at 25 s, long after the time in which the CBCF knows it for one. The
// cell's count of 14 is since the true restart, and must not be added to the 11 that the
// CBCF has worked out for most of that time. The estimate starts the period again at 25 s,
// and so is one too high.
func TestALateCopyOfARestartCountsNothingTwice(t *testing.T) {
	const source = `
network: {amfs: [a, b], nodes: [{name: n, id: 1, cells: 1}]}
steps:
  - {send: {id: 4381, serial: 1, text: x, period: 2s, broadcasts: 100}}
  - {at: 1s, link: {amf: b, direction: to-amf, delay: 20s}}
  - {at: 5s, restart: n/1}
  - {at: 6s, link: {amf: b, direction: to-amf, delay: 0s}}
  - {at: 32s, cancel: {id: 4381, serial: 1, via: [a]}}
  - {at: 60s, expect: {audit: {id: 4381, serial: 1, cell: n/1, actual: 17, by_responses: 18, by_indications: 18}}}
`
	if result, err := scenarios.Run(t.Context(), "audit.yaml", []byte(source), scenarios.Options{}); err != nil || result.Failures != nil {
		t.Errorf("%v %s", err, result.Failures)
	}
}
