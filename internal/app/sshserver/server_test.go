package sshserver

import (
	"context"
	"io"
	"net"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	gossh "golang.org/x/crypto/ssh"

	"github.com/mdmp-explorer/mdmp/internal/display/termtest"
	"github.com/mdmp-explorer/mdmp/internal/experiment/lesson"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui"
)

func TestVisitorLimit(t *testing.T) {
	t.Parallel()
	c := newClass(t, func(c *Config) { c.Limits.Visitors = 1 }).start()
	first := c.join()
	c.visit("").waitEnd(1, "the class is full")
	first.answers()
	first.Send(termtest.CtrlC)
	first.waitEnd(0, "")
	c.join()
}

func TestConnectionLimit(t *testing.T) {
	t.Parallel()
	c := newClass(t, func(c *Config) { c.Limits.Visitors = 1 }).start()
	v := c.join()
	for range spareConnections {
		c.socket()
	}
	c.waitCounts(1+spareConnections, 1)
	if words := lastWords(t, c.socket()); !strings.Contains(words, "too many connections") {
		t.Errorf("got %q", words)
	}
	banner := ""
	_, _, _, err := gossh.NewClientConn(c.socket(), c.address, &gossh.ClientConfig{
		HostKeyCallback: gossh.FixedHostKey(c.config.HostKey.signer.PublicKey()),
		BannerCallback: func(message string) error {
			banner = message
			return nil
		},
	})
	if err == nil || !strings.Contains(banner, "too many connections") {
		t.Errorf("an SSH client got %v, and the banner %q", err, banner)
	}
	v.answers()
}

func TestHandshakeLimit(t *testing.T) {
	t.Parallel()
	c := newClass(t, func(c *Config) { c.Limits.Handshake = 300 * time.Millisecond }).start()
	if words := lastWords(t, c.socket()); !strings.Contains(words, "logging in took over 300ms") {
		t.Errorf("got %q", words)
	}
	_, _ = c.dial("logs in, and opens nothing")
	eventually(t, "both to be dropped", func() bool { return strings.Count(c.log.String(), "msg=dropped") == 2 })
	c.waitCounts(0, 0)
}

// chatter redraws for ever, each frame different and of the given size.
type chatter struct{ frame, rows int }

func (c chatter) Init() tea.Cmd {
	return tea.Tick(5*time.Millisecond, func(time.Time) tea.Msg { return c })
}

func (c chatter) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	if _, tick := msg.(chatter); !tick {
		return c, nil
	}
	c.frame++
	return c, c.Init()
}

func (c chatter) View() string {
	return strings.Repeat(strings.Repeat(string(rune('a'+c.frame%26)), 1000)+"\n", c.rows)
}

// replace gives the visitor who asks for the dark theme another program.
func (c *class) replace(wrap func(tea.Model) tea.Model) *class {
	c.newProgram = func(ctx context.Context, config ui.Config) (tea.Model, error) {
		app, err := ui.New(ctx, config)
		if config.Theme == "dark" {
			app = wrap(app)
		}
		return app, err
	}
	return c
}

func TestOutputDoesNotHoldOffTheIdleLimit(t *testing.T) {
	t.Parallel()
	c := newClass(t, func(c *Config) { c.Limits.Idle = 300 * time.Millisecond }).replace(func(tea.Model) tea.Model { return chatter{rows: 1} }).start()
	c.visit("dark").waitEnd(1, "no key was pressed for 300ms")
}

func TestKeysHoldOffTheIdleLimit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const idle = time.Minute
		server := newClass(t, func(c *Config) { c.Limits.Idle = idle }).Server
		socket, _ := net.Pipe()
		c := newConnection(server, socket)
		c.started.Store(true)
		keys := &input{session: strings.NewReader("wwwww"), c: c}
		for range 5 {
			must(keys.Read(make([]byte, 1)))
			time.Sleep(idle - time.Second)
		}
		ok(t, context.Cause(c.ctx))
		time.Sleep(2 * time.Second)
		if cause := context.Cause(c.ctx); cause == nil || !strings.Contains(cause.Error(), "idle limit") {
			t.Errorf("without keys, the connection ended with %v", cause)
		}
	})
}

func TestScenarioLimit(t *testing.T) {
	t.Parallel()
	c := newClass(t).start()
	v := c.visit("sparse")
	v.WaitFor("│▸K ")
	v.Send("kkkk", termtest.Enter, "32", termtest.Enter)
	v.WaitFor("The scenario would have", "limit of")

	large := c.config
	large.Explorer.Scenario = must(model.Default().With(model.Setting{Name: "rows", Value: "32"}))
	if _, err := New(large); err == nil || !strings.Contains(err.Error(), "server's limit") {
		t.Errorf("a large start gave %v", err)
	}
	own := c.config
	own.Explorer.Lessons = []lesson.Lesson{{Name: "mine", Steps: []lesson.Step{{Scenario: large.Explorer.Scenario}}}}
	if _, err := New(own); err == nil || !strings.Contains(err.Error(), "step 1 of mine") {
		t.Errorf("a large lesson gave %v", err)
	}
}

func TestEverythingBuiltInIsWithinTheLimits(t *testing.T) {
	for _, s := range model.Presets() {
		ok(t, scenarioLimits.Check(s))
	}
	for _, l := range lesson.BuiltIn() {
		for _, step := range l.Steps {
			ok(t, scenarioLimits.Check(step.Scenario))
			for _, claim := range step.Claims {
				if claim.Turn == "" {
					continue
				}
				if err := scenarioLimits.Check(must(step.Scenario.With(model.Setting{Name: step.Knob.Name, Value: claim.Turn}))); err != nil {
					t.Errorf("%s asks for %s = %s: %v", l.Name, step.Knob.Name, claim.Turn, err)
				}
			}
		}
	}
}

// fragile panics at a key: 1 in Update, 2 in View, 3 in a command and 4 in a batch.
type fragile struct {
	tea.Model
	broken bool
}

func (f fragile) Update(msg tea.Msg) (_ tea.Model, cmd tea.Cmd) {
	fail := func() tea.Msg { panic("a test's panic") }
	key, _ := msg.(tea.KeyMsg)
	switch key.String() {
	case "1":
		fail()
	case "2":
		f.broken = true
	case "3":
		cmd = fail
	case "4":
		cmd = tea.Batch(fail, func() tea.Msg { return nil })
	default:
		f.Model, cmd = f.Model.Update(msg)
	}
	return f, cmd
}

func (f fragile) View() string {
	if f.broken {
		panic("a test's panic")
	}
	return f.Model.View()
}

func TestPanicEndsOnlyItsOwnExplorer(t *testing.T) {
	t.Parallel()
	c := newClass(t).replace(func(app tea.Model) tea.Model { return fragile{Model: app} }).start()
	bystander := c.join()
	for _, key := range []string{"1", "2", "3", "4"} {
		v := c.visit("dark")
		v.WaitFor("\nNMSE ")
		v.Send(key)
		v.waitEnd(1, "internal error")
	}
	bystander.answers()

	c = newClass(t).replace(func(tea.Model) tea.Model { panic("a test's panic") }).start()
	c.visit("dark").waitEnd(1, "internal error")
	c.join()
}

// stall joins with a flood of output, and reads none of it.
func (c *class) stall() {
	session := must(must(c.dial("stalled")).NewSession())
	must(session.StdinPipe())
	must(session.StdoutPipe())
	ok(c.t, session.RequestPty("xterm", 1000, 1000, nil))
	ok(c.t, session.Start("dark"))
}

// stalledWrite reports whether a write waits for a client to make room.
func stalledWrite() bool {
	stacks := make([]byte, 1<<22)
	return strings.Contains(string(stacks[:runtime.Stack(stacks, true)]), "ssh.(*window).reserve")
}

func TestStalledClientHurtsNobody(t *testing.T) {
	c := newClass(t).replace(func(tea.Model) tea.Model { return chatter{rows: 500} }).start()
	c.stall()
	eventually(t, "the server to block on the client", stalledWrite)
	v := c.join()
	v.answers()
	ok(t, c.shutdown())
	v.waitEnd(0, "shutting down")
	c.waitCounts(0, 0)
}

func TestClosingTheSessionEndsTheConnection(t *testing.T) {
	t.Parallel()
	c := newClass(t).start()
	ok(t, c.join().session.Close())
	c.waitCounts(0, 0)
}

func TestShutdownRestoresEveryTerminal(t *testing.T) {
	t.Parallel()
	c := newClass(t).start()
	visitors := []*visitor{c.join(), c.join(), c.join()}
	visitors[0].Send("g") // in the middle of a sweep
	c.socket()
	ok(t, c.shutdown())
	for _, v := range visitors {
		v.waitEnd(0, "the server is shutting down")
	}
	if left := strings.Count(c.log.String(), "msg=left"); left != len(visitors) {
		t.Errorf("%d leaves are logged", left)
	}
}

func TestGoroutinesReturn(t *testing.T) {
	c := newClass(t).start()
	before := runtime.NumGoroutine()
	for i := range 8 {
		from := must(c.dial("ada"))
		session := must(from.NewSession())
		var screen buffer
		session.Stdout = &screen
		keys := must(session.StdinPipe())
		ok(t, session.RequestPty("xterm", 24, 80, nil))
		ok(t, session.Shell())
		eventually(t, "a result", func() bool { return strings.Contains(screen.String(), "no prediction") })
		must(io.WriteString(keys, []string{"n", "g"}[i/4])) // leave with a run or a sweep under way
		switch i % 4 {
		case 0:
			must(io.WriteString(keys, termtest.CtrlC))
			ok(t, session.Wait())
			_ = from.Close()
		case 1:
			_ = session.Close()
			_ = from.Close()
		case 2:
			_ = from.Close()
		case 3:
			from.reset()
		}
	}
	must(c.dial("no session")).reset()
	ok(t, c.socket().Close())
	c.waitCounts(0, 0)
	eventually(t, "the goroutines to end", func() bool { return runtime.NumGoroutine() <= before })
}

func TestInputLimit(t *testing.T) {
	c := &connection{timer: time.NewTimer(time.Hour), idle: time.Hour}
	c.ctx, c.end = context.WithCancelCause(t.Context())
	_, err := io.ReadAll(&input{session: strings.NewReader(strings.Repeat("x", 100)), c: c, total: 4<<20 - 50})
	if cause := context.Cause(c.ctx); err != nil || cause == nil || !strings.Contains(cause.Error(), "limit of 4 MiB") {
		t.Errorf("got %v, and the connection ended with %v", err, cause)
	}
}
