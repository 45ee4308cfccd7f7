package ui

import (
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// newViews lists the tabs. A view's place here is its digit, so a new one goes last.
func newViews() []view {
	return []view{
		&overview{},
		&pathsView{},
		&pencilView{},
		&compareView{},
		&lessonsView{},
		&channelView{},
	}
}

// view is one tab. What else it can do, it says by the optional interfaces below, and by embedding choices.
type view interface {
	name() string
	// keys returns all of the view's keys, also those that are off for now. They come before the frame's.
	keys(s *session) []command
	// draw changes nothing but the canvas.
	draw(s *session, c *canvas, area screen.Rect)
}

// starter is a view with something to set up before the first message.
type starter interface {
	start(s *session) error
}

// updater is a view with state that follows the session: background work, a timer, a cursor.
type updater interface {
	// update is called after every message. The area is empty while the view is not on the screen.
	update(s *session, area screen.Rect)
}

// charter is a view whose charts can be enlarged and exported. Their names must differ.
type charter interface {
	charts(s *session) []chart.Chart
}

// adviser is a view with a sentence for the footer. Unless it is "", it takes the place of the warnings.
type adviser interface {
	advice(s *session) string
}

// host is a view that shows another inside itself, as a lesson does.
type host interface {
	// guest returns that view, or nil, and the part of the host's area that it gets.
	guest(s *session, area screen.Rect) (view, screen.Rect)
}

// viewNamed finds a view by its name in any case, or returns nil.
func (s *session) viewNamed(name string) view {
	index := slices.IndexFunc(s.views, func(v view) bool { return strings.EqualFold(v.name(), name) })
	if index < 0 {
		return nil
	}
	return s.views[index]
}

func (s *session) show(v view) {
	if v != s.shown {
		s.shown = v
		s.enlarged = ""
	}
}

// showNext moves along the tabs, to the right for 1 and to the left for −1.
func (s *session) showNext(direction int) {
	count := len(s.views)
	s.show(s.views[(slices.Index(s.views, s.shown)+direction+count)%count])
}

// visible returns the shown view, and after it its guest if it has one.
func (s *session) visible() []view {
	if h, ok := s.shown.(host); ok {
		if guest, _ := h.guest(s, screen.Rect{}); guest != nil {
			return []view{s.shown, guest}
		}
	}
	return []view{s.shown}
}

// places gives each visible view its part of the main area.
func (s *session) places(main screen.Rect) map[view]screen.Rect {
	places := map[view]screen.Rect{s.shown: main}
	if h, ok := s.shown.(host); ok {
		if guest, area := h.guest(s, main); guest != nil {
			places[guest] = area
		}
	}
	return places
}

// visibleCharts returns what z steps through and e exports.
func (s *session) visibleCharts() (charts []chart.Chart) {
	for _, v := range s.visible() {
		if v, ok := v.(charter); ok {
			charts = append(charts, v.charts(s)...)
		}
	}
	return charts
}

// enlargedIndex returns the place of the enlarged chart among charts, or −1.
func (s *session) enlargedIndex(charts []chart.Chart) int {
	return slices.IndexFunc(charts, func(c chart.Chart) bool { return c.Name == s.enlarged && c.Name != "" })
}

// enlargeNext enlarges each chart in turn, and then none.
func (s *session) enlargeNext() {
	charts := s.visibleCharts()
	next := s.enlargedIndex(charts) + 1
	s.enlarged = ""
	if next < len(charts) {
		s.enlarged = charts[next].Name
	}
}

// switchCurves changes between asciigraph's lines and braille dots, in every chart.
func (s *session) switchCurves() {
	if s.config.ASCII {
		s.say("ASCII has no braille, so curves are drawn as lines.")
		return
	}
	s.curves = chart.SwitchCurves(s.curves, s.visibleCharts())
	if s.curves == screen.LineCurves {
		s.say("Curves are drawn as lines. Press v again for braille.")
	} else {
		s.say("Curves are drawn in braille. Press v again for lines.")
	}
}
