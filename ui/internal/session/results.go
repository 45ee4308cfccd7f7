package session

import (
	"context"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/change"
	"github.com/mdmp-explorer/mdmp/ui/internal/job"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
)

// evaluation is the background work behind the results.
type evaluation struct {
	run   job.Task[model.Scenario, *model.Result]
	trust job.Task[model.Scenario, *model.Trust]
	ahead job.Task[guesses, struct{}]
	// theory gives a result the theory that was too slow to come with it.
	theory job.Task[theoryOf, *model.Result]
	// summarised holds the result and the earlier one that the summary is of.
	summarised [2]*model.Result
	clock      job.Timer // ticks while run is under way

	started   time.Time     // of run
	continues bool          // run is for a key that was already held for the run before it
	lastTook  time.Duration // for the last run that finished
	// freshStart is a scenario that was set up as a whole, so that no result counts as the one before it.
	freshStart model.Scenario
}

type theoryOf struct{ result *model.Result }

const (
	// quickRun is the longest run that a held key waits for. With less the picture freezes
	// until the key is let go; with more the last result comes late.
	quickRun = 500 * time.Millisecond
)

// evaluate takes in what the background work has given, and starts what the scenario still lacks.
func (s *Session) evaluate() {
	if s.Following {
		s.evaluation.run.Abandon()
		s.evaluation.trust.Abandon()
		s.evaluation.ahead.Abandon()
		s.evaluation.theory.Abandon()
		s.evaluation.clock.Run(s.Loop(), false, 0, nil)
		return
	}
	s.Scenario = s.runnable(s.Scenario)
	s.takeResult()
	s.rerun()
	s.addTheory()
	s.summarise()
	s.timeRun()
	s.runAhead()
	s.judge()
}

func (s *Session) takeResult() {
	e := &s.evaluation
	arrived := e.run.Value
	if arrived == nil || arrived == s.Result && s.IsDraft != e.run.Done {
		return
	}
	if s.Result != nil && !s.IsDraft && s.Result.Scenario != arrived.Scenario {
		startStands := e.continues && s.Before != nil && s.Before.Scenario != arrived.Scenario
		if !startStands {
			s.Before = s.Result
		}
	}
	switch arrived.Scenario {
	case e.freshStart:
		s.Before = nil
	case s.Scenario:
		e.freshStart = model.Scenario{}
	}
	s.Result = arrived
	s.IsDraft = !e.run.Done
	if !s.IsDraft {
		e.lastTook = time.Since(e.started)
	}
	s.Summary = nil
}

// addTheory puts the result with its theory in the place of the one without, once that is known.
func (s *Session) addTheory() {
	e := &s.evaluation
	if !s.Settled() || !s.Result.LacksTheory() {
		e.theory.Abandon()
		return
	}
	bare := s.Result
	e.theory.Ensure(s.Loop(), theoryOf{bare}, func(ctx context.Context, _ func(*model.Result)) (*model.Result, error) {
		return work.Do(ctx, work.Background, func(ctx context.Context) (*model.Result, error) {
			return s.runner.WithTheory(ctx, bare)
		})
	})
	if !e.theory.Done || e.theory.Err != nil {
		return
	}
	for _, held := range []**model.Result{&s.Result, &s.Pinned, &e.run.Value} {
		if *held == bare {
			*held = e.theory.Value
		}
	}
}

// summarise sets the result against the pin while there is one, and else against the result before it.
func (s *Session) summarise() {
	earlier, _ := s.Earlier()
	pair := [2]*model.Result{s.Result, earlier}
	if s.Result == nil || s.Summary != nil && pair == s.evaluation.summarised {
		return
	}
	s.evaluation.summarised = pair
	if s.IsDraft { // a diagnosis would blame the settings for what the fit has yet to do
		s.Summary = &view.Summary{Warnings: s.Result.Warnings}
		return
	}
	summary := &view.Summary{Warnings: report.Warnings(s.Result), Control: s.Control()}
	if earlier != nil && earlier.Scenario != s.Result.Scenario {
		summary.Change = change.Tell(earlier, s.Result)
	}
	for i := 0; earlier == s.Pinned && i < len(summary.Change); i++ {
		summary.Change[i] = "From the pin, " + summary.Change[i]
	}
	s.Summary = summary
}

// rerun starts the scenario's run. Under a held key it lets a quick run finish first, or none ever would.
func (s *Session) rerun() {
	e := &s.evaluation
	isQuick := e.lastTook < quickRun && time.Since(e.started) < 2*quickRun
	if s.lastStep.held && e.run.Running() && isQuick {
		return
	}
	scenario := s.Scenario
	started := e.run.Ensure(s.Loop(), scenario, func(ctx context.Context, draft func(*model.Result)) (*model.Result, error) {
		return work.Do(ctx, work.Interactive, func(ctx context.Context) (*model.Result, error) {
			return s.runner.Watch(ctx, scenario, draft)
		})
	})
	if started {
		e.started = time.Now()
		e.continues = s.lastStep.held
	}
	s.Failure = ""
	if e.run.Err != nil {
		s.Failure = view.Sentence(e.run.Err)
	}
}

// timeRun keeps count of a slow run's seconds.
func (s *Session) timeRun() {
	e := &s.evaluation
	var elapsed time.Duration
	if e.run.Running() {
		elapsed = time.Since(e.started)
	}
	s.Busy = elapsed.Truncate(time.Second)
	s.Waiting = s.Busy > 0 && work.Waiting(s.Loop().Context)
	untilNextSecond := s.Busy + time.Second - elapsed
	e.clock.Run(s.Loop(), e.run.Running(), untilNextSecond, func() {})
}

// judge asks how far the method can be trusted, once its result is on the screen. No CSI delay changes that.
func (s *Session) judge() {
	trust := &s.evaluation.trust
	judged, _ := s.Scenario.With( // these suit every scenario
		model.ParamOf(param.CSIDelay).Setting(0),
		model.ParamOf(param.Method).To(s.Scenario.Methods()[0]),
	)
	if s.Settled() {
		trust.Ensure(s.Loop(), judged, func(ctx context.Context, _ func(*model.Trust)) (*model.Trust, error) {
			if err := job.Pause(ctx, job.KeyRest); err != nil {
				return nil, err
			}
			trusts, err := work.Do(ctx, work.Background, func(ctx context.Context) ([]model.Trust, error) {
				return s.runner.Trust(ctx, judged)
			})
			if err != nil {
				return nil, err
			}
			return &trusts[0], nil
		})
	} else if judged != trust.Key {
		trust.Abandon()
	}
	s.Trust = trust.Value
	s.TrustFailure = ""
	if trust.Err != nil {
		s.TrustFailure = view.Sentence(trust.Err)
	}
}

// TogglePin pins the result on the screen, or lets go if that is the pinned one.
func (s *Session) TogglePin() {
	switch {
	case s.Result == nil:
	case s.Pinned != nil && s.Pinned.Scenario == s.Result.Scenario:
		s.Pinned = nil
		s.Say("Unpinned.")
	default:
		s.Pinned = s.Result
		s.Say("Pinned: the next results are shown against this one. Press space again to unpin.")
	}
}
