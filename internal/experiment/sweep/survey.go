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

// Question says what to survey. It is the same wherever the surveyed parameters
// stand now, so that a survey goes on while they are adjusted.
type Question struct {
	base       model.Scenario
	X, Y       *model.Param // Y is nil for one parameter
	xs, ys     span
	cols, rows int
}

type span struct{ low, high, step float64 }

// spanOf leaves out a window of 1, which never works, unless there is room for every value.
func spanOf(p *model.Param, s model.Scenario, most int) (whole span) {
	if whole.low, whole.high, whole.step = p.Span(s); p.Group == "Pencil" && whole.high > float64(max(most, 2)) {
		whole.low = 2
	}
	return whole
}

// Ask returns the question for the first method, at no more than cols × rows values. y may be nil.
func Ask(s model.Scenario, x, y *model.Param, cols, rows int) Question {
	q := Question{X: x, Y: y, cols: cols, rows: rows}
	q.xs = spanOf(x, s, cols)
	settings := []model.Setting{{Name: "method", Value: s.Methods()[0]}, x.Setting(q.xs.high)}
	if y != nil {
		q.ys = spanOf(y, s, rows)
		settings = append(settings, y.Setting(q.ys.high))
	}
	// The top of a range pulls no pencil size down. If it is too large, the cells there say so.
	q.base, _ = s.With(settings...)
	return q
}

// values returns the span's ends and round values between them.
func (s span) values(most int) []float64 {
	stride := s.step
	for i := 0; (s.high-s.low)/stride+1 > float64(most)+1e-9; i++ {
		stride = s.step * []float64{2, 3, 4, 5, 10}[i%5] * math.Pow(10, float64(i/5))
	}
	values := []float64{s.low}
	for n := int(math.Floor(s.low/stride)) + 1; len(values) < most-1 && nthStep(0, stride, n) < s.high-stride/4; n++ {
		if value := nthStep(0, stride, n); value > s.low+stride/4 {
			values = append(values, value)
		}
	}
	return slices.Compact(append(values, s.high))
}

// Cell is one setting of a survey.
type Cell struct {
	Settings []model.Setting
	Trials
	// Infeasible says why the cell cannot run, or which inequality it breaks. In that case it still has trials.
	Infeasible string
	entries    int // of both pencil matrices
}

// Survey is a question's answer so far. A value that has been handed out never changes.
type Survey struct {
	Question
	Xs, Ys      []float64
	Cells       []Cell // row by row
	Done, Total int
}

// Cell returns the cell of Xs[col] and Ys[row].
func (s *Survey) Cell(col, row int) Cell { return s.Cells[row*len(s.Xs)+col] }

// Empty returns the survey before any run.
func (q Question) Empty() *Survey {
	s := &Survey{Question: q, Xs: q.xs.values(q.cols), Ys: []float64{0}}
	if q.Y != nil {
		s.Ys = q.ys.values(q.rows)
	}
	for _, y := range s.Ys {
		for _, x := range s.Xs {
			cell := Cell{Settings: []model.Setting{q.X.Setting(x)}}
			if q.Y != nil {
				cell.Settings = append(cell.Settings, q.Y.Setting(y))
			}
			s.Cells = append(s.Cells, cell)
		}
	}
	if s.Total = len(s.Cells) * SurveySeeds; q.X.Name == "seed" || q.base.Recording() != nil {
		s.Total = len(s.Cells)
	}
	return s
}

// Answer runs the survey as background jobs: one seed from coarse to fine, and then the next. It reports after each run.
func (q Question) Answer(ctx context.Context, runner *model.Runner, progress func(*Survey)) (*Survey, error) {
	latest := q.Empty()
	order, cols := make([]int, len(latest.Cells)), len(latest.Xs)
	for i := range order {
		order[i] = i
	}
	coarseness := func(i int) int { return bits.TrailingZeros(uint(i%cols | i/cols)) }
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(coarseness(b), coarseness(a)) })
	cells, total := latest.Cells, latest.Total
	var mu sync.Mutex
	err := work.For(ctx, total, func(n int) {
		index := order[n%len(order)]
		result, err := work.Do(work.Serial(ctx), work.Background, func(ctx context.Context) (*model.Result, error) {
			s, err := q.base.With(cells[index].Settings...)
			if err == nil {
				s, err = s.WithTrial(n / len(order))
			}
			if err != nil {
				return nil, err
			}
			return runner.Score(ctx, s)
		})
		mu.Lock()
		defer mu.Unlock()
		latest = latest.with(index, result, err)
		progress(latest)
	})
	return latest, err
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
	return &next
}

// Suggest returns the most accurate cell, by its median, and the cheapest within 1 dB of it: of those
// that take about the least time, the one with the smallest pencil matrices.
// It looks at infeasible cells only if all are. ok is false if no cell has a score.
func (s *Survey) Suggest() (best, cheapest Cell, ok bool) {
	cells := slices.DeleteFunc(slices.Clone(s.Cells), func(c Cell) bool { return len(c.NMSEDB) == 0 })
	if feasible := slices.DeleteFunc(slices.Clone(cells), func(c Cell) bool { return c.Infeasible != "" }); len(feasible) > 0 {
		cells = feasible
	}
	if len(cells) == 0 {
		return best, cheapest, false
	}
	best = slices.MinFunc(cells, func(a, b Cell) int { return cmp.Compare(stats.Median(a.NMSEDB), stats.Median(b.NMSEDB)) })
	cells = slices.DeleteFunc(cells, func(c Cell) bool { return stats.Median(c.NMSEDB) > stats.Median(best.NMSEDB)+1 })
	// Other load only ever adds to a time, so the least of the trials is the steadiest measure.
	const sameTime = 1.2
	quickestMs := math.Inf(1)
	for _, c := range cells {
		quickestMs = min(quickestMs, slices.Min(c.ElapsedMs))
	}
	cells = slices.DeleteFunc(cells, func(c Cell) bool { return slices.Min(c.ElapsedMs) > sameTime*quickestMs })
	return best, slices.MinFunc(cells, func(a, b Cell) int { return cmp.Compare(a.entries, b.entries) }), true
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
	g, p := s.Grid(), s.Options().Pencil
	window, length := p.K, g.Subcarriers
	if algorithm == 2 {
		window, length = p.Q, g.Samples
	}
	return p.L * p.R * window, 2 * (g.Cols - p.L + 1) * (g.Rows - p.R + 1) * (length - window + 1)
}
