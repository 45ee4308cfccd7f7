package ui

import (
	"context"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/model"
)

// results is what has come of the scenario, and of those before it. Any of them may be nil.
type results struct {
	result  *model.Result // the newest to arrive
	isDraft bool          // result is an early one of a fit that goes on
	// before is the result that the last change started from. A held key makes one change.
	before       *model.Result
	pinned       *model.Result
	trust        *model.Trust // of the first method
	summary      *summary     // of result
	failure      string       // why the scenario has no result
	trustFailure string       // why it has no trust
}

// summary is what there is to say about a result.
type summary struct {
	warnings []string
	change   []string     // what the last change did, in fewer and fewer words
	selected *model.Param // when the result arrived
}

// evaluation is the background work behind the results.
type evaluation struct {
	run   task[model.Scenario, *model.Result]
	trust task[model.Scenario, *model.Trust]
	ahead task[guesses, struct{}]

	started   time.Time     // of run
	continues bool          // run is for a key that was already held for the run before it
	lastTook  time.Duration // for the last run that finished
	// freshStart is a scenario that was set up as a whole, so that no result counts as the one before it.
	freshStart model.Scenario
}

const (
	// keyRest is how long the keys must rest before work starts that a held key would only throw away.
	keyRest = 100 * time.Millisecond
	// quickRun is the longest run that a held key waits for. With less the picture freezes
	// until the key is let go; with more the last result comes late.
	quickRun = 500 * time.Millisecond
)

// stale reports that the result on the screen belongs to an earlier scenario.
func (s *scene) stale() bool { return s.result == nil || s.result.Scenario != s.scenario }

// settled reports that the scenario's final result is on the screen.
func (s *scene) settled() bool { return !s.stale() && !s.isDraft }

func (r *results) warnings() []string {
	if r.summary == nil {
		return nil
	}
	return r.summary.warnings
}

// earlier returns the result that the present one is set against, which may be nil, and a word for it.
func (r *results) earlier() (*model.Result, string) {
	if r.pinned != nil {
		return r.pinned, "pin"
	}
	return r.before, "before"
}

// evaluate takes in what the background work has given, and starts what the scenario still lacks.
func (s *session) evaluate() {
	if s.following {
		s.evaluation.run.abandon()
		s.evaluation.trust.abandon()
		s.evaluation.ahead.abandon()
		return
	}
	s.takeResult()
	s.rerun()
	s.runAhead()
	s.judge()
}

func (s *session) takeResult() {
	e := &s.evaluation
	arrived := e.run.value
	if arrived == nil || arrived == s.result && s.isDraft != e.run.done {
		return
	}
	if s.result != nil && !s.isDraft && s.result.Scenario != arrived.Scenario {
		startStands := e.continues && s.before != nil && s.before.Scenario != arrived.Scenario
		if !startStands {
			s.before = s.result
		}
	}
	switch arrived.Scenario {
	case e.freshStart:
		s.before = nil
	case s.scenario:
		e.freshStart = model.Scenario{}
	}
	s.result = arrived
	s.isDraft = !e.run.done
	if s.isDraft { // a diagnosis would blame the settings for what the fit has yet to do
		s.summary = &summary{warnings: arrived.Warnings}
		return
	}
	e.lastTook = time.Since(e.started)
	s.summary = &summary{warnings: report.Warnings(arrived), selected: s.param()}
	if s.before != nil && s.before.Scenario != arrived.Scenario {
		s.summary.change = report.Change(s.before, arrived)
	}
}

// rerun starts the scenario's run. Under a held key it lets a quick run finish first, or none ever would.
func (s *session) rerun() {
	e := &s.evaluation
	isQuick := e.lastTook < quickRun && time.Since(e.started) < 2*quickRun
	if s.lastStep.held && e.run.running() && isQuick {
		return
	}
	scenario := s.scenario
	started := e.run.ensure(s, scenario, func(ctx context.Context, draft func(*model.Result)) (*model.Result, error) {
		return work.Do(ctx, work.Interactive, func(ctx context.Context) (*model.Result, error) {
			return s.runner.Watch(ctx, scenario, draft)
		})
	})
	if started {
		e.started = time.Now()
		e.continues = s.lastStep.held
	}
	s.failure = ""
	if e.run.err != nil {
		s.failure = sentence(e.run.err)
	}
}

// judge asks how far the method can be trusted, once its result is on the screen. No CSI delay changes that.
func (s *session) judge() {
	trust := &s.evaluation.trust
	judged, _ := s.scenario.With( // these suit every scenario
		model.Setting{Name: "csi-delay", Value: "0"},
		model.Setting{Name: "method", Value: s.scenario.Methods()[0]},
	)
	if s.settled() {
		trust.ensure(s, judged, func(ctx context.Context, _ func(*model.Trust)) (*model.Trust, error) {
			if err := pause(ctx, keyRest); err != nil {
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
	} else if judged != trust.key {
		trust.abandon()
	}
	s.trust = trust.value
	s.trustFailure = ""
	if trust.err != nil {
		s.trustFailure = sentence(trust.err)
	}
}

// togglePin pins the result on the screen, or lets go if that is the pinned one.
func (s *session) togglePin() {
	switch {
	case s.result == nil:
	case s.pinned != nil && s.pinned.Scenario == s.result.Scenario:
		s.pinned = nil
		s.say("Unpinned.")
	default:
		s.pinned = s.result
		s.say("Pinned: the next results are shown against this one. Press space again to unpin.")
	}
}
