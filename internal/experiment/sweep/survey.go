package sweep

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/model"
)

// SurveySeeds is how many seeds judge each cell: the scenario's own and those after it.
const SurveySeeds = 5

// Cell is one setting of a survey.
type Cell struct {
	Settings []model.Setting
	Trials
	// Infeasible says why the cell cannot run, or which condition it breaks. In that case it still has trials.
	Infeasible string
	// BreaksCondition is known for a map's cells before they run.
	BreaksCondition bool
	entries         int // of both pencil matrices
}

// Survey is a question's answer so far. A value that has been handed out never changes.
type Survey struct {
	Question
	Xs, Ys      []float64
	Cells       []Cell // row by row
	Done, Total int
}

// IsPending reports that the cell has yet to run.
func (c Cell) IsPending() bool { return c.entries == 0 && c.Infeasible == "" }

// Cell returns the cell of Xs[col] and Ys[row].
func (s *Survey) Cell(col, row int) Cell { return s.Cells[row*len(s.Xs)+col] }

// Empty returns the survey before any run.
func (q Question) Empty() *Survey {
	s := &Survey{Question: q, Xs: q.valuesOf(q.X, q.xs, q.cols), Ys: []float64{0}}
	if q.Y != nil {
		s.Ys = q.valuesOf(q.Y, q.ys, q.rows)
	}
	paths := pathsToHold(q.base)
	for _, y := range s.Ys {
		for _, x := range s.Xs {
			cell := Cell{Settings: []model.Setting{q.X.Setting(x)}}
			if q.Y != nil {
				cell.Settings = append(cell.Settings, q.Y.Setting(y))
				cell.BreaksCondition = breaksCondition(q.base, paths, cell.Settings...)
			}
			s.Cells = append(s.Cells, cell)
		}
	}
	s.Total = len(s.Cells) * q.Seeds()
	return s
}

// Answer runs the survey as background jobs: one seed from coarse to fine, and then the next.
// It reports after each run.
func (q Question) Answer(ctx context.Context, runner *model.Runner, progress func(*Survey)) (*Survey, error) {
	empty := q.Empty()
	order := empty.coarseToFine()
	latest := empty
	var mu sync.Mutex
	err := work.For(ctx, empty.Total, func(n int) {
		index := order[n%len(order)]
		result, err := q.score(ctx, runner, empty.Cells[index], n/len(order))
		mu.Lock()
		defer mu.Unlock()
		latest = latest.with(index, result, err)
		progress(latest)
	})
	return latest, err
}

// coarseToFine lists the cells so that those on every 8th row and column come before every 4th, and so on.
// A map shows nothing of the cells that break a condition, so they come last.
func (s *Survey) coarseToFine() []int {
	order := make([]int, len(s.Cells))
	for i := range order {
		order[i] = i
	}
	coarseness := func(index int) int {
		if s.Cells[index].BreaksCondition {
			return -1
		}
		col := index % len(s.Xs)
		row := index / len(s.Xs)
		return bits.TrailingZeros(uint(col | row))
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(coarseness(b), coarseness(a)) })
	return order
}

func (q Question) score(ctx context.Context, runner *model.Runner, cell Cell, trial int) (*model.Result, error) {
	s, err := q.base.With(cell.Settings...)
	if err != nil {
		return nil, err
	}
	s, err = s.WithTrial(trial)
	if err != nil {
		return nil, err
	}
	return work.Do(work.Serial(ctx), work.Background, func(ctx context.Context) (*model.Result, error) {
		return runner.Score(ctx, s)
	})
}

func (s *Survey) with(index int, result *model.Result, err error) *Survey {
	next := *s
	next.Cells = slices.Clone(s.Cells)
	next.Done++
	cell := &next.Cells[index]
	if err != nil {
		cell.Infeasible = err.Error() + "."
		return &next
	}
	o := result.Outcomes[0]
	cell.Trials = cell.with(o, result.Bound)
	rows1, cols1 := PencilSize(result.Scenario, 1)
	rows2, cols2 := PencilSize(result.Scenario, 2)
	cell.entries = rows1*cols1 + rows2*cols2
	cell.Infeasible = cmp.Or(o.BrokenLimit, o.Unscored)
	cell.BreaksCondition = o.BrokenLimit != ""
	return &next
}

// Suggest returns the most accurate cell, by its median NMSE, and the cheapest within 1 dB of it: of those
// that take about the least time, the one with the smallest pencil matrices.
// It looks at infeasible cells only if all are. ok is false if no cell has a score.
func (s *Survey) Suggest() (best, cheapest Cell, ok bool) {
	const (
		withinDB = 1
		sameTime = 1.2 // times that differ by less are the machine's scatter
	)
	cells := only(s.Cells, func(c Cell) bool { return len(c.NMSEDB) > 0 })
	if feasible := only(cells, func(c Cell) bool { return c.Infeasible == "" }); len(feasible) > 0 {
		cells = feasible
	}
	if len(cells) == 0 {
		return Cell{}, Cell{}, false
	}
	errorDB := func(c Cell) float64 { return stats.Median(c.NMSEDB) }
	best = slices.MinFunc(cells, func(a, b Cell) int { return cmp.Compare(errorDB(a), errorDB(b)) })
	cells = only(cells, func(c Cell) bool { return errorDB(c) <= errorDB(best)+withinDB })

	// Other load only ever adds to a time, so the least of the trials is the steadiest measure.
	quickestMs := math.Inf(1)
	for _, c := range cells {
		quickestMs = min(quickestMs, slices.Min(c.ElapsedMs))
	}
	cells = only(cells, func(c Cell) bool { return slices.Min(c.ElapsedMs) <= sameTime*quickestMs })
	cheapest = slices.MinFunc(cells, func(a, b Cell) int { return cmp.Compare(a.entries, b.entries) })
	return best, cheapest, true
}

func only(cells []Cell, keep func(Cell) bool) []Cell {
	return slices.DeleteFunc(slices.Clone(cells), func(c Cell) bool { return !keep(c) })
}

// Curve returns a survey of one parameter under a name.
func (s *Survey) Curve(name string) Curve {
	c := Curve{Name: name, X: s.Xs}
	for _, cell := range s.Cells {
		c.Trials = append(c.Trials, cell.Trials)
	}
	return c
}

// PencilSize returns the size of the real pencil matrix of Algorithm 1 or 2.
func PencilSize(s model.Scenario, algorithm int) (rows, cols int) {
	g := s.Grid()
	p := s.Options().Pencil
	window := p.K
	length := g.Subcarriers
	if algorithm == 2 {
		window = p.Q
		length = g.Samples
	}
	panelShifts := (g.Cols - p.L + 1) * (g.Rows - p.R + 1)
	return p.L * p.R * window, 2 * panelShifts * (length - window + 1)
}
