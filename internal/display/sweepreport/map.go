package sweepreport

import (
	"cmp"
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
	kind := "Median "
	if s.IsTheory {
		kind = "Expected "
	}
	field := &chart.Field{Label: kind + label, X: s.Xs(), Log: m.PathValue != nil, LowIsBright: true}
	isOffAxis := func(c sweep.Curve) bool { return math.IsNaN(c.Y) || math.IsInf(c.Y, 0) }
	rows := slices.DeleteFunc(slices.Clone(s.Curves), isOffAxis)
	slices.SortFunc(rows, func(a, b sweep.Curve) int { return cmp.Compare(a.Y, b.Y) })
	for _, curve := range rows {
		field.Y = append(field.Y, curve.Y)
		values := slices.Repeat([]float64{math.NaN()}, len(field.X))
		barred := make([]bool, len(field.X))
		pending := make([]bool, len(field.X))
		for _, cell := range curve.Cells {
			col, _ := slices.BinarySearch(field.X, cell.X) // a shard lacks some
			pending[col] = cell.IsPending()
			if cell.Infeasible == "" {
				values[col] = p.centre(cell)
			}
			if p.isBarred(cell) {
				barred[col] = true
				field.BarredName = p.barredName()
			}
		}
		field.Values = append(field.Values, values)
		field.Barred = append(field.Barred, barred)
		field.Pending = append(field.Pending, pending)
	}
	field.Min, field.Max = p.mapScale(field)

	name := "map"
	if m != NMSEMetric {
		name += "_" + m.Name
	}
	if s.IsTheory {
		name = "theory_" + name
	}
	axes := s.X.Label + " across, " + s.Y.Label + " up"
	return chart.Chart{
		Name:   name,
		Titles: []string{field.Label + ": " + axes, label + ": " + axes, strings.Replace(label, " error", "", 1) + ": " + axes},
		X:      axisOver(s.X, field.X),
		Y:      axisOver(s.Y, field.Y),
		Map:    field,
	}
}

// mapScale starts at the best value, and leaves out the worst few, which would flatten the rest.
func (p plot) mapScale(field *chart.Field) (low, high float64) {
	keptShare := 0.85
	leastRatio := 2.0 // a narrower scale would colour in the scatter of five seeds
	if p.IsTheory {
		keptShare, leastRatio = 0.93, 1.05
	}
	known := slices.DeleteFunc(slices.Concat(field.Values...), math.IsNaN)
	if len(known) == 0 {
		return 1, leastRatio
	}
	low = slices.Min(known)
	leastHigh := leastRatio * low
	switch p.metric {
	case NMSEMetric:
		leastHigh = low + stats.Decibels(leastRatio)
	case orderMetric:
		leastHigh = low + 1
	}
	return low, max(leastHigh, stats.Quantile(known, keptShare))
}
