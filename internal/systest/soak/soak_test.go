//go:build soak

package soak

import (
	"flag"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
)

var length = flag.Duration("length", 10*time.Minute, "how long the soak runs")

const (
	nodes, cellsEach = 1000, 3
	round            = time.Minute
	ranHTTP          = ranIP + ":9413"
)

// standing is on air from start to end, through every disturbance.
var standing = dedupe.Key{MessageID: 4380, Serial: 1}

type cellWarning struct {
	key  dedupe.Key
	cell string
}

// soak is the test's side: a CBCF, and what it has been told.
type soak struct {
	*testing.T
	dir  string
	amfs []*amfProcess

	mu        sync.Mutex
	cancelled map[cellWarning]int
}

func TestSoak(t *testing.T) {
	namespace := os.Getenv(insideVar)
	if namespace == "" {
		rerunInNamespaces(t)
		return
	}
	s := &soak{T: t, dir: t.TempDir(), cancelled: map[cellWarning]int{}}
	s.amfs = []*amfProcess{newAMF(t, s.dir, "a", 0), newAMF(t, s.dir, "b", 1)}
	losePackets(t, 1)

	// Nobody reads the timeline, so its pipe fills up.
	unread, timeline, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = unread.Close() }()
	if _, _, errno := syscall.Syscall(syscall.SYS_FCNTL, timeline.Fd(), syscall.F_SETPIPE_SZ, 4096); errno != 0 {
		t.Fatal(errno)
	}
	events := filepath.Join(s.dir, "events.jsonl")
	ran := start(t, filepath.Join(s.dir, "ran.log"), timeline, "ip", "netns", "exec", namespace, os.Getenv(binaryVar), "ran",
		"--amf", s.amfs[0].n2, "--amf", s.amfs[1].n2, "--nodes", fmt.Sprint(nodes), "--cells", fmt.Sprint(cellsEach),
		"--http", ranHTTP, "--events", events, "--event-kinds", "broadcast,scheduled,duplicate,link")
	s.awaitLinks()
	s.request(cbcf.Warning{Key: standing, Text: "Standing test", Period: 2 * time.Second, Concurrent: true}, standing)

	var samples []sample
	rounds := max(int(*length/round), 3)
	for i := range rounds {
		end := time.Now().Add(round)
		s.runRound(i)
		time.Sleep(time.Until(end))
		samples = append(samples, s.sample())
		t.Logf("minute %d: %s", i+1, samples[i])
	}
	s.request(cbcf.Cancel{Key: standing}, standing)
	final := s.scrape()

	if err := ran.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	if err := ran.Wait(); err != nil {
		t.Errorf("after Ctrl-C: %v", err)
	}
	s.checkCounts(events, final, rounds+1)
	s.checkFlat(samples)
}

// runRound sends a warning through both AMFs, disturbs one, and cancels.
func (s *soak) runRound(i int) {
	// This viewer asks for megabytes and reads none.
	viewer, err := net.Dial("tcp", ranHTTP)
	if err != nil {
		s.Fatal(err)
	}
	defer func() { _ = viewer.Close() }()
	for range 20 {
		fmt.Fprintf(viewer, "GET %s HTTP/1.1\r\nHost: %s\r\n\r\n", []string{"/metrics", "/api/v1/nodes"}[i%2], ranHTTP)
	}

	key := dedupe.Key{MessageID: 4381, Serial: dedupe.Serial(i)}
	s.request(cbcf.Warning{Key: key, Text: fmt.Sprint("Round ", i), Period: 3 * time.Second, Concurrent: true}, key)
	switch a := s.amfs[i%2]; i % 3 {
	case 0:
		a.signal(s.T, syscall.SIGKILL)
		_ = a.Wait() // it was killed
		time.Sleep(10 * time.Second)
		a.start(s.T)
	case 1:
		// A frozen process keeps its sockets, and reads nothing from them.
		a.signal(s.T, syscall.SIGSTOP)
		time.Sleep(20 * time.Second)
		a.signal(s.T, syscall.SIGCONT)
	case 2:
		losePackets(s.T, 15)
		time.Sleep(20 * time.Second)
		losePackets(s.T, 1)
	}
	s.awaitLinks()
	s.request(cbcf.Cancel{Key: key}, key)
}

// request goes through both AMFs, and waits until each has passed on every node's response.
func (s *soak) request(r cbcf.Request, key dedupe.Key) {
	answered := map[string]bool{}
	opts := cbcf.Options{Config: cbcf.Config{NoReload: true, OnEvent: func(e cbcf.Event) {
		s.mu.Lock()
		defer s.mu.Unlock()
		nodes := e.Nodes
		if e.Kind == cbcf.Scheduled || e.Kind == cbcf.Cancelled {
			nodes = []cells.NodeID{*e.Node}
		}
		for _, node := range nodes {
			answered[fmt.Sprint(e.AMF, node)] = true
		}
		for _, c := range e.Cells {
			if e.Kind == cbcf.Cancelled {
				s.cancelled[cellWarning{key, c.CGI.String()}] += int(c.Broadcasts)
			}
		}
	}}}
	for _, a := range s.amfs {
		opts.AMFs = append(opts.AMFs, cbcf.Peer{Name: a.name, URL: a.sbi})
	}
	centre, err := cbcf.Start(s.Context(), opts)
	if err == nil {
		err = centre.Do(s.Context(), r, cbcf.Via{})
	}
	if err != nil {
		s.Fatal(err)
	}
	s.await(func() (bool, string) {
		s.mu.Lock()
		defer s.mu.Unlock()
		return len(answered) == 2*nodes, fmt.Sprintf("%d responses to %T %s", len(answered), r, key)
	})
	if err := centre.Close(); err != nil {
		s.Error(err)
	}
}

func (s *soak) await(check func() (done bool, state string)) {
	for deadline := time.Now().Add(90 * time.Second); ; time.Sleep(250 * time.Millisecond) {
		done, state := check()
		if done {
			return
		}
		if time.Now().After(deadline) {
			s.Fatal("gave up at", state)
		}
	}
}

// awaitLinks waits until both ends agree, and have for longer than a heartbeat:
// only a probe shows one end that the other has given a link up.
func (s *soak) awaitLinks() {
	var since time.Time
	s.await(func() (bool, string) {
		up := 0.0
		for _, a := range s.amfs {
			up += min(scrape("http://" + ranHTTP)[`pwsim_n2_links{amf="`+a.name+`",state="up"}`], scrape(a.sbi)[`pwsim_amf_nodes{amf="pwsim"}`])
		}
		if up < 2*nodes || since.IsZero() {
			since = time.Now()
		}
		return time.Since(since) > 6*time.Second, fmt.Sprint(up, " links")
	})
}
