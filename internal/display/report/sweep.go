package report

import (
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/model"
)

// ParamLabel names a parameter with its unit, for a chart.
func ParamLabel(p *model.Param) string {
	if p.Unit == "" {
		return p.Label
	}
	return p.Label + " (" + p.Unit + ")"
}

// SummaryCharts returns a sweep's error and run time over its first numeric axis.
func SummaryCharts(s *sweep.Summary) []chart.Chart {
	var xs [][]float64
	for _, c := range s.Curves {
		xs = append(xs, c.X)
	}
	style := func(i int) screen.Style { return screen.Series + screen.Style(i%screen.SeriesCount) }
	return curveCharts(chart.Around(ParamLabel(s.Along()), xs...), s.Curves, style)
}

// curveCharts charts error and run time: the median, inside the range of the trials.
func curveCharts(x chart.Axis, curves []sweep.Curve, style func(int) screen.Style) []chart.Chart {
	errs := chart.Chart{Name: "error", X: x, Titles: []string{"Error (dB) over " + x.Label, "dB / " + x.Label}}
	times := chart.Chart{Name: "time", X: x, Titles: []string{"Run time (ms) over " + x.Label, "ms / " + x.Label}}
	var levels, medians [][]float64
	for n, c := range curves {
		summarise := func(of func(sweep.Trials) []float64) chart.Series {
			s := chart.Series{Name: c.Name, Style: style(n)}
			for i, t := range c.Trials {
				if values := of(t); len(values) > 0 {
					s.AddSpread(c.X[i], stats.Median(values), slices.Min(values), slices.Max(values))
				}
			}
			return s
		}
		e := summarise(func(t sweep.Trials) []float64 { return t.NMSEDB })
		errs.Series = append(errs.Series, e)
		levels = append(levels, e.Low, e.High)

		t := summarise(func(t sweep.Trials) []float64 { return t.ElapsedMs })
		times.Series = append(times.Series, t)
		medians = append(medians, t.Y, []float64{0, 1.2 * stats.Quantile(t.Y, 1)})
	}
	for _, bound := range boundLines(curves) {
		errs.Series = append(errs.Series, bound)
		levels = append(levels, bound.Y)
	}
	errs.Y = chart.Around("NMSE (dB)", levels...)
	times.Y = chart.Around("Run time (ms)", medians...)
	return []chart.Chart{errs, times}
}

// boundLines returns the median Cramér–Rao bound under each curve, where most seeds have one.
// Curves that share a bound get one line.
func boundLines(curves []sweep.Curve) (lines []chart.Series) {
	for _, c := range curves {
		line := chart.Series{Kind: chart.Dotted, Style: screen.Good}
		for i, t := range c.Trials {
			if 2*len(t.BoundDB) > len(t.NMSEDB) {
				line.Add(c.X[i], stats.Median(t.BoundDB))
			}
		}
		if len(lines) == 0 {
			line.Name = "CRB"
		}
		isDrawn := slices.ContainsFunc(lines, func(other chart.Series) bool { return slices.Equal(other.Y, line.Y) })
		if len(line.Y) > 0 && !isDrawn {
			lines = append(lines, line)
		}
	}
	return lines
}

// SurveyCharts charts a survey of one parameter, with its current value marked.
func SurveyCharts(s *sweep.Survey, now model.Scenario) []chart.Chart {
	axis := chart.Fit(ParamLabel(s.X), s.Xs)
	style := func(int) screen.Style { return MethodStyle(now.Methods()[0]) }
	charts := curveCharts(axis, []sweep.Curve{s.Curve("median")}, style)
	here := chart.Series{Name: "now", Kind: chart.Upright, Style: screen.Accent, X: []float64{s.X.Value(now)}}
	for i := range charts {
		charts[i].Note = "Running…"
		charts[i].Series = append(charts[i].Series, here)
	}
	return charts
}

// SurveyMap charts the median error of a survey of two parameters. Infeasible cells have no value.
func SurveyMap(s *sweep.Survey) chart.Chart {
	field := &chart.Field{Label: "Median NMSE (dB)", X: s.Xs, Y: s.Ys, Table: true}
	for row := range s.Ys {
		values := slices.Repeat([]float64{math.NaN()}, len(s.Xs))
		for col := range values {
			if cell := s.Cell(col, row); cell.Infeasible == "" {
				values[col] = stats.Median(cell.NMSEDB)
			}
		}
		field.Values = append(field.Values, values)
	}
	const widestScaleDB = 14 // so that a few failures do not flatten the rest
	scale := chart.Fit(field.Label, field.Values...)
	field.Min = scale.Min
	field.Max = min(scale.Max, scale.Min+widestScaleDB)
	return chart.Chart{
		Name: "map", Titles: []string{"Error (dB): " + s.X.Label + " across, " + s.Y.Label + " up"},
		X: chart.Axis{Label: ParamLabel(s.X)}, Y: chart.Axis{Label: ParamLabel(s.Y)}, Backdrop: field,
	}
}
