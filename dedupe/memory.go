package dedupe

import (
	"math"
	"math/bits"
	"slices"
	"time"
)

// AMF is the position of an AMF among a node's AMFs.
type AMF uint8

const (
	// MaxAMFs is the most AMFs that a Memory tells apart.
	MaxAMFs = 32
	// MaxEnded is the most ended warnings that a Memory holds.
	MaxEnded = 1024

	forever = time.Duration(math.MaxInt64)
)

// Verdict is what a request turns out to be in one cell.
type Verdict uint8

// The verdicts. The last three are late copies, named after how the warning ended.
const (
	New Verdict = iota
	Running
	Finished
	Replaced
	Cancelled
)

// Policy is the part of a node's configuration that a Memory depends on.
type Policy struct {
	// Window is how long an ended warning is remembered.
	Window time.Duration
	// AMFs is how many AMFs the node has.
	AMFs int
}

// Memory is one cell's record of which AMFs delivered which warning.
//
// TS 38.413 8.9.1.2 drops a copy only while the warning runs, so a slow second
// AMF could repeat a finished warning, undo a replace or revive a cancelled
// one. TS 23.041 9.1.3.5.2 wants only the first copy broadcast. Memory
// therefore keeps an ended warning for a while, and drops it once from each AMF
// that had not delivered it. The zero Memory is empty.
type Memory struct {
	entries []entry
}

type entry struct {
	key       Key
	delivered uint32 // one bit per AMF
	until     time.Duration
	state     Verdict
	first     AMF
}

// Check judges a request and, if it is a copy, notes that this AMF has now
// delivered it and names the AMF that came first.
func (m *Memory) Check(now time.Duration, key Key, from AMF) (v Verdict, first AMF) {
	e := m.find(key)
	if e == nil || now >= e.until || e.state != Running && e.delivered&(1<<from) != 0 {
		return New, from
	}
	e.delivered |= 1 << from
	return e.state, e.first
}

// Start notes that a request which Check found New has gone on air.
func (m *Memory) Start(key Key, from AMF) {
	e := m.find(key)
	if e == nil {
		m.entries = append(m.entries, entry{})
		e = &m.entries[len(m.entries)-1]
	}
	e.key, e.delivered, e.until, e.state, e.first = key, 1<<from, forever, Running, from
}

// End notes that a running warning has Finished, or was Replaced or Cancelled.
// It reports false if, to stay within MaxEnded, it had to forget another
// warning before its window was over.
func (m *Memory) End(now time.Duration, key Key, how Verdict, p Policy) bool {
	kept, ended, oldest := 0, 0, 0
	for i := range m.entries {
		e := &m.entries[i]
		if e.key == key {
			e.state, e.until = how, now+p.Window
			if bits.OnesCount32(e.delivered) == p.AMFs {
				continue // no copy can still come
			}
		}
		if e.until <= now {
			continue
		}
		m.entries[kept] = *e
		if e.state != Running {
			if ended++; ended == 1 || e.until < m.entries[oldest].until {
				oldest = kept
			}
		}
		kept++
	}
	m.entries = m.entries[:kept]
	if ended > MaxEnded {
		m.entries = slices.Delete(m.entries, oldest, oldest+1)
		return false
	}
	return true
}

// Clear forgets everything, as a cell does when it fails or restarts.
func (m *Memory) Clear() { m.entries = nil }

func (m *Memory) find(key Key) *entry {
	for i := range m.entries {
		if m.entries[i].key == key {
			return &m.entries[i]
		}
	}
	return nil
}
