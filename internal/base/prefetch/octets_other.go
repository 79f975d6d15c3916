//go:build !amd64 && !arm64

package prefetch

import "unsafe"

func octets(unsafe.Pointer, uintptr) {}
