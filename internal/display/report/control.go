package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/model"
)

// HasCurve reports whether there is anything to chart over a control.
// The CSI delay has a chart of its own, and a file can be scored only on samples that are held out.
func HasCurve(control *model.Param, s model.Scenario) bool {
	isIgnored := method.Tunes(control.ID()) && !s.Method().TunedBy(control.ID())
	recording := s.Recording()
	isUnscored := recording != nil && len(recording.Truth) == 0 && Param("holdout").Value(s) == 0
	return control.Choices == nil && control.Name != "csi-delay" && !isIgnored && !isUnscored
}

// ControlCurves charts errors over a control, with the present result marked: first the error that the
// control moves most, and then a second if the paths can be scored. The others differ from now only in the control.
func ControlCurves(control *model.Param, others []*model.Result, now *model.Result, withBound bool) []chart.Chart {
	curve := controlCurve{control: control, now: now, results: slices.Clone(others), withBound: withBound}
	if curve.isOnAxis(now) {
		curve.results = append(curve.results, now)
	}
	slices.SortFunc(curve.results, func(a, b *model.Result) int { return cmp.Compare(curve.x(a), curve.x(b)) })
	if !HasPathErrors(now) && !slices.ContainsFunc(others, HasPathErrors) {
		return []chart.Chart{curve.nmse("control")}
	}
	for _, v := range PathValues {
		isMovedMost := slices.Contains(v.Controls, control.ID())
		if isMovedMost && v.RMSE(now) != 0 && v.Resolution(now.Scenario.Grid()) > 0 {
			return []chart.Chart{curve.rmse("control", v), curve.nmse("control-2")}
		}
	}
	doppler := PathValues[len(PathValues)-1] // which makes most of a prediction's error
	if !(doppler.RMSE(now) > 0) {
		return []chart.Chart{curve.nmse("control")}
	}
	return []chart.Chart{curve.nmse("control"), curve.rmse("control-2", doppler)}
}

type controlCurve struct {
	control   *model.Param
	now       *model.Result
	results   []*model.Result // rising in the control
	withBound bool
}

func (c controlCurve) x(r *model.Result) float64 { return c.control.Value(r.Scenario) }

// isOnAxis is false for an SNR of inf and an order of auto.
func (c controlCurve) isOnAxis(r *model.Result) bool {
	low, high, _ := c.control.Span(r.Scenario)
	return c.x(r) >= low && c.x(r) <= high
}

func (c controlCurve) nmse(name string) chart.Chart {
	score := func(r *model.Result) float64 {
		if r.Outcomes[0].Unscored != "" {
			return math.NaN()
		}
		return r.Outcomes[0].NMSEDB
	}
	bound := func(r *model.Result) float64 {
		if r.Bound.Absent != "" {
			return math.NaN()
		}
		return r.Bound.NMSEDB
	}
	drawn, values := c.chart(name, "NMSE", "dB", MethodStyle(c.now.Outcomes[0].Method), score, bound)
	drawn.Y = DecibelAxis("NMSE (dB)", values)
	return drawn
}

func (c controlCurve) rmse(name string, v PathValue) chart.Chart {
	// A few failures at the ends must not flatten the rest.
	const mostOverTypical = 7
	var known []float64
	for _, r := range c.results {
		if v.RMSE(r) > 0 {
			known = append(known, v.RMSE(r))
		}
	}
	typical := stats.Median(known)
	unit := v.Units.UnitFor(typical)
	score := func(r *model.Result) float64 { return unit.PerBase * v.RMSE(r) }
	bound := func(r *model.Result) float64 {
		if least := v.In(r.Outcomes[0].RMSEBound); least > 0 {
			return unit.PerBase * least
		}
		return math.NaN()
	}
	drawn, values := c.chart(name, v.Label+" error", unit.Name, v.Style, score, bound)
	for i := range values {
		values[i] = min(values[i], mostOverTypical*unit.PerBase*typical)
	}
	drawn.Y = chart.LogAround(v.Label+" error ("+unit.Name+")", values, []float64{score(c.now)})
	return drawn
}

// chart returns all but the Y axis, and the values that this should hold.
func (c controlCurve) chart(
	name, quantity, unit string, style screen.Style, score, bound func(*model.Result) float64,
) (drawn chart.Chart, values []float64) {
	low, high, step := c.control.Span(c.now.Scenario)
	across := c.control.Label
	if c.control.Unit != "" {
		across += " (" + c.control.Unit + ")"
	}
	drawn = chart.Chart{
		Name: name, Note: "Running…", Shades: c.brokenRanges(step),
		X: chart.Axis{Label: across, Min: low, Max: max(high, low+step), Whole: step == 1},
		Titles: []string{
			quantity + " (" + unit + ") over " + across,
			quantity + " " + unit + " / " + across,
			quantity + " / " + c.control.Label,
		},
	}
	errors := chart.Series{Kind: chart.Line, Style: style}
	if c.control.Name == "seed" { // seeds have no order
		errors.Kind = chart.Dots
	}
	bounds := chart.Series{Name: "CRB", Kind: chart.Dotted, Style: screen.Bound}
	for _, r := range c.results {
		errors.Add(c.x(r), score(r))
		if c.withBound && !math.IsNaN(bound(r)) {
			bounds.Add(c.x(r), bound(r))
		}
	}
	if len(bounds.X) > 0 {
		drawn.Series = append(drawn.Series, bounds)
	}
	drawn.Series = append(drawn.Series, errors)
	if c.isOnAxis(c.now) {
		drawn.Series = append(drawn.Series, chart.Here(c.x(c.now), score(c.now)))
	} else {
		level := chart.Series{Name: "now: " + Value(c.control, c.now.Scenario), Kind: chart.Level, Style: screen.Strong}
		level.Add(low, score(c.now))
		drawn.Series = append(drawn.Series, level)
	}
	return drawn, slices.Concat(errors.Y, bounds.Y, []float64{score(c.now)})
}

// brokenRanges covers the runs of settings that break one of the paper's conditions, if they are wide enough to see.
func (c controlCurve) brokenRanges(step float64) (shades []chart.Shade) {
	const leastShare = 0.03
	wasBroken := false
	for _, r := range c.results {
		isBroken := r.Outcomes[0].BrokenLimit != ""
		if isBroken && !wasBroken {
			shades = append(shades, chart.Shade{Name: "condition broken", From: c.x(r) - step/2})
		}
		if isBroken {
			shades[len(shades)-1].To = c.x(r) + step/2
		}
		wasBroken = isBroken
	}
	low, high, _ := c.control.Span(c.now.Scenario)
	return slices.DeleteFunc(shades, func(s chart.Shade) bool { return s.To-s.From < leastShare*(high-low) })
}
