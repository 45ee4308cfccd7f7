package sweep

import (
	"cmp"
	"context"
	"errors"
	"math/bits"
	"slices"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/model"
)

// SurveySeeds is how many seeds judge each cell: the scenario's own and those after it.
const SurveySeeds = 5

// Question asks for a survey of the first method over the whole range of one parameter or two. It is the same
// wherever they stand now, so that a survey goes on while they are adjusted.
type Question struct {
	base       model.Scenario
	x, y       *model.Param // y is nil for one parameter
	xs, ys     span
	cols, rows int
	trials     int
	isProfile  bool
}

// Ask returns the question at no more than cols × rows values and those at the limits of a pencil size.
// y may be nil.
func Ask(s model.Scenario, x, y *model.Param, cols, rows int) Question {
	q := Question{x: x, y: y, xs: spanOf(x, s), cols: cols, rows: rows, trials: SurveySeeds}
	if x.ID() == param.Seed || !s.Has(param.Seed) {
		q.trials = 1
	}
	settings := []model.Setting{x.Setting(q.xs.high)}
	if y != nil {
		q.ys = spanOf(y, s)
		settings = append(settings, y.Setting(q.ys.high))
	}
	// The top of a range pulls no pencil size down. If it is too large, the cells there say so.
	q.base, _ = s.Only(s.Method()).With(settings...)
	return q
}

// AskProfile returns the question for the scenario's own seed alone, which is answered quickly or else coarsely.
func AskProfile(s model.Scenario, x *model.Param) Question {
	const values = 33 // a small chart has 44 dots across
	q := Ask(s, x, nil, values, 1)
	q.trials = 1
	q.isProfile = true
	return q
}

// Empty returns the survey before any run, with all its cells.
func (q Question) Empty() *Survey {
	p := Plan{Base: q.base, Axes: []Axis{q.axisOf(q.x, q.xs, q.cols)}, Trials: q.trials, Shard: 1, Shards: 1}
	if q.y != nil {
		p.Axes = append(p.Axes, q.axisOf(q.y, q.ys, q.rows))
	}
	s := p.surveyAlong(0)
	for i := range p.cells() {
		settings := p.settingsOf(i)
		cell := s.cellOf(settings, q.base.Methods()[0])
		cell.BreaksCondition = q.y != nil && breaksCondition(q.base, settings...)
	}
	return s
}

func (q Question) axisOf(p *model.Param, s span, most int) Axis {
	axis := Axis{Name: p.Name, Param: p}
	for _, value := range q.valuesOf(p, s, most) {
		axis.Values = append(axis.Values, p.Setting(value).Value)
	}
	return axis
}

var errEnough = errors.New("the survey has enough runs")

// Answer runs one trial from coarse to fine, and then the next. It reports after each run.
// A survey that it hands out never changes.
func (q Question) Answer(ctx context.Context, runner *model.Runner, progress func(*Survey)) (*Survey, error) {
	s := q.Empty()
	order := s.coarseToFine()
	plan := s.Plan // the workers read it while the survey changes
	nth := func(n int) Run { return plan.SetUp(order[n%len(order)], n/len(order)) }
	var spent time.Duration
	err := walk(work.Serial(ctx), runner, s.Total, nth, func(r Run) error {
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
		s.Curves[0].Cells = slices.DeleteFunc(s.Curves[0].Cells, Cell.IsPending)
		return s, nil
	}
	return s, err
}

// hasEnough gives a slow scenario a coarser profile, so that a resting explorer soon falls idle.
func (q Question) hasEnough(s *Survey, spent time.Duration) bool {
	const leastValues, budget = 9, 3 * time.Second
	return q.isProfile && s.Done >= leastValues && spent > budget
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
