package sweep

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/num/match"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/model"
)

// Answer runs one trial from coarse to fine, and then the next. It reports after each run.
// A survey that it hands out never changes.
func (q Question) Answer(ctx context.Context, runner *model.Runner, progress func(*Survey)) (*Survey, error) {
	if q.byDraw {
		runner = ForDraws(runner)
	}
	s := q.Empty()
	return q.gather(ctx, s, s.scorer(runner), progress)
}

// ForDraws returns a Runner for noise that is drawn once, which would push all else out of a shared one.
func ForDraws(shared *model.Runner) *model.Runner {
	const cacheBytes = 24 << 20 // two draws at the paper's size
	own := model.NewRunner(cacheBytes)
	own.Limits = shared.Limits
	return own
}

// Expect is Answer by the theory, without a run.
func (q Question) Expect(ctx context.Context, runner *model.Runner, progress func(*Survey)) (*Survey, error) {
	q.trials = 1
	theoryAlone := func(ctx context.Context, s model.Scenario) (*model.Result, error) {
		unrun := model.Outcome{Method: s.Methods()[0]}
		return runner.WithTheory(ctx, &model.Result{Scenario: s, Outcomes: []model.Outcome{unrun}})
	}
	s, err := q.gather(ctx, q.Empty(), theoryAlone, func(s *Survey) { progress(s.Expected()) })
	return s.Expected(), err
}

var errEnough = errors.New("the survey has enough runs")

func (q Question) gather(ctx context.Context, s *Survey, score scorer, progress func(*Survey)) (*Survey, error) {
	order := s.coarseToFine()
	plan := s.Plan // the workers read it while the survey changes
	nth := func(n int) Run { return plan.SetUp(order[n%len(order)], n/len(order)) }
	var spent time.Duration
	err := walk(work.Serial(ctx), s.Total, nth, score, func(r Run) error {
		s.Add(r)
		progress(s.Clone())
		if r.Result != nil {
			spent += r.Result.Outcomes[0].Elapsed
		}
		if q.hasEnough(s, spent) {
			return errEnough
		}
		return nil
	})
	if errors.Is(err, errEnough) {
		s.Total = s.Done
		s.Trials = max(1, s.Rounds())
		s.Curves[0].Cells = slices.DeleteFunc(s.Curves[0].Cells, Cell.IsPending)
		return s, nil
	}
	return s, err
}

// Rounds counts the trials that every cell has had.
func (s *Survey) Rounds() int { return s.Done / s.cells() }

// With fewer draws than leastDraws, a share of them is not good to a tenth. mostDraws is enough for a lone path.
const leastDraws, mostDraws = 25, 100

// hasEnough ends the draws once they are steady, and cuts a slow scenario short, so that a resting explorer falls idle.
func (q Question) hasEnough(s *Survey, spent time.Duration) bool {
	const leastValues, profileBudget, drawsBudget = 9, 3 * time.Second, 30 * time.Second
	if q.isProfile {
		return s.Done >= leastValues && spent > profileBudget
	}
	if !q.byDraw || s.Done%s.cells() != 0 {
		return false
	}
	return s.Rounds() >= SurveySeeds && spent > drawsBudget || s.Rounds() >= leastDraws && s.isSteady()
}

// isSteady reports whether the middle cell has each RMS error to about a tenth, which is one and a half standard errors.
// The cells where paths are lost would never get there.
func (s *Survey) isSteady() bool {
	const mostStandardError = 0.1 / 1.5
	squaredErrors := []Figure{NMSERatio}
	for _, v := range match.Values {
		squaredErrors = append(squaredErrors, func(t Trial) float64 {
			rmse := v.Of(*cmp.Or(t.RMSE, &model.Deviation{}))
			return rmse * rmse
		})
	}
	for _, squared := range squaredErrors {
		var standardErrors []float64
		for _, cell := range s.Cells() {
			if doubt := cell.Doubt(squared); !math.IsNaN(doubt) {
				standardErrors = append(standardErrors, doubt/2) // a root has half the doubt of its square
			}
		}
		if stats.Median(standardErrors) > mostStandardError {
			return false
		}
	}
	return true
}

// coarseToFine lists the plan's cells so that those at the ends come first, and those on every 8th row and column
// before every 4th, and so on. A map shows nothing of the cells that break a condition, so they come last.
func (s *Survey) coarseToFine() []int {
	rows := len(s.Curves)
	cols := len(s.Curves[0].Cells)
	coarseness := func(index int) int {
		col := index / rows
		row := index % rows
		if s.Curves[row].Cells[col].BreaksCondition {
			return -1
		}
		// The last column and row count as the first.
		return bits.TrailingZeros(uint(col%max(1, cols-1) | row%max(1, rows-1)))
	}
	order := make([]int, rows*cols)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(coarseness(b), coarseness(a)) })
	return order
}
