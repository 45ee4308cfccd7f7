package ui

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/export"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/file/atomicfile"
	"github.com/mdmp-explorer/mdmp/internal/file/inputfile"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/model"
)

// togglePin pins the result on the screen, or lets go if that is the pinned one.
func (a *app) togglePin() {
	if a.result == nil {
		return
	}
	if a.pinned != nil && a.pinned.Scenario == a.result.Scenario {
		a.pinned = nil
		a.say("Unpinned.")
		return
	}
	a.pinned = a.result
	a.say("Pinned: the next results are shown against this one. Press space again to unpin.")
}

var unsafeInName = regexp.MustCompile(`[^\pL\pN_-]+`)

func (a *app) fileStem() string { return "mdmp-" + unsafeInName.ReplaceAllString(a.scenario.Name, "-") }

func (a *app) save() {
	s := a.scenario
	if s.Recording() != nil {
		a.say("A scenario file cannot hold CSI. Press c for the command that gives this screen.")
		return
	}
	a.askFile("Save scenario", a.fileStem()+".toml", "Open it again with mdmp --preset FILE.", func(path string, overwrite bool) error {
		return atomicfile.Write(context.WithoutCancel(a.ctx), path, overwrite, func(w io.Writer) error {
			_, err := io.WriteString(w, s.TOML())
			return err
		})
	})
}

func (a *app) export() {
	v := a.views[a.current]
	charts := v.charts(a)
	if len(charts) == 0 {
		a.say("There is no chart to export yet.")
		return
	}
	if a.zoom > 0 && a.zoom <= len(charts) {
		charts = charts[a.zoom-1 : a.zoom]
	}
	shown := a.scenario
	if a.result != nil && a.current != pencilViewIndex {
		shown = a.result.Scenario
	}
	a.askFile("Export charts", a.fileStem()+"-"+strings.ToLower(v.name())+".png", "End the name in .png or .svg, or in .csv for the data.",
		func(path string, overwrite bool) error {
			return export.Write(context.WithoutCancel(a.ctx), path, overwrite, report.Setup(shown), charts)
		})
}

// askFile is the one way in which the explorer reaches the file system.
func (a *app) askFile(label, usual, help string, write func(path string, overwrite bool) error) {
	if !a.config.Local {
		a.say("Files cannot be written over SSH. Press c for a command that gives this result on your own machine.")
		return
	}
	p := newPrompt(label, help, func(path string) {
		if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(path, "~/") {
			path = filepath.Join(home, path[2:])
		}
		if r := a.config.Scenario.Recording(); r != nil {
			inputfile.Record(r.File) // the caller may have read it by its own means
		}
		a.writeFile(path, false, write)
	})
	p.fallback, a.dialog = usual, p
}

// writeFile writes in the background, and asks before it overwrites.
func (a *app) writeFile(path string, overwrite bool, write func(string, bool) error) {
	a.say("Writing " + text.Printable(path) + "…")
	a.writing++
	a.pending = append(a.pending, func() tea.Msg {
		_, err := work.Safely(func() (struct{}, error) { return struct{}{}, write(path, overwrite) })
		return event(func(a *app) tea.Cmd {
			a.writing--
			switch {
			case errors.Is(err, fs.ErrExist):
				a.dialog = &confirm{text.Printable(path) + " exists. Overwrite it?", func() { a.writeFile(path, true, write) }}
			case err != nil:
				a.fail(err)
			default:
				a.say("Wrote " + text.Printable(path) + ".")
			}
			return nil
		})
	})
}

// confirm asks a question that only y answers with yes.
type confirm struct {
	question string
	yes      func()
}

func (d *confirm) press(a *app, msg tea.KeyMsg) {
	a.dialog = nil
	if key.Matches(msg, bind("", "", "y", "Y")) {
		d.yes()
	} else {
		a.say("Nothing was written.")
	}
}

func (d *confirm) draw(_ *app, c *screen.Canvas, _, footer screen.Rect) {
	question, keys := footer.CutTop(2)
	c.Paragraph(question, d.question, screen.Warn)
	drawHints(c, keys, hint{"y", "overwrite"}, hint{"n", "keep the old file"})
}

// commandDialog shows the command line with no frame beside it and the mouse let go, so that it can be copied.
type commandDialog struct{ words []string }

func (a *app) showCommand() {
	words, err := report.Command(a.scenario, a.config.origins()...)
	if a.scenario.Recording() != nil {
		words = report.RecordingCommand(a.scenario, a.config.Reading)
	} else if err != nil {
		a.fail(err)
		return
	}
	a.dialog, a.pending = commandDialog{words}, append(a.pending, tea.DisableMouse)
}

// origins returns the scenario files that a command may start from.
func (c Config) origins() []report.Origin {
	if c.ScenarioFile == "" || !c.Local {
		return nil
	}
	if s, err := model.Load(c.ScenarioFile); err == nil {
		return []report.Origin{{Name: c.ScenarioFile, Scenario: s}}
	}
	return nil
}

func (commandDialog) press(a *app, _ tea.KeyMsg) {
	a.dialog, a.pending = nil, append(a.pending, tea.EnableMouseCellMotion)
}

func (d commandDialog) draw(a *app, c *screen.Canvas, body, footer screen.Rect) {
	lines := []string{d.words[0]}
	for _, word := range d.words[1:] {
		if last := len(lines) - 1; screen.Width(lines[last]+word)+3 <= body.W {
			lines[last] += " " + word
		} else {
			lines[last] += ` \`
			lines = append(lines, "  "+word)
		}
	}
	area := body.Centred(body.W, len(lines)+4)
	c.Fill(area, 0, screen.Plain)
	c.Rule(area.Row(0), '─', '─', "The command for this screen", screen.Accent)
	c.Rule(area.Row(area.H-1), '─', '─', "", screen.Accent)
	for i, line := range lines {
		c.Text(area.Row(2+i), line, screen.Plain)
	}
	table := "With `mdmp run` in place of `mdmp`, it prints a table."
	if a.scenario.Recording() != nil {
		table = "`mdmp predict FILE` prints a table."
	}
	c.Text(footer.Row(0), "Select it to copy it. "+table, screen.Dim)
	drawHints(c, footer.Row(2), hint{"any key", "closes"})
}
