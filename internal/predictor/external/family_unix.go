//go:build unix

package external

import (
	"os/exec"
	"syscall"
)

// ownFamily gives a command a session of its own, so that cancelling it kills its children too.
// It returns a function that kills those which the command left behind.
func ownFamily(cmd *exec.Cmd) (endRest func()) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	return func() { _ = cmd.Cancel() } // it fails if none is left
}
