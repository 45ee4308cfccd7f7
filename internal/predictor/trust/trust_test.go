package trust

import (
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/backtest"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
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
	misses := backtest.Misses(t.Context(), model.Predictor.Predict, h, align.None, samples, samples+ahead)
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

var smallGrid = csi.Grid{
	Samples: 30, Subcarriers: 32, Rows: 2, Cols: 4,
	IntervalS: 5e-4, CarrierHz: 3.5e9, SpacingHz: 360e3, RowSpacing: 0.5, ColSpacing: 0.5,
}

func drawn(t *testing.T, g csi.Grid, paths int, motion channelgen.Motion, snrDB float64) *csi.Tensor {
	t.Helper()
	h, err := channelgen.Sample(t.Context(), g, channelgen.Paths(channelgen.Sparse(1, paths), g, motion), snrDB, 1)
	if err != nil {
		t.Fatal(err)
	}
	return h
}

func fitted(t *testing.T, in method.Input, name string) method.Model {
	t.Helper()
	model, err := method.Named(name).Fit(t.Context(), in, method.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func horizonMs(t *testing.T, in method.Input, name string) float64 {
	t.Helper()
	horizon, err := Judge(t.Context(), in, method.Named(name), method.Settings{}, fitted(t, in, name))
	if err != nil {
		t.Fatal(err)
	}
	return horizon.DelayS * 1e3
}

func TestLostLastSamplesHardlyShortenTheHorizon(t *testing.T) {
	for _, name := range []string{method.Joint, method.MDMP} {
		h := drawn(t, smallGrid, 4, channelgen.Motion{SpeedKmh: 120}, 20)
		wholeMs := horizonMs(t, method.Input{Tensor: h}, name)
		clear(h.Data[28*smallGrid.SampleSize():])
		h.Missing.Samples = []int{28, 29}
		if gotMs := horizonMs(t, method.Input{Tensor: h}, name); gotMs < wholeMs/3 || wholeMs < 20 {
			t.Errorf("%s: %g ms, and %g ms with all the samples", name, gotMs, wholeMs)
		}
	}
}

func TestOneSeriesIsTrustedUnlessItIsNoise(t *testing.T) {
	g := smallGrid
	g.Subcarriers, g.Rows, g.Cols = 1, 1, 1
	for _, name := range []string{method.Joint, method.MDMP, "prony"} {
		toneMs := horizonMs(t, method.Input{Tensor: drawn(t, g, 1, channelgen.Motion{SpeedKmh: 60}, 60)}, name)
		noiseMs := horizonMs(t, method.Input{Tensor: drawn(t, g, 0, channelgen.Motion{}, 0)}, name)
		if toneMs < 20 || noiseMs > 0 {
			t.Errorf("%s: a tone is trusted to %g ms, and noise to %g", name, toneMs, noiseMs)
		}
	}
}

func TestOnlyHolesThatRecurEndTheHorizon(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for what, isHole := range map[string]func(sample, subcarrier int) bool{
		"hops":         func(sample, subcarrier int) bool { return subcarrier/8 != sample%4 },
		"to and fro":   func(sample, subcarrier int) bool { return subcarrier/8 != min(sample%8, 7-sample%8) },
		"a comb":       func(sample, subcarrier int) bool { return subcarrier%2 != sample%2 },
		"random holes": func(int, int) bool { return random.IntN(4) == 0 },
	} {
		h := drawn(t, smallGrid, 4, channelgen.Motion{SpeedKmh: 60}, 20)
		for entry := range h.Data {
			if isHole(observed.Samples.Index(h.Grid, entry), observed.Subcarriers.Index(h.Grid, entry)) {
				h.Data[entry] = 0
				h.Missing.Entries = append(h.Missing.Entries, entry)
			}
		}
		in := method.Input{Tensor: h}
		gotMs := horizonMs(t, in, method.Joint)
		warnings := Untested(t.Context(), h, method.Named(method.Joint), method.Model{})
		if isFair := what == "random holes"; isFair != (gotMs > 0) || isFair != (warnings == nil) {
			t.Errorf("%s: trusted to %g ms, %q", what, gotMs, warnings)
		}
	}
}

func TestAnAliasIsSuspectedWhereItIsPlausibleAndUnsettled(t *testing.T) {
	for _, c := range []struct {
		what, method         string
		intervalS, spacingHz float64
		motion               channelgen.Motion
		warns                bool
	}{
		{"a narrow band", method.MDMP, 5e-3, 15e3, channelgen.Motion{SpeedKmh: 60}, true},
		{"delays that do not drift", method.Joint, 5e-3, 720e3, channelgen.Motion{SpeedKmh: 60, FixedDelays: true}, true},
		{"a drift that settles it", method.Joint, 5e-3, 720e3, channelgen.Motion{SpeedKmh: 60}, false},
		{"a slow user", method.MDMP, 5e-3, 15e3, channelgen.Motion{SpeedKmh: 1}, false},
		{"a short interval", method.MDMP, 5e-4, 15e3, channelgen.Motion{SpeedKmh: 120}, false},
		{"whole steps", "prony", 5e-3, 15e3, channelgen.Motion{SpeedKmh: 60}, false},
	} {
		g := smallGrid
		g.IntervalS, g.SpacingHz = c.intervalS, c.spacingHz
		h := drawn(t, g, 3, c.motion, 20)
		got := Untested(t.Context(), h, method.Named(c.method), fitted(t, method.Input{Tensor: h}, c.method))
		if c.warns != (got != nil) || c.warns && !strings.Contains(got[0], "above 30.8 km/h") {
			t.Errorf("%s: %q", c.what, got)
		}
	}
}
