package workload

import (
	"slices"

	"github.com/pwsim/pwsim/dedupe"
)

// testIDs is the CMAS identifiers for tests (TS 23.041 9.4.1.2.2): the monthly
// test, the state or local test and the exercise, each with its twin for a second
// language. A run takes the next only when it has used up the serial numbers.
var testIDs = [...]dedupe.MessageID{4380, 4393, 4398, 4399, 4381, 4394}

const serials = 1 << 16

// keyRange is one shard's part of the test keys. No two shards share a key.
type keyRange struct {
	shard, shards int
	// ids is how many of testIDs it uses.
	ids int
}

// len is how many warnings a shard sends before it uses a key again.
func (k keyRange) len() int { return k.ids * serials / k.shards }

// of returns the key of the i-th warning.
func (k keyRange) of(i int) dedupe.Key {
	n := i%k.len()*k.shards + k.shard
	return dedupe.Key{MessageID: testIDs[n/serials], Serial: dedupe.Serial(n % serials)}
}

// used reports whether one of the first count warnings had the key.
func (k keyRange) used(count int, key dedupe.Key) bool {
	n, isTest := position(key)
	return isTest && n%k.shards == k.shard && n/k.shards < min(count, k.len())
}

// position returns a key's place among the test keys of all shards.
func position(key dedupe.Key) (n int, isTest bool) {
	id := slices.Index(testIDs[:], key.MessageID)
	return id*serials + int(key.Serial), id >= 0
}
