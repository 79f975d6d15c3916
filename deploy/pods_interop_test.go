//go:build interop

package deploy

import (
	"encoding/json"
	"fmt"
	"maps"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

// storage is buildah with its images and containers in a folder of the test.
type storage struct{ buildah []string }

// buildImage runs make image, with the given settings of make.
func buildImage(t *testing.T, settings ...string) storage {
	dir := t.TempDir()
	s := storage{[]string{
		"env", "TMPDIR=" + dir, "BUILDAH_ISOLATION=chroot", testenv.Tool(t, "buildah"),
		"--storage-driver=vfs", "--root=" + filepath.Join(dir, "root"), "--runroot=" + filepath.Join(dir, "run"),
	}}
	// A namespace with no network shows that the build pulls nothing.
	builder := testenv.Tool(t, "unshare") + " --net " + strings.Join(s.buildah, " ")
	run(t, "", "make", append([]string{"-C", "..", "image", "TRIMPATH=false", "BUILDER=" + builder, "IMAGE_CONTEXT=" + filepath.Join(dir, "context")}, settings...)...)
	return s
}

func (s storage) run(t *testing.T, args ...string) string {
	return strings.TrimSpace(run(t, "", s.buildah[0], slices.Concat(s.buildah[1:], args)...))
}

// command makes a container, and returns the command line that runs the image's
// entry point in it, as the image's user and with no capabilities.
func (s storage) command(t *testing.T, image string, options, args []string) []string {
	name := s.run(t, "from", "--pull-never", "--name", fmt.Sprint("pod-", serial.Add(1)), image)
	var inspected struct {
		OCIv1 struct{ Config struct{ Entrypoint []string } }
	}
	must(t, json.Unmarshal([]byte(s.run(t, "inspect", name)), &inspected))
	return slices.Concat(s.buildah, []string{"run", "--cap-drop=all", "--no-hosts"}, options, []string{name, "--"}, inspected.OCIv1.Config.Entrypoint, args)
}

// serial keeps the names of containers and namespaces apart.
var serial atomic.Int32

// podNetwork stands in for a cluster. Each pod has a network namespace with one
// address, on a bridge that leads nowhere else. All share one volume and one
// hosts file.
type podNetwork struct {
	storage
	t      *testing.T
	last   netip.Prefix // the latest address given out
	bridge string       // the bridge's namespace
	hosts  string
	volume string
}

func newPodNetwork(t *testing.T, s storage, prefix string) *podNetwork {
	n := &podNetwork{storage: s, t: t, last: netip.MustParsePrefix(prefix), hosts: filepath.Join(t.TempDir(), "hosts"), volume: t.TempDir()}
	must(t, os.WriteFile(n.hosts, nil, 0o600))
	must(t, os.Chmod(n.hosts, 0o644))
	n.bridge = n.namespace()
	n.ip("-n %s link add eth0 type bridge", n.bridge)
	n.giveAddress(n.bridge)
	return n
}

func (n *podNetwork) ip(format string, args ...any) {
	run(n.t, "", testenv.Tool(n.t, "ip"), strings.Fields(fmt.Sprintf(format, args...))...)
}

func (n *podNetwork) namespace() string {
	name := fmt.Sprintf("pwsim-pod-%d-%d", os.Getpid(), serial.Add(1))
	n.ip("netns add %s", name)
	n.t.Cleanup(func() { must(n.t, exec.Command("ip", "netns", "delete", name).Run()) })
	n.ip("-n %s link set lo up", name)
	return name
}

func (n *podNetwork) giveAddress(namespace string) netip.Addr {
	n.last = netip.PrefixFrom(n.last.Addr().Next(), n.last.Bits())
	// An IPv6 address cannot be used until its check for duplicates has ended.
	n.ip("-n %s address add %s dev eth0 %s", namespace, n.last, map[bool]string{true: "nodad"}[n.last.Addr().Is6()])
	n.ip("-n %s link set eth0 up", namespace)
	return n.last.Addr()
}

type runningPod struct {
	*process
	pod
	address netip.Addr
}

// start runs a pod's container. fields has what a Job would add to the pod, and
// more is appended to the manifest's arguments.
func (n *podNetwork) start(p pod, fields map[string]string, more ...string) runningPod {
	namespace, port := n.namespace(), fmt.Sprint("veth", serial.Add(1))
	n.ip("-n %s link add %s master eth0 up type veth peer name eth0 netns %s", n.bridge, port, namespace)
	address := n.giveAddress(namespace)
	sources := map[string]string{"status.podIP": address.String(), "pwsim/token": "the-token"}
	maps.Copy(sources, fields)
	c := p.Spec.Containers[0]
	env, args := c.resolve(n.t, sources)
	options := []string{"--volume=" + n.hosts + ":/etc/hosts:ro"}
	for name, value := range env {
		options = append(options, "--env="+name+"="+value)
	}
	for _, mount := range c.VolumeMounts {
		must(n.t, os.Chown(n.volume, 0, p.Spec.SecurityContext.FSGroup))
		must(n.t, os.Chmod(n.volume, 0o770))
		options = append(options, "--volume="+n.volume+":"+mount.MountPath)
	}
	command := n.command(n.t, c.Image, options, append(args, more...))
	return runningPod{start(n.t, "ip", append([]string{"netns", "exec", namespace}, command...)...), p, address}
}

// publish makes the name of a headless Service resolve to the pod that it selects.
func (n *podNetwork) publish(service object, p runningPod) {
	for label, value := range service.Spec.Selector {
		if p.Metadata.Labels[label] != value {
			n.t.Fatalf("the Service %s selects %s=%s, which the pod lacks", service.Metadata.Name, label, value)
		}
	}
	must(n.t, os.WriteFile(n.hosts, fmt.Appendln(nil, p.address, service.Metadata.Name), 0o600))
}

// scrape reads a pod's metrics where its annotations send Prometheus.
func (n *podNetwork) scrape(p runningPod) string {
	if p.Metadata.Annotations["prometheus.io/scrape"] != "true" {
		n.t.Fatalf("a pod with the annotations %v is not scraped", p.Metadata.Annotations)
	}
	target := net.JoinHostPort(p.address.String(), p.Metadata.Annotations["prometheus.io/port"])
	return run(n.t, "", "ip", "netns", "exec", n.bridge, testenv.Tool(n.t, "curl"), "-sSf", "--noproxy", "*", "http://"+target+"/metrics")
}

// succeed waits for the pod's end.
func (p runningPod) succeed() {
	if err := p.Wait(); err != nil {
		p.t.Fatalf("%s: %v\n%s", p.Cmd, err, p.output())
	}
}
