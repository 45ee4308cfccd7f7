package sweep

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/model"
)

// Trial is what one run gave for one method. A figure that it lacks is NaN, or nil.
type Trial struct {
	NMSEDB, ElapsedMs float64
	BoundDB           float64 // the Cramér–Rao bound on the NMSE
	RMSE, RMSEBound   *model.Deviation
	// Estimated counts the paths that the method gave, Found the true ones among them, and Paths all the true ones.
	Estimated, Found, Paths float64
	// Theory is set for MDMP, if the plan asks for it.
	Theory *model.Theory
}

// TrialOf returns the figures of one of a result's outcomes. The result is nil if the run was infeasible.
func TrialOf(r *model.Result, o model.Outcome) Trial {
	none := math.NaN()
	t := Trial{NMSEDB: none, ElapsedMs: none, BoundDB: none, Estimated: none, Found: none, Paths: none}
	if r == nil {
		return t
	}
	t.Theory = r.TheoryOf(o)
	t.RMSE = o.RMSE
	t.RMSEBound = o.RMSEBound
	t.Paths = float64(len(r.Truth))
	if r.Bound.Absent == "" {
		t.BoundDB = r.Bound.NMSEDB
	}
	if o.Unscored == "" {
		t.NMSEDB = o.NMSEDB
		t.ElapsedMs = float64(o.Elapsed.Microseconds()) / 1e3
	}
	if o.Estimate != nil {
		t.Estimated = float64(len(o.Paths))
		t.Found = float64(o.Found())
	}
	return t
}

// Expected returns the figures of a trial's theory, which must hold. Its bound is that of the slice.
func (t Trial) Expected() Trial {
	expected := TrialOf(nil, model.Outcome{})
	expected.NMSEDB = t.Theory.NMSEDB
	expected.RMSE = &t.Theory.RMSE
	expected.RMSEBound = &t.Theory.SliceBound
	return expected
}

// Figure reads one number of a trial, or NaN if it has none.
type Figure func(Trial) float64

// NMSEDB is the Figure of the prediction's error.
func NMSEDB(t Trial) float64 { return t.NMSEDB }

// NMSERatio is NMSEDB as a ratio of powers.
func NMSERatio(t Trial) float64 { return stats.PowerRatio(t.NMSEDB) }

// ElapsedMs is the Figure of the run time.
func ElapsedMs(t Trial) float64 { return t.ElapsedMs }

// Found is the Figure of how many true paths were found.
func Found(t Trial) float64 { return t.Found }

// AllFound is 1 if every true path was found, and 0 if not.
func AllFound(t Trial) float64 {
	if !(t.Paths > 0) || math.IsNaN(t.Found) {
		return math.NaN()
	}
	return math.Floor(t.Found / t.Paths)
}

// Cell is one method's trials at one setting.
type Cell struct {
	X        float64
	Settings []model.Setting
	Trials   []Trial
	// Infeasible says why the cell cannot run, or which condition it breaks. In that case it still has trials.
	Infeasible string
	// BreaksCondition is known for a map's cells before they run.
	BreaksCondition bool
}

// Add takes in one of a result's outcomes.
func (c *Cell) Add(r *model.Result, o model.Outcome) {
	c.Trials = append(c.Trials, TrialOf(r, o))
	c.Infeasible = cmp.Or(o.BrokenLimit, o.Unscored)
	c.BreaksCondition = o.BrokenLimit != ""
}

// Figures returns the figure of each trial that has it.
func (c Cell) Figures(figure Figure) (values []float64) {
	for _, t := range c.Trials {
		if value := figure(t); !math.IsNaN(value) {
			values = append(values, value)
		}
	}
	return values
}

// Median returns that of the trials that have the figure, or NaN if none has.
func (c Cell) Median(figure Figure) float64 { return stats.Median(c.Figures(figure)) }

// Mean returns that of the trials that have the figure, or NaN if none has.
func (c Cell) Mean(figure Figure) float64 { return stat.Mean(c.Figures(figure), nil) }

// RMS is Mean for a size of error.
func (c Cell) RMS(figure Figure) float64 {
	return math.Sqrt(c.Mean(func(t Trial) float64 { return figure(t) * figure(t) }))
}

// MeanDB is Mean for a level, whose powers it averages.
func (c Cell) MeanDB(figure Figure) float64 {
	return 10 * math.Log10(c.Mean(func(t Trial) float64 { return stats.PowerRatio(figure(t)) }))
}

// Doubt returns the standard error of a figure's Mean, as a share of it. It is NaN with fewer than two trials, or a mean of 0.
func (c Cell) Doubt(figure Figure) float64 {
	values := c.Figures(figure)
	if len(values) < 2 {
		return math.NaN()
	}
	mean, deviation := stat.MeanStdDev(values, nil)
	return deviation / mean / math.Sqrt(float64(len(values)))
}

// IsPending reports that the cell has yet to run.
func (c Cell) IsPending() bool { return len(c.Trials) == 0 && c.Infeasible == "" }
