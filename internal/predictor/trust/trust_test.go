package trust

import (
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/backtest"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// acrossPause fits a method to 30 samples, the last few of them after a pause. It returns the horizon in steps,
// and the true error 8 steps ahead.
func acrossPause(t *testing.T, name string, pause, after int) (steps, errorDB float64) {
	t.Helper()
	const samples, ahead = 30, 8
	g := csi.Grid{
		Samples: samples + pause + ahead, Subcarriers: 16, Rows: 4, Cols: 4,
		IntervalS: 5e-4, CarrierHz: 3.5e9, SpacingHz: 360e3, RowSpacing: 0.5, ColSpacing: 0.5,
	}
	paths := channelgen.Paths(channelgen.Sparse(1, 4), g, channelgen.Motion{SpeedKmh: 120})
	even, err := channelgen.Sample(t.Context(), g, paths, 20, 1)
	if err != nil {
		t.Fatal(err)
	}
	h := &csi.Tensor{Grid: g}
	h.Grid.Samples = samples + ahead
	for sample := range g.Samples {
		if sample < samples-after || sample >= samples-after+pause {
			h.Grid.TimesS = append(h.Grid.TimesS, g.TimeS(sample))
			h.Data = append(h.Data, even.Sample(sample)...)
		}
	}

	m := method.Named(name)
	history := observed.Window(h, 0, samples)
	model, err := m.Fit(t.Context(), method.Input{Tensor: history}, method.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	horizon, err := Judge(t.Context(), method.Input{Tensor: history}, m, method.Settings{}, model)
	if err != nil {
		t.Fatal(err)
	}
	misses := backtest.Misses(t.Context(), model.Predictor.Predict, h, samples, samples+ahead)
	return horizon.DelayS / g.IntervalS, stats.Decibels(backtest.ErrorRatio(misses[ahead-1:]))
}

func TestSamplesBeforeAPauseDoNotVouchForAMethodThatDropsThem(t *testing.T) {
	if steps, errorDB := acrossPause(t, method.MDMP, 40, 1); steps > 0 || errorDB < stats.UsefulDB {
		t.Errorf("one sample is trusted for %g steps, and misses the eighth by %.1f dB", steps, errorDB)
	}
}

func TestAPauseDoesNotCountAgainstTheSamplesAfterIt(t *testing.T) {
	for _, name := range []string{method.Joint, "auto"} {
		if steps, errorDB := acrossPause(t, name, 2000, 7); steps < 8 || errorDB > -15 {
			t.Errorf("%s is trusted for %g steps, and misses the eighth by %.1f dB", name, steps, errorDB)
		}
	}
}

func TestAPhaseThatWalksShortensTheHorizon(t *testing.T) {
	const samples, stepRad = 30, 0.05
	g := csi.Grid{
		Samples: samples, Subcarriers: 32, Rows: 4, Cols: 4,
		IntervalS: 5e-4, CarrierHz: 3.5e9, SpacingHz: 360e3, RowSpacing: 0.5, ColSpacing: 0.5,
	}
	m := method.Named(method.Joint)
	for seed := range uint64(6) {
		paths := channelgen.Paths(channelgen.Sparse(seed, 3), g, channelgen.Motion{SpeedKmh: 120})
		h, err := channelgen.Sample(t.Context(), g, paths, 15, seed)
		if err != nil {
			t.Fatal(err)
		}
		random := rand.New(rand.NewPCG(seed, 0))
		phaseRad := 0.0
		for sample := range samples {
			phaseRad += stepRad * random.NormFloat64()
			cmplxs.Scale(cmplx.Rect(1, phaseRad), h.Sample(sample))
		}
		model, err := m.Fit(t.Context(), method.Input{Tensor: h}, method.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		horizon, err := Judge(t.Context(), method.Input{Tensor: h}, m, method.Settings{}, model)
		// The walk to come has a variance of 0.1 rad², or −10 dB, after 40 steps, whatever the method does.
		if steps := horizon.DelayS / g.IntervalS; err != nil || steps < 4 || steps > 50 {
			t.Errorf("seed %d: trusted for %g steps, %v", seed, steps, err)
		}
	}
}
