package sweepreport

import (
	"math"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
)

// Map charts the median of one metric over a survey of two parameters. Infeasible cells have no value.
func Map(s *sweep.Survey, m *Metric) chart.Chart {
	p := plotOf(s, m)
	label := p.label()
	field := &chart.Field{Label: "Median " + label, X: s.Xs(), Y: s.Ys(), Log: m.PathValue != nil, LowIsBright: true}
	for _, curve := range s.Curves {
		values := slices.Repeat([]float64{math.NaN()}, len(curve.Cells))
		barred := make([]bool, len(curve.Cells))
		pending := make([]bool, len(curve.Cells))
		for col, cell := range curve.Cells {
			pending[col] = cell.IsPending()
			if cell.Infeasible == "" {
				values[col] = p.unit.PerBase * cell.Median(m.value)
			}
			if cell.BreaksCondition {
				barred[col] = true
				field.BarredName = tooSmall
			}
		}
		field.Values = append(field.Values, values)
		field.Barred = append(field.Barred, barred)
		field.Pending = append(field.Pending, pending)
	}
	field.Min, field.Max = mapScale(m, field)

	name := "map"
	if m != NMSEMetric {
		name += "_" + m.Name
	}
	axes := s.X.Label + " across, " + s.Y.Label + " up"
	return chart.Chart{
		Name:   name,
		Titles: []string{label + ": " + axes, strings.Replace(label, " error", "", 1) + ": " + axes},
		X:      axisOver(s.X, field.X),
		Y:      axisOver(s.Y, field.Y),
		Map:    field,
	}
}

// mapScale starts at the best value, and leaves out the worst few, which would flatten the rest.
func mapScale(m *Metric, field *chart.Field) (low, high float64) {
	const (
		keptShare  = 0.85
		leastRatio = 2 // a narrower scale would colour in the scatter of five seeds
	)
	known := slices.DeleteFunc(slices.Concat(field.Values...), math.IsNaN)
	if len(known) == 0 {
		return 1, leastRatio
	}
	low = slices.Min(known)
	leastHigh := leastRatio * low
	switch m {
	case NMSEMetric:
		leastHigh = low + stats.Decibels(leastRatio)
	case orderMetric:
		leastHigh = low + 1
	}
	return low, max(leastHigh, stats.Quantile(known, keptShare))
}
