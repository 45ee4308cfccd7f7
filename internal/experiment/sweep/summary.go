package sweep

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/model"
)

// Trials are one cell's scores and run times, an entry per seed, and the Cramér–Rao bounds of the seeds that have one.
type Trials struct{ NMSEDB, ElapsedMs, BoundDB []float64 }

func (t *Trials) add(o model.Outcome, b model.Bound) {
	if b.Absent == "" {
		t.BoundDB = append(t.BoundDB, b.NMSEDB)
	}
	if o.Unscored == "" {
		t.NMSEDB, t.ElapsedMs = append(t.NMSEDB, o.NMSEDB), append(t.ElapsedMs, report.Milliseconds(o.Elapsed))
	}
}

// curve is trials along one parameter.
type curve struct {
	name   string
	style  screen.Style
	x      []float64
	trials []Trials
}

// curveCharts charts error and run time: the median, inside the range of the trials.
func curveCharts(x chart.Axis, curves []curve) []chart.Chart {
	errs := chart.Chart{Name: "error", X: x, Titles: []string{"Error (dB) over " + x.Label, "dB / " + x.Label}}
	times := chart.Chart{Name: "time", X: x, Titles: []string{"Run time (ms) over " + x.Label, "ms / " + x.Label}}
	var levels, medians [][]float64
	for _, c := range curves {
		summarise := func(of func(Trials) []float64) chart.Series {
			s := chart.Series{Name: c.name, Style: c.style}
			for i, t := range c.trials {
				if values := of(t); len(values) > 0 {
					s.Add(c.x[i], stats.Median(values))
					s.Low, s.High = append(s.Low, slices.Min(values)), append(s.High, slices.Max(values))
				}
			}
			return s
		}
		e, t := summarise(func(t Trials) []float64 { return t.NMSEDB }), summarise(func(t Trials) []float64 { return t.ElapsedMs })
		errs.Series, times.Series = append(errs.Series, e), append(times.Series, t)
		levels, medians = append(levels, e.Low, e.High), append(medians, t.Y, []float64{0, 1.2 * stats.Quantile(t.Y, 1)})
	}
	for _, bound := range bounds(curves) {
		errs.Series, levels = append(errs.Series, bound), append(levels, bound.Y)
	}
	errs.Y, times.Y = chart.Around("NMSE (dB)", levels...), chart.Around("Run time (ms)", medians...)
	return []chart.Chart{errs, times}
}

// bounds returns the median Cramér–Rao bound under each curve, where most seeds have one. Curves that share a bound get one line.
func bounds(curves []curve) (lines []chart.Series) {
	for _, c := range curves {
		line := chart.Series{Kind: chart.Dotted, Style: screen.Good}
		for i, t := range c.trials {
			if 2*len(t.BoundDB) > len(t.NMSEDB) {
				line.Add(c.x[i], stats.Median(t.BoundDB))
			}
		}
		if len(lines) == 0 {
			line.Name = "CRB"
		}
		if len(line.Y) > 0 && !slices.ContainsFunc(lines, func(other chart.Series) bool { return slices.Equal(other.Y, line.Y) }) {
			lines = append(lines, line)
		}
	}
	return lines
}

// Summary gathers a plan's runs for a plot: over its first numeric axis, with a line for each value of the rest.
type Summary struct {
	plan   Plan
	along  int
	curves []curve
}

// NewSummary refuses a plan that would not make a readable plot.
func NewSummary(p Plan) (*Summary, error) {
	const mostLines = 24
	along := slices.IndexFunc(p.Axes, func(a Axis) bool { return a.Param.Choices == nil })
	if along < 0 {
		return nil, fmt.Errorf("--plot needs a numeric parameter in --vary")
	}
	lines := 1
	for i, axis := range p.Axes {
		if i != along {
			lines *= len(axis.Values)
		}
	}
	if lines > mostLines {
		return nil, fmt.Errorf("--plot would draw %d lines, over the limit of %d; put the longest --vary first", lines, mostLines)
	}
	return &Summary{plan: p, along: along}, nil
}

// Add takes in a run. A value with no place on an axis, such as inf or auto, is left out.
func (s *Summary) Add(r Run) {
	x := s.plan.Axes[s.along].Number(r.Cell[s.along])
	if r.Result == nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return
	}
	for _, o := range r.Result.Outcomes {
		name := method.Named(o.Method).Title
		for i, axis := range s.plan.Axes {
			if i != s.along && axis.Param.Name != "method" {
				name += fmt.Sprintf(", %s=%s", axis.Param.Name, axis.Values[r.Cell[i]])
			}
		}
		line := slices.IndexFunc(s.curves, func(c curve) bool { return c.name == name })
		if line < 0 {
			line = len(s.curves)
			s.curves = append(s.curves, curve{name: name, style: screen.Series + screen.Style(line%screen.SeriesCount)})
		}
		c := &s.curves[line]
		at, found := slices.BinarySearchFunc(c.x, x, cmp.Compare)
		if !found {
			c.x, c.trials = slices.Insert(c.x, at, x), slices.Insert(c.trials, at, Trials{})
		}
		c.trials[at].add(o, r.Result.Bound)
	}
}

// Charts returns error and run time over the first numeric axis.
func (s *Summary) Charts() []chart.Chart {
	var xs [][]float64
	for _, c := range s.curves {
		xs = append(xs, c.x)
	}
	return curveCharts(chart.Around(Label(s.plan.Axes[s.along].Param), xs...), s.curves)
}
