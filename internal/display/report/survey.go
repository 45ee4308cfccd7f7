package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/model"
)

// tooSmall names the settings that break one of the paper's conditions.
const tooSmall = "too small"

// surveyAxis runs over the surveyed values.
func surveyAxis(p *model.Param, values []float64) chart.Axis {
	axis := chart.Fit(ParamLabel(p), values)
	axis.Whole = !slices.ContainsFunc(values, func(value float64) bool { return value != math.Trunc(value) })
	return axis
}

// SurveyChart charts one metric of a survey of one parameter. It marks where the scenario
// stands now and, if the result is that scenario's, what its own seed gave.
func SurveyChart(s *sweep.Survey, m *Metric, now model.Scenario, r *model.Result) chart.Chart {
	curve := s.Curve("median")
	unit := m.unitFor([]sweep.Curve{curve})
	style := MethodStyle(now.Methods()[0])
	switch {
	case m.PathValue != nil:
		style = m.PathValue.Style
	case m == TimeMetric:
		style = screen.Warn
	}
	median := m.spread(curve, unit, style)
	if s.Seeds() == 1 {
		median = chart.Series{Name: m.label, Style: style, X: median.X, Y: median.Y}
	}
	bound := m.bound(curve, unit)

	c := chart.Chart{
		Name:   m.Name,
		Titles: m.titles(unit, s.X),
		X:      surveyAxis(s.X, s.Xs),
		Y:      m.axisFor(unit, []chart.Series{m.spread(soundPart(s), unit, style), bound}),
		Shades: brokenRanges(s),
		Note:   surveyNote(s, m),
		Series: WithPoints(bound, median),
	}
	if c.IsEmpty() {
		return c
	}
	if s.X.Group == "Pencil" && c.Y.Log {
		c.Y = withoutWalls(c.Y, median)
	}
	switch most, isFew := FewFound(s, r); {
	case m.PathValue == nil:
	case isFew:
		c.Caption = fmt.Sprintf("over ≤ %d of %d paths", most, len(r.Truth))
	default:
		c.Series = append(c.Series, WithPoints(missedMarks(s, median))...)
	}
	x := s.X.Value(now)
	c.Series = append(c.Series, chart.Series{Kind: chart.Upright, Style: screen.Accent, X: []float64{x}})
	// The scenario's own run has every core and reuses work, so its time is not the survey's kind.
	if r != nil && r.Scenario == now && m != TimeMetric {
		for _, value := range m.values(sweep.TrialOf(r)) {
			c.Series = append(c.Series, chart.Here(x, value*unit.PerBase))
		}
	}
	return c
}

// withoutWalls lets the last sizes at either end run off the top, where they would flatten the rest of the U.
func withoutWalls(axis chart.Axis, median chart.Series) chart.Axis {
	const mostOverBest = 10
	if len(median.Y) > 0 {
		upperQuartile := stats.Quantile(median.Y, 0.75)
		axis.Max = min(axis.Max, max(mostOverBest*slices.Min(median.Y), 2*upperQuartile))
	}
	return axis
}

func surveyNote(s *sweep.Survey, m *Metric) string {
	switch {
	case s.Done < s.Total:
		return "Running…"
	case m.PathValue != nil:
		return "No path was found."
	}
	return "Nothing could be scored."
}

// soundPart leaves out the cells that break a condition, whose errors would flatten the rest, unless all do.
func soundPart(s *sweep.Survey) sweep.Curve {
	var sound sweep.Curve
	for i, cell := range s.Cells {
		if !cell.BreaksCondition && len(cell.NMSEDB) > 0 {
			sound.X = append(sound.X, s.Xs[i])
			sound.Trials = append(sound.Trials, cell.Trials)
		}
	}
	if len(sound.X) == 0 {
		return s.Curve("")
	}
	return sound
}

// brokenRanges shades each cell that breaks a condition, as far as halfway to its neighbours.
func brokenRanges(s *sweep.Survey) (shades []chart.Shade) {
	for i, cell := range s.Cells {
		if cell.BreaksCondition {
			from := (s.Xs[max(i-1, 0)] + s.Xs[i]) / 2
			to := (s.Xs[min(i+1, len(s.Xs)-1)] + s.Xs[i]) / 2
			shades = append(shades, chart.Shade{Name: tooSmall, From: from, To: to})
		}
	}
	return shades
}

// FewFound returns the most paths that any of a survey's runs finds, and whether that is under half of the true
// ones. Its errors, which are over those found, then say little of the channel. The survey and the result may be nil.
func FewFound(s *sweep.Survey, r *model.Result) (most int, isFew bool) {
	if s == nil || r == nil || s.X.Name == "paths" {
		return 0, false
	}
	for _, cell := range s.Cells {
		for _, found := range cell.Found {
			most = max(most, int(found))
		}
	}
	return most, most > 0 && 2*most < len(r.Truth)
}

// missedMarks marks the errors that are over fewer paths than elsewhere, and so look better than they are.
func missedMarks(s *sweep.Survey, median chart.Series) chart.Series {
	const mostOfBest = 0.85 // one path of six, but not the scatter among 180
	marks := chart.Series{Name: "paths missed", ShortName: "missed", Kind: chart.Marks, Glyph: '△', Style: screen.Bad}
	if s.X.Name == "paths" {
		return marks
	}
	mostFound := 0.0
	for _, cell := range s.Cells {
		if len(cell.Found) > 0 {
			mostFound = max(mostFound, stats.Median(cell.Found))
		}
	}
	for i, x := range median.X {
		cell := s.Cells[slices.Index(s.Xs, x)]
		if !cell.BreaksCondition && stats.Median(cell.Found) < mostOfBest*mostFound {
			marks.Add(x, median.Y[i])
		}
	}
	return marks
}

// SurveyMap charts the median of one metric over a survey of two parameters, and marks where the scenario stands.
// Infeasible cells have no value.
func SurveyMap(s *sweep.Survey, m *Metric, now model.Scenario) chart.Chart {
	unit := m.unitFor([]sweep.Curve{s.Curve("")})
	label := m.labelIn(unit)
	field := &chart.Field{Label: "Median " + label, X: s.Xs, Y: s.Ys, Log: m.PathValue != nil, LowIsBright: true}
	for row := range s.Ys {
		values := slices.Repeat([]float64{math.NaN()}, len(s.Xs))
		barred := make([]bool, len(s.Xs))
		pending := make([]bool, len(s.Xs))
		for col := range values {
			cell := s.Cell(col, row)
			pending[col] = cell.IsPending()
			if cell.Infeasible == "" {
				values[col] = unit.PerBase * stats.Median(m.values(cell.Trials))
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
		X:      surveyAxis(s.X, s.Xs),
		Y:      surveyAxis(s.Y, s.Ys),
		Map:    field,
		Series: []chart.Series{chart.Here(s.X.Value(now), s.Y.Value(now))},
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
