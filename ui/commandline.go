package ui

import (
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
}

func (a *app) showCommand() {
	words, advice, err := a.command()
	if err != nil {
		a.Fail(err)
		return
	}
	a.Open(commandDialog{words, "Select it to copy it. " + advice})
}

// command returns the command line for what is on the screen, and a sentence on what it gives.
func (a *app) command() (words []string, advice string, err error) {
	if a.Scenario.Recording() != nil {
		words = report.RecordingCommand(a.Scenario, a.config.Reading)
		advice = "`mdmp predict FILE` prints a table."
	} else {
		s := a.Scenario
		_, pathFile, _ := s.Changes(model.Default())
		if !a.config.Local && pathFile != "" && s.Value(param.Paths) <= report.MostSpelledPaths { // a visitor lacks the file
			s = s.WithoutPathFile()
		}
		words, err = report.Command(s, a.config.origins()...)
		advice = "With `mdmp run` in place of `mdmp`, it prints a table."
	}
	if err != nil {
		return nil, "", err
	}
	if a.config.Local {
		words = append(words, report.ExternalFlags(a.Scenario)...)
	} else {
		words = report.WithoutFolders(words)
	}
	if v, ok := a.Shown.(view.Commander); ok {
		if own, ok := v.Command(a.Scene); ok {
			return withCommand(words, own), "It prints a row for each run, and draws the charts.", nil
		}
	}
	return words, advice, nil
}

// withCommand turns the explorer's command line into a view's own.
func withCommand(words []string, own view.Command) []string {
	// Before an edit of a path, even a flag that is then varied decides which path that is.
	editsPaths := slices.ContainsFunc(words, func(word string) bool { return strings.HasPrefix(word, "--set ") })
	kept := slices.DeleteFunc(words[1:], func(word string) bool {
		flag, _, _ := strings.Cut(word, " ")
		return !editsPaths && slices.Contains(own.Without, param.ID(strings.TrimLeft(flag, "-")))
	})
	return slices.Concat([]string{words[0] + " " + own.Name}, kept, report.Flags(own.Flags...))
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
func (commandDialog) Press(_ tea.KeyMsg, dismiss func()) { dismiss() }

// lines breaks the command as a shell joins it again. A path's row may be longer than a line, and is broken at a comma.
func (d commandDialog) lines(width int) []string {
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
func (d commandDialog) Draw(c *widget.Canvas, body, footer screen.Rect) {
	const frameRows = 4
	lines := d.lines(body.W)
	if missing := len(lines) + frameRows - body.H; missing > 0 { // a part of it would give another result
		lines = []string{"The command does not fit. Make the window " + report.Count(missing, "row") + " taller."}
	}
	area := body.Centred(body.W, len(lines)+frameRows)
	c.Fill(area, 0, screen.Plain)
	c.Rule(area.Row(0), screen.TopEdge, "The command for this screen", screen.Accent)
	c.Rule(area.Row(area.H-1), screen.BottomEdge, "", screen.Accent)
	for i, line := range lines {
		c.Text(area.Row(2+i), line, screen.Plain)
	}
	c.Text(footer.Row(0), d.advice, screen.Dim)
	c.DialogKeys(footer, widget.Hint("any key", "closes"))
}
