//go:build interop && linux

package transport

import (
	"bytes"
	"cmp"
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"

	"github.com/pwsim/pwsim/internal/base/testenv"

	"github.com/pwsim/pwsim/internal/wire/ngap"

	"github.com/pwsim/pwsim/internal/wire/ap"
)

// Each test here runs this binary again, in a network namespace or in the guest,
// with the part it is to play in this variable.
const roleVariable = "PWSIM_TRANSPORT_ROLE"

// rerun returns the command that runs the calling test again, behind a wrapper.
func rerun(t *testing.T, role string, wrapper ...string) *exec.Cmd {
	test, _, _ := strings.Cut(t.Name(), "/")
	args := append(wrapper, testenv.Must(os.Executable()), "-test.run=^"+test+"$", "-test.v", "-test.timeout=5m")
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Env = append(os.Environ(), roleVariable+"="+role)
	return cmd
}

func run(t *testing.T, cmd *exec.Cmd) {
	t.Helper()
	out, err := cmd.CombinedOutput()
	if len(out) > 0 {
		t.Logf("%s", out)
	}
	succeed(t, err)
}

func ip(t *testing.T, args ...string) { run(t, exec.Command(testenv.Tool(t, "ip"), args...)) }

func sysctl(t *testing.T, name, value string) {
	succeed(t, os.WriteFile("/proc/sys/"+name, []byte(value), 0))
}

// dropCapabilities leaves the calling goroutine, for good, on a thread with none.
func dropCapabilities(t *testing.T) {
	runtime.LockOSThread()
	succeed(t, unix.Capset(&unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}, &new([2]unix.CapUserData)[0]))
}

// runOverIP adds to the suite what needs a network of the test's own.
func runOverIP(t *testing.T, scheme string) {
	runSuite(t, scheme+"://127.0.0.1:0")
	t.Run("source addresses", func(t *testing.T) { testSources(t, scheme+"://127.0.0.1:0", "127.1.0.0", 300) })
	t.Run("bad source addresses", func(t *testing.T) { testBadSources(t, scheme) })
	// A whole IPv6 prefix is this machine's after these two steps.
	ip(t, "-6", "route", "add", "local", "fd00:1::/64", "dev", "lo")
	sysctl(t, "net/ipv6/ip_nonlocal_bind", "1")
	for _, s := range []string{scheme, "sctp+udp"} {
		t.Run("IPv6 source addresses "+s, func(t *testing.T) { testSources(t, s+"://[fd00:1::ffff]:0", "fd00:1::", 20) })
		t.Run("IPv6 "+s, func(t *testing.T) {
			for _, host := range []string{"[::1]", "[::]"} {
				client, server := connectPair(t, s+"://"+host+":0", Options{})
				carry(t, client, server, largestRequest)
				carry(t, server, client, largestRequest)
			}
		})
	}
}

func TestInteropRawIP(t *testing.T) {
	switch os.Getenv(roleVariable) {
	case "":
		cmd := rerun(t, "namespace")
		cmd.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET}
		run(t, cmd)
	case "namespace":
		ip(t, "link", "set", "lo", "up")
		runOverIP(t, "sctp+raw")
		t.Run("all addresses", func(t *testing.T) { testAllAddresses(t, "sctp+raw://0.0.0.0:0") })
		t.Run("fall-back is said once", testFallBack)
		if n := Dropped(); n != 0 {
			t.Errorf("%d packets count as dropped, though those for other ports should not", n)
		}
		t.Run("one path only", func(t *testing.T) {
			a := testenv.Must(ParseAddress(ngap.Protocol, "127.0.0.1,127.0.0.2"))
			wantError(t, Check(a), errOnePath)
			_, err := Listen(a, Options{})
			wantError(t, err, errOnePath)
			_, err = NewDialer(Options{}).Dial(t.Context(), a)
			wantError(t, err, errOnePath)
		})
		t.Run("two processes", testTwoProcesses)
		t.Run("no privilege", func(t *testing.T) { run(t, rerun(t, "unprivileged", "setpriv", "--bounding-set=-net_raw")) })
	case "neighbour":
		testFleet(t, "sctp+raw://127.0.0.1:0")
		for _, c := range dialFleet(t, NewDialer(Options{}), testenv.Must(ParseAddress(ngap.Protocol, "sctp+raw://127.0.0.1")), 2000) {
			c.Abort()
		}
	case "unprivileged":
		wantText(t, Check(testenv.Must(ParseAddress(ngap.Protocol, "127.0.0.1"))), "modprobe sctp")
		wantText(t, Check(testenv.Must(ParseAddress(ngap.Protocol, "sctp+raw://127.0.0.1"))), "setcap cap_net_raw")
	}
}

func testFallBack(t *testing.T) {
	l := listenAt(t, "127.0.0.1:0", Options{})
	var notices []string
	d := NewDialer(Options{Notice: func(text string) { notices = append(notices, text) }})
	for range 2 {
		carry(t, dialTo(t, d, l.Addr()), accept(t, l), 100)
	}
	if len(notices) != 1 || !strings.Contains(notices[0], "raw IP") {
		t.Errorf("got notices %q", notices)
	}
	_, err := Listen(Address{SchemeRaw, "0.0.0.0", l.Addr().Port, ngap.Protocol}, Options{})
	wantError(t, err, errInUse)
}

// The neighbour listens too, and dials the listener that this process dials.
func testTwoProcesses(t *testing.T) {
	l := listenAt(t, "sctp+raw://127.0.0.1", Options{})
	go serveEcho(l)
	conns := dialFleet(t, NewDialer(Options{}), l.Addr(), 2000)
	run(t, rerun(t, "neighbour"))
	for _, c := range conns {
		carry(t, c, c, 10)
		c.Abort()
	}
}

// TestInteropLinux boots the guest once. The guest tests kernel SCTP by itself,
// and then echoes for pion, which runs in the namespace at the link's other end.
func TestInteropLinux(t *testing.T) {
	switch os.Getenv(roleVariable) {
	case "":
		namespace := fmt.Sprint("pwsim-transport-", os.Getpid())
		guest := rerun(t, "guest", testenv.Path(t, "tools/with-sctp"), "--netns", namespace)
		guest.Env = append(guest.Env, "PWSIM_READY="+readyFile(namespace))
		defer func() { _ = os.Remove(readyFile(namespace)) }()
		ended := make(chan struct{})
		go func() {
			defer close(ended)
			out, err := guest.CombinedOutput()
			if t.Logf("%s", out); err != nil {
				t.Errorf("guest: %v", err)
			}
		}()
		defer func() { <-ended }()
		for !isClosed(ended) {
			if _, err := os.Stat(readyFile(namespace)); err == nil {
				run(t, rerun(t, "pion", testenv.Tool(t, "ip"), "netns", "exec", namespace))
				return
			}
			time.Sleep(100 * time.Millisecond)
		}
		t.Error("the guest never got ready for pion")
	case "guest":
		sysctl(t, "net/sctp/udp_port", "9899")
		runOverIP(t, "sctp")
		t.Run("raw IP is refused", func(t *testing.T) { wantError(t, Check(Address{Scheme: SchemeRaw}), errRawBesideKernel) })
		t.Run("send allocates nothing", testKernelSendAllocations)
		t.Run("send buffer limit", testKernelSendBuffer)
		for _, p := range []*ap.Protocol{ngap.Protocol, s1ap} {
			t.Run("library peer, kernel, "+p.Name, func(t *testing.T) { testLibraryPeer(t, p, "sctp://127.0.0.1") })
			t.Run("library peer, pion, "+p.Name, func(t *testing.T) { testLibraryPeer(t, p, "sctp+udp://127.0.0.1") })
		}
		t.Run("listener's PPID", testKernelListenerPPID)
		t.Run("full accept queue", func(t *testing.T) {
			testFullAcceptQueue(t, listenWithSmallBacklog(t, "127.0.0.1:0").Addr())
		})
		t.Run("source of a wider scope", testKernelSourceScope)
		t.Run("multi-homing", testMultiHoming)
		t.Run("the context ends the dial", testKernelDialDeadline)
		t.Run("echo for pion", echoForPion)
	case "pion":
		testAgainstLinux(t)
	}
}

// readyFile is under /tmp, which the guest shares.
func readyFile(namespace string) string { return "/tmp/" + namespace + ".ready" }

func testKernelSendAllocations(t *testing.T) {
	client, _ := connectPair(t, "sctp://127.0.0.1:0", Options{})
	message := noise(100)
	if n := testing.AllocsPerRun(50, func() { succeed(t, client.Send(message)) }); n != 0 {
		t.Errorf("Send allocates %v times", n)
	}
}

func testKernelSendBuffer(t *testing.T) {
	client, server := connectPair(t, "sctp://127.0.0.1:0", Options{})
	dropCapabilities(t)
	carry(t, client, server, 400_000) // twice the default of net.core.wmem_max is granted
	wantText(t, client.Send(noise(largestRequest)), "sysctl net.core.wmem_max")
	carry(t, client, server, 100)
	sysctl(t, "net/core/wmem_max", fmt.Sprint(MaxMessage))
	carry(t, client, server, largestRequest)
}

// testLibraryPeer meets a peer made with the library alone, as free5GC is. It sees
// the PPID and uses other streams, and on loopback its chunks have 64 KB.
func testLibraryPeer(t *testing.T, p *ap.Protocol, address string) {
	l := testenv.Must(sctp.ListenSCTP("sctp", &sctp.SCTPAddr{IPAddrs: []net.IPAddr{{IP: net.IPv4(127, 0, 0, 1)}}, Port: int(p.Port)}))
	defer func() { succeed(t, l.Close()) }()
	c := dialTo(t, NewDialer(Options{}), testenv.Must(ParseAddress(p, address)))
	peer := testenv.Must(l.AcceptSCTP())
	succeed(t, cmp.Or(peer.SubscribeEvents(sctp.SCTP_EVENT_DATA_IO), peer.SetWriteBuffer(MaxMessage)))
	for stream, size := range []int{100, 9000, 100, largestRequest} {
		testenv.Must(peer.SCTPWrite(noise(size), &sctp.SndRcvInfo{Stream: uint16(stream)}))
		expect(t, c, noise(size))
	}
	if user, ok := c.(*userConn); ok && user.shim.rewriter.tails == nil {
		t.Error("no chunk was larger than pion's buffer, so that went untested")
	}
	succeed(t, c.Send(noise(100)))
	buffer := make([]byte, 200)
	n, info, err := peer.SCTPRead(buffer)
	if succeed(t, err); !bytes.Equal(buffer[:n], noise(100)) || info.PPID != p.PPID || info.Stream != 0 {
		t.Errorf("the peer read %x with %+v", buffer[:n], info)
	}
	succeed(t, peer.Close())
	wantError(t, receiveError(c), errPeerClosed)
	succeed(t, c.Close())
}

func testKernelListenerPPID(t *testing.T) {
	l := testenv.Must(Listen(testenv.Must(ParseAddress(sbcap, "127.0.0.1")), Options{}))
	defer func() { succeed(t, l.Close()) }()
	peer := testenv.Must(sctp.DialSCTP("sctp", nil, &sctp.SCTPAddr{IPAddrs: []net.IPAddr{{IP: net.IPv4(127, 0, 0, 1)}}, Port: 29168}))
	defer func() { succeed(t, peer.Close()) }()
	succeed(t, peer.SubscribeEvents(sctp.SCTP_EVENT_DATA_IO))
	testenv.Must(peer.SCTPWrite(noise(100), &sctp.SndRcvInfo{PPID: 0}))
	c := accept(t, l)
	expect(t, c, noise(100))
	succeed(t, c.Send(noise(100)))
	_, info, err := peer.SCTPRead(make([]byte, 200))
	if succeed(t, err); info.PPID != 24 {
		t.Errorf("the peer read %+v", info)
	}
}

// echoForPion holds four associations until the link is cut: Linux as server and
// as client, over raw IP and over UDP.
func echoForPion(t *testing.T) {
	l := listenAt(t, "sctp://192.0.2.2", Options{})
	listenWithSmallBacklog(t, "192.0.2.2:2")
	listenWithSmallBacklog(t, "192.0.2.2:36412")
	succeed(t, os.WriteFile(os.Getenv("PWSIM_READY"), nil, 0o600))
	defer time.AfterFunc(time.Minute, func() { _ = l.Close() }).Stop()
	conns := []Conn{accept(t, l), accept(t, l)}
	wantIPs(t, conns[0], "192.0.2.11")
	wantIPs(t, conns[1], "192.0.2.12")
	for _, encapsulation := range []string{"0", "9899"} {
		sysctl(t, "net/sctp/encap_port", encapsulation)
		conns = append(conns, dialTo(t, NewDialer(Options{}), testenv.Must(ParseAddress(ngap.Protocol, "192.0.2.1"))))
	}
	var echoes []func() error
	for _, c := range conns {
		echoes = append(echoes, background(func() error { return echo(c) }))
	}
	for _, ended := range echoes {
		wantError(t, ended(), errDeadPeer)
	}
	t.Logf("Linux gave the last peer up at %s", time.Now().Format(time.TimeOnly))
}

func testAgainstLinux(t *testing.T) {
	// One listener keeps the defaults, so that heartbeats from Linux come first there.
	o := Options{Heartbeat: 500 * time.Millisecond}
	raw, udp, d := listenAt(t, "sctp+raw://192.0.2.1", Options{}), listenAt(t, "sctp+udp://192.0.2.1", o), NewDialer(o)
	_, err := d.Dial(t.Context(), testenv.Must(ParseAddress(ngap.Protocol, "sctp+raw://192.0.2.2:1")))
	wantError(t, err, ErrRefused)
	testFullAcceptQueue(t, testenv.Must(ParseAddress(ngap.Protocol, "sctp+raw://192.0.2.2:2")))
	testFullAcceptQueue(t, testenv.Must(ParseAddress(s1ap, "sctp+udp://192.0.2.2")))
	ip(t, "address", "add", "192.0.2.11/24", "dev", "tap0")
	ip(t, "address", "add", "192.0.2.12/24", "dev", "tap0")
	loopback := netip.MustParseAddr("127.0.0.1")
	wantText(t, CheckSource(t.Context(), loopback, testenv.Must(ParseAddress(ngap.Protocol, "192.0.2.2"))), "only this machine")
	conns := []Conn{
		dialFrom(t, d, "192.0.2.11", testenv.Must(ParseAddress(ngap.Protocol, "sctp+raw://192.0.2.2"))),
		dialFrom(t, d, "192.0.2.12", testenv.Must(ParseAddress(ngap.Protocol, "sctp+udp://192.0.2.2"))),
		accept(t, raw),
		accept(t, udp),
	}
	for _, c := range conns {
		carry(t, c, c, largestRequest)
	}
	time.Sleep(17 * time.Second) // either side would have given up by now
	for _, c := range conns {
		carry(t, c, c, 100)
	}
	time.Sleep(500 * time.Millisecond) // for the last SACK
	ip(t, "link", "set", "tap0", "down")
	t.Logf("the link was cut at %s", time.Now().Format(time.TimeOnly))
	for _, c := range conns {
		wantError(t, receiveError(c), errDeadPeer)
	}
}
