//go:build unix

package cbcf

import (
	"context"
	"os/exec"
	"syscall"
)

// shell returns a command whose whole process group ends with ctx, so that no
// child of it sends a warning later.
func shell(ctx context.Context, command string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "/bin/sh", "-c", command)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	return cmd
}
