package sweep

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync"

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
	// Of Shards equal shares of the runs, this plan makes the Shard-th, from 1.
	Shard, Shards int
}

// Run is one trial of one cell.
type Run struct {
	Number int   // in the whole plan, from 1
	Cell   []int // an index into each axis
	Trial  int   // from 1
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
	whole := p
	whole.Shard = 1
	whole.Shards = 1
	whole.Trials = 1
	for i := range min(whole.Runs(), mostTried) {
		if whole.setUp(i).Infeasible == nil {
			return nil
		}
	}
	return fault
}

// Runs returns how many runs this shard makes.
func (p Plan) Runs() int {
	all := p.Trials
	for _, axis := range p.Axes {
		all *= len(axis.Values)
	}
	if p.Shard > all {
		return 0
	}
	return (all-p.Shard)/p.Shards + 1
}

func (p Plan) setUp(index int) Run {
	r := Run{Number: index + 1, Trial: index%p.Trials + 1, Cell: make([]int, len(p.Axes))}
	settings := slices.Clone(p.Fixed)
	index /= p.Trials
	for i, axis := range slices.Backward(p.Axes) {
		r.Cell[i] = index % len(axis.Values)
		index /= len(axis.Values)
		settings = append(settings, model.Setting{Name: axis.Param.Name, Value: axis.Values[r.Cell[i]]})
	}
	cell, cellErr := p.Base.With(settings...)
	trial, trialErr := cell.WithTrial(r.Trial - 1)
	r.Scenario = trial
	r.Infeasible = cmp.Or(cellErr, trialErr)
	return r
}

func (p Plan) run(ctx context.Context, runner *model.Runner, index int) Run {
	r := p.setUp(index)
	if r.Infeasible == nil {
		r.Result, r.Infeasible = work.Safely(func() (*model.Result, error) { return runner.Score(ctx, r.Scenario) })
	}
	return r
}

// Stream makes the runs on all cores, and hands them to emit in order, each as soon as those before it are done.
func (p Plan) Stream(ctx context.Context, emit func(Run) error) error {
	const cacheBytes = 256 << 20
	runner := model.NewRunner(cacheBytes)
	workers := runtime.GOMAXPROCS(0)
	var running sync.WaitGroup
	defer running.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	if p.Runs() >= workers {
		ctx = work.Serial(ctx)
	}
	queue := make(chan chan Run, 4*workers) // long enough that one slow run leaves no core idle
	busy := make(chan struct{}, workers)
	running.Go(func() {
		defer close(queue)
		for i := 0; i < p.Runs() && ctx.Err() == nil; i++ {
			promise := make(chan Run, 1)
			select {
			case queue <- promise:
			case <-ctx.Done():
				return
			}
			busy <- struct{}{}
			running.Go(func() {
				promise <- p.run(ctx, runner, p.Shard-1+i*p.Shards)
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
