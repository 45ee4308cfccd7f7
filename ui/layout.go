package ui

import (
	"fmt"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// The screen's limits. A larger window is drawn in its top left corner.
const (
	minWidth, minHeight = 72, 20
	maxWidth, maxHeight = 500, 150
)

// layout holds the parts of the screen. The body is the controls and the main area, which is a view's.
type layout struct{ header, body, controls, main, status, footer screen.Rect }

// layoutOf returns empty parts for a window that is too small.
func layoutOf(window screen.Rect) (l layout) {
	const (
		roomyHeight                           = 30 // from here the footer has a second row of text
		leastControlsWidth, mostControlsWidth = 24, 34
	)
	if window.W < minWidth || window.H < minHeight {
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
	l.controls, l.main = l.body.CutLeft(min(mostControlsWidth, max(leastControlsWidth, window.W/5)))
	return l
}

// draw makes the whole screen.
func (a *app) draw() *canvas {
	c := &canvas{Canvas: a.theme.NewCanvas(a.window.W, a.window.H, a.curves), session: a.session}
	parts := layoutOf(a.window)
	if parts.main.W == 0 {
		const tooSmall = "mdmp needs %d×%d, and this window is %d×%d. Enlarge it, or press q to quit."
		c.Paragraph(c.Rect, fmt.Sprintf(tooSmall, minWidth, minHeight, a.window.W, a.window.H), screen.Plain)
		return c
	}
	drawHeader(a.session, c, parts.header)
	a.controls.draw(a.session, c, parts.controls)
	drawMain(a.session, c, parts.main)
	drawStatus(a.session, c, parts.status)
	if a.dialog == nil {
		drawFooter(a.session, c, parts.footer)
		return c
	}
	c.targets = nil
	c.onClick(c.Rect, a.closeDialog)
	a.dialog.draw(a.session, c, parts.body, parts.footer)
	return c
}

// drawMain draws the enlarged chart, or else the visible views.
func drawMain(s *session, c *canvas, area screen.Rect) {
	if s.enlarged != "" {
		charts := s.visibleCharts()
		if index := s.enlargedIndex(charts); index >= 0 {
			c.chart(area, charts[index])
			return
		}
	}
	places := s.places(area)
	for _, v := range s.visible() {
		v.draw(s, c, places[v])
	}
}
