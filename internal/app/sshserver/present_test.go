package sshserver

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"

	"github.com/mdmp-explorer/mdmp/internal/display/termtest"
	"github.com/mdmp-explorer/mdmp/model"
)

const (
	following = "● Following the presenter"
	alone     = "○ On your own"
)

// teacher is the presenter's explorer in a terminal emulator.
type teacher struct {
	*termtest.Terminal
	ended chan struct{}
}

// present starts a class with a presenter, whose explorer has as many rows as a visitor's of 100×30.
func present(t *testing.T, edits ...func(*Config)) (*class, *teacher) {
	const width, height = 100, 31
	c := newClass(t, append(edits, func(c *Config) { c.Presented = true })...)
	presenter := must(c.Present(t.Context(), lipgloss.NewRenderer(io.Discard), "ssh -p 23234 lectern"))
	input, keys := io.Pipe()
	p := &teacher{Terminal: termtest.New(t, width, height, keys), ended: make(chan struct{})}
	program := tea.NewProgram(presenter,
		tea.WithInput(input), tea.WithOutput(p.Terminal), tea.WithAltScreen(), tea.WithoutSignalHandler())
	go func() {
		defer close(p.ended)
		_, _ = program.Run()
		_ = input.Close()
	}()
	t.Cleanup(func() {
		program.Quit()
		<-p.ended
	})
	program.Send(tea.WindowSizeMsg{Width: width, Height: height})
	p.WaitFor("\nNMSE ")
	return c.start(), p
}

// waitSeed waits for the seed's control. The terminal may be an ASCII one.
func waitSeed(term *termtest.Terminal, seed int) {
	row := regexp.MustCompile(fmt.Sprintf(`Seed +%d `, seed))
	term.WaitUntil(row.String(), row.MatchString)
}

// waitSame waits until a visitor of 100×30 shows the presenter's controls, tabs and score.
func (p *teacher) waitSame(v *visitor) {
	v.t.Helper()
	frame := func(screen string) (parts []string) {
		for i, row := range strings.Split(screen, "\n")[:27] {
			if letters := []rune(row); i > 0 && i < 26 && len(letters) > 24 {
				row = string(letters[:24])
			}
			parts = append(parts, row)
		}
		return parts
	}
	v.WaitUntil("the presenter's frame", func(screen string) bool {
		return strings.Contains(screen, following) && fmt.Sprint(frame(screen)) == fmt.Sprint(frame(p.Screen()))
	})
}

func TestVisitorsFollowAtTheirOwnSizeAndCharset(t *testing.T) {
	t.Parallel()
	c, p := present(t)
	p.WaitFor("ssh -p 23234 lectern", c.config.HostKey.Fingerprint(), "● 0 following", "f calls back")
	early := c.join()
	plain := c.prepare(must(c.dial("bo")), 72, 20).run("vt100", 72, 20, "ascii")
	p.WaitFor("● 2 following")

	p.Send("nnj2")
	waitSeed(p.Terminal, 3)
	p.WaitFor("▸2", "│▸Q")
	p.waitSame(early)
	plain.WaitFor(">2", "|>Q", "* Following the presenter")
	if raw := plain.Raw(); strings.ContainsFunc(raw, func(r rune) bool { return r > 127 }) {
		t.Error("the ASCII visitor was sent something else")
	}

	p.Send("5", termtest.Enter, "]")
	early.WaitFor("step 2 of")
	late := c.visit("")
	late.WaitFor("step 2 of")
	p.waitSame(late)
}

func TestVisitorGoesOnAloneAndFollowsAgain(t *testing.T) {
	t.Parallel()
	c, p := present(t)
	v, bystander := c.join(), c.join()
	p.Send("n")
	waitSeed(v.Terminal, 2)

	v.Send("y", "?") // neither changes anything
	v.WaitFor("Help", following)
	v.Send("y")
	v.WaitGone("Help")

	v.Send("n")
	waitSeed(v.Terminal, 3)
	v.WaitFor(alone)
	p.WaitFor("● 1 following, 1 alone")
	p.Send("j")
	bystander.WaitFor("│▸Q")
	waitSeed(p.Terminal, 2)
	waitSeed(bystander.Terminal, 2)
	v.Send("n")
	waitSeed(v.Terminal, 4)
	v.WaitFor("│▸K")

	v.Send("f")
	p.waitSame(v)
	p.WaitFor("● 2 following")
	v.Send(termtest.Enter, "f") // a letter in a prompt is text
	v.WaitFor("Q: f")
}

func TestPlaybackIsFollowed(t *testing.T) {
	t.Parallel()
	c, p := present(t)
	v, bystander := c.join(), c.join()
	p.Send("6")
	p.WaitFor("r play")
	still := v.WaitFor("r play")
	p.Send("r")
	playing := v.WaitFor("r pause")
	v.WaitUntil("time to move on", func(screen string) bool { return screen != playing && screen != still })
	v.Send("r")
	v.WaitFor("r play", alone)
	bystander.WaitFor("r pause", following)
}

func TestCallingBackAndUndo(t *testing.T) {
	t.Parallel()
	c, p := present(t)
	v := c.join()
	named := c.visit("stale")
	named.WaitFor("step 1 of", alone)
	v.Send("nnk2?")
	v.WaitFor("Help", alone)
	p.WaitFor("2 alone")

	p.Send("f")
	p.WaitFor("Called 2 visitors back", "● 2 following")
	p.waitSame(named)
	v.WaitGone("Help")
	v.WaitFor(following, "u returns to your own work")
	p.Send("nnnnn")
	waitSeed(v.Terminal, 6)

	v.Send("u")
	v.WaitFor(alone, "▸2", "│▸R")
	waitSeed(v.Terminal, 3)
	v.Send("u")
	waitSeed(v.Terminal, 2)
	named.Send("u")
	named.WaitFor("step 1 of", alone)

	// Their work is still there after a change to the presenter's.
	v.Send("fn")
	waitSeed(v.Terminal, 7)
	v.Send("uu")
	waitSeed(v.Terminal, 2)
}

func TestPresenterConfirmsTheEnd(t *testing.T) {
	t.Parallel()
	for _, keys := range [][2]string{{"q", "y"}, {termtest.CtrlC, termtest.CtrlC}} {
		c, p := present(t)
		v := c.join()
		p.WaitFor("● 1 following")
		p.Send(keys[0])
		p.WaitFor("end the class for 1 visitor?")
		p.Send("n")
		p.WaitFor("The class goes on")
		p.Send(keys[0])
		p.WaitFor("end the class for 1 visitor?")
		p.Send(keys[1])
		<-p.ended
		ok(t, c.shutdown())
		v.waitEnd(0, "the presenter has ended the class")
	}
	c, p := present(t)
	v := c.join()
	p.WaitFor("● 1 following")
	v.Send("q")
	v.waitEnd(0, "")
	p.WaitFor("● 0 following")
	p.Send("q")
	<-p.ended
}

func TestFollowersAreNotIdle(t *testing.T) {
	t.Parallel()
	c, p := present(t, func(c *Config) { c.Limits.Idle = 500 * time.Millisecond })
	v := c.join()
	c.visit("stale").waitEnd(1, "idle limit")
	p.Send("n")
	waitSeed(v.Terminal, 2)
	v.Send("n")
	v.waitEnd(1, "idle limit")
}

func TestVisitorsLearnNoPathOfTheHost(t *testing.T) {
	t.Parallel()
	const rays = "power_db,phase_deg,delay_s,aod_az_deg,aod_el_deg,aoa_az_deg,aoa_el_deg\n0,0,1e-7,10,5,50,0"
	folder := filepath.Join(t.TempDir(), "it's private")
	ok(t, os.Mkdir(folder, 0o700))
	ok(t, os.WriteFile(filepath.Join(folder, "rays.csv"), []byte(rays), 0o600))
	for name, load := range map[string]func(model.Scenario) model.Scenario{
		"--set path1=0,0,1e-07,10,5,50,0": func(s model.Scenario) model.Scenario {
			return must(s.WithPathFile(filepath.Join(folder, "rays.csv")))
		},
		"--csi h.npy ": func(s model.Scenario) model.Scenario {
			h, _, err := s.CSI(t.Context())
			ok(t, err)
			return must(s.WithRecording(&model.Recording{File: filepath.Join(folder, "h.npy"), Tensor: h}))
		},
	} {
		c, p := present(t, func(c *Config) { c.Explorer.Scenario = load(c.Explorer.Scenario) })
		v := c.join()
		p.Send("e", filepath.Join(folder, "a.csv"), termtest.Enter)
		p.WaitFor("Wrote ")
		ok(t, os.Remove(filepath.Join(folder, "a.csv")))
		p.Send("c")
		p.WaitFor("private")
		v.Send("c")
		v.WaitFor(name)
		v.Send("y")
		for tab := range 6 {
			v.Send(fmt.Sprint(tab + 1))
			v.WaitFor(fmt.Sprint("▸", tab+1))
		}
		v.Send("e")
		v.WaitUntil("a refusal", regexp.MustCompile("cannot be written|no chart").MatchString)
		if strings.Contains(v.Raw(), "private") {
			t.Errorf("%s: the visitor was shown the folder", name)
		}
	}
}

func TestPresenterMayGoPastTheVisitorsLimits(t *testing.T) {
	t.Parallel()
	c, p := present(t, func(c *Config) {
		c.Explorer.Scenario = must(c.Explorer.Scenario.With(model.Setting{Name: "paths", Value: "600"}))
	})
	v := c.join()
	p.waitSame(v)
	v.Send("n")
	v.WaitFor("server's limit", following)
}

func TestStalledFollowerSkipsToTheLatest(t *testing.T) {
	t.Parallel()
	c, p := present(t)
	v := c.join()
	stalled := c.join()
	stalled.link.stall()
	const changes = 30
	for seed := 2; seed <= changes; seed++ {
		p.Send("n")
		waitSeed(v.Terminal, seed)
	}
	before := len(stalled.Raw())
	stalled.link.resume()
	waitSeed(stalled.Terminal, changes)
	p.waitSame(stalled)
	if backlog := len(stalled.Raw()) - before; backlog > 2*mostUnconfirmedBytes || backlog > len(v.Raw())/2 {
		t.Errorf("it had to read %d bytes to catch up, where the other visitor read %d", backlog, len(v.Raw()))
	}
}

func TestClassLeavesNoGoroutines(t *testing.T) {
	c, p := present(t)
	p.Send("5") // a view with no background work
	p.WaitFor("▸5")
	before := runtime.NumGoroutine()
	for i := range 4 {
		from := must(c.dial("ada"))
		session := must(from.NewSession())
		var screen buffer
		session.Stdout = &screen
		keys := must(session.StdinPipe())
		ok(t, session.RequestPty("xterm", 24+i, 80, nil))
		ok(t, session.Shell())
		eventually(t, "a result", func() bool { return strings.Contains(screen.String(), "no prediction") })
		must(io.WriteString(keys, []string{"", "g", "gf", "?"}[i]))
		ok(t, session.WindowChange(40, 100))
		from.reset()
	}
	c.waitCounts(0, 0)
	p.WaitFor("● 0 following")
	p.WaitGone("alone")
	eventually(t, "the goroutines to end", func() bool { return runtime.NumGoroutine() <= before })
}
