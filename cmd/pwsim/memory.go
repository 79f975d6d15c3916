package main

import (
	"os"
	"runtime/debug"
)

// collectOften is for a command that reads a file into one large structure, and has no
// times to keep. By default, Go lets the memory grow to twice what is in use.
func collectOften() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(40)
	}
}
