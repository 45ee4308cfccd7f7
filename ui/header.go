package ui

import (
	"fmt"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// drawHeader writes the scenario's name, the tabs and the state of the run.
func (a *app) drawHeader(c *widget.Canvas, row screen.Rect) {
	const (
		stateWidth     = 9
		mostTitleWidth = 35
	)
	c.Right(row, a.runState())
	tabs := a.fittingTabs(row.W - stateWidth)
	title, rest := row.CutLeft(min(mostTitleWidth, row.W-stateWidth-screen.SpansWidth(tabs)))
	if a.Shown == a.Views[0] { // its marker takes the place of the space after the title
		title.W--
	}
	a.drawTitle(c, title)
	for i, tab := range tabs {
		var area screen.Rect
		area, rest = rest.CutLeft(screen.Width(tab.Text))
		c.Line(area, tab)
		c.OnClick(area, func() { a.Show(a.Views[i]) })
	}
}

// drawTitle leaves out the program's name before it cuts the scenario's.
func (a *app) drawTitle(c *widget.Canvas, area screen.Rect) {
	const program = "mdmp "
	c.OnClick(area, a.PickPreset)
	name := report.Name(a.Scenario)
	if link := report.LinkName(a.Scenario); link != "" && screen.Width(name) > area.W {
		name = link
	}
	if chart.Fitting([]string{program + name, name}, area.W) != name {
		area = c.Text(area, program, screen.Selected)
	}
	c.Text(area, name, screen.Strong)
}

func (a *app) runState() screen.Span {
	switch {
	case a.Failure != "":
		return screen.Span{Text: "× failed", Style: screen.Bad}
	case a.Waiting:
		return screen.Span{Text: "◌ queued", Style: screen.Warn}
	case a.Busy > 0:
		return screen.Span{Text: fmt.Sprintf("◌ %.0f s", a.Busy.Seconds()), Style: screen.Warn}
	case a.Result == nil:
		return screen.Span{Text: "◌ busy", Style: screen.Warn}
	case a.IsDraft && !a.Stale():
		return screen.Span{Text: "◌ draft", Style: screen.Warn}
	case a.Stale():
		return screen.Span{Text: "◌ stale", Style: screen.Warn}
	}
	return screen.Span{Text: "● " + report.Duration(a.Result.Outcomes[0].Elapsed), Style: screen.Dim}
}

// raisedDigits need no space before a name.
var raisedDigits = []rune("¹²³⁴⁵⁶⁷⁸⁹")

// fittingTabs closes the gaps between the tabs, then raises the digits of the hidden views, and then shortens
// their names, until they fit.
func (a *app) fittingTabs(width int) (tabs []screen.Span) {
	const wholeName = 20
	forms := []struct {
		gap            string
		raised         bool
		letters, spare int // spare is what the form leaves for the title
	}{{" ", false, wholeName, 28}, {"", false, wholeName, 18}, {"", true, wholeName, 4}, {"", true, 4, 8}, {"", false, 0, 0}}
	for _, form := range forms {
		tabs = tabs[:0]
		for i, v := range a.Views {
			tab := screen.Span{Text: fmt.Sprintf(" %d %.*s", i+1, form.letters, v.Name()), Style: screen.Dim}
			if form.raised && !a.config.ASCII {
				tab.Text = fmt.Sprintf(" %c%.*s", raisedDigits[i], form.letters, v.Name())
			}
			if v == a.Shown {
				tab = screen.Span{Text: fmt.Sprintf("▸%d %s", i+1, v.Name()), Style: screen.Selected}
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
