package widget

import (
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// The screen's limits. A larger window is drawn in its top left corner.
const (
	MinWidth, MinHeight = 72, 20
	MaxWidth, MaxHeight = 500, 150
)

// Canvas is one drawing of the screen, with the places on it that answer the mouse.
type Canvas struct {
	*screen.Canvas
	// Enlarge is what a click on a chart does, and Dismiss closes the open dialog.
	Enlarge func(chartName string)
	Dismiss func()
	targets []Target
}

// Target is an area that answers the mouse. Any of its functions may be nil.
type Target struct {
	Area  screen.Rect
	Click func(x, y int) // relative to the area
	Drag  func(x, y int) // after a Click, until the button is let go; also outside the area
	Wheel func(up int)   // 1 or −1
}

// OnMouse adds a target on top of the others.
func (c *Canvas) OnMouse(t Target) { c.targets = append(c.targets, t) }

// OnClick adds a target for clicks alone.
func (c *Canvas) OnClick(area screen.Rect, click func()) {
	c.OnMouse(Target{Area: area, Click: func(int, int) { click() }})
}

// OnWheel adds a target for the wheel alone.
func (c *Canvas) OnWheel(area screen.Rect, wheel func(up int)) {
	c.OnMouse(Target{Area: area, Wheel: wheel})
}

// Deliver gives an event to the topmost target that wants it, and returns that.
func (c *Canvas) Deliver(e tea.MouseEvent) Target {
	for _, t := range slices.Backward(c.targets) {
		if t.Area.Contains(e.X, e.Y) && t.take(e) {
			return t
		}
	}
	return Target{}
}

func (t Target) take(e tea.MouseEvent) bool {
	left := e.Button == tea.MouseButtonLeft
	switch {
	case e.Button == tea.MouseButtonWheelUp && t.Wheel != nil:
		t.Wheel(1)
	case e.Button == tea.MouseButtonWheelDown && t.Wheel != nil:
		t.Wheel(-1)
	case left && e.Action == tea.MouseActionPress && t.Click != nil:
		t.Click(e.X-t.Area.X, e.Y-t.Area.Y)
	default:
		return false
	}
	return true
}

// Chart draws a chart that a click enlarges, or puts back.
func (c *Canvas) Chart(area screen.Rect, ch chart.Chart) chart.Plot {
	c.OnClick(area, func() { c.Enlarge(ch.Name) })
	return ch.Draw(c.Canvas, area)
}

// Cover takes the mouse from all that is drawn so far, as under a dialog. A click then dismisses the dialog.
func (c *Canvas) Cover() {
	c.targets = nil
	c.OnClick(c.Rect, c.Dismiss)
}

// ChartRow lays charts out side by side.
func (c *Canvas) ChartRow(area screen.Rect, charts []chart.Chart) {
	for i, cell := range area.Columns(len(charts)) {
		c.Chart(cell, charts[i])
	}
}

// Waiting fills an area that has nothing to show.
func (c *Canvas) Waiting(area screen.Rect, title, note string) {
	empty := chart.Chart{Titles: []string{title}, Note: note}
	empty.Draw(c.Canvas, area)
}

// ProgressOnEdge writes on the right of a box's edge until the work is done.
func (c *Canvas) ProgressOnEdge(edge screen.Rect, done, total int) {
	const width = 18
	if done < total {
		_, right := edge.Inset(1, 0).CutLeft(edge.W - 2 - width)
		c.Progress(right, float64(done)/float64(total))
	}
}
