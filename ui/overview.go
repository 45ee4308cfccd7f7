package ui

import (
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/model"
)

// overview shows the four live charts.
type overview struct {
	result, pinned *model.Result // that drawn was made from
	drawn          []chart.Chart
}

func (*overview) name() string            { return "Overview" }
func (*overview) keys(*session) []command { return nil }

// update keeps each axis where it was, if the new data still suits it.
func (v *overview) update(s *session, _ screen.Rect) {
	if s.result == nil || s.result == v.result && s.pinned == v.pinned {
		return
	}
	charts := report.Overview(s.result, s.pinned)
	if v.result != nil && v.result.Scenario.Name == s.result.Scenario.Name {
		for i, old := range v.drawn {
			charts[i].Y = old.Y.Steady(charts[i].Y)
			if old.Name == "dopplers" {
				charts[i].X = old.X.Steady(charts[i].X)
			}
		}
	}
	v.result, v.pinned, v.drawn = s.result, s.pinned, charts
}

func (v *overview) draw(s *session, c *canvas, area screen.Rect) {
	if v.drawn == nil {
		c.waiting(area, v.name(), "Estimating…")
		return
	}
	c.charts(area, v.charts(s))
}

// charts marks the trusted horizon on the error chart.
func (v *overview) charts(s *session) []chart.Chart {
	charts := slices.Clone(v.drawn)
	for i, c := range charts {
		if t := s.trust; c.Name == "error" && t != nil && t.HorizonMs <= c.X.Max {
			mark := chart.Series{Name: "trust", Kind: chart.Upright, Style: screen.Warn, X: []float64{t.HorizonMs}}
			charts[i].Series = append([]chart.Series{mark}, c.Series...)
		}
	}
	return charts
}
