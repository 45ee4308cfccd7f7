package report

import (
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/model"
)

// ParamLabel names a parameter with its unit, for a chart.
func ParamLabel(p *model.Param) string {
	if p.Unit == "" {
		return p.Label
	}
	return p.Label + " (" + p.Unit + ")"
}

// SummaryCharts returns a sweep's NMSE and run time, and then each of a path's errors that any run has.
func SummaryCharts(s *sweep.Summary) []chart.Chart {
	charts := []chart.Chart{summaryChart(s, NMSEMetric), summaryChart(s, TimeMetric)}
	for _, m := range pathMetrics {
		if c := summaryChart(s, m); !c.IsEmpty() {
			charts = append(charts, c)
		}
	}
	return charts
}

func summaryChart(s *sweep.Summary, m *Metric) chart.Chart {
	unit := m.unitFor(s.Curves)
	var xs []float64
	var medians, bounds []chart.Series
	for i, c := range s.Curves {
		xs = append(xs, c.X...)
		style := screen.Series + screen.Style(i%screen.SeriesCount)
		medians = append(medians, m.spread(c, unit, style))

		// Curves that share a bound get one line, and all the bounds one name.
		bound := m.bound(c, unit)
		if len(bounds) > 0 {
			bound.Name = ""
		}
		isDrawn := slices.ContainsFunc(bounds, func(other chart.Series) bool { return slices.Equal(other.Y, bound.Y) })
		if len(bound.Y) > 0 && !isDrawn {
			bounds = append(bounds, bound)
		}
	}
	series := WithPoints(slices.Concat(medians, bounds)...)
	return chart.Chart{
		Name:   m.Name,
		Titles: m.titles(unit, s.Along()),
		X:      chart.Around(ParamLabel(s.Along()), xs),
		Y:      m.axisFor(unit, series),
		Series: series,
	}
}
