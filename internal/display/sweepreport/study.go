package sweepreport

import (
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

// Study is the explorer's surveys of one parameter. Either may be nil.
type Study struct{ Expected, Measured *sweep.Survey }

// LosesPaths reports whether some trials find every path and some do not, where the pencil has room for them.
func (s Study) LosesPaths() bool {
	if s.Measured == nil {
		return false
	}
	var shares []float64
	for _, cell := range soundPart(s.Measured.Curves[0]).Cells {
		shares = append(shares, cell.Figures(sweep.AllFound)...)
	}
	return slices.Contains(shares, 0) && slices.Contains(shares, 1)
}

// Moves reports whether the parameter changes a metric by enough to be worth a chart.
func (s Study) Moves(m *Metric) bool {
	const leastDB = 0.4
	survey := s.Measured
	if s.Expected != nil && m.HasTheory() {
		survey = s.Expected
	}
	values := slices.DeleteFunc(plotOf(survey, m).centres(soundPart(survey.Curves[0]), 0).Y, math.IsNaN)
	switch {
	case len(values) == 0:
		return !survey.HasTrials() // it is too early to say
	case m == NMSEMetric:
		return slices.Max(values)-slices.Min(values) > leastDB
	}
	// A path's error must also move by more than the 4/3 in variance that any other axis's window can cost it.
	return slices.Max(values) > 1.25*slices.Min(values)
}

// Drawing is all that the explorer's curves show.
type Drawing struct {
	Study
	Now    model.Scenario
	Result *model.Result // which may be nil, or of an earlier scenario
	// Pinned may be nil. Pin is empty if the pinned scenario lies on the same curves.
	Pinned  *model.Result
	Pin     Study
	PinName string
}

// Curve charts one metric: the theory with the draws on it, or else what the runs gave.
func (d Drawing) Curve(m *Metric) chart.Chart {
	p := plotOf(d.Measured, m)
	lead := p
	if d.Expected != nil && m.HasTheory() {
		lead = plotOf(d.Expected, m)
		p.unit = lead.unit
	}
	style := m.style(d.Now)
	measured := p.centres(p.Curves[0], style)
	measured.Name = p.trialsName()
	held := []chart.Series{p.centres(soundPart(p.Curves[0]), style)} // by the Y axis
	series := append(p.bounds(), measured)
	if lead.IsTheory {
		expected := lead.centres(lead.Curves[0], style)
		expected.Name = "theory"
		measured.Kind, measured.Style = chart.Specks, screen.Strong
		series = append(d.sliceBound(lead), expected, measured)
		held = append(held, expected)
	}
	pin := d.pinSeries(lead)
	c := lead.chart(slices.Concat(pin, series)...)
	if c.IsEmpty() {
		return c
	}
	isBound := func(s chart.Series) bool { return s.Kind == chart.Dotted }
	bounds := slices.DeleteFunc(slices.Clone(series), func(s chart.Series) bool { return !isBound(s) })
	c.Y = lead.axisFor(slices.Concat(bounds, held, pin))
	if p.X.In(param.PencilGroup) {
		c.Y = lead.closeAround(c.Y, held[len(held)-1], slices.Concat(bounds, pin))
		c.Series = append(c.Series, thirds(p)...)
	}
	p.markMissed(&c, func(cell sweep.Cell) bool { return !cell.BreaksCondition }) // the shade says enough
	c.Series = append(c.Series, d.markNow(lead)...)
	return c
}

func (p plot) trialsName() string {
	switch {
	case p.PoolsDraws() && p.Done < p.Total:
		return report.Count(max(1, p.Rounds()), "draw") + "…"
	case p.PoolsDraws():
		return report.Count(p.Rounds(), "draw")
	case p.Trials > 1:
		return report.Count(p.Trials, "seed")
	}
	return "one run"
}

// sliceBound is the bound for what the pencil reads. The whole tensor's lies so far below that it would flatten the curve.
func (d Drawing) sliceBound(theory plot) []chart.Series {
	lines := theory.bounds()
	for i := range lines {
		noun, _ := report.SliceOf(d.Now.Grid(), theory.metric.PathValue)
		lines[i].Name = "bound for one " + noun
		lines[i].ShortName = "bound"
	}
	return lines
}

// valueFor returns a result's figure of the plot's kind: its theory's, or its own.
func (p plot) valueFor(r *model.Result) float64 {
	trial := sweep.TrialOf(r, r.Outcomes[0])
	if p.IsTheory && trial.Theory.Holds() {
		trial = trial.Expected()
	}
	return p.unit.PerBase * p.metric.value(trial)
}

func (d Drawing) pinSeries(lead plot) []chart.Series {
	if d.Pinned == nil || !lead.X.AppliesTo(d.Pinned.Scenario) {
		return nil
	}
	if d.Pin.Measured == nil {
		point := chart.Series{Name: d.PinName, ShortName: "pin", Kind: chart.Marks, Glyph: '◇', Style: screen.Warn}
		point.Add(lead.X.Value(d.Pinned.Scenario), lead.valueFor(d.Pinned))
		return report.WithPoints(point)
	}
	pinned := plot{Survey: d.Pin.Measured, metric: lead.metric, unit: lead.unit}
	if lead.IsTheory && d.Pin.Expected != nil {
		pinned.Survey = d.Pin.Expected
	}
	line := pinned.centres(pinned.Curves[0], screen.Warn)
	return []chart.Series{{Name: d.PinName, ShortName: "pin", Kind: chart.Dashed, Style: line.Style, X: line.X, Y: line.Y}}
}

// markNow marks the present setting: on the theory's curve if there is one, and else with what its own run gave.
func (d Drawing) markNow(lead plot) []chart.Series {
	x := lead.X.Value(d.Now)
	// The scenario's own run has every core and reuses work, so its time is not the survey's kind.
	isComparable := d.Result != nil && d.Result.Scenario == d.Now && lead.metric != TimeMetric && lead.metric != FoundMetric
	if !isComparable || math.IsNaN(lead.valueFor(d.Result)) {
		return []chart.Series{{Kind: chart.Upright, Style: screen.Accent, X: []float64{x}}}
	}
	here := chart.Here(x, lead.valueFor(d.Result))
	here.Name = ""
	return []chart.Series{here}
}

// thirds marks where a lone path's error is least, in the chart of the value that comes from this window.
func thirds(p plot) []chart.Series {
	if !p.metric.Governs(p.X) {
		return nil
	}
	length := slices.Max(p.Xs())
	return []chart.Series{{Kind: chart.Upright, Style: screen.Frame, X: []float64{length / 3, 2 * length / 3}, Labels: []string{"N/3", "2N/3"}}}
}

// closeAround narrows the axis of a size's curve, which is a shallow U. The last sizes at either end
// may run off the top, where they would flatten the rest. The least of the other series stays in.
func (p plot) closeAround(axis chart.Axis, curve chart.Series, others []chart.Series) chart.Axis {
	const (
		mostOverBest, mostOverBestDB = 4, 8
		leastSpanDB                  = 2 // with less, the draws' own tenth looks like a quarrel with the theory
		padding, paddingDB           = 1.08, 0.3
	)
	values := slices.DeleteFunc(slices.Clone(curve.Y), math.IsNaN)
	if len(values) == 0 {
		return axis
	}
	best, worst := slices.Min(values), slices.Max(values)
	low, high := best, best
	for _, other := range others {
		if known := slices.DeleteFunc(slices.Clone(other.Y), math.IsNaN); len(known) > 0 {
			low, high = min(low, slices.Min(known)), max(high, stats.Median(known))
		}
	}
	switch {
	case axis.Log && p.IsTheory:
		axis.Min, axis.Max = low/padding, padding*max(high, min(worst, mostOverBest*best))
	case axis.Log:
		axis.Max = min(axis.Max, max(2*mostOverBest*best, 2*stats.Quantile(values, 0.75)))
	case p.IsTheory:
		high = max(high, min(worst, best+mostOverBestDB))
		room := max(paddingDB, (leastSpanDB-(high-low))/2)
		axis.Min, axis.Max = low-room, high+room
	}
	return axis
}

// soundPart leaves out the cells that break a condition, whose errors would flatten the rest, unless all do.
func soundPart(c sweep.Curve) sweep.Curve {
	isUnsound := func(cell sweep.Cell) bool { return cell.BreaksCondition || len(cell.Trials) == 0 }
	if sound := slices.DeleteFunc(slices.Clone(c.Cells), isUnsound); len(sound) > 0 {
		c.Cells = sound
	}
	return c
}
