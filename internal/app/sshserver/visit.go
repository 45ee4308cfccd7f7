package sshserver

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/ssh"

	"github.com/mdmp-explorer/mdmp/internal/display/redraw"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/lesson"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui"
)

// explorerMiddleware stands in for wish's own, which spins once a client closes its session but not its connection.
func (s *Server) explorerMiddleware(ssh.Handler) ssh.Handler {
	return func(session ssh.Session) {
		c := connectionOf(session.Context())
		log := s.config.Log.With("user", brief(session.User()), "from", session.RemoteAddr())
		_, err := work.Safely(func() (struct{}, error) {
			config, err := s.explorerFor(session)
			if err != nil {
				return struct{}{}, err
			}
			var visitors int
			if config.Runner, visitors, err = s.seat(); err != nil {
				return struct{}{}, err
			}
			log.Info("joined", "opens", brief(session.RawCommand()), "visitors", visitors)
			start := time.Now()
			defer func() { log.Info("left", "after", time.Since(start).Round(time.Second), "visitors", s.unseat()) }()
			return struct{}{}, s.explore(session, c, config)
		})
		c.end(errLeft)
		status := 0
		if err != nil && !errors.Is(err, errLeft) {
			log.Warn("ended", "reason", text.Printable(err.Error()))
			fmt.Fprintf(session.Stderr(), "mdmp: %s.\r\n", text.Printable(err.Error()))
			if !errors.Is(err, errShutdown) {
				status = 1
			}
		}
		_ = session.Exit(status)
	}
}

// brief makes a client's text short and harmless.
func brief(s string) string { return text.Printable(fmt.Sprintf("%.64s", s)) }

// explorerFor reads the client's terminal and command. The command can only name something embedded or already loaded.
func (s *Server) explorerFor(session ssh.Session) (ui.Config, error) {
	config := s.config.Explorer
	pty, _, ok := session.Pty()
	if !ok {
		return config, errors.New("the explorer needs a terminal; connect with ssh -t")
	}
	config.Renderer = lipgloss.NewRenderer(io.Discard)
	config.Renderer.SetColorProfile(screen.Profile(pty.Term, session.Environ()))
	for word := range strings.FieldsSeq(session.RawCommand()) {
		lessons := slices.Concat(config.Lessons, lesson.BuiltIn())
		preset, err := model.Preset(word)
		switch {
		case word == "ascii":
			config.ASCII = true
		case word == "dark" || word == "light":
			config.Theme = word
		case err == nil:
			config.Scenario, config.Lesson = preset, ""
		case lesson.Index(lessons, word) >= 0:
			config.Lesson = word
		default:
			return config, fmt.Errorf("%w; the lessons are %s", err, lesson.Names(lessons))
		}
	}
	return config, nil
}

// explore runs one explorer, and returns why it ended if the visitor did not end it.
func (s *Server) explore(session ssh.Session, c *connection, config ui.Config) error {
	app, err := s.newProgram(s.pool.Join(c.ctx), config)
	if err != nil {
		return err
	}
	c.started.Store(true)
	c.timer.Reset(s.config.Limits.Idle)
	program := redraw.NewProgram(&paced{Model: app}, tea.WithInput(&input{session: session, c: c, idle: s.config.Limits.Idle}), tea.WithOutput(session),
		tea.WithAltScreen(), tea.WithMouseCellMotion(), tea.WithoutSignalHandler())
	pty, _, _ := session.Pty()
	go func() {
		for window := pty.Window; ; {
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
	}()
	if _, err := program.Run(); errors.Is(err, tea.ErrProgramPanic) {
		return errors.New("this explorer hit an internal error; connect again")
	}
	return context.Cause(c.ctx)
}

// input is a visitor's keys. They alone hold off the idle limit.
type input struct {
	session io.Reader
	c       *connection
	idle    time.Duration
	total   int
}

func (in *input) Read(p []byte) (int, error) {
	// Bubble Tea keeps a paste that never ends, and reads it again at every new piece.
	const mostBytes, longestKey, pastePause = 4 << 20, 64, 10 * time.Millisecond
	n, err := in.session.Read(p)
	in.c.timer.Reset(in.idle)
	if in.total += n; in.total > mostBytes {
		err = fmt.Errorf("the input passed the limit of %d MiB", mostBytes>>20)
		in.c.end(err)
	}
	if err != nil {
		in.c.end(errLeft)
		in.c.timer.Stop()
		return 0, io.EOF
	}
	if n > longestKey {
		time.Sleep(pastePause)
	}
	return n, nil
}

// paced slows an explorer whose client floods it with keys or resizes, so that its drawing takes a small share of one core.
type paced struct {
	tea.Model
	began time.Time
	// paidUntil runs ahead of the clock by the time used, over its share.
	paidUntil time.Time
}

func (p *paced) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	const burst = 2 * time.Second
	time.Sleep(time.Until(p.paidUntil.Add(-burst)))
	p.began = time.Now()
	var cmd tea.Cmd
	p.Model, cmd = p.Model.Update(msg)
	return p, cmd
}

func (p *paced) View() string {
	const shares, longest = 8, 20 * time.Millisecond // a longer time is a wait for the CPU, not its use
	view := p.Model.View()
	if p.paidUntil.Before(p.began) {
		p.paidUntil = p.began
	}
	p.paidUntil = p.paidUntil.Add(shares * min(time.Since(p.began), longest))
	return view
}
