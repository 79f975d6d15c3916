//go:build interop && unix

package load

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/internal/peer/mme"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

const amfVariable = "PWSIM_TEST_AMF"

// amfManner is how an AMF process treats its nodes.
type amfManner struct {
	// MME makes it an MME.
	MME bool
	// Delay holds back each message, in both directions.
	Delay time.Duration
	// Capacity is how many messages it sends to nodes each second, one after another.
	Capacity float64
}

// amfState is an AMF process's answer to every command.
type amfState struct {
	// Link and Road are the flags by which nodes and requests reach it.
	Link, Road     string
	Nodes          int
	Received, Sent map[ap.Type]uint64
}

func TestMain(m *testing.M) {
	if manner := os.Getenv(amfVariable); manner != "" {
		serveAMF(manner)
		return
	}
	m.Run()
}

// serveAMF is the AMF process. It stops or kills itself on command, right after it
// has told its counts, so that they are its last.
func serveAMF(encoded string) {
	var manner amfManner
	testenv.Must(0, json.Unmarshal([]byte(encoded), &manner))
	var mu sync.Mutex
	var free time.Time
	intercept := func(node cells.NodeID, toNode bool, pdu []byte, deliver func(cells.NodeID, []byte)) {
		wait := manner.Delay
		if manner.Capacity > 0 && toNode {
			// A schedule, unlike a sleep, keeps its rate on a busy machine.
			mu.Lock()
			wait = max(time.Until(free), 0) + time.Duration(float64(time.Second)/manner.Capacity)
			free = time.Now().Add(wait)
			mu.Unlock()
		}
		if wait == 0 {
			deliver(node, pdu)
		} else {
			time.AfterFunc(wait, func() { deliver(node, pdu) })
		}
	}
	var state func() amfState
	if anyPort := []string{"sctp+udp://127.0.0.1:0"}; manner.MME {
		server := testenv.Must(mme.Start(mme.Options{S1: anyPort, SBc: anyPort, Intercept: intercept}))
		state = func() amfState {
			s := server.Stats()
			return amfState{"--mme " + server.S1()[0], "--sbc " + server.SBc()[0], s.Nodes, s.Received, s.Sent}
		}
	} else {
		server := testenv.Must(amf.Start(amf.Options{N2: anyPort, SBI: "127.0.0.1:0", Intercept: intercept}))
		state = func() amfState {
			s := server.Stats()
			return amfState{"--amf " + server.N2()[0], "--sbi " + server.URL(), s.Nodes, s.Received, s.Sent}
		}
	}
	for commands := bufio.NewScanner(os.Stdin); commands.Scan(); {
		testenv.Must(0, json.NewEncoder(os.Stdout).Encode(state()))
		if signal, ends := map[string]syscall.Signal{"frozen": syscall.SIGSTOP, "killed": syscall.SIGKILL}[commands.Text()]; ends {
			testenv.Must(0, syscall.Kill(os.Getpid(), signal))
		}
	}
}

type amfProcess struct {
	amfState
	commands io.Writer
	answers  *json.Decoder
}

func startAMF(t *testing.T, manner amfManner) *amfProcess {
	cmd := exec.CommandContext(t.Context(), testenv.Must(os.Executable()))
	cmd.Env, cmd.Stderr = append(os.Environ(), amfVariable+"="+string(testenv.Must(json.Marshal(manner)))), os.Stderr
	p := &amfProcess{commands: testenv.Must(cmd.StdinPipe()), answers: json.NewDecoder(testenv.Must(cmd.StdoutPipe()))}
	testenv.Must(0, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() }) // the end of the context kills it
	p.amfState = p.tell("count")
	return p
}

func (p *amfProcess) tell(command string) (state amfState) {
	testenv.Must(fmt.Fprintln(p.commands, command))
	testenv.Must(0, p.answers.Decode(&state))
	return state
}

func (p *amfProcess) await(t *testing.T, reached func(amfState) bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !reached(p.tell("count")); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("the AMF only got to %+v", p.tell("count"))
		}
	}
}

// loadProcess is pwsim load.
type loadProcess struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
}

func startLoad(t *testing.T, binary string, peer *amfProcess, flags string, more ...string) *loadProcess {
	flags = "load -q --report - " + peer.Link + " " + strings.ReplaceAll(flags, "ROAD", peer.Road)
	p := &loadProcess{Cmd: exec.CommandContext(t.Context(), binary, append(strings.Fields(flags), more...)...)}
	p.Stdout, p.Stderr = &p.stdout, &p.stderr
	testenv.Must(0, p.Start())
	return p
}

// report waits for the end, and checks the exit code against the verdict.
func (p *loadProcess) report(t *testing.T) *report.Report {
	t.Helper()
	exit := p.Wait()
	r, err := report.Read(input.Text{Content: p.stdout.String()})
	if err != nil {
		t.Fatalf("%v\n%s", errors.Join(exit, err), &p.stderr)
	}
	if want := map[bool]int{true: 0, false: 1}[r.Verdict().Passed]; p.ProcessState.ExitCode() != want {
		t.Errorf("exit code %d for %s", p.ProcessState.ExitCode(), r.Verdict())
	}
	return r
}

// untilJudged repeats a case whose run was rightly inconclusive, because this machine
// starved it. A case calls skipIfStarved for that.
func untilJudged(t *testing.T, name string, try func(*testing.T)) {
	for range 3 {
		skipped := false
		t.Run(name, func(t *testing.T) {
			defer func() { skipped = t.Skipped() }()
			try(t)
		})
		if !skipped {
			return
		}
	}
}

func skipIfStarved(t *testing.T, r *report.Report) {
	t.Helper()
	behind := len(r.Behind()) > 0
	for _, step := range r.Steps {
		behind = behind || step.Inconclusive && len(step.Behind) > 0
	}
	if behind && r.Verdict().Inconclusive {
		t.Skipf("this machine is too busy:\n%s", reportText(r))
	}
}
