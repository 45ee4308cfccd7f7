//go:build !unix

package external

import (
	"os/exec"
	"strconv"
)

// ownFamily makes cancelling a command kill it, and on Windows its children too.
// Those that it leaves behind when it ends by itself cannot be found.
func ownFamily(cmd *exec.Cmd) (endRest func()) {
	cmd.Cancel = func() error {
		const tree, force = "/T", "/F"
		_ = exec.Command("taskkill", tree, force, "/PID", strconv.Itoa(cmd.Process.Pid)).Run()
		return cmd.Process.Kill()
	}
	return func() {}
}
