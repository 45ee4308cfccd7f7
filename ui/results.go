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
	result *model.Result // the newest to arrive
	before *model.Result
	pinned *model.Result
	trust  *model.Trust // of the first method
	// warnings are those of result; a pointer, so that results stay comparable
	warnings *[]string
	failure  string // why the scenario has no result
}

// evaluation is the background work behind the results.
type evaluation struct {
	run   task[model.Scenario, *model.Result]
	trust task[model.Scenario, *model.Trust]
}

// keyRest is how long the keys must rest before work starts that a held key would only throw away.
const keyRest = 100 * time.Millisecond

// stale reports that the result on the screen belongs to an earlier scenario.
func (s *scene) stale() bool { return s.result == nil || s.result.Scenario != s.scenario }

// evaluate takes in what the background work has given, and starts what the scenario still lacks.
func (s *session) evaluate() {
	if s.following {
		s.evaluation.run.abandon()
		s.evaluation.trust.abandon()
		return
	}
	s.rerun()
	s.judge()
}

func (s *session) rerun() {
	run := &s.evaluation.run
	if run.done && run.value != nil && run.value != s.result {
		if s.result != nil && s.result.Scenario != run.value.Scenario {
			s.before = s.result
		}
		s.result = run.value
		warnings := report.Warnings(s.result)
		s.warnings = &warnings
	}
	scenario := s.scenario
	run.ensure(s, scenario, func(ctx context.Context, _ func(*model.Result)) (*model.Result, error) {
		return work.Do(ctx, work.Interactive, func(ctx context.Context) (*model.Result, error) {
			return s.runner.Run(ctx, scenario)
		})
	})
	s.failure = ""
	if run.err != nil {
		s.failure = sentence(run.err)
	}
}

// judge asks how far the method can be trusted, once its result is on the screen. No CSI delay changes that.
func (s *session) judge() {
	trust := &s.evaluation.trust
	judged, _ := s.scenario.With( // these suit every scenario
		model.Setting{Name: "csi-delay", Value: "0"},
		model.Setting{Name: "method", Value: s.scenario.Methods()[0]},
	)
	if !s.stale() {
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
