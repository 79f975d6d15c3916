package network

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/ran"
)

// indexVariable is where a Kubernetes Indexed Job puts a pod's index.
const indexVariable = "JOB_COMPLETION_INDEX"

// Shard is one of Count parts of a network, counted from 0. The zero Shard is
// the whole network.
type Shard struct {
	Index, Count int
}

// ParseShard reads "I/N". With "N" alone, I comes from JOB_COMPLETION_INDEX. An
// empty string is the whole network.
func ParseShard(s string) (Shard, error) {
	if s == "" {
		return Shard{}, nil
	}
	subject := "--shard I/N, with I counted from 0"
	index, count, both := strings.Cut(s, "/")
	if !both {
		subject, index, count = indexVariable, os.Getenv(indexVariable), s
	}
	n, err := input.ParseUint(count, 1, maxNodes)
	if err != nil {
		return Shard{}, input.About("--shard", err)
	}
	if !both && index == "" {
		return Shard{}, input.Mistake(fmt.Sprintf("--shard %d takes its index from %s, which is not set", n, indexVariable), fmt.Sprintf("write I/%d, with I from 0 to %d", n, n-1))
	}
	i, err := input.ParseUint(index, 0, n-1)
	return Shard{Index: int(i), Count: int(n)}, input.About(subject, err)
}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, max(s.Count, 1)) }

// Apply returns the shard's part of a network: a run of neighbouring nodes, and
// all the AMFs. Every node is in exactly one shard, and their sizes differ by at
// most one.
func (s Shard) Apply(network ran.Network) (ran.Network, error) {
	if s.Count <= 1 {
		return network, nil
	}
	total := len(network.Nodes)
	if s.Count > total {
		return ran.Network{}, input.Mistake(fmt.Sprintf("--shard: %d shards are more than the %d nodes", s.Count, total), "use fewer shards")
	}
	start := func(i int) int64 { return int64(i) * int64(total) / int64(s.Count) }
	// A copy, so that the other shards' nodes can be freed.
	network.Nodes = slices.Clone(network.Nodes[start(s.Index):start(s.Index+1)])
	return network, nil
}
