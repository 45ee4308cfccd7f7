package model

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

func TestBoundScalesWithTheNoiseAndIgnoresTheMethod(t *testing.T) {
	r := NewRunner(1 << 24)
	loud, quiet := resultOf(t, r, smallScenario(t, "snr=20")).Bound, resultOf(t, r, smallScenario(t, "snr=40")).Bound
	if loud.Absent != "" || len(loud.Paths) != 3 || math.Abs(loud.NMSEDB-quiet.NMSEDB-20) > 1e-6 || math.Abs(loud.Paths[1].DelayNs/quiet.Paths[1].DelayNs-10) > 1e-6 {
		t.Errorf("%+v at 20 dB, and %+v at 40 dB", loud, quiet)
	}
	if at := slices.Index(loud.Curve.DelayMs, 16); at < 0 || loud.Curve.NMSEDB[at] != loud.NMSEDB || !slices.IsSorted(loud.Curve.NMSEDB) {
		t.Errorf("the curve %v does not rise through %g dB at 16 ms", loud.Curve, loud.NMSEDB)
	}
	if other := resultOf(t, NewRunner(0), smallScenario(t, "snr=20 method=pad K=3")).Bound; !reflect.DeepEqual(other, loud) {
		t.Errorf("another method has the bound %+v, want %+v", other, loud)
	}
}

// The joint estimator is efficient on separate paths, so its errors check the bound's units and order.
func TestDeviationsAreThoseOfTheJointEstimator(t *testing.T) {
	const seeds = 40
	var squares [4]float64
	for trial := range seeds {
		s, err := smallScenario(t, "method=joint").WithTrial(trial)
		if err != nil {
			t.Fatal(err)
		}
		r := resultOf(t, NewRunner(0), s)
		if o := r.Outcomes[0]; o.Found() != 3 || len(o.Pairs) != 3 {
			t.Fatalf("trial %d: the pairs are %v", trial, o.Pairs)
		}
		for _, pair := range r.Outcomes[0].Pairs {
			got, want, d := r.Outcomes[0].Paths[pair.Estimate], r.Truth[pair.Truth], r.Bound.Paths[pair.Truth]
			for i, z := range [4]float64{
				(got.EODDeg - want.EODDeg) / d.EODDeg, (got.AODDeg - want.AODDeg) / d.AODDeg,
				(got.DelayNs - want.DelayNs) / d.DelayNs, (got.DopplerHz - want.DopplerHz) / d.DopplerHz,
			} {
				squares[i] += z * z / (3 * seeds)
			}
		}
	}
	if !(slices.Min(squares[:]) > 0.65 && slices.Max(squares[:]) < 1.5) {
		t.Errorf("the variances over their bounds are %.2f", squares)
	}
}

func TestAbsentBoundSaysWhy(t *testing.T) {
	for want, s := range map[string]Scenario{
		"for a file":     withoutTruth(t, smallScenario(t, ""), func(*csi.Tensor) {}),
		"without paths":  smallScenario(t, "paths=0"),
		"is zero":        smallScenario(t, "snr=inf"),
		"One sample":     smallScenario(t, "samples=1"),
		"so many paths":  smallScenario(t, "method=none paths=201 snr=100"),
		"some rays":      smallScenario(t, "channel=clusters paths=60"),
		"of the 20 rays": smallScenario(t, "channel=clusters paths=20"),
	} {
		b := resultOf(t, NewRunner(0), s).Bound
		if !strings.Contains(b.Absent, want) || b.Unresolved != strings.HasSuffix(want, "rays") || b.Curve.NMSEDB != nil {
			t.Errorf("want %q: got %+v", want, b)
		}
	}
}
