package model

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
)

// lastSample is no prediction, from outside. It spoils its history, and counts its calls.
func lastSample(calls *atomic.Int64) Estimator {
	return func(_ context.Context, q Question) (a Answer, err error) {
		calls.Add(1)
		a.CSI = slices.Repeat(q.History.Sample(q.History.Grid.Samples-1), len(q.AheadS))
		clear(q.History.Data)
		return a, nil
	}
}

func withEstimator(t *testing.T, s Scenario, estimate Estimator) Scenario {
	t.Helper()
	s, err := s.WithEstimator("mine", estimate)
	if err == nil {
		s, err = s.With(Setting{"method", "mine,mdmp"})
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestAnEstimatorIsAskedOnceForItsScoreCurveAndTrace(t *testing.T) {
	var calls atomic.Int64
	s := withEstimator(t, smallScenario(t, "csi-delay=1.3"), lastSample(&calls))
	runner := NewRunner(64 << 20)
	r := resultOf(t, runner, s)
	mine := r.Outcomes[0]
	if math.Abs(mine.NMSEDB-r.NoPrediction.NMSEDB) > 1e-9 || r.Outcomes[1].NMSEDB > -10 || len(mine.Curve.NMSEDB) != curveSteps+1 {
		t.Fatalf("mine has %g dB, no prediction %g and MDMP %g", mine.NMSEDB, r.NoPrediction.NMSEDB, r.Outcomes[1].NMSEDB)
	}
	for i, want := range r.NoPrediction.Curve.NMSEDB {
		if math.Abs(mine.Curve.NMSEDB[i]-want) > 1e-6 {
			t.Errorf("at %g ms: %g dB, want %g", mine.Curve.DelayMs[i], mine.Curve.NMSEDB[i], want)
		}
	}
	trace, err := runner.Trace(t.Context(), s, 0, []float64{0.5, 0.6, 1.3})
	if err != nil || len(trace.Prediction) != 2 {
		t.Errorf("%d of the times were predicted, %v", len(trace.Prediction), err)
	}
	if trusts, err := runner.Trust(t.Context(), s); err != nil || !trusts[0].Unjudged || trusts[1].Unjudged || calls.Load() != 1 {
		t.Errorf("%d calls, trusts %v, %v", calls.Load(), trusts, err)
	}

	renewed := s.WithCatalog(s.Catalog().Renewed())
	if _, err := runner.Run(method.ForOnlooker(t.Context()), renewed); err == nil || calls.Load() != 1 {
		t.Errorf("an onlooker makes %d calls, and gets %v", calls.Load()-1, err)
	}
	if resultOf(t, runner, renewed); calls.Load() != 2 {
		t.Errorf("%d calls after a renewal", calls.Load())
	}
}

func TestAnEstimatorsFailureSparesTheOthers(t *testing.T) {
	fault := errors.New("no convergence")
	for want, estimate := range map[string]Estimator{
		"no convergence": func(context.Context, Question) (Answer, error) { return Answer{}, fault },
		"has 1 entries":  func(context.Context, Question) (Answer, error) { return Answer{CSI: []complex128{1}}, nil },
	} {
		r := resultOf(t, NewRunner(0), withEstimator(t, smallScenario(t, ""), estimate))
		if r.Err() == nil || !strings.Contains(r.Outcomes[0].Unscored, want) || r.Outcomes[1].Unscored != "" {
			t.Errorf("%s: got %v", want, r.Warnings)
		}
	}
}

func TestASavedScenarioNamesNoEstimator(t *testing.T) {
	saved := withEstimator(t, smallScenario(t, ""), lastSample(nil)).TOML()
	if s, err := Parse(saved); err != nil || !slices.Equal(s.Methods(), []string{"mdmp"}) {
		t.Errorf("%v:\n%s", err, saved)
	}
}
