package ui

import (
	"fmt"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// commandDialog shows the command line with no frame beside it and the mouse let go, so that it can be copied.
type commandDialog struct {
	words  []string
	advice string
	// parts hold the lines, as many in each as the window does. Pasted one after another, they make one command.
	parts [][]string
	shown int
	body  screen.Rect // that the parts fit
}

func (a *app) showCommand() {
	words, advice := a.command()
	a.Open(&commandDialog{words: words, advice: "Select it to copy it. " + advice})
}

// command returns the command line for what is on the screen, and a sentence on what it gives.
func (a *app) command() (words []string, advice string) {
	var settings []model.Setting
	if a.Scenario.Recording() != nil {
		settings = report.RecordingCommand(a.Scenario, a.config.Reading)
		advice = "`mdmp predict FILE` prints a table."
		if !a.config.Local {
			advice = "You need a copy of the file."
		}
	} else {
		s := a.Scenario
		if _, pathFile, _ := s.Changes(model.Default()); !a.config.Local && pathFile != "" { // a visitor lacks the file
			s = report.Spelled(s)
		}
		settings = report.Command(s, a.config.origins()...)
		advice = "With `mdmp run` in place of `mdmp`, it prints a table."
	}
	var external []string
	if a.config.Local {
		external = report.ExternalFlags(a.Scenario)
	} else {
		report.HideFolders(settings)
	}
	program := "mdmp"
	var ownFlags []string
	if v, ok := a.Shown.(view.Commander); ok {
		if own, ok := v.Command(a.Scene); ok {
			program += " " + own.Name
			settings = without(settings, own.Without)
			ownFlags = report.Flags(own.Flags...)
			advice = "It prints a row for each run, and draws the charts."
		}
	}
	return slices.Concat([]string{program}, report.Flags(settings...), external, ownFlags), advice
}

// without keeps all the settings if any edits a path, since even one that is then varied decides which path that is.
func without(settings []model.Setting, varied []param.ID) []model.Setting {
	if slices.ContainsFunc(settings, report.EditsPath) {
		return settings
	}
	return slices.DeleteFunc(settings, func(s model.Setting) bool { return slices.Contains(varied, param.ID(s.Name)) })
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

// Press implements widget.Dialog.
func (d *commandDialog) Press(msg tea.KeyMsg, dismiss func()) {
	if d.shown+1 >= len(d.parts) || widget.KeyEscape.Matches(msg) {
		dismiss()
		return
	}
	d.shown++
}

const commandFrameRows = 4

// Fit implements widget.Fitter. A new size moves the breaks, so the parts start again.
func (d *commandDialog) Fit(body screen.Rect) {
	if body != d.body || d.parts == nil {
		d.body = body
		d.parts = slices.Collect(slices.Chunk(d.lines(max(body.W, widget.MinWidth)), max(1, body.H-commandFrameRows)))
		d.shown = 0
	}
}

// lines breaks the command as a shell joins it again. A path's row may be longer than a line, and is broken at a comma.
func (d *commandDialog) lines(width int) []string {
	const breakWidth = 3 // for a space before a word, and a space and a backslash after it
	lines := []string{d.words[0]}
	for _, word := range d.words[1:] {
		if last := len(lines) - 1; screen.Width(lines[last]+word)+breakWidth <= width {
			lines[last] += " " + word
			continue
		}
		lines[len(lines)-1] += ` \`
		word = "  " + word
		for len(word)+breakWidth > width && !strings.Contains(word, "'") {
			end := strings.LastIndex(word[:min(len(word), width-1)], ",") + 1
			if end == 0 {
				break
			}
			lines = append(lines, word[:end]+`\`)
			word = word[end:]
		}
		lines = append(lines, word)
	}
	return lines
}

// Draw implements widget.Dialog.
func (d *commandDialog) Draw(c *widget.Canvas, body, footer screen.Rect) {
	lines := d.parts[d.shown]
	title, advice := "The command for this screen", d.advice
	if len(d.parts) > 1 {
		title += fmt.Sprintf(", part %d of %d", d.shown+1, len(d.parts))
		advice = "Copy and paste each part in turn. The shell waits for the last."
	}
	area := body.Centred(body.W, len(lines)+commandFrameRows)
	c.Fill(area, 0, screen.Plain)
	c.Rule(area.Row(0), screen.TopEdge, title, screen.Accent)
	c.Rule(area.Row(area.H-1), screen.BottomEdge, "", screen.Accent)
	for i, line := range lines {
		c.Text(area.Row(2+i), line, screen.Plain)
	}
	c.Text(footer.Row(0), advice, screen.Dim)
	if d.shown+1 < len(d.parts) {
		c.DialogKeys(footer, widget.Hint("any key", "next part"), widget.Hint("esc", "closes"))
	} else {
		c.DialogKeys(footer, widget.Hint("any key", "closes"))
	}
}
