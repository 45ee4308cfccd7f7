package session

import (
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// ShowPath implements view.Host. The selection goes to the path when its values first appear, and from
// path to path, but one who has since selected another control keeps that.
func (s *Session) ShowPath(number int) {
	_, key, isOnPath := s.Selected.ID().Path()
	switch {
	case number == 0 && isOnPath:
		s.Selected = model.ParamOf(firstControl)
	case isOnPath:
		s.Selected = model.ParamOf(key.Of(number))
	case number > 0 && s.Path == 0:
		s.Selected = model.ParamOf(param.PathControls[0].Of(number))
	}
	s.Path = number
}

// keepPath shows the path whose value is selected, and goes to the last one if that has gone.
func (s *Session) keepPath() {
	if number, _, isOnPath := s.Selected.ID().Path(); isOnPath {
		s.Path = number
	}
	switch {
	case !s.Scenario.Has(param.Paths):
		s.ShowPath(0)
	case s.Path > 0:
		s.ShowPath(min(s.Path, int(s.Scenario.Value(param.Paths))))
	}
}

// ScaleKey implements view.Host.
func (s *Session) ScaleKey() widget.Command {
	hint := "true scale"
	if s.TrueScale {
		hint = "magnify"
	}
	return widget.Unlisted("t").Hinted("t", hint).Does(func() {
		s.TrueScale = !s.TrueScale
		if s.TrueScale {
			s.Say("Estimates are drawn where they are. Most lie within their path's ring: ◉.")
		} else {
			s.Say("Each tail is a path's error, magnified. A larger chart (z) says by how much.")
		}
	})
}
