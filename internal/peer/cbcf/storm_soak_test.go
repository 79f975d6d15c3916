//go:build soak

package cbcf

import "testing"

func TestSoakEveryCellHasItsWarningsAfter10000NodesRestart(t *testing.T) { embeddedStorm(t, 10000) }
