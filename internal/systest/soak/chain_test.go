//go:build soak

package soak

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"
)

const (
	gnbs, enbs, cellsEach = 800, 200, 3
	allCells              = (gnbs + enbs) * cellsEach
	token                 = "soak"

	n2A, n2B       = "sctp+udp://" + coreIP + ":9899", "sctp+udp://" + coreIP + ":9900"
	s1             = "sctp+udp://" + coreIP + ":9901"
	sbcMME, sbcIWF = "sctp+udp://127.0.0.1:9902", "sctp+udp://127.0.0.1:9903"
)

// chain is the processes that a warning passes:
//
//	cbcf ─ SBc-AP ─ mme ─────────────────────── S1 ─ eNBs ┐
//	     └ SBc-AP ─ iwf ─ Namf ─ amfA and amfB ─ N2 ─ gNBs ┴ ran
type chain struct{ cbcf, mme, iwf, amfA, amfB, ran *process }

func (c *chain) all() []*process { return []*process{c.cbcf, c.mme, c.iwf, c.amfA, c.amfB, c.ran} }

// networkFile puts every cell at one place, so that each alert is for all of them.
func networkFile() string {
	var cells []string
	for id := range cellsEach {
		cells = append(cells, fmt.Sprintf("{id: %d, lat: 10, lon: 20}", id+1))
	}
	return fmt.Sprintf(`amfs: [{name: a, address: %q}, {name: b, address: %q}]
mmes: [{name: m, address: %q}]
nodes:
  - {name: gnb, id: 1, count: %d, tacs: 1-8, cells: [%[6]s]}
  - {name: enb, type: enb, id: 1, count: %[5]d, tacs: 11-18, cells: [%[6]s]}
`, n2A, n2B, s1, gnbs, enbs, strings.Join(cells, ", "))
}

func (s *soak) startChain(ranNamespace string) {
	network := filepath.Join(s.dir, "network.yaml")
	if err := os.WriteFile(network, []byte(networkFile()), 0o600); err != nil {
		s.Fatal(err)
	}
	s.Setenv("PWSIM_TOKEN", token)
	// The last flag of each command takes the address of its metrics.
	command := func(name, http string, args ...string) *process {
		args = append(append([]string{os.Getenv(binaryVar)}, args...), http)
		return &process{t: s.T, name: name, http: http, log: filepath.Join(s.dir, name+".log"), args: args}
	}
	s.amfA = command("amf-a", "127.0.0.1:8000", "amf", "-q", "--no-traces", "--n2", n2A, "--sbi")
	s.amfB = command("amf-b", "127.0.0.1:8001", "amf", "-q", "--no-traces", "--n2", n2B, "--sbi")
	s.mme = command("mme", "127.0.0.1:8002", "mme", "-q", "--no-traces", "--s1", s1, "--sbc", sbcMME, "--http")
	s.iwf = command("iwf", "127.0.0.1:8003", "iwf", "--sbc", sbcIWF, "--sbi", "http://"+s.amfA.http, "--sbi", "http://"+s.amfB.http, "--http")
	s.cbcf = command("cbcf", "127.0.0.1:8004", "cbcf", "-c", network, "--period", period.String(), "--sbc", sbcMME, "--sbc", "iwf="+sbcIWF, "--http")
	// The CBCF can report on each cell of the alerts that are over, up to a bound that
	// takes hundreds of rounds to reach. A round has two warnings, and a cell may cost 1 kB.
	s.cbcf.keepsMB = 2 * allCells / 1000
	s.ran = command("ran", ranIP+":9413", "ran", "-c", network, "--events", s.eventLog(), "--event-kinds", "broadcast,scheduled,duplicate,cancelled,lost,link", "--http")
	s.ran.args = append([]string{"ip", "netns", "exec", ranNamespace}, s.ran.args...)
	s.ran.stdout = s.unreadPipe()
	for _, p := range []*process{s.amfA, s.amfB, s.mme, s.iwf, s.ran, s.cbcf} {
		p.start()
		s.await("the start of "+p.name, func() string {
			if len(p.scrape()) == 0 {
				return "it gives no metrics"
			}
			return ""
		})
	}
}

func (s *soak) eventLog() string { return filepath.Join(s.dir, "events.jsonl") }

// unreadPipe soon fills up, as when nobody reads the timeline.
func (s *soak) unreadPipe() *os.File {
	unread, w, err := os.Pipe()
	if err != nil {
		s.Fatal(err)
	}
	s.Cleanup(func() { _ = unread.Close() })
	if _, _, errno := syscall.Syscall(syscall.SYS_FCNTL, w.Fd(), syscall.F_SETPIPE_SZ, 4096); errno != 0 {
		s.Fatal(errno)
	}
	return w
}

// stalledViewer asks the nodes' server for megabytes and reads none.
func (s *soak) stalledViewer(path string) net.Conn {
	viewer, err := net.Dial("tcp", s.ran.http)
	if err != nil {
		s.Fatal(err)
	}
	for range 20 {
		fmt.Fprintf(viewer, "GET %s HTTP/1.1\r\nHost: %s\r\n\r\n", path, s.ran.http)
	}
	return viewer
}

// awaitLinks waits until both ends of every link agree, and have for longer than a
// heartbeat: only a probe shows one end that the other has given a link up.
func (s *soak) awaitLinks() {
	since := time.Now()
	s.await("the links", func() string {
		if missing := s.missingLink(); missing != "" {
			since = time.Now()
			return missing
		}
		if time.Since(since) < 6*time.Second {
			return "they are up, but not for long"
		}
		return ""
	})
}

func (s *soak) missingLink() string {
	for p, wanted := range map[*process]map[string]float64{
		s.ran:  {`pwsim_n2_links{amf="a",state="up"}`: gnbs, `pwsim_n2_links{amf="b",state="up"}`: gnbs, `pwsim_n2_links{amf="m",state="up"}`: enbs},
		s.amfA: {`pwsim_amf_nodes{amf="pwsim"}`: gnbs},
		s.amfB: {`pwsim_amf_nodes{amf="pwsim"}`: gnbs},
		s.mme:  {`pwsim_mme_nodes{mme="pwsim"}`: enbs, `pwsim_mme_cbcs{mme="pwsim"}`: 1},
		s.iwf: {
			`pwsim_iwf_cbcs{iwf="pwsim"}`:                                        1,
			`pwsim_iwf_subscribed{amf="http://` + s.amfA.http + `",iwf="pwsim"}`: 1,
			`pwsim_iwf_subscribed{amf="http://` + s.amfB.http + `",iwf="pwsim"}`: 1,
		},
		s.cbcf: {`pwsim_cbcf_subscribed{core="` + sbcMME + `"}`: 1, `pwsim_cbcf_subscribed{core="iwf=` + sbcIWF + `"}`: 1},
	} {
		series := p.scrape()
		for name, want := range wanted {
			if series[name] != want {
				return fmt.Sprintf("%s has %s %.0f, not %.0f", p.name, name, series[name], want)
			}
		}
	}
	return ""
}
