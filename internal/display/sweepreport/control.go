package sweepreport

import (
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/internal/num/match"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

// HasCurve reports whether there is anything to chart over a control.
// The CSI delay has a chart of its own, and a file can be scored only on samples that are held out.
func HasCurve(control *model.Param, s model.Scenario) bool {
	isIgnored := method.Tunes(control.ID()) && !s.Method().TunedBy(control.ID())
	return control.Choices == nil && control.ID() != param.CSIDelay && !isIgnored && s.HasTruth()
}

// ControlCurves charts errors over a control, with the present result marked: first the error that the
// control moves most, and then a second if the paths can be scored. The profile is nil until it has begun.
func ControlCurves(control *model.Param, profile *sweep.Survey, now *model.Result, withBound bool) []chart.Chart {
	if profile == nil {
		profile = sweep.AskProfile(now.Scenario, control).Empty()
	}
	c := controlCurve{profile: profile.Clone(), now: now, withBound: withBound}
	if c.isOnAxis() {
		x := control.Value(now.Scenario)
		cell := c.profile.Curves[0].At(x)
		*cell = sweep.Cell{X: x}
		cell.Add(now, now.Outcomes[0])
	}
	hasPathErrors := func(cell sweep.Cell) bool { return slices.ContainsFunc(cell.Trials, speaksForAllPaths) }
	if !report.HasPathErrors(now) && !slices.ContainsFunc(c.profile.Cells(), hasPathErrors) {
		return []chart.Chart{c.nmse("control")}
	}
	for _, m := range pathMetrics {
		if m.Governs(control) && m.PathValue.RMSE(now) != 0 && m.PathValue.Resolution(now.Scenario.Grid()) > 0 {
			return []chart.Chart{c.rmse("control", m), c.nmse("control-2")}
		}
	}
	doppler := pathMetrics[match.Doppler] // which makes most of a prediction's error
	if !(doppler.PathValue.RMSE(now) > 0) {
		return []chart.Chart{c.nmse("control")}
	}
	return []chart.Chart{c.nmse("control"), c.rmse("control-2", doppler)}
}

func speaksForAllPaths(t sweep.Trial) bool {
	return t.RMSE != nil && !(t.Found < report.LeastFoundShare*t.Paths) // the theory counts none, and speaks for all
}

type controlCurve struct {
	profile   *sweep.Survey // with the present result among its cells
	now       *model.Result
	withBound bool
}

// isOnAxis is false for an SNR of inf and an order of auto.
func (c controlCurve) isOnAxis() bool {
	low, high, _ := c.profile.X.Span(c.now.Scenario)
	x := c.profile.X.Value(c.now.Scenario)
	return x >= low && x <= high
}

func (c controlCurve) nmse(name string) chart.Chart {
	drawn, values := c.chart(name, plotOf(c.profile, NMSEMetric))
	drawn.Y = report.DecibelAxis(drawn.Y.Label, values)
	return drawn
}

func (c controlCurve) rmse(name string, m *Metric) chart.Chart {
	const mostOverTypical = 7 // a few failures at the ends must not flatten the rest
	ofMostPaths := *m
	ofMostPaths.value = func(t sweep.Trial) float64 { return known(speaksForAllPaths(t), m.value(t)) }
	typical := ofMostPaths.typical(c.profile)
	p := plot{Survey: c.profile, metric: &ofMostPaths, unit: m.units.UnitFor(typical)}
	drawn, values := c.chart(name, p)
	for i := range values {
		values[i] = min(values[i], mostOverTypical*p.unit.PerBase*typical)
	}
	drawn.Y = chart.LogAround(drawn.Y.Label, values, []float64{p.valueFor(c.now)})
	return drawn
}

// chart also returns the values that its Y axis should hold.
func (c controlCurve) chart(name string, p plot) (drawn chart.Chart, values []float64) {
	const leastShade = 0.015 // of the axis; a narrower one is not worth its place in the legend
	var series []chart.Series
	if c.withBound {
		series = p.bounds()
	}
	own := p.centres(p.Curves[0], p.metric.style(c.now.Scenario))
	errors := chart.Series{Style: own.Style, X: own.X, Y: own.Y}
	if p.X.ID() == param.Seed || p.X.ID() == param.Draw { // these have no order
		errors.Kind = chart.Dots
	}
	expected := p
	expected.Survey = p.Expected()
	if expected.HasTrials() { // the curve is then what to expect, and this one draw is scattered about it
		errors.Kind = chart.Specks
		errors.Style = screen.Dim
		line := expected.centres(expected.Curves[0], own.Style)
		series = append(series, chart.Series{Name: "theory", Style: line.Style, X: line.X, Y: line.Y})
	}
	here := chart.Here(p.X.Value(c.now.Scenario), p.valueFor(c.now))
	if !c.isOnAxis() {
		here.Name = "now: " + report.Value(p.X, c.now.Scenario)
		here.Kind = chart.Level
		here.X[0] = p.Xs()[0]
	}
	drawn = p.chart(append(series, errors, here)...)
	drawn.Name = name
	drawn.Titles = slices.Insert(drawn.Titles, slices.Index(drawn.Titles, p.label()), p.metric.label+" / "+p.X.Label)
	isNarrow := func(s chart.Shade) bool { return s.To-s.From < leastShade*(drawn.X.Max-drawn.X.Min) }
	drawn.Shades = slices.DeleteFunc(drawn.Shades, isNarrow)
	for _, s := range drawn.Series {
		values = append(values, s.Y...)
	}
	return drawn, values
}
