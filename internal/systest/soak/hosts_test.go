//go:build soak

package soak

import (
	"fmt"
	"os"
	"os/exec"
	"testing"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

// The test and the peers run in the namespace "core", the nodes in "ran", and a
// veth pair joins them.
const (
	coreIP, ranIP = "192.0.2.1", "192.0.2.2"
	insideVar     = "PWSIM_SOAK_NAMESPACE"
	binaryVar     = "PWSIM_SOAK_BINARY"
)

func shell(t *testing.T, script string) {
	t.Helper()
	if out, err := exec.Command("bash", "-ec", script).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", script, err, out)
	}
}

// rerunInNamespaces makes both namespaces and runs this test again in the core's.
func rerunInNamespaces(t *testing.T) {
	testenv.Tool(t, "nft")
	core, ran := fmt.Sprint("pwsim-core-", os.Getpid()), fmt.Sprint("pwsim-ran-", os.Getpid())
	t.Cleanup(func() { shell(t, fmt.Sprintf("ip netns delete %s; ip netns delete %s", core, ran)) })
	shell(t, fmt.Sprintf(`ip netns add %[1]s; ip netns add %[2]s
		ip -n %[1]s link add n2 type veth peer name n2 netns %[2]s
		ip -n %[1]s addr add %[3]s/24 dev n2; ip -n %[2]s addr add %[4]s/24 dev n2
		for ns in %[1]s %[2]s; do ip -n $ns link set lo up; ip -n $ns link set n2 up; done`, core, ran, coreIP, ranIP))
	cmd := exec.Command(testenv.Tool(t, "ip"), append([]string{"netns", "exec", core}, os.Args...)...)
	cmd.Env = append(os.Environ(), insideVar+"="+ran, binaryVar+"="+testenv.Build(t))
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	if err := cmd.Run(); err != nil {
		t.Fatal(err)
	}
}

// losePackets drops a share of SCTP's packets in each direction: those of N2 and S1 on
// the veth pair, and those of SBc-AP on loopback.
func losePackets(t *testing.T, percent int) {
	shell(t, fmt.Sprintf(`nft -f - <<-END
		flush ruleset
		table ip loss {
			chain in { type filter hook input priority 0; meta l4proto udp numgen random mod 100 < %[1]d drop; }
			chain out { type filter hook postrouting priority 0; oifname "n2" meta l4proto udp numgen random mod 100 < %[1]d drop; }
		}
	END`, percent))
}
