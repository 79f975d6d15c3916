//go:build amd64 || arm64

package prefetch

import "unsafe"

// octets fetches each 64-octet line that the n octets at p touch.
//
//go:noescape
func octets(p unsafe.Pointer, n uintptr)
