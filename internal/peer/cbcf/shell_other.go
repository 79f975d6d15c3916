//go:build !unix

package cbcf

import (
	"context"
	"os/exec"
)

// shell needs an sh on the PATH. It does not use cmd.exe, which reads the value
// of a variable as code.
func shell(ctx context.Context, command string) *exec.Cmd {
	return exec.CommandContext(ctx, "sh", "-c", command)
}
