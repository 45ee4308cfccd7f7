package ui

import (
	"fmt"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// The screen's limits. A larger window is drawn in its top left corner.
const (
	minWidth, minHeight = 72, 20
	maxWidth, maxHeight = 500, 150
	footerRows          = 4
)

// layout holds the parts of the screen. The body is the controls and the main view.
type layout struct{ header, body, controls, main, footer screen.Rect }

func (a *app) layout() (l layout) {
	l.header, l.body = screen.Rect{W: a.width, H: a.height}.CutTop(1)
	l.body, l.footer = l.body.CutTop(l.body.H - footerRows)
	l.controls, l.main = l.body.CutLeft(min(34, max(24, a.width/5)))
	return l
}

// View implements tea.Model.
func (a *app) View() string {
	c := screen.New(a.width, a.height)
	a.targets = a.targets[:0]
	if a.width < minWidth || a.height < minHeight {
		c.Paragraph(c.Rect, fmt.Sprintf("mdmp needs %d×%d, and this window is %d×%d. Enlarge it, or press q to quit.", minWidth, minHeight, a.width, a.height), screen.Plain)
		return c.Render(a.theme)
	}
	l := a.layout()
	a.drawHeader(c, l.header)
	a.drawControls(c, l.controls)
	a.views[a.current].draw(a, c, l.main)
	status, below := l.footer.CutTop(1)
	a.drawStatus(c, status)
	if a.dialog != nil {
		a.targets = a.targets[:0]
		a.onClick(c.Rect, func() { a.dialog = nil })
		a.dialog.draw(a, c, l.body, below)
	} else {
		a.drawAdvice(c, below)
	}
	return c.Render(a.theme)
}

func (a *app) drawHeader(c *screen.Canvas, row screen.Rect) {
	state := screen.Span{Text: "◌ stale", Style: screen.Warn}
	switch {
	case a.run.err != nil:
		state = screen.Span{Text: "× failed", Style: screen.Bad}
	case a.result == nil:
		state.Text = "◌ running"
	case !a.stale():
		state = screen.Span{Text: "● " + report.Duration(a.result.Outcomes[0].Elapsed), Style: screen.Dim}
	}
	c.Right(row, state)
	const stateWidth = 9
	tabs, tabsWidth := make([]screen.Span, len(a.views)), 0
	for i, v := range a.views {
		tabs[i] = screen.Span{Text: fmt.Sprintf(" %d %s", i+1, v.name()), Style: screen.Dim}
		if i == a.current {
			tabs[i] = screen.Span{Text: fmt.Sprintf("▸%d %s", i+1, v.name()), Style: screen.Selected}
		}
		tabsWidth += screen.Width(tabs[i].Text) + 1
	}
	title, rest := row.CutLeft(min(35, row.W-stateWidth-tabsWidth))
	title.W--
	c.Line(title, screen.Span{Text: "mdmp", Style: screen.Selected}, screen.Span{Text: " " + a.scenario.Name, Style: screen.Strong})
	a.onClick(title, a.pickPreset)
	for i, tab := range tabs {
		var area screen.Rect
		area, rest = rest.CutLeft(screen.Width(tab.Text) + 1)
		c.Line(area, tab)
		a.onClick(area, func() { a.show(i) })
	}
}

// drawCharts lays charts out two to a row, or only the enlarged one. A click enlarges a chart, or puts it back.
func (a *app) drawCharts(c *screen.Canvas, area screen.Rect, charts []chart.Chart) {
	if a.zoom > len(charts) {
		a.zoom = 0
	}
	if a.zoom > 0 {
		charts[a.zoom-1].Draw(c, area)
		a.onClick(area, func() { a.zoom = 0 })
		return
	}
	for first := 0; first < len(charts); first += 2 {
		var row screen.Rect
		row, area = area.CutTop(area.H / ((len(charts) - first + 1) / 2))
		for i := first; i < min(first+2, len(charts)); i++ {
			var cell screen.Rect
			cell, row = row.CutLeft(row.W / (min(first+2, len(charts)) - i))
			charts[i].Draw(c, cell)
			a.onClick(cell, func() { a.zoom = i + 1 })
		}
	}
}

// drawWaiting fills a view that has nothing to show.
func drawWaiting(c *screen.Canvas, area screen.Rect, title, note string) {
	(&chart.Chart{Titles: []string{title}, Note: note}).Draw(c, area)
}
