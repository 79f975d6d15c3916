//go:build soak

package soak

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// process is a pwsim command that can be killed and started again.
type process struct {
	t *testing.T
	// http is the host:port of its metrics, and log the file of its messages.
	name, http, log string
	args            []string
	// stdout replaces the log as standard output.
	stdout *os.File
	// keepsMB is the memory that it may keep for each round.
	keepsMB float64

	cmd *exec.Cmd
	// lives has the samples between each start and the next.
	lives [][]sample
}

// start runs the command until the test ends.
func (p *process) start() {
	file, err := os.OpenFile(p.log, os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	if err != nil {
		p.t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	cmd := exec.Command(p.args[0], p.args[1:]...)
	cmd.Stdout, cmd.Stderr = file, file
	if p.stdout != nil {
		cmd.Stdout = p.stdout
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	if err := cmd.Start(); err != nil {
		p.t.Fatal(err)
	}
	p.t.Cleanup(func() { _, _ = cmd.Process.Kill(), cmd.Wait() }) // it may have ended
	p.cmd, p.lives = cmd, append(p.lives, nil)
}

func (p *process) signal(s syscall.Signal) {
	if err := p.cmd.Process.Signal(s); err != nil {
		p.t.Fatalf("%s: %v", p.name, err)
	}
}

func (p *process) kill() {
	p.signal(syscall.SIGKILL)
	_ = p.cmd.Wait() // it was killed
}

func (p *process) interrupt() {
	p.signal(syscall.SIGINT)
	if err := p.cmd.Wait(); err != nil {
		p.t.Errorf("%s, after Ctrl-C: %v", p.name, err)
	}
}

// The timeout lets the test go on while a process is frozen.
var client = &http.Client{Timeout: 10 * time.Second}

// scrape returns the series of the process, or none while it is down.
func (p *process) scrape() map[string]float64 {
	series := map[string]float64{}
	if status, answer := p.call(http.MethodGet, "/metrics", ""); status == http.StatusOK {
		for line := range strings.SplitSeq(string(answer), "\n") {
			name, value, _ := strings.Cut(line, " ")
			series[name], _ = strconv.ParseFloat(value, 64) // comments come to 0
		}
	}
	return series
}

// sample is what a process holds.
type sample struct{ residentMB, goroutines, descriptors float64 }

func (x sample) String() string {
	return fmt.Sprintf("%.0f/%.0f/%.0f", x.residentMB, x.goroutines, x.descriptors)
}

func (p *process) takeSample() sample {
	series := p.scrape()
	x := sample{series["process_resident_memory_bytes"] / 1e6, series["go_goroutines"], series["process_open_fds"]}
	if x.residentMB == 0 || x.goroutines == 0 || x.descriptors == 0 {
		p.t.Fatalf("%s gives no metrics of its process", p.name)
	}
	life := &p.lives[len(p.lives)-1]
	*life = append(*life, x)
	return x
}

// call makes a request of the process. Status 0 means that it did not answer.
func (p *process) call(method, path, body string) (status int, answer []byte) {
	request, err := http.NewRequest(method, "http://"+p.http+path, strings.NewReader(body))
	if err != nil {
		return 0, []byte(err.Error())
	}
	request.Header.Set("Authorization", "Bearer "+token)
	response, err := client.Do(request)
	if err != nil {
		return 0, []byte(err.Error())
	}
	defer func() { _ = response.Body.Close() }()
	if answer, err = io.ReadAll(response.Body); err != nil {
		return 0, []byte(err.Error())
	}
	return response.StatusCode, answer
}

func get[T any](p *process, path string) (value T) {
	status, answer := p.call(http.MethodGet, path, "")
	if err := json.Unmarshal(answer, &value); status != http.StatusOK || err != nil {
		p.t.Fatalf("%s of %s: status %d: %.200s", path, p.name, status, answer)
	}
	return value
}
