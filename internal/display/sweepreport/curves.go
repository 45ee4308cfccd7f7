// Package sweepreport turns sweeps into rows and charts, for `mdmp sweep` and the explorer alike.
package sweepreport

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

// tooSmall names the settings that break one of the paper's conditions.
const tooSmall = "too small"

// plot is one metric of a survey, in one unit. Every chart of a sweep is built from one.
type plot struct {
	*sweep.Survey
	metric *Metric
	unit   report.Unit
}

// plotOf picks the unit in which the middle one of the cells' medians is at least 1.
func plotOf(s *sweep.Survey, m *Metric) plot {
	return plot{Survey: s, metric: m, unit: m.units.UnitFor(m.typical(s) / 10)}
}

// chart puts the series on axes that hold them, and shades the settings that break a condition.
func (p plot) chart(series ...chart.Series) chart.Chart {
	c := chart.Chart{
		Name:   p.metric.Name,
		Titles: p.titles(),
		X:      axisOver(p.X, p.Xs()),
		Y:      p.axisFor(series),
		Shades: p.shades(),
		Note:   "Nothing could be scored.",
		Series: report.WithPoints(series...),
	}
	switch {
	case p.Done < p.Total:
		c.Note = "Running…"
	case p.metric.PathValue != nil:
		c.Note = "No path was found."
	}
	return c
}

// label names the metric with its unit.
func (p plot) label() string { return withUnit(p.metric.label, p.unit.Word()) }

func withUnit(label, unit string) string {
	if unit == "" {
		return label
	}
	return label + " (" + unit + ")"
}

func (p plot) titles() []string {
	label := p.label()
	across := withUnit(p.X.Label, p.X.Unit)
	titles := []string{label + " over " + across, label + " over " + p.X.Label, label + " / " + p.X.Label}
	if p.metric.PathValue != nil {
		titles = slices.Insert(titles, 0, label+", RMS, over "+across)
	}
	return append(titles, label, strings.Replace(label, " error", " err.", 1))
}

// axisOver runs over a parameter's surveyed values.
func axisOver(p *model.Param, values []float64) chart.Axis {
	axis := chart.Fit(withUnit(p.Label, p.Unit), values)
	axis.Whole = !slices.ContainsFunc(values, func(value float64) bool { return value != math.Trunc(value) })
	return axis
}

// axisFor holds the series. The range of a run time is left out, since other load can stretch it without end.
func (p plot) axisFor(list []chart.Series) chart.Axis {
	var values []float64
	for _, s := range list {
		values = append(values, s.Y...)
		if p.metric != TimeMetric {
			values = slices.Concat(values, s.Low, s.High)
		}
	}
	switch {
	case p.metric.PathValue != nil:
		return chart.LogAround(p.label(), values)
	case p.metric == FoundMetric:
		return chart.Axis{Label: p.label(), Max: 100}
	case p.metric == NMSEMetric:
		return chart.Around(p.label(), values)
	}
	const headroom = 1.1
	axis := chart.Around(p.label(), []float64{0, headroom * stats.Quantile(values, 1)})
	axis.Whole = p.metric == orderMetric
	return axis
}

// centre returns what stands for a cell's trials, in the plot's unit. Draws of the noise are averaged,
// as the theory does. Seeds get their median, since one odd channel would swamp a mean.
func (p plot) centre(cell sweep.Cell) float64 {
	centre := sweep.Cell.Median
	if p.PoolsDraws() && p.metric.mean != nil || p.metric == FoundMetric {
		centre = p.metric.mean
	}
	return p.unit.PerBase * centre(cell, p.metric.value)
}

// centres returns a curve's centres. Those of several seeds stand inside their range.
func (p plot) centres(c sweep.Curve, style screen.Style) chart.Series {
	series := chart.Series{Name: c.Name, Style: style}
	hasRange := !p.PoolsDraws() && !p.IsTheory && p.metric != FoundMetric
	for _, cell := range c.Cells {
		switch values := cell.Figures(p.metric.value); {
		case len(values) > 0 && hasRange:
			series.AddSpread(cell.X, p.centre(cell), p.unit.PerBase*slices.Min(values), p.unit.PerBase*slices.Max(values))
		case len(values) > 0 || p.IsTheory && !cell.IsPending(): // a NaN leaves a gap where the theory has one
			series.Add(cell.X, p.centre(cell))
		}
	}
	return series
}

// bounds returns the median Cramér–Rao bound under each curve, where most of its trials have one.
// Curves that share a bound get one line, and all the lines one name. The bound on a path's errors is
// over the paths found, so it is left out where some are missed.
func (p plot) bounds() (lines []chart.Series) {
	if p.metric.bound == nil {
		return nil
	}
	missesPaths := p.missesPaths()
	for i, c := range p.Curves {
		line := chart.Series{Kind: chart.Dotted, Style: curveStyle(p.Survey, i)}
		for _, cell := range c.Cells {
			bounds := cell.Figures(p.metric.bound)
			if 2*len(bounds) > len(cell.Figures(p.metric.value)) && !missesPaths(cell) {
				line.Add(cell.X, p.unit.PerBase*stats.Median(bounds))
			}
		}
		isDrawn := slices.ContainsFunc(lines, func(other chart.Series) bool { return slices.Equal(other.Y, line.Y) })
		if len(line.Y) > 0 && !isDrawn {
			lines = append(lines, line)
			lines[0].Name = "CRB"
		}
	}
	if len(lines) == 1 { // else each has the colour of its curve
		lines[0].Style = screen.Bound
	}
	return lines
}

// shades cover the values at which every curve breaks a condition, or has no theory, as far as halfway to their neighbours.
func (p plot) shades() (shades []chart.Shade) {
	isSound := map[float64]bool{}
	for _, cell := range p.Cells() {
		isSound[cell.X] = isSound[cell.X] || !p.isBarred(cell)
	}
	xs := p.Xs()
	for i, x := range xs {
		if isSound[x] {
			continue
		}
		if i == 0 || isSound[xs[i-1]] {
			shades = append(shades, chart.Shade{Name: p.barredName(), From: (xs[max(i-1, 0)] + x) / 2})
		}
		shades[len(shades)-1].To = (xs[min(i+1, len(xs)-1)] + x) / 2
	}
	return shades
}

func (p plot) isBarred(cell sweep.Cell) bool {
	return cell.BreaksCondition || p.IsTheory && !cell.IsPending() && len(cell.Trials) == 0
}

func (p plot) barredName() string {
	if p.IsTheory {
		return "no theory"
	}
	return tooSmall
}

// FewFound returns the most paths that any of a survey's runs finds, how many there are, and whether that is under
// half of them. Its errors, which are over those found, then say little of the channel. The survey may be nil.
func FewFound(s *sweep.Survey) (most, of int, isFew bool) {
	if s == nil || s.Varies(param.Paths) {
		return 0, 0, false
	}
	for _, cell := range s.Cells() {
		for _, t := range cell.Trials {
			if t.Found > float64(most) {
				most = int(t.Found)
				of = int(t.Paths)
			}
		}
	}
	return most, of, most > 0 && 2*most < of
}

// missesPaths returns the test of whether a cell's errors are over fewer paths than elsewhere,
// and so look better than they are.
func (p plot) missesPaths() func(sweep.Cell) bool {
	const mostOfBest = 0.85 // one path of six, but not the scatter among 180
	mostFound := 0.0
	if p.metric.PathValue != nil && !p.Varies(param.Paths) {
		for _, cell := range p.Cells() {
			if found := cell.Median(sweep.Found); found > mostFound {
				mostFound = found
			}
		}
	}
	return func(cell sweep.Cell) bool { return cell.Median(sweep.Found) < mostOfBest*mostFound }
}

// markMissed marks those of the wanted cells that miss paths, or says in the caption that all do.
func (p plot) markMissed(c *chart.Chart, isWanted func(sweep.Cell) bool) {
	if most, of, isFew := FewFound(p.Survey); isFew && p.metric.PathValue != nil {
		c.Caption = fmt.Sprintf("over ≤ %d of %d paths", most, of)
		return
	}
	missesPaths := p.missesPaths()
	look := chart.Series{Name: "paths missed", ShortName: "missed", Kind: chart.Marks, Glyph: '△', Style: screen.Bad}
	c.Series = append(c.Series, p.marks(look, func(cell sweep.Cell) bool { return isWanted(cell) && missesPaths(cell) })...)
}

// marks puts a series' points on the centres of some cells. If there are none, it returns no series.
func (p plot) marks(series chart.Series, isMarked func(sweep.Cell) bool) []chart.Series {
	for _, cell := range p.Cells() {
		if isMarked(cell) && !math.IsNaN(p.centre(cell)) {
			series.Add(cell.X, p.centre(cell))
		}
	}
	return report.WithPoints(series)
}
