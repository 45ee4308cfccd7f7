package sshserver

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"sync"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/ssh"

	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// explore runs one explorer, and returns why it ended if the visitor did not end it.
func (s *Server) explore(session ssh.Session, c *connection, v visit) error {
	explorer, err := s.newExplorer(s.pool.Join(c.ctx), v)
	if err != nil {
		return err
	}
	c.started.Store(true)
	c.resetIdle()

	out := newTerminal(session)
	ended := make(chan struct{})
	var sending sync.WaitGroup
	sending.Go(func() { out.run(ended) })
	defer sending.Wait()
	defer close(ended)

	keys := &input{session: session, c: c}
	program := tea.NewProgram(&hosted{explorer: explorer, c: c, out: out, log: s.config.Log},
		tea.WithInput(keys), tea.WithOutput(io.Discard), tea.WithoutRenderer(), tea.WithoutSignalHandler())
	pty, _, _ := session.Pty()
	go passWindows(program, c, pty.Window)
	if _, err := program.Run(); err != nil {
		return err
	}
	return context.Cause(c.ctx)
}

// passWindows tells the program each size of the client's window, and ends it when the connection ends.
func passWindows(program *tea.Program, c *connection, window ssh.Window) {
	for {
		if window.Width <= 0 || window.Height <= 0 { // a client that does not know its size
			window = ssh.Window{Width: 80, Height: 24}
		}
		program.Send(tea.WindowSizeMsg{Width: window.Width, Height: window.Height})
		select {
		case window = <-c.windows:
		case <-c.ctx.Done():
			program.Quit()
			return
		}
	}
}

// hosted runs an explorer for a visitor. It sends the pictures to their terminal, and turns a panic into the end
// of their connection, where Bubble Tea would print it over the presenter's screen.
type hosted struct {
	explorer tea.Model
	c        *connection
	out      *terminal
	log      *slog.Logger
	pace     pace
}

// Init implements tea.Model.
func (h *hosted) Init() (cmd tea.Cmd) {
	h.contain(func() { cmd = h.explorer.Init() })
	return h.contained(cmd)
}

// Update implements tea.Model.
func (h *hosted) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	h.pace.wait()
	began := time.Now()
	var cmd tea.Cmd
	var picture string
	h.contain(func() {
		h.explorer, cmd = h.explorer.Update(msg)
		picture = h.explorer.View()
	})
	h.out.change(func(a *appearance) {
		a.picture = picture
		a.take(msg)
	})
	if f, inClass := h.explorer.(follower); inClass {
		h.c.setFollowing(f.Following())
	}
	h.pace.charge(began)
	return h, h.contained(cmd)
}

// View implements tea.Model. The picture has gone to the terminal already.
func (*hosted) View() string { return "" }

// take does what Bubble Tea's renderer would on a message.
func (a *appearance) take(msg tea.Msg) {
	if size, resized := msg.(tea.WindowSizeMsg); resized {
		a.width = size.Width
		a.resizes++
	}
	switch msg {
	case tea.DisableMouse():
		a.mouse = false
	case tea.EnableMouseCellMotion():
		a.mouse = true
	}
}

func (h *hosted) contain(step func()) {
	_, crash := work.Safely(func() (struct{}, error) {
		step()
		return struct{}{}, nil
	})
	if crash != nil {
		h.log.Error("crashed", "reason", text.Printable(crash.Error()))
		h.c.end(errCrashed)
	}
}

var errCrashed = errors.New("this explorer hit an internal error; connect again")

func (h *hosted) contained(cmd tea.Cmd) tea.Cmd {
	if cmd == nil {
		return nil
	}
	return func() (msg tea.Msg) {
		h.contain(func() { msg = cmd() })
		if batch, isBatch := msg.(tea.BatchMsg); isBatch {
			for i, part := range batch {
				batch[i] = h.contained(part)
			}
		}
		return msg
	}
}

// pace slows an explorer whose client floods it with keys or resizes,
// so that its drawing takes a small share of a core.
type pace struct {
	// paidUntil runs ahead of the clock by the time used, over its share.
	paidUntil time.Time
}

func (p *pace) wait() {
	const burst = 2 * time.Second
	time.Sleep(time.Until(p.paidUntil.Add(-burst)))
}

func (p *pace) charge(began time.Time) {
	const (
		shares  = 8
		longest = 20 * time.Millisecond // a longer time is a wait for the CPU, not its use
	)
	if p.paidUntil.Before(began) {
		p.paidUntil = began
	}
	p.paidUntil = p.paidUntil.Add(shares * min(time.Since(began), longest))
}
