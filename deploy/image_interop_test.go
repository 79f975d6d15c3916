//go:build interop

package deploy

import (
	"encoding/json"
	"encoding/pem"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
)

func TestInteropImage(t *testing.T) {
	t.Parallel()
	var requests atomic.Int32
	https := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		requests.Add(1)
		w.WriteHeader(http.StatusNotImplemented)
	}))
	https.EnableHTTP2 = true
	https.StartTLS()
	t.Cleanup(https.Close)
	bundle := filepath.Join(t.TempDir(), "ca.pem")
	must(t, os.WriteFile(bundle, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: https.Certificate().Raw}), 0o600))
	images := buildImage(t, "CA_BUNDLE="+bundle)

	t.Run("it trusts the CAs that it was built with", func(t *testing.T) {
		image := manifest(t, "load.yaml", "Job").pod().Spec.Containers[0].Image
		command := images.command(t, image, nil, []string{"send", "--sbi", https.URL, "--text", "Test", "--tac", "1", "--concurrent", "--timeout", "1m"})
		send := start(t, command[0], command[1:]...)
		if err := send.Wait(); requests.Load() == 0 {
			t.Errorf("no request came through TLS: %v\n%s", err, send.output())
		}
	})
	for family, prefix := range map[string]string{"IPv4": "192.0.2.0/24", "IPv6": "2001:db8::/64"} {
		t.Run("two shards on "+family, func(t *testing.T) { runManifests(t, newPodNetwork(t, images, prefix)) })
	}
}

// shorter makes the Job two short shards, which a busy machine does not spoil.
var shorter = []string{"--shard=2", "--ramp=1s", "--duration=3s", "--timeout=1m"}

// runManifests takes the steps of docs/reference/shards.md.
func runManifests(t *testing.T, network *podNetwork) {
	amf := network.start(manifest(t, "amf.yaml", "Pod").pod(), nil)
	amf.await("Namf on")
	network.publish(manifest(t, "amf.yaml", "Service"), amf)
	var shards []runningPod
	for index := range 2 {
		shard := network.start(manifest(t, "load.yaml", "Job").pod(), map[string]string{
			"metadata.annotations['batch.kubernetes.io/job-completion-index']": strconv.Itoa(index),
			"metadata.labels['batch.kubernetes.io/controller-uid']":            "the-job",
		}, shorter...)
		shard.await("Serving")
		if text := network.scrape(shard); !strings.Contains(text, "\npwsim_load_rate ") {
			t.Errorf("shard %d serves\n%s", index, text)
		}
		shards = append(shards, shard)
	}
	for _, shard := range shards {
		shard.succeed()
	}
	merge := network.start(manifest(t, "merge.yaml", "Job").pod(), nil)
	merge.succeed()
	t.Log(merge.output())

	page, err := os.Stat(filepath.Join(network.volume, "all.html"))
	must(t, err)
	if user := page.Sys().(*syscall.Stat_t).Uid; user != 65532 {
		t.Errorf("the image runs as user %d", user)
	}
	delivered := readMerged(t, filepath.Join(network.volume, "all.json"))
	if want := map[string]int{"setups": 1000, "transfers": 12, "warnings": 3000, "cancels": 3000, "responses": 6000}; !maps.Equal(delivered, want) {
		t.Errorf("three warnings from each shard to its 500 nodes give %v, want %v", delivered, want)
	}
	// The AMF counts a notification only when it has read the answer.
	eventually(t, func() error {
		text := network.scrape(amf)
		for flow, series := range map[string]string{
			"setups":    `n2_messages_total{amf="pwsim",direction="sent",message="NGSetupResponse"}`,
			"transfers": `transfers_total{amf="pwsim"}`,
			"warnings":  `n2_messages_total{amf="pwsim",direction="sent",message="WriteReplaceWarningRequest"}`,
			"cancels":   `n2_messages_total{amf="pwsim",direction="sent",message="PWSCancelRequest"}`,
			"responses": `notifications_total{amf="pwsim",outcome="delivered"}`,
		} {
			if line := fmt.Sprintf("\npwsim_amf_%s %d\n", series, delivered[flow]); !strings.Contains(text, line) {
				return fmt.Errorf("the merged report has %d %s, but the AMF has\n%s", delivered[flow], flow, text)
			}
		}
		return nil
	})
}

// readMerged returns how many items of each flow a report has as delivered.
func readMerged(t *testing.T, path string) map[string]int {
	text, err := os.ReadFile(path)
	must(t, err)
	var report struct {
		Run    struct{ ID string }
		Shards []struct{ Index int }
		Flows  []struct {
			Kind      string
			Delivered int
		}
	}
	must(t, json.Unmarshal(text, &report))
	if report.Run.ID != "the-job" || len(report.Shards) != 2 {
		t.Errorf("the report is of the run %q, with the shards %v", report.Run.ID, report.Shards)
	}
	delivered := map[string]int{}
	for _, flow := range report.Flows {
		delivered[flow.Kind] += flow.Delivered
	}
	return delivered
}
