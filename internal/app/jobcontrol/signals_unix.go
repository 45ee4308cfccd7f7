//go:build unix

package jobcontrol

import (
	"fmt"
	"os"
	"os/signal"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"
)

type signals struct {
	caught chan os.Signal
	// stopped is true from a stop of our own until its SIGCONT, which then goes to continued.
	stopped   atomic.Bool
	continued chan struct{}
}

func (c *Control) listen() {
	c.caught = make(chan os.Signal, 2)
	c.continued = make(chan struct{}, 1)
	c.mayStop = hasShell() && !ignoresStop(os.Getpid())
	signal.Notify(c.caught, unix.SIGCONT)
	if c.mayStop {
		signal.Notify(c.caught, unix.SIGTSTP)
	}
	go func() {
		defer signal.Stop(c.caught)
		for {
			select {
			case <-c.ctx.Done():
				return
			case caught := <-c.caught:
				c.dispatch(caught)
			}
		}
	}()
}

// dispatch must not wait for the program, which may itself be waiting for a SIGCONT.
func (c *Control) dispatch(caught os.Signal) {
	switch {
	case caught == unix.SIGCONT && c.stopped.Swap(false):
		c.continued <- struct{}{}
	case caught == unix.SIGCONT:
		go c.program.Send(continuedMsg{})
	case !c.stopped.Load():
		go c.program.Send(signalledStopMsg{})
	}
}

// stopJob does what ctrl+z does outside raw mode: it also stops a script or `go run` that waits for us.
func (c *Control) stopJob() {
	signal.Ignore(unix.SIGTSTP)
	_ = unix.Kill(0, unix.SIGTSTP)
	signal.Notify(c.caught, unix.SIGTSTP)
	c.stopProcess()
}

// stopProcess returns once the program is in the foreground again, or is to end. It uses SIGSTOP
// because Go cannot give SIGTSTP its default action back.
func (c *Control) stopProcess() {
	// endPatience lets the SIGTERM that a shell's kill sends just before its SIGCONT take effect.
	const endPatience = 200 * time.Millisecond
	for c.ctx.Err() == nil {
		c.stopped.Store(true)
		_ = unix.Kill(os.Getpid(), unix.SIGSTOP)
		select {
		case <-c.continued:
		case <-c.ctx.Done():
		}
		if inForeground() {
			return
		}
		select {
		case <-time.After(endPatience):
		case <-c.ctx.Done():
		}
		if inForeground() {
			return
		}
	}
	signal.Ignore(unix.SIGTTOU) // or tidying the terminal from the background would stop us again
}

// inForeground is also true if the terminal has gone, since nothing is then to be waited for.
func inForeground() bool {
	owner, err := unix.IoctlGetInt(int(os.Stdin.Fd()), unix.TIOCGPGRP)
	group, _ := unix.Getpgid(0)
	return err != nil || owner == group
}

// hasShell reports whether a shell could continue us. One that does job control puts each job in a process group
// apart from the session leader's. So does a container's init, but unlike a shell it does not ignore SIGTSTP.
func hasShell() bool {
	const initPID = 1
	session, _ := unix.Getsid(0)
	group, _ := unix.Getpgid(0)
	return group != session && (os.Getppid() != initPID || ignoresStop(initPID))
}

// ignoresStop asks Linux whether a process ignores SIGTSTP, which signal.Ignored does not know of an inherited one.
func ignoresStop(pid int) bool {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	for line := range strings.Lines(string(status)) {
		if digits, found := strings.CutPrefix(line, "SigIgn:"); found {
			mask, _ := strconv.ParseUint(strings.TrimSpace(digits), 16, 64)
			return mask&(1<<(unix.SIGTSTP-1)) != 0
		}
	}
	return false
}
