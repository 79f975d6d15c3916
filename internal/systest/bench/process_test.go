//go:build linux

package bench

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"testing"
	"time"

	"github.com/pwsim/pwsim/internal/wire/transport"
)

func needBinary(b *testing.B) string {
	if *binary == "" {
		b.Fatal("this benchmark needs -binary; see make bench")
	}
	return *binary
}

func procStatus(pid int, field string) float64 {
	status := must(os.ReadFile(fmt.Sprintf("/proc/%d/status", pid)))
	return must(strconv.ParseFloat(string(regexp.MustCompile(field + `:\s+(\d+)`).FindSubmatch(status)[1]), 64))
}

// The figures are the peak of a pwsim ran process that has set up its links and
// taken a warning on each. The long ramp is for an emulated kernel.
func BenchmarkResident(b *testing.B) {
	const nodes = 10_000
	listener := listen()
	cmd := exec.Command(needBinary(b), "ran", "--amf", listener.Addr().String(), "--nodes", fmt.Sprint(nodes), "--cells", "3",
		"--http", "off", "--quiet", "--ramp", "90s", "--heartbeat", calm.String())
	cmd.Stdout, cmd.Stderr = os.Stderr, os.Stderr
	check(cmd.Start())
	defer func() { _, _ = cmd.Process.Kill(), cmd.Wait() }()
	served := make(chan transport.Conn)
	go func() {
		for c, err := listener.Accept(); err == nil; c, err = listener.Accept() {
			go func() {
				// NG Setup, then the Restart Indication, then the response. A node that
				// gave up on a slow set-up comes again.
				for _, answer := range [][]byte{acceptance, replacing[0], nil} {
					if _, err := c.Receive(); err != nil || answer != nil && c.Send(answer) != nil {
						c.Abort()
						return
					}
				}
				served <- c
			}()
		}
	}()
	conns := make([]transport.Conn, nodes)
	for i := range conns {
		select {
		case conns[i] = <-served:
		case <-time.After(time.Minute):
			b.Fatalf("only %d nodes were served", i)
		}
	}
	time.Sleep(2 * time.Second)
	figures(b, map[string]float64{
		"KB/node": procStatus(cmd.Process.Pid, "VmHWM") * 1.024 / nodes, "threads": procStatus(cmd.Process.Pid, "Threads"),
	})
	check(listener.Close())
	abort(conns)
}
