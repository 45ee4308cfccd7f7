package session

import (
	"context"
	"slices"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/job"
)

// guesses are the scenarios that the next key may give. Any of them may be the zero value.
type guesses struct {
	repeated model.Scenario // by the same key again
	// others come of a step either way, and of a new seed.
	others [3]model.Scenario
}

func (g guesses) has(s model.Scenario) bool {
	return g.repeated == s || slices.Contains(g.others[:], s)
}

// runAhead runs the scenarios that the next key may give, so that the Runner has the result when the key comes.
func (s *Session) runAhead() {
	ahead := &s.evaluation.ahead
	if !s.Settled() {
		if !ahead.Key.has(s.Scenario) { // else the key has come, and its run takes over this work
			ahead.Abandon()
		}
		return
	}
	next := s.guess()
	if next == (guesses{}) {
		ahead.Abandon()
		return
	}
	runner := s.runner
	ahead.Ensure(s.Loop(), next, func(ctx context.Context, _ func(struct{})) (struct{}, error) {
		return struct{}{}, next.run(ctx, runner)
	})
}

func (s *Session) guess() (g guesses) {
	// cheapFit is the longest that is spent on each of the less likely keys. With more, the curves fill in late.
	const cheapFit = 100 * time.Millisecond
	if s.Scenario.HasOutside() { // a user's program is not started on a guess
		return g
	}
	after := func(step keyStep) model.Scenario {
		if step.param == nil || step.param.Choices != nil || !step.param.AppliesTo(s.Scenario) {
			return model.Scenario{}
		}
		next, err := s.Scenario.With(step.from(s.Scenario))
		if err != nil {
			return model.Scenario{}
		}
		return next
	}
	if s.evaluation.lastTook < quickRun {
		g.repeated = after(s.lastStep.keyStep)
	}
	var fitTook time.Duration
	for _, outcome := range s.Result.Outcomes {
		fitTook += outcome.Elapsed
	}
	if fitTook < cheapFit {
		g.others = [...]model.Scenario{
			after(keyStep{param: s.Control(), direction: 1}),
			after(keyStep{param: s.Control(), direction: -1}),
			after(keyStep{param: model.ParamOf(param.Seed), direction: 1}),
		}
	}
	return g
}

// run leaves the less likely keys until the keys rest, and leaves them out while a class keeps the cores busy.
func (g guesses) run(ctx context.Context, runner *model.Runner) error {
	runOne := func(s model.Scenario) {
		if s != (model.Scenario{}) { // a failure shows when its key comes
			_, _ = work.Do(ctx, work.Background, func(ctx context.Context) (*model.Result, error) {
				return runner.Run(ctx, s)
			})
		}
	}
	runOne(g.repeated)
	if err := job.Pause(ctx, job.KeyRest/2); err != nil { // they start before the curves
		return err
	}
	for _, s := range g.others {
		if !work.Loaded(ctx) {
			runOne(s)
		}
	}
	return ctx.Err()
}
