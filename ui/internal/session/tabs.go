package session

import (
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// Show changes the tab.
func (s *Session) Show(v view.View) {
	if v != s.Shown {
		s.Shown = v
		s.Enlarged = ""
	}
}

// ShowNext moves along the tabs, to the right for 1 and to the left for −1.
func (s *Session) ShowNext(direction int) {
	next := slices.Index(s.Views, s.Shown) + direction
	s.Show(s.Views[widget.Wrapped(next, len(s.Views))])
}

// Visible returns the shown view, and after it its guest if it has one.
func (s *Session) Visible() []view.View {
	if h, ok := s.Shown.(view.Container); ok {
		if guest, _ := h.Guest(screen.Rect{}); guest != nil {
			return []view.View{s.Shown, guest}
		}
	}
	return []view.View{s.Shown}
}

// Places gives each visible view its part of the main area.
func (s *Session) Places(main screen.Rect) map[view.View]screen.Rect {
	places := map[view.View]screen.Rect{s.Shown: main}
	if h, ok := s.Shown.(view.Container); ok {
		if guest, area := h.Guest(main); guest != nil {
			places[guest] = area
		}
	}
	return places
}

// VisibleCharts returns what z steps through and e exports.
func (s *Session) VisibleCharts() (charts []chart.Chart) {
	for _, v := range s.Visible() {
		if v, ok := v.(view.Charter); ok {
			charts = append(charts, v.Charts(s.Scene)...)
		}
	}
	return charts
}

// EnlargedIndex returns the place of the enlarged chart among charts, or −1.
func (s *Session) EnlargedIndex(charts []chart.Chart) int {
	return slices.IndexFunc(charts, func(c chart.Chart) bool { return c.Name == s.Enlarged && c.Name != "" })
}

// EnlargeNext enlarges each chart in turn, and then none.
func (s *Session) EnlargeNext() {
	charts := s.VisibleCharts()
	next := s.EnlargedIndex(charts) + 1
	s.Enlarged = ""
	if next < len(charts) {
		s.Enlarged = charts[next].Name
	}
}

// ToggleEnlarged enlarges the chart of that name, or puts it back.
func (s *Session) ToggleEnlarged(name string) {
	if s.Enlarged == name {
		name = ""
	}
	s.Enlarged = name
}

// LessonView returns the view that shows a lesson's step.
func (s *Session) LessonView() view.View {
	return s.Views[slices.IndexFunc(s.Views, func(v view.View) bool {
		_, hasGuests := v.(view.Container)
		return hasGuests
	})]
}
