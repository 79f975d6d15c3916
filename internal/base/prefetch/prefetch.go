// Package prefetch asks the CPU to bring a value into its cache.
//
// Waking one node among 100,000 is mostly waiting for memory, one cache line after
// another. Asking for the lines of several nodes first lets those waits overlap.
package prefetch

import "unsafe"

// Value starts fetching *p, but not what it points to. That is only a hint and no read,
// so it needs no lock. It does nothing on CPUs other than x86-64 and ARM64.
func Value[T any](p *T) { octets(unsafe.Pointer(p), unsafe.Sizeof(*p)) }
