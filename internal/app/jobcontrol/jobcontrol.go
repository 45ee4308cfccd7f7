// Package jobcontrol stops and continues a full-screen program the way a shell expects.
//
// Bubble Tea's own suspend waits for ever where no shell would continue the program,
// and knows nothing of a signal that is sent from outside.
package jobcontrol

import (
	"context"

	tea "github.com/charmbracelet/bubbletea"
)

// Program is a running full-screen program, such as a *tea.Program.
type Program interface {
	Send(tea.Msg)
	// ReleaseTerminal puts the terminal back as it was found, and RestoreTerminal takes it again and repaints.
	ReleaseTerminal() error
	RestoreTerminal() error
}

// Control handles ctrl+z, SIGTSTP and SIGCONT for one program.
type Control struct {
	ctx     context.Context
	program Program
	// mayStop is false where stopping would be for good, or where the caller had SIGTSTP ignored.
	mayStop bool
	signals
}

type (
	// signalledStopMsg is a SIGTSTP. Whoever sent it has chosen which processes stop.
	signalledStopMsg struct{}
	// continuedMsg follows a SIGSTOP, which cannot be caught: the shell has had the terminal since.
	continuedMsg struct{}
)

// Watch listens for the signals until ctx ends. The program must pass its messages through Filter.
func Watch(ctx context.Context, program Program) *Control {
	c := &Control{ctx: ctx, program: program}
	c.listen()
	return c
}

// Filter is for tea.WithFilter, which calls it on the one goroutine that may hand the terminal over.
func (c *Control) Filter(_ tea.Model, msg tea.Msg) tea.Msg {
	switch msg.(type) {
	case tea.SuspendMsg:
		if !c.mayStop {
			return nil
		}
		return c.withTerminalReleased(c.stopJob)
	case signalledStopMsg:
		return c.withTerminalReleased(c.stopProcess)
	case continuedMsg:
		return c.withTerminalReleased(func() {})
	}
	return msg
}

func (c *Control) withTerminalReleased(pause func()) tea.Msg {
	if c.program.ReleaseTerminal() != nil {
		return tea.QuitMsg{} // the terminal has gone
	}
	pause()
	if c.ctx.Err() != nil || c.program.RestoreTerminal() != nil {
		return tea.QuitMsg{}
	}
	return tea.ResumeMsg{}
}
