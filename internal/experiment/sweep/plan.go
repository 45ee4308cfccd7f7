package sweep

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/model"
)

// MaxRuns is the most runs, cells times trials, in a plan.
const MaxRuns = 10_000_000

// Plan is every combination of the axes' values, the last axis changing fastest, each over some trials.
type Plan struct {
	Base model.Scenario
	// Fixed settings are applied along with each cell's, since one may only be possible with the other.
	Fixed  []model.Setting
	Axes   []Axis
	Trials int
	// ByDraw has the trials differ in their noise alone, and not in their seed.
	ByDraw bool
	// WithTheory gives MDMP's results their theory.
	WithTheory bool
	// Of Shards equal shares of the runs, this plan makes the Shard-th, from 1.
	Shard, Shards int
}

// Run is one trial of one cell.
type Run struct {
	Number int             // in the whole plan, from 1
	Cell   []model.Setting // one for each axis
	Trial  int             // from 1
	// Scenario is only as far as it could be set up, if there is no Result.
	Scenario   model.Scenario
	Result     *model.Result
	Infeasible error
}

// Validate checks the plan's shape. A cell that cannot run is no error.
func (p Plan) Validate() error {
	runs := float64(p.Trials)
	for i, axis := range p.Axes {
		runs *= float64(len(axis.Values))
		if axis.Param.ID() == param.Method {
			if _, err := p.Base.With(axis.Param.To(strings.Join(axis.Values, ","))); err != nil {
				return err
			}
		}
		if slices.ContainsFunc(p.Axes[:i], func(other Axis) bool { return other.Param == axis.Param }) {
			return fmt.Errorf("%s is varied twice; give all its values in one list", axis.Param.Name)
		}
	}
	switch {
	case p.Trials < 1:
		return fmt.Errorf("--trials is %d, but must be at least 1", p.Trials)
	case runs > MaxRuns:
		return fmt.Errorf("the sweep has %.0f runs, over the limit of %d", runs, MaxRuns)
	case p.Shard < 1 || p.Shard > p.Shards:
		return fmt.Errorf("--shard is %d/%d, but must be i/n with i from 1 to n", p.Shard, p.Shards)
	}
	return nil
}

// CheckFixed returns the fault of a fixed setting that no cell could cure, such as a misspelt value.
func (p Plan) CheckFixed() error {
	_, fault := p.Base.With(p.Fixed...)
	if fault == nil {
		return nil
	}
	const mostTried = 10_000
	for cell := range min(p.cells(), mostTried) {
		if p.SetUp(cell, 0).Infeasible == nil {
			return nil
		}
	}
	return fault
}

// Varies reports whether a parameter is one of the axes.
func (p Plan) Varies(id param.ID) bool {
	return slices.ContainsFunc(p.Axes, func(a Axis) bool { return a.Param.ID() == id })
}

func (p Plan) cells() int {
	count := 1
	for _, axis := range p.Axes {
		count *= len(axis.Values)
	}
	return count
}

// Runs returns how many runs this shard makes.
func (p Plan) Runs() int {
	all := p.cells() * p.Trials
	if p.Shard > all {
		return 0
	}
	return (all-p.Shard)/p.Shards + 1
}

// settingsOf returns the value that each axis has in a cell. Cells count from 0.
func (p Plan) settingsOf(cell int) []model.Setting {
	settings := make([]model.Setting, len(p.Axes))
	for i, axis := range slices.Backward(p.Axes) {
		settings[i] = model.Setting{Name: axis.Param.Name, Value: axis.Values[cell%len(axis.Values)]}
		cell /= len(axis.Values)
	}
	return settings
}

// SetUp returns a run that has yet to be made. Trials count from 0.
func (p Plan) SetUp(cell, trial int) Run {
	r := Run{Number: cell*p.Trials + trial + 1, Cell: p.settingsOf(cell), Trial: trial + 1}
	ofCell, cellErr := p.Base.With(slices.Concat(p.Fixed, r.Cell)...)
	vary := ofCell.WithTrial
	if p.ByDraw {
		vary = ofCell.WithDraw
	}
	ofTrial, trialErr := vary(trial)
	r.Scenario = ofTrial
	r.Infeasible = cmp.Or(cellErr, trialErr)
	return r
}

// Stream makes the shard's runs cell by cell, and hands them to emit in that order.
func (p Plan) Stream(ctx context.Context, emit func(Run) error) error {
	const cacheBytes = 256 << 20
	if p.Runs() >= runtime.GOMAXPROCS(0) {
		ctx = work.Serial(ctx)
	}
	nth := func(n int) Run {
		index := p.Shard - 1 + n*p.Shards
		return p.SetUp(index/p.Trials, index%p.Trials)
	}
	return walk(ctx, p.Runs(), nth, p.scorer(model.NewRunner(cacheBytes)), emit)
}

// scorer gives a run its result.
type scorer func(context.Context, model.Scenario) (*model.Result, error)

func (p Plan) scorer(runner *model.Runner) scorer {
	return func(ctx context.Context, s model.Scenario) (*model.Result, error) {
		result, err := runner.Score(ctx, s)
		if err != nil || !p.WithTheory {
			return result, err
		}
		return runner.WithTheory(ctx, result)
	}
}

// walk makes the runs nth(0) … nth(count−1) as background jobs on all cores. It hands them to emit in order, each
// as soon as those before it are done. An error from emit ends the walk, and is returned.
func walk(ctx context.Context, count int, nth func(int) Run, score scorer, emit func(Run) error) error {
	workers := runtime.GOMAXPROCS(0)
	var running sync.WaitGroup
	defer running.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	queue := make(chan chan Run, 4*workers) // long enough that one slow run leaves no core idle
	busy := make(chan struct{}, workers)
	running.Go(func() {
		defer close(queue)
		for n := 0; n < count && ctx.Err() == nil; n++ {
			promise := make(chan Run, 1)
			select {
			case queue <- promise:
			case <-ctx.Done():
				return
			}
			busy <- struct{}{}
			running.Go(func() {
				promise <- nth(n).scored(ctx, score)
				<-busy
			})
		}
	})
	for promise := range queue {
		r := <-promise
		if r.Result == nil && ctx.Err() != nil {
			break
		}
		if err := emit(r); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (r Run) scored(ctx context.Context, score scorer) Run {
	if r.Infeasible == nil {
		r.Result, r.Infeasible = work.Do(ctx, work.Background, func(ctx context.Context) (*model.Result, error) {
			return score(ctx, r.Scenario)
		})
	}
	return r
}
