package model

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/num/match"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// outcomeOf scores paths as if a method had found them.
func outcomeOf(t *testing.T, truth *target, estimates []csi.Path) Outcome {
	t.Helper()
	model := method.Model{Predictor: method.PathSum(truth.Grid, estimates), Paths: &method.Paths{List: estimates}}
	outcome, err := truth.score(t.Context(), truth.describeFit(method.Method{}, model, 0))
	if err != nil {
		t.Fatal(err)
	}
	return outcome
}

// refitted gives a path the gain that best explains the history, by a plain sum.
func refitted(truth *target, p csi.Path) csi.Path {
	g := truth.Grid
	p.Gain = 1
	var projection complex128
	for sample := range g.Samples {
		actual := directSum(g, truth.Paths, g.TimeS(sample))
		for i, wave := range directSum(g, []csi.Path{p}, g.TimeS(sample)) {
			projection += cmplx.Conj(wave) * actual[i]
		}
	}
	p.Gain = projection / complex(float64(g.Samples*g.SampleSize()), 0)
	return p
}

func TestErrorShareAgainstRefittingEachKindAlone(t *testing.T) {
	truth := newTarget(smallScenario(t, "paths=1 csi-delay=7.3"))
	for _, size := range []float64{1e-7, 1e-3, 1} {
		wrongAngles := func(p *csi.Path) { p.U += 0.006 * size; p.V -= 0.004 * size }
		wrongDelay := func(p *csi.Path) { p.DelayS += 3e-9 * size }
		wrongDoppler := func(p *csi.Path) { p.DopplerHz += 2 * size }
		outcomeWith := func(faults ...func(*csi.Path)) Outcome {
			p := truth.Paths[0]
			for _, fault := range faults {
				fault(&p)
			}
			return outcomeOf(t, truth, []csi.Path{refitted(truth, p)})
		}

		all := outcomeWith(wrongAngles, wrongDelay, wrongDoppler)
		shareOf := func(fault func(*csi.Path)) float64 { return stats.PowerRatio(outcomeWith(fault).NMSEDB - all.NMSEDB) }
		want := ErrorShare{Angles: shareOf(wrongAngles), Delay: shareOf(wrongDelay), Doppler: shareOf(wrongDoppler)}
		got := *all.ErrorShare
		off := max(math.Abs(got.Angles-want.Angles), math.Abs(got.Delay-want.Delay), math.Abs(got.Doppler-want.Doppler), got.Other)
		if sum := got.Angles + got.Delay + got.Doppler + got.Other; off > 0.02 || math.Abs(sum-1) > 1e-12 {
			t.Errorf("errors × %g: got %+v, want %+v", size, got, want)
		}
	}
}

func TestAMissedPathIsOtherError(t *testing.T) {
	truth := newTarget(smallScenario(t, ""))
	o := outcomeOf(t, truth, truth.Paths[1:])
	if o.Found() != len(truth.Paths)-1 || o.ErrorShare.Other < 0.999 || max(o.RMSE.AODDeg, o.RMSE.DelayNs, o.RMSE.DopplerHz) > 1e-9 {
		t.Errorf("found %d, %+v, %+v", o.Found(), o.ErrorShare, o.RMSE)
	}
}

func TestRMSEIsOverThePathsFound(t *testing.T) {
	truth := newTarget(smallScenario(t, ""))
	estimates := slices.Clone(truth.Paths)
	estimates[0].DopplerHz += 3
	estimates[1].DopplerHz -= 4
	estimates[1].DelayS += 2e-9
	estimates[2].DopplerHz += 900 // so it is not found
	estimates[2] = refitted(truth, estimates[2])
	o := outcomeOf(t, truth, estimates)
	if o.Found() != 2 || math.Abs(o.RMSE.DopplerHz-5/math.Sqrt2) > 1e-9 || math.Abs(o.RMSE.DelayNs-math.Sqrt2) > 1e-9 {
		t.Errorf("found %d, %+v", o.Found(), o.RMSE)
	}
	if o.ErrorShare.Doppler < 0.8 {
		t.Errorf("the wrong Doppler is not charged to the Dopplers: %+v", o.ErrorShare)
	}
}

func TestAnAngleAtTheEdgeHasASmallError(t *testing.T) {
	g := Default().Grid()
	d := match.ErrorOf(g, csi.Path{V: 0.4999}, csi.Path{V: -0.4999})
	want := 0.0002 / g.RowSpacing / math.Sqrt(1-0.625*0.625) * 180 / math.Pi // dθ = dv / (d_v·cos θ)
	if math.Abs(math.Abs(d.EODDeg)/want-1) > 0.01 {
		t.Errorf("got %v°, want %v°", d.EODDeg, want)
	}
}

func TestChanceFindsFewPaths(t *testing.T) {
	for _, line := range []string{"channel=cdl-a", "channel=cdl-b", "channel=clusters", "channel=clusters rows=2 cols=2 subcarriers=4"} {
		truth := newTarget(changed(t, Default(), line))
		if found := outcomeOf(t, truth, truth.Paths).Found(); found != len(truth.Paths) {
			t.Errorf("%s: the true paths find %d of themselves", line, found)
		}
		// Each ray takes the Doppler of a neighbour in the list, which is mostly of its own cluster.
		swapped := slices.Clone(truth.Paths)
		for i := range swapped {
			swapped[i].DopplerHz = truth.Paths[(i+1)%len(swapped)].DopplerHz
		}
		rng := rand.New(rand.NewPCG(1, 2))
		strewn := make([]csi.Path, len(truth.Paths))
		for i := range strewn {
			strewn[i] = csi.Path{U: rng.Float64(), V: rng.Float64(), DelayS: rng.Float64() / 360e3, DopplerHz: 2000 * rng.Float64()}
		}
		for name, estimates := range map[string][]csi.Path{"swapped": swapped, "strewn": strewn} {
			if found := outcomeOf(t, truth, estimates).Found(); 4*found > len(truth.Paths) {
				t.Errorf("%s: %s estimates find %d of %d", line, name, found, len(truth.Paths))
			}
		}
	}
}

func TestJointMeetsTheBoundOnItsRMSE(t *testing.T) {
	const seeds = 30
	var doppler, delay float64 // the mean squares of the errors over their bounds
	for seed := range seeds {
		o := resultOf(t, NewRunner(0), smallScenario(t, fmt.Sprint("method=joint seed=", seed))).Outcomes[0]
		dopplerRatio := o.RMSE.DopplerHz / o.RMSEBound.DopplerHz
		delayRatio := o.RMSE.DelayNs / o.RMSEBound.DelayNs
		doppler += dopplerRatio * dopplerRatio / seeds
		delay += delayRatio * delayRatio / seeds
	}
	if min(doppler, delay) < 0.5 || max(doppler, delay) > 1.6 {
		t.Errorf("the variances over their bounds are %.2f for Doppler and %.2f for delay", doppler, delay)
	}
}

func TestSGCSIsBlindToACommonPhase(t *testing.T) {
	// One path keeps its beam however stale the sample is; only the noise takes from it.
	r := resultOf(t, NewRunner(0), smallScenario(t, "paths=1 snr=10 rows=8 cols=8"))
	if stale := r.NoPrediction; stale.NMSEDB < -5 || math.Abs(stale.SGCS-1/1.1) > 0.02 || r.Outcomes[0].SGCS < 0.99 {
		t.Errorf("stale: %.1f dB, SGCS %.3f; predicted: SGCS %.3f", stale.NMSEDB, stale.SGCS, r.Outcomes[0].SGCS)
	}
}
