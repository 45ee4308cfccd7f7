package mdmpcore

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

const paperCSIDelayS = 16e-3

var noNoise = math.Inf(1)

// gridOf has the paper's carrier and spacings.
func gridOf(samples, subcarriers, rows, cols int) csi.Grid {
	return csi.Grid{
		Samples: samples, Subcarriers: subcarriers, Rows: rows, Cols: cols,
		IntervalS: 0.5e-3, CarrierHz: 3.5e9, SpacingHz: 360e3, RowSpacing: 0.8, ColSpacing: 0.5,
	}
}

func paperGrid() csi.Grid { return gridOf(30, 273, 8, 8) }

func atPaperSpeed(rays []channelgen.Ray, g csi.Grid, seed uint64) []csi.Path {
	return channelgen.Paths(rays, g, channelgen.Motion{SpeedKmh: 120, HeadingDeg: channelgen.HeadingDeg(seed)})
}

// separatePaths gives each path its own stretch of every axis, so that a failure is not down to conditioning.
func separatePaths(rng *rand.Rand, g csi.Grid, count int, drifting bool) []csi.Path {
	spread := func() []float64 {
		values := make([]float64, count)
		for i, slot := range rng.Perm(count) {
			values[i] = (float64(slot)+0.2+0.6*rng.Float64())/float64(count) - 0.5
		}
		return values
	}
	u, v, delay, doppler := spread(), spread(), spread(), spread()
	paths := make([]csi.Path, count)
	for i := range paths {
		paths[i] = csi.Path{
			U: u[i], V: v[i], DelayS: 0.95 * (delay[i] + 0.5) / g.SpacingHz, DopplerHz: 800 * doppler[i],
			Gain: cmplx.Rect(0.5+rng.Float64(), 2*math.Pi*rng.Float64()),
		}
		if drifting {
			paths[i].Drift = -paths[i].DopplerHz / g.CarrierHz
		}
	}
	return paths
}

// directSum is the formula in package csi's doc, sharing no code with the estimator or the generator.
func directSum(g csi.Grid, paths []csi.Path, timeS float64) []complex128 {
	h, panel := make([]complex128, g.SampleSize()), make([]complex128, g.Antennas())
	for _, p := range paths {
		for i := range panel {
			panel[i] = cmplx.Rect(1, 2*math.Pi*(p.U*float64(i%g.Cols)+p.V*float64(i/g.Cols)))
		}
		for f := range g.Subcarriers {
			tone := p.Gain * cmplx.Rect(1, 2*math.Pi*(p.DopplerHz*timeS-g.OffsetHz(f)*(p.DelayS+p.Drift*timeS)))
			for i, z := range panel {
				h[f*len(panel)+i] += tone * z
			}
		}
	}
	return h
}

func sample(tb testing.TB, g csi.Grid, paths []csi.Path, snrDB float64, seed uint64) *csi.Tensor {
	tb.Helper()
	h, err := channelgen.Sample(tb.Context(), g, paths, snrDB, seed)
	if err != nil {
		tb.Fatal(err)
	}
	return h
}

func estimate(tb testing.TB, h *csi.Tensor, o Options) *Result {
	tb.Helper()
	r, err := Estimate(tb.Context(), h, o)
	if err != nil {
		tb.Fatalf("%+v on %+v: %v", o, h.Grid, err)
	}
	return r
}

// errorDB is the normalised mean square error of a prediction.
func errorDB(tb testing.TB, r *Result, truth []csi.Path, csiDelayS float64) float64 {
	tb.Helper()
	got, err := r.Predict(tb.Context(), csiDelayS)
	if err != nil {
		tb.Fatal(err)
	}
	var miss, size float64
	for i, want := range directSum(r.Grid, truth, r.Grid.LastTimeS()+csiDelayS) {
		miss, size = math.Hypot(miss, cmplx.Abs(got[i]-want)), math.Hypot(size, cmplx.Abs(want))
	}
	return 20 * math.Log10(miss/size)
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
}

func cyclesApart(a, b float64) float64 { return math.Abs(math.Remainder(a-b, 1)) }

// checkPaths wants the true paths and no others, each with every parameter right.
func checkPaths(t *testing.T, got, want []csi.Path) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("found %d paths, want %d", len(got), len(want))
	}
	for _, w := range want {
		if !slices.ContainsFunc(got, func(p csi.Path) bool {
			return cyclesApart(p.U, w.U) < 1e-8 && cyclesApart(p.V, w.V) < 1e-8 &&
				math.Abs(p.DelayS-w.DelayS) < 1e-14 && math.Abs(p.DopplerHz-w.DopplerHz) < 1e-5 &&
				math.Abs(p.Drift-w.Drift) < 1e-12 && cmplx.Abs(p.Gain-w.Gain) < 1e-6*cmplx.Abs(w.Gain)
		}) {
			t.Errorf("%+v is not among %+v", w, got)
		}
	}
}
