package tune

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/model"
)

func answer(t testing.TB, r Request) *Answer {
	t.Helper()
	a, err := r.Answer(t.Context(), model.NewRunner(64<<20), func(*Answer) {})
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func TestTheFrontIsNearThatOfEveryPencil(t *testing.T) {
	for _, settings := range []string{"seed=1", "seed=2 rows=2 cols=6 snr=20", "seed=3 rows=1 cols=8 paths=2"} {
		s := scenariotest.Small(t, "subcarriers=20 samples=10", settings)
		g := s.Grid()
		runner := model.NewRunner(64 << 20)
		var all []Point
		for i := range g.Cols * g.Rows * g.Subcarriers * g.Samples {
			pencil := mdmpcore.Pencil{Q: 1 + i%g.Samples, K: 1 + i/g.Samples%g.Subcarriers}
			panel := i / g.Samples / g.Subcarriers
			pencil.L, pencil.R = 1+panel%g.Cols, 1+panel/g.Cols
			sized, _ := s.With(Point{Pencil: pencil}.Settings()...)
			if theory, err := runner.Theory(t.Context(), sized); err == nil && theory.Holds() {
				all = append(all, PointOf(&model.Result{Scenario: sized, Outcomes: make([]model.Outcome, 1), Theory: theory}, true))
			}
		}
		for _, goal := range []*Goal{Goals[0], Goals[3]} {
			front := answer(t, Request{Scenario: s, Goal: goal}).Front
			for _, p := range all {
				// A point of the front costs at most twice what any pencil does, and is at most 0.3 dB worse.
				covers := func(own Point) bool {
					return own.DenseFlops <= 2*p.DenseFlops && goal.levelDB(own) <= goal.levelDB(p)+0.3
				}
				if !slices.ContainsFunc(front, covers) || goal.levelDB(p) < goal.levelDB(front[len(front)-1])-0.02 {
					t.Fatalf("%s, %s: %+v beats the front %+v", settings, goal.Name, p, front)
				}
			}
		}
	}
}

func TestTheLimitHoldsAndTheDrawsAgree(t *testing.T) {
	s := scenariotest.Small(t)
	free := answer(t, Request{Scenario: s, Goal: Goals[0]})
	limit := free.Best().DenseFlops / 5
	a := answer(t, Request{Scenario: s, Goal: Goals[0], MaxFlops: limit})
	if best := a.Best(); best.DenseFlops > limit || best.NMSEDB < free.Best().NMSEDB || !(best.ElapsedMs > 0) {
		t.Errorf("got %+v under a limit of %g", best, limit)
	}
	if c := a.Check; c.AllFound != c.Draws || !(math.Abs(c.NMSEDB-a.Best().NMSEDB) < 2*c.DoubtDB) {
		t.Errorf("the draws give %+v, and the theory %+v", c, a.Best())
	}
	_, err := Request{Scenario: s, Goal: Goals[0], MaxFlops: 10}.Answer(t.Context(), model.NewRunner(0), func(*Answer) {})
	if err == nil || !strings.Contains(err.Error(), "the cheapest") {
		t.Errorf("a limit of 10 flops gives %v", err)
	}
}

func TestWithoutATheoryItRuns(t *testing.T) {
	for want, s := range map[string]model.Scenario{
		"without noise": scenariotest.Small(t, "snr=inf"),
		"for a file":    scenariotest.With(t, scenariotest.Recorded(t, "h.npy"), "holdout=2"),
	} {
		a := answer(t, Request{Scenario: s, Goal: Goals[0]})
		if !strings.Contains(a.NoTheory, want) || a.Tried > frugal.budget || a.Check != nil || a.Best().NMSEDB > a.Present.NMSEDB {
			t.Errorf("got %+v", a)
		}
		again := scenariotest.Run(t, scenariotest.With(t, s, fmt.Sprintf("L=%d R=%d K=%d Q=%d", a.Best().L, a.Best().R, a.Best().K, a.Best().Q)))
		if got := again.Outcomes[0].NMSEDB; math.Abs(got-a.Best().NMSEDB) > 1e-6 {
			t.Errorf("the best point gives %g dB, not %g", got, a.Best().NMSEDB)
		}
	}
}

func BenchmarkTune(b *testing.B) {
	for b.Loop() {
		answer(b, Request{Scenario: model.Default(), Goal: Goals[0]})
	}
}
