package ui

import (
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// canvas is one drawing of the screen, with the places on it that answer the mouse.
type canvas struct {
	*screen.Canvas
	session *session
	targets []target
}

// target is an area that answers the mouse. Any of its functions may be nil.
type target struct {
	area  screen.Rect
	click func(x, y int) // relative to the area
	drag  func(x, y int)
	wheel func(up int) // 1 or −1
}

func (c *canvas) onMouse(t target) { c.targets = append(c.targets, t) }

func (c *canvas) onClick(area screen.Rect, click func()) {
	c.onMouse(target{area: area, click: func(int, int) { click() }})
}

func (c *canvas) onWheel(area screen.Rect, wheel func(up int)) {
	c.onMouse(target{area: area, wheel: wheel})
}

// deliver gives an event to the topmost target that wants it.
func (c *canvas) deliver(e tea.MouseEvent) {
	for _, t := range slices.Backward(c.targets) {
		if t.area.Contains(e.X, e.Y) && t.take(e) {
			return
		}
	}
}

func (t target) take(e tea.MouseEvent) bool {
	left := e.Button == tea.MouseButtonLeft
	switch {
	case e.Button == tea.MouseButtonWheelUp && t.wheel != nil:
		t.wheel(1)
	case e.Button == tea.MouseButtonWheelDown && t.wheel != nil:
		t.wheel(-1)
	case left && e.Action == tea.MouseActionPress && t.click != nil:
		t.click(e.X-t.area.X, e.Y-t.area.Y)
	case left && e.Action == tea.MouseActionMotion && t.drag != nil:
		t.drag(e.X-t.area.X, e.Y-t.area.Y)
	default:
		return false
	}
	return true
}

// chart draws a chart that a click enlarges, or puts back.
func (c *canvas) chart(area screen.Rect, ch chart.Chart) {
	ch.Draw(c.Canvas, area)
	c.enlargeOnClick(area, ch.Name)
}

func (c *canvas) enlargeOnClick(area screen.Rect, name string) {
	c.onClick(area, func() {
		if c.session.enlarged == name {
			c.session.enlarged = ""
		} else {
			c.session.enlarged = name
		}
	})
}

// charts lays charts out two to a row.
func (c *canvas) charts(area screen.Rect, charts []chart.Chart) {
	pairs := slices.Collect(slices.Chunk(charts, 2))
	for i, row := range area.Rows(len(pairs)) {
		c.chartRow(row, pairs[i])
	}
}

// chartRow lays charts out side by side.
func (c *canvas) chartRow(area screen.Rect, charts []chart.Chart) {
	for i, cell := range area.Columns(len(charts)) {
		c.chart(cell, charts[i])
	}
}

// waiting fills an area that has nothing to show.
func (c *canvas) waiting(area screen.Rect, title, note string) {
	empty := chart.Chart{Titles: []string{title}, Note: note}
	empty.Draw(c.Canvas, area)
}

// progress writes on the right of a box's edge until the work is done.
func (c *canvas) progress(edge screen.Rect, done, total int) {
	const width = 18
	if done < total {
		_, right := edge.Inset(1, 0).CutLeft(edge.W - 2 - width)
		c.Progress(right, float64(done)/float64(total))
	}
}
