package ui

import (
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// target is an area that answers the mouse. Any of its functions may be nil.
type target struct {
	area  screen.Rect
	click func(x, y int) // relative to the area
	drag  func(x, y int)
	wheel func(up int) // 1 or −1
}

func (a *app) onClick(area screen.Rect, click func()) {
	a.targets = append(a.targets, target{area: area, click: func(int, int) { click() }})
}

// mouse gives an event to the topmost target that wants it.
func (a *app) mouse(e tea.MouseEvent) {
	for _, t := range slices.Backward(a.targets) {
		if !t.area.Contains(e.X, e.Y) {
			continue
		}
		left := e.Button == tea.MouseButtonLeft
		switch {
		case e.Button == tea.MouseButtonWheelUp && t.wheel != nil:
			t.wheel(1)
		case e.Button == tea.MouseButtonWheelDown && t.wheel != nil:
			t.wheel(-1)
		case left && e.Action == tea.MouseActionPress && t.click != nil:
			a.notice = screen.Span{}
			t.click(e.X-t.area.X, e.Y-t.area.Y)
		case left && e.Action == tea.MouseActionMotion && t.drag != nil:
			t.drag(e.X-t.area.X, e.Y-t.area.Y)
		default:
			continue
		}
		return
	}
}
