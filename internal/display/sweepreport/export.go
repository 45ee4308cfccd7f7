package sweepreport

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

var exportedMetrics = slices.Concat([]*Metric{NMSEMetric, TimeMetric}, pathMetrics)

// Charts returns a sweep's NMSE and run time, and then each of a path's errors that any run has.
// Where the curves are too many to tell apart, an image has maps in their place.
func Charts(s *sweep.Survey) (charts []chart.Chart) {
	const mostLines = 8
	var maps []chart.Chart
	for _, m := range exportedMetrics {
		c := allCurves(s, m)
		if m.PathValue != nil && c.IsEmpty() {
			continue
		}
		if hasMaps(s) && len(s.Curves) > mostLines {
			c.TableOnly = true
			maps = append(maps, Map(s, m))
		}
		charts = append(charts, c)
	}
	return append(charts, maps...)
}

// Choices returns every chart that can be asked for by name. The names are known before the sweep runs.
func Choices(s *sweep.Survey) (charts []chart.Chart) {
	for _, m := range exportedMetrics {
		charts = append(charts, allCurves(s, m))
		if hasMaps(s) {
			charts = append(charts, Map(s, m))
		}
		if hasMaps(s) && m.HasTheory() {
			charts = append(charts, Map(s.Expected(), m))
		}
	}
	return charts
}

// allCurves marks every point that is not to be trusted, since a picture has no status line to say so.
func allCurves(s *sweep.Survey, m *Metric) chart.Chart {
	p := plotOf(s, m)
	var medians []chart.Series
	for i, curve := range s.Curves {
		medians = append(medians, p.centres(curve, curveStyle(s, i)))
	}
	c := p.chart(slices.Concat(medians, p.bounds(), p.theories())...)
	broken := chart.Series{Name: tooSmall, Kind: chart.Marks, Glyph: '×', Style: screen.Bad}
	isUnshaded := func(cell sweep.Cell) bool { return cell.BreaksCondition && !isShaded(c, cell.X) }
	c.Series = append(c.Series, p.marks(broken, isUnshaded)...)
	p.markMissed(&c, func(sweep.Cell) bool { return true })
	return c
}

// theories has the theory's line for each curve of a sweep over draws. Over seeds it would be a median of other figures.
func (p plot) theories() (lines []chart.Series) {
	if !p.metric.HasTheory() || p.Trials > 1 && !p.PoolsDraws() {
		return nil
	}
	p.Survey = p.Expected()
	for i, curve := range p.Curves {
		line := p.centres(curve, curveStyle(p.Survey, i))
		line.Name, line.Kind = "", chart.Dashed
		if slices.ContainsFunc(line.Y, func(y float64) bool { return !math.IsNaN(y) }) {
			lines = append(lines, line)
			lines[0].Name = "theory"
		}
	}
	return lines
}

// curveStyle gives each method its own colour if the curves differ in nothing else.
func curveStyle(s *sweep.Survey, curve int) screen.Style {
	if name := s.Curves[curve].Method; name != "" {
		return report.MethodStyle(s.Base, name)
	}
	return screen.Series + screen.Style(curve%screen.SeriesCount)
}

func isShaded(c chart.Chart, x float64) bool {
	return slices.ContainsFunc(c.Shades, func(s chart.Shade) bool { return s.From <= x && x <= s.To })
}

// hasMaps reports whether the sweep is of one method over two numbers.
func hasMaps(s *sweep.Survey) bool {
	base, _ := s.Base.With(s.Fixed...)
	return s.Y != nil && s.Y.Choices == nil && len(base.Methods()) == 1
}

// Title says what a sweep holds fixed, and which seeds it ran.
func Title(s *sweep.Survey) string {
	base, _ := s.Base.With(s.Fixed...)
	setting := report.Setting(base, s.Varies)
	first := int(base.Value(param.Seed))
	switch {
	case s.PoolsDraws():
		draws := slices.MaxFunc(s.Cells(), func(a, b sweep.Cell) int { return len(a.Trials) - len(b.Trials) }).Trials
		return fmt.Sprintf("%s; mean of %s of the noise, seed %d", setting, report.Count(len(draws), "draw"), first)
	case s.Varies(param.Seed):
		return setting + "; " + report.Count(s.Trials, "trial") + " from each seed"
	case s.Trials == 1:
		return fmt.Sprintf("%s; one trial, seed %d", setting, first)
	}
	return fmt.Sprintf("%s; median of %d trials, seeds %d to %d", setting, s.Trials, first, first+s.Trials-1)
}

// Flags returns those with which `mdmp sweep` makes the runs of the explorer's survey.
func Flags(s *sweep.Survey) (flags []model.Setting) {
	for _, axis := range s.Axes {
		flags = append(flags, model.Setting{Name: "vary", Value: axis.Name + "=" + asRanges(axis)})
	}
	if s.ByDraw {
		return append(flags, model.Setting{Name: "vary", Value: fmt.Sprintf("%s=0:%d", param.Draw, max(1, s.Rounds())-1)})
	}
	return append(flags, model.Setting{Name: "trials", Value: strconv.Itoa(s.Trials)})
}

// asRanges lists an axis's values, with each run of even steps as FROM:TO:STEP.
func asRanges(axis sweep.Axis) string {
	const shortestRun = 4
	var items []string
	for values := axis.Values; len(values) > 0; {
		stepTo := func(i int) float64 { return axis.Number(values[i]) - axis.Number(values[i-1]) }
		run := 1
		for run < len(values) && math.Abs(stepTo(run)/stepTo(1)-1) < 1e-9 {
			run++
		}
		if run < shortestRun {
			run = 1
			items = append(items, values[0])
		} else {
			items = append(items, fmt.Sprintf("%s:%s:%.10g", values[0], values[run-1], stepTo(1)))
		}
		values = values[run:]
	}
	return strings.Join(items, ",")
}
