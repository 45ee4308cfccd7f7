package sweepreport

import (
	"math"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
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
	PathValue *report.PathValue
	units     report.Units
	// bound is the Cramér–Rao bound on the value. It may be nil.
	value, bound sweep.Figure
	// mean averages the value over draws of the noise. It is nil where only a median makes sense.
	mean func(sweep.Cell, sweep.Figure) float64
}

// The metrics that are not a path's errors.
var (
	NMSEMetric = &Metric{
		Name: "error", label: "NMSE", units: only("dB"), value: sweep.NMSEDB, mean: sweep.Cell.MeanDB,
		bound: func(t sweep.Trial) float64 { return t.BoundDB },
	}
	TimeMetric  = &Metric{Name: "time", label: "Run time", units: only("ms"), value: sweep.ElapsedMs}
	FoundMetric = &Metric{
		Name: "found", label: "All found", units: report.Units{{Name: "%", PerBase: 100}},
		value: sweep.AllFound, mean: sweep.Cell.Mean,
	}
	orderMetric = &Metric{
		Name: "order", label: "Paths estimated", units: only(""),
		value: func(t sweep.Trial) float64 { return t.Estimated },
	}
)

func only(unit string) report.Units { return report.Units{{Name: unit, PerBase: 1}} }

var pathMetrics = func() (metrics []*Metric) {
	for i := range report.PathValues {
		v := &report.PathValues[i]
		// A bound of 0 stands for none, and an error of 0 has no place on a log axis.
		positive := func(d *model.Deviation) float64 { return known(v.In(d) > 0, v.In(d)) }
		metrics = append(metrics, &Metric{
			Name: "rmse_" + strings.ToLower(v.Label), label: v.Label + " error", PathValue: v, units: v.Units, mean: sweep.Cell.RMS,
			value: func(t sweep.Trial) float64 { return positive(t.RMSE) },
			bound: func(t sweep.Trial) float64 { return positive(t.RMSEBound) },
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

// HasTheory reports whether the theory gives this metric.
func (m *Metric) HasTheory() bool { return m.PathValue != nil || m == NMSEMetric }

// Governs reports whether the control moves this error more than the others.
func (m *Metric) Governs(control *model.Param) bool {
	return m.PathValue != nil && slices.Contains(m.PathValue.Controls, control.ID())
}

// Describe writes the median of a cell's trials, such as "delay error 20 ps", or "" if there are none.
func (m *Metric) Describe(cell sweep.Cell) string {
	median := cell.Median(m.value)
	switch {
	case math.IsNaN(median):
		return ""
	case m == NMSEMetric:
		return "NMSE " + report.Decibels(median) + " dB"
	case m == orderMetric:
		return report.Count(int(median), "path")
	case m == TimeMetric:
		return m.units.Format(median)
	}
	return m.PathValue.Word + " error " + m.units.Format(median)
}

// typical returns the middle one of the cells' medians.
func (m *Metric) typical(s *sweep.Survey) float64 {
	var medians []float64
	for _, cell := range s.Cells() {
		medians = append(medians, cell.Median(m.value))
	}
	return stats.Median(slices.DeleteFunc(medians, math.IsNaN))
}

// style returns the colour of a chart's only curve.
func (m *Metric) style(s model.Scenario) screen.Style {
	switch {
	case m.PathValue != nil:
		return m.PathValue.Style
	case m == FoundMetric:
		return screen.Good
	case m == TimeMetric:
		return screen.Warn
	}
	return report.MethodStyle(s, s.Methods()[0])
}
