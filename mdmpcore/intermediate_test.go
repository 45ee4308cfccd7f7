package mdmpcore

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/num/intermediate"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// reveal runs on an estimator that has already done the same work unseen, and checks that being seen changes nothing.
func reveal(t *testing.T, h *csi.Tensor) (*Result, intermediate.Values) {
	t.Helper()
	e, err := NewEstimator(h)
	if err != nil {
		t.Fatal(err)
	}
	unseen, _ := e.MDMP(t.Context(), Options{})
	var values intermediate.Values
	seen, err := e.MDMP(intermediate.Into(t.Context(), &values), Options{})
	if err != nil || !reflect.DeepEqual(seen, unseen) {
		t.Fatalf("asking for the intermediate values changed the result (error %v)", err)
	}
	return seen, values
}

func TestEachRevealedVectorIsOnePathsWave(t *testing.T) {
	for seed, g := range []csi.Grid{gridOf(12, 20, 4, 5), gridOf(9, 6, 7, 12), gridOf(12, 1, 4, 5), gridOf(1, 20, 1, 6)} {
		truth := separatePaths(rand.New(rand.NewPCG(uint64(seed), 1)), g, 5, false)
		r, values := reveal(t, sample(t, g, truth, noNoise, 1))
		if (values.Pencils[0] == nil) != (g.Subcarriers == 1) || (values.Pencils[1] == nil) != (g.Samples == 1) {
			t.Fatalf("%+v has the pencils %v", g, values.Pencils)
		}
		for _, p := range values.Pencils {
			if p != nil {
				checkWaves(t, p, len(truth))
			}
		}
		for i, partner := range values.Partners {
			path := r.Paths[i]
			byDelay := values.Pencils[0].Modes[i].Cycles[longAxis]
			byDoppler := values.Pencils[1].Modes[partner].Cycles[longAxis]
			if cyclesApart(byDelay, -path.DelayS*g.SpacingHz) > 1e-8 || cyclesApart(byDoppler, path.DopplerHz*g.IntervalS) > 1e-8 {
				t.Errorf("path %d is %+v, but its modes turn by %g and %g cycles", i, path, byDelay, byDoppler)
			}
		}
		if g.Subcarriers > 1 && g.Samples > 1 && len(values.Partners) != len(truth) {
			t.Errorf("%d paths have a partner, want %d", len(values.Partners), len(truth))
		}
	}
}

func checkWaves(t *testing.T, p *intermediate.Pencil, paths int) {
	t.Helper()
	if len(p.Modes) != paths || len(p.Basis) != paths {
		t.Fatalf("%d modes in %d vectors, want %d", len(p.Modes), len(p.Basis), paths)
	}
	for _, mode := range p.Modes {
		for axis, line := range mode.Vector {
			if len(line) != p.Window[axis] {
				t.Fatalf("axis %d has %d entries, want %d", axis, len(line), p.Window[axis])
			}
			want := cmplx.Rect(1, 2*math.Pi*mode.Cycles[axis])
			for i := 1; i < len(line); i++ {
				if got := line[i] / line[i-1]; !(cmplx.Abs(got-want) < 1e-7) {
					t.Fatalf("axis %d: step %d turns by %v, want %v", axis, i, got, want)
				}
			}
		}
	}
}

func TestTheRevealedOrderIsTheBacktests(t *testing.T) {
	g := gridOf(30, 32, 4, 4)
	r, values := reveal(t, inexact(turningAngles).history(g, lineOfSight(g, 1)))
	first := values.Pencils[0]
	if r.UnusedPaths == 0 {
		t.Fatal("the backtest kept the threshold's order, so this channel tests nothing")
	}
	if len(first.Modes) != len(r.Paths) || len(values.Partners) != len(r.Paths) || first.ThresholdDB != r.ThresholdDB {
		t.Errorf("%d modes and %d partners above %g dB, want %d above %g dB",
			len(first.Modes), len(values.Partners), first.ThresholdDB, len(r.Paths), r.ThresholdDB)
	}
}

func TestNoiseRevealsNoModes(t *testing.T) {
	_, values := reveal(t, sample(t, gridOf(8, 16, 2, 2), nil, 0, 1))
	if first := values.Pencils[0]; len(first.Modes) > 0 || len(first.SingularDB) == 0 || values.Pencils[1] != nil {
		t.Errorf("noise gave %+v", values)
	}
}
