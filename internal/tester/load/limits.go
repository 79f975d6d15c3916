package load

import (
	"fmt"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

// spareDescriptors is for files, HTTP and the runtime.
const spareDescriptors = 64

// checkLimits refuses a run for which this machine has too few file descriptors or
// ports. Running out of them would look like a fault of the AMF.
func (r *Runner) checkLimits(descriptors uint64) error {
	needed, kernelLinks := spareDescriptors, 0
	for i, amf := range r.network.AMFs {
		ends := 1
		if r.opts.Embedded != nil {
			amf.Address, ends = r.opts.Embedded.address(), 2
		}
		address, err := transport.ParseAddress(r.peers[i].Protocol, amf.Address)
		if err != nil {
			return input.About(r.peers[i].String(), err)
		}
		links := len(r.topology.Served[i])
		needed += ends * transport.Descriptors(address, links)
		if address.Scheme == transport.SchemeSCTP {
			// The kernel's ports are one range for all peers.
			kernelLinks += links
			links = kernelLinks
		}
		if err := transport.CheckCapacity(address, links); err != nil {
			return input.Mistake(err.Error(), "")
		}
	}
	if uint64(needed) > descriptors {
		return input.Mistake(fmt.Sprintf("the run needs %d file descriptors, and the limit is %d", needed, descriptors),
			fmt.Sprintf("raise it with `ulimit -n %d` (as root, or in /etc/security/limits.conf), or split the run with --shard", needed))
	}
	return nil
}
