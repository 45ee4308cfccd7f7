package channel

import (
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
)

// pickedBy returns the charts that a lesson's step names, if the view is under one.
func (p picture) pickedBy(s view.Scene) []chart.Chart {
	if !s.UnderLesson {
		return nil
	}
	all := append([]chart.Chart{p.Wave, scan(p.Beams[0], s.Result)}, p.Beams...)
	return slices.DeleteFunc(all, func(c chart.Chart) bool { return !slices.Contains(s.Lesson.Step().Charts, c.Name) })
}

// scan is the first of the beams over direction, close up, with the paths under it.
func scan(beam chart.Chart, r *model.Result) chart.Chart {
	const marginDeg = 15 // a little over the width of a beam of 8 columns
	if beam.IsEmpty() || r == nil {
		return beam
	}
	truth := chart.Series{Name: "true", Kind: chart.Rings, Style: screen.Truth}
	estimates := chart.Series{Name: "estimated", Kind: chart.Crosses, Style: screen.Series}
	angleDeg := func(p model.Path) float64 { return p.AODDeg }
	if r.Scenario.Grid().Cols == 1 {
		angleDeg = func(p model.Path) float64 { return p.EODDeg }
	}
	for _, p := range r.Truth {
		truth.Add(angleDeg(p), 0)
	}
	for _, p := range r.Outcomes[0].Paths {
		estimates.Add(angleDeg(p), 0)
	}
	power := chart.Series{Name: "scan", Style: screen.Accent, X: beam.Series[0].X, Y: beam.Series[0].Y}
	c := chart.Chart{Name: "scan", Titles: []string{"Power over direction (deg)"}, Series: []chart.Series{power, truth, estimates}}
	c.X = chart.Fit(beam.X.Label, truth.X)
	c.X.Min -= marginDeg
	c.X.Max += marginDeg
	c.Y = chart.Fit(beam.Y.Label, []float64{0}, power.Y)
	return c
}
