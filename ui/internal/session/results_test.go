package session

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/job"
)

// byHand returns a session whose runs deliver only what the test hands them.
func byHand(t *testing.T, start model.Scenario) (s *Session, deliver func(r *model.Result, done bool)) {
	s = New(t.Context(), start, model.NewRunner(0))
	s.evaluate()
	return s, func(r *model.Result, done bool) {
		s.evaluation.run.Status = job.Status[*model.Result]{Value: r, Done: done}
		s.evaluate()
	}
}

func runSmall(t *testing.T, settings ...string) *model.Result {
	return scenariotest.Run(t, scenariotest.Small(t, settings...))
}

func TestDraftIsShownAndThenReplaced(t *testing.T) {
	first, final := runSmall(t), runSmall(t, "seed=2")
	draft := *final

	s, deliver := byHand(t, first.Scenario)
	deliver(first, true)
	s.NewSeed()
	s.evaluate()
	deliver(&draft, false)
	if s.Result != &draft || !s.IsDraft {
		t.Error("the draft is not shown")
	}
	deliver(final, true)
	if s.Before != first || s.IsDraft || !strings.HasPrefix(s.Summary.Change[0], "Seed 1 → 2: ") {
		t.Errorf("the final result is not set against the one before the draft: %q", s.Summary.Change)
	}
}

func TestHeldKeyLetsRunsFinishAndCountsAsOneChange(t *testing.T) {
	results := map[int]*model.Result{}
	for _, k := range []int{16, 17, 20} {
		results[k] = runSmall(t, fmt.Sprint("K=", k))
	}
	s, deliver := byHand(t, results[16].Scenario)
	// The clocks are set ahead, so that no load on the machine makes a key or a run seem slow.
	later := time.Now().Add(time.Hour)
	s.evaluation.started = later
	deliver(results[16], true)
	for range 4 {
		s.Step(1, false)
		s.evaluate()
		s.lastStep.at = later
		s.evaluation.started = later
	}
	if s.evaluation.run.Key != results[17].Scenario {
		t.Fatal("the held key cancelled the run under way")
	}
	deliver(results[17], true)
	if s.Result != results[17] || s.evaluation.run.Key != results[20].Scenario {
		t.Fatal("the finished run is not shown, or the newest value is not running")
	}
	deliver(results[20], true)
	if !strings.HasPrefix(s.Summary.Change[0], "K 16 → 20: ") {
		t.Errorf("the change is not told from its start: %q", s.Summary.Change)
	}
}

func TestEachArrowAndANewSeedAreRunAhead(t *testing.T) {
	first := runSmall(t, "K=16")
	first.Outcomes[0].Elapsed = time.Millisecond // whatever the load on the machine
	s, deliver := byHand(t, first.Scenario)
	deliver(first, true)
	for _, setting := range []string{"K=17", "K=15", "K=16 seed=2"} {
		if !s.evaluation.ahead.Key.has(scenariotest.Small(t, setting)) {
			t.Errorf("%s is not run ahead", setting)
		}
	}
	s.Step(-1, false)
	s.evaluate()
	if !s.evaluation.ahead.Running() {
		t.Error("the key cancelled the work that was done for it")
	}

	slow := scenariotest.Run(t, s.Scenario)
	slow.Outcomes[0].Elapsed = time.Second
	deliver(slow, true)
	if s.evaluation.ahead.Key.has(first.Scenario) {
		t.Error("a slow method is run ahead for a key that is unlikely")
	}
}

func TestASlowRunCountsItsSeconds(t *testing.T) {
	result := runSmall(t)
	s, deliver := byHand(t, result.Scenario)
	s.evaluation.started = time.Now().Add(-time.Hour)
	s.evaluate()
	if s.Busy < time.Hour || s.Busy%time.Second != 0 || s.Waiting {
		t.Errorf("an hour's run shows %v, and is waiting: %v", s.Busy, s.Waiting)
	}
	deliver(result, true)
	if s.Busy != 0 {
		t.Errorf("a finished run shows %v", s.Busy)
	}
}
