package ui

import (
	"fmt"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/ui/internal/lessons"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// layout holds the parts of the screen. The body is the controls and the main area, which is a view's.
type layout struct{ header, body, controls, main, goal, status, footer screen.Rect }

// layout returns empty parts for a window that is too small.
func (a *app) layout() (l layout) {
	window := a.window
	const (
		roomyHeight                           = 30 // from here the footer has a second row of text
		leastControlsWidth, mostControlsWidth = 24, 34
	)
	if window.W < widget.MinWidth || window.H < widget.MinHeight {
		return l
	}
	footerRows := 2
	if window.H >= roomyHeight {
		footerRows = 3
	}
	var rest screen.Rect
	l.header, rest = window.CutTop(1)
	l.body, rest = rest.CutTop(rest.H - 1 - footerRows)
	l.status, l.footer = rest.CutTop(1)
	l.main, l.goal = l.body.CutTop(l.body.H - lessons.GoalHeight(a.Scene, window.W))
	if len(a.Controls()) > 0 {
		l.controls, l.main = l.main.CutLeft(min(mostControlsWidth, max(leastControlsWidth, window.W/5)))
	}
	return l
}

// draw makes the whole screen.
func (a *app) draw() *widget.Canvas {
	c := &widget.Canvas{Canvas: a.theme.NewCanvas(a.window.W, a.window.H, a.Curves), Enlarge: a.ToggleEnlarged, Dismiss: a.Dismiss}
	parts := a.layout()
	if parts.main.W == 0 {
		const tooSmall = "mdmp needs %d×%d, and this window is %d×%d. Enlarge it, or press q to quit."
		c.Paragraph(c.Rect, fmt.Sprintf(tooSmall, widget.MinWidth, widget.MinHeight, a.window.W, a.window.H), screen.Plain)
		return c
	}
	a.drawHeader(c, parts.header)
	a.drawControls(c, parts.controls)
	a.drawMain(c, parts.main)
	lessons.DrawGoal(a.Scene, c, parts.goal)
	if !a.Lesson.Step().IsPage() || a.Shown != a.LessonView() {
		a.drawStatus(c, parts.status)
	}
	if a.Dialog == nil {
		a.drawFooter(c, parts.footer)
		return c
	}
	c.Cover()
	a.Dialog.Draw(c, parts.body, parts.footer)
	return c
}

// drawMain draws the enlarged chart, or else the visible views.
func (a *app) drawMain(c *widget.Canvas, area screen.Rect) {
	if a.Enlarged != "" {
		charts := a.VisibleCharts()
		if index := a.EnlargedIndex(charts); index >= 0 {
			plot := c.Chart(area, charts[index])
			for _, v := range a.Visible() {
				if v, ok := v.(view.Grabber); ok {
					v.Grab(a.Scene, c, a.Enlarged, plot)
				}
			}
			return
		}
	}
	places := a.Places(area)
	for _, v := range a.Visible() {
		v.Draw(a.Scene, c, places[v])
	}
}
