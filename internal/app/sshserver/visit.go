package sshserver

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"strings"
	"time"

	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/ssh"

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
		_, err := work.Safely(func() (struct{}, error) { return struct{}{}, s.host(session, c, log) })
		c.end(errLeft)
		status := 0
		if err != nil && !errors.Is(err, errLeft) {
			log.Warn("ended", "reason", text.Printable(err.Error()))
			fmt.Fprintf(session.Stderr(), "mdmp: %s.\r\n", text.Printable(err.Error()))
			if !errors.Is(err, errShutdown) && !errors.Is(err, errClassEnded) {
				status = 1
			}
		}
		_ = session.Exit(status)
	}
}

// host gives a session a seat and an explorer.
func (s *Server) host(session ssh.Session, c *connection, log *slog.Logger) error {
	v, err := s.visitOf(session)
	if err != nil {
		return err
	}
	runner, visitors, err := s.seat()
	if err != nil {
		return err
	}
	v.config.Runner = runner
	log.Info("joined", "opens", brief(session.RawCommand()), "visitors", visitors)
	start := time.Now()
	defer func() { log.Info("left", "after", time.Since(start).Round(time.Second), "visitors", s.unseat()) }()
	return s.explore(session, c, v)
}

// brief makes a client's text short and harmless.
func brief(s string) string { return text.Printable(fmt.Sprintf("%.64s", s)) }

// visit is what a client has asked for.
type visit struct {
	config ui.Config
	// namesStart is true if the command names a preset or a lesson.
	namesStart bool
}

// visitOf reads the client's terminal and command. The command can only name something embedded or already loaded.
func (s *Server) visitOf(session ssh.Session) (visit, error) {
	v := visit{config: s.config.Explorer}
	pty, _, ok := session.Pty()
	if !ok {
		return v, errors.New("the explorer needs a terminal; connect with ssh -t")
	}
	v.config.Visitor = session.User()
	v.config.Renderer = lipgloss.NewRenderer(io.Discard)
	v.config.Renderer.SetColorProfile(screen.Profile(pty.Term, session.Environ()))
	v.config.ASCII = v.config.ASCII || screen.NeedsASCII(pty.Term, session.Environ())
	lessons := slices.Concat(v.config.Lessons, lesson.BuiltIn())
	for word := range strings.FieldsSeq(session.RawCommand()) {
		preset, err := model.Preset(word)
		switch {
		case word == "ascii":
			v.config.ASCII = true
		case word == "dark" || word == "light":
			v.config.Theme = word
		case err == nil:
			v.config.Scenario = preset
			v.config.Lesson = ""
			v.namesStart = true
		case lesson.Index(lessons, word) >= 0:
			v.config.Lesson = word
			v.namesStart = true
		default:
			return v, fmt.Errorf("%w; the lessons are %s", err, lesson.Names(lessons))
		}
	}
	return v, nil
}

// input is a visitor's keys. They alone hold off the idle limit.
type input struct {
	session io.Reader
	c       *connection
	total   int
}

func (in *input) Read(p []byte) (int, error) {
	// Bubble Tea keeps a paste that never ends, and reads it again at every new piece.
	const (
		mostBytes  = 4 << 20
		longestKey = 64
		pastePause = 10 * time.Millisecond
	)
	n, err := in.session.Read(p)
	in.c.resetIdle()
	in.total += n
	if in.total > mostBytes {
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
