package ui

import (
	"fmt"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// drawHeader writes the scenario's name, the tabs and the state of the run.
func drawHeader(s *session, c *canvas, row screen.Rect) {
	const (
		stateWidth     = 9
		mostTitleWidth = 35
	)
	c.Right(row, runState(s))
	tabs := fittingTabs(s, row.W-stateWidth)
	title, rest := row.CutLeft(min(mostTitleWidth, row.W-stateWidth-screen.SpansWidth(tabs)))
	drawTitle(s, c, title)
	for i, tab := range tabs {
		var area screen.Rect
		area, rest = rest.CutLeft(screen.Width(tab.Text))
		c.Line(area, tab)
		c.onClick(area, func() { s.show(s.views[i]) })
	}
}

// drawTitle leaves out the program's name before it cuts the scenario's.
func drawTitle(s *session, c *canvas, area screen.Rect) {
	const program = "mdmp "
	area.W--
	c.onClick(area, s.pickPreset)
	name := s.scenario.Name
	if chart.Fitting([]string{program + name, name}, area.W) != name {
		area = c.Text(area, program, screen.Selected)
	}
	c.Text(area, name, screen.Strong)
}

func runState(s *session) screen.Span {
	switch {
	case s.failure != "":
		return screen.Span{Text: "× failed", Style: screen.Bad}
	case s.result == nil:
		return screen.Span{Text: "◌ busy", Style: screen.Warn}
	case s.isDraft && !s.stale():
		return screen.Span{Text: "◌ draft", Style: screen.Warn}
	case s.stale():
		return screen.Span{Text: "◌ stale", Style: screen.Warn}
	}
	return screen.Span{Text: "● " + report.Duration(s.result.Outcomes[0].Elapsed), Style: screen.Dim}
}

// fittingTabs closes the gaps between the tabs, and then shortens the names of the hidden views, until they fit.
func fittingTabs(s *session, width int) (tabs []screen.Span) {
	const wholeName = 20
	forms := []struct {
		gap            string
		letters, spare int // spare is what the form leaves for the title
	}{{" ", wholeName, 28}, {"", wholeName, 4}, {"", 4, 8}, {"", 3, 8}, {"", 0, 0}}
	for _, form := range forms {
		tabs = tabs[:0]
		for i, v := range s.views {
			tab := screen.Span{Text: fmt.Sprintf(" %d %.*s", i+1, form.letters, v.name()), Style: screen.Dim}
			if v == s.shown {
				tab = screen.Span{Text: fmt.Sprintf("▸%d %s", i+1, v.name()), Style: screen.Selected}
				if form.gap == "" && i > 0 { // the marker would touch the name before it
					tab.Text = " " + tab.Text
				}
			}
			tab.Text += form.gap
			tabs = append(tabs, tab)
		}
		if screen.SpansWidth(tabs)+form.spare <= width {
			break
		}
	}
	return tabs
}
