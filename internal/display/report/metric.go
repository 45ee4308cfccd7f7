package report

import (
	"math"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/model"
)

// Metric is one figure of a run that sweeps and surveys chart.
type Metric struct {
	Name  string // of its chart
	label string
	// PathValue is set for the RMS error of one of a path's values, which is charted on a log axis.
	PathValue *PathValue
	units     Units
	// values and bounds have an entry for each seed that has one. bounds may be nil.
	values, bounds func(sweep.Trials) []float64
}

// The metrics that are not a path's errors.
var (
	NMSEMetric = &Metric{
		Name: "error", label: "NMSE", units: Units{{"dB", 1}},
		values: func(t sweep.Trials) []float64 { return t.NMSEDB },
		bounds: func(t sweep.Trials) []float64 { return t.BoundDB },
	}
	TimeMetric = &Metric{
		Name: "time", label: "Run time", units: Units{{"ms", 1}},
		values: func(t sweep.Trials) []float64 { return t.ElapsedMs },
	}
	orderMetric = &Metric{
		Name: "order", label: "Paths estimated", units: Units{{"", 1}},
		values: func(t sweep.Trials) []float64 { return t.Estimated },
	}
)

var pathMetrics = func() (metrics []*Metric) {
	for i := range PathValues {
		v := &PathValues[i]
		// A bound of 0 stands for none, and an error of 0 has no place on a log axis.
		positive := func(list []model.Deviation) (values []float64) {
			for _, d := range list {
				if value := v.Of(d); value > 0 {
					values = append(values, value)
				}
			}
			return values
		}
		metrics = append(metrics, &Metric{
			Name: "rmse_" + strings.ToLower(v.Label), label: v.Label + " error", PathValue: v, units: v.Units,
			values: func(t sweep.Trials) []float64 { return positive(t.RMSE) },
			bounds: func(t sweep.Trials) []float64 { return positive(t.RMSEBound) },
		})
	}
	return metrics
}()

// Metrics returns those that runs like this one have: a path's errors, and then the NMSE and the cost.
func Metrics(r *model.Result) (metrics []*Metric) {
	switch {
	case r.Outcomes[0].Estimate == nil:
		return []*Metric{NMSEMetric, TimeMetric}
	case len(r.Truth) == 0:
		return []*Metric{NMSEMetric, orderMetric, TimeMetric}
	}
	for _, m := range pathMetrics {
		if m.PathValue.Resolution(r.Scenario.Grid()) > 0 {
			metrics = append(metrics, m)
		}
	}
	return append(metrics, NMSEMetric, TimeMetric)
}

// Governs reports whether the control moves this error more than the others.
func (m *Metric) Governs(control *model.Param) bool {
	return m.PathValue != nil && slices.Contains(m.PathValue.Controls, control.ID())
}

// Describe writes the median of the trials, such as "delay error 20 ps", or "" if there are none.
func (m *Metric) Describe(t sweep.Trials) string {
	median := stats.Median(m.values(t))
	switch {
	case math.IsNaN(median):
		return ""
	case m == NMSEMetric:
		return "NMSE " + Decibels(median) + " dB"
	case m == orderMetric:
		return Count(int(median), "path")
	case m == TimeMetric:
		return m.units.Format(median)
	}
	return m.PathValue.Word + " error " + m.units.Format(median)
}

// unitFor returns the unit in which the middle one of the trials' medians is at least 1.
func (m *Metric) unitFor(curves []sweep.Curve) Unit {
	var medians []float64
	for _, c := range curves {
		for _, t := range c.Trials {
			if values := m.values(t); len(values) > 0 {
				medians = append(medians, stats.Median(values))
			}
		}
	}
	return m.units.UnitFor(stats.Median(medians) / 10)
}

// labelIn names the metric with its unit.
func (m *Metric) labelIn(unit Unit) string {
	if unit.Name == "" {
		return m.label
	}
	return m.label + " (" + unit.Word() + ")"
}

func (m *Metric) titles(unit Unit, over *model.Param) []string {
	label := m.labelIn(unit)
	titles := []string{label + " over " + ParamLabel(over), label + " over " + over.Label, label + " / " + over.Label}
	if m.PathValue != nil {
		titles = slices.Insert(titles, 0, label+", RMS, over "+ParamLabel(over))
	}
	return append(titles, label, strings.Replace(label, " error", " err.", 1))
}

// spread returns a curve's medians, each inside the range of its trials.
func (m *Metric) spread(c sweep.Curve, unit Unit, style screen.Style) chart.Series {
	series := chart.Series{Name: c.Name, Style: style}
	scale := unit.PerBase
	for i, t := range c.Trials {
		if values := m.values(t); len(values) > 0 {
			series.AddSpread(c.X[i], scale*stats.Median(values), scale*slices.Min(values), scale*slices.Max(values))
		}
	}
	return series
}

// bound returns the median Cramér–Rao bound under a curve, where most of its seeds have one.
func (m *Metric) bound(c sweep.Curve, unit Unit) chart.Series {
	series := chart.Series{Name: "CRB", Kind: chart.Dotted, Style: screen.Bound}
	if m.bounds == nil {
		return series
	}
	for i, t := range c.Trials {
		if bounds := m.bounds(t); 2*len(bounds) > len(m.values(t)) {
			series.Add(c.X[i], unit.PerBase*stats.Median(bounds))
		}
	}
	return series
}

// axisFor holds the series. The range of a run time is left out, since other load can stretch it without end.
func (m *Metric) axisFor(unit Unit, list []chart.Series) chart.Axis {
	var values []float64
	for _, s := range list {
		values = append(values, s.Y...)
		if m != TimeMetric {
			values = slices.Concat(values, s.Low, s.High)
		}
	}
	label := m.labelIn(unit)
	switch {
	case m.PathValue != nil:
		return chart.LogAround(label, values)
	case m == NMSEMetric:
		return chart.Around(label, values)
	}
	const headroom = 1.1
	axis := chart.Around(label, []float64{0, headroom * stats.Quantile(values, 1)})
	axis.Whole = m == orderMetric
	return axis
}
