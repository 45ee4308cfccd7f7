package mdmpcore

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

func oneOf[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

// randomGrid favours axes of length 1 and 2, where the special cases are.
func randomGrid(rng *rand.Rand) csi.Grid {
	length := func(most int) int { return oneOf(rng, 1, 2, 1+rng.IntN(most), 3+rng.IntN(most-2), 3+rng.IntN(most-2)) }
	g := gridOf(length(12), length(24), length(5), length(5))
	g.CentreHz = oneOf(rng, 0, 0, 20e6)
	if rng.IntN(4) == 0 {
		g.TimesS = make([]float64, g.Samples)
		uneven := rng.IntN(g.Samples)
		for i := 1; i < g.Samples; i++ {
			g.TimesS[i] = g.TimesS[i-1] + g.IntervalS
			if i <= uneven {
				g.TimesS[i] += g.IntervalS * (rng.Float64() - 0.5)
			}
		}
		g.IntervalS = 0
	}
	return g
}

func randomOptions(rng *rand.Rand, g csi.Grid) Options {
	window := func(length int) int { return oneOf(rng, 0, 0, 0, 1, length, 1+rng.IntN(length)) }
	samples, _ := evenRun(g)
	return Options{
		Pencil: Pencil{L: window(g.Cols), R: window(g.Rows), K: window(g.Subcarriers), Q: window(samples)},
		Drift:  oneOf(rng, DriftMeasured, DriftDoppler, DriftOff),
	}
}

func checkFinite(t *testing.T, r *Result) {
	t.Helper()
	predicted, err := r.Predict(t.Context(), paperCSIDelayS)
	if err != nil {
		t.Fatal(err)
	}
	values := slices.Concat([]float64{r.SNRDB, r.ThresholdDB}, r.SingularDB, linalg.Floats(predicted))
	for _, p := range r.Paths {
		eod, aod := p.AnglesDeg(r.Grid)
		values = append(values, p.U, p.V, p.DelayS, p.Drift, p.DopplerHz, real(p.Gain), imag(p.Gain), eod, aod)
	}
	if slices.ContainsFunc(values, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
		t.Errorf("an output is not finite: %+v", r)
	}
}

func TestAnySettingsGiveFiniteResults(t *testing.T) {
	for seed := uint64(1); seed <= 1000; seed++ {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 1))
			g := randomGrid(rng)
			o := randomOptions(rng, g)
			o.Order = oneOf(rng, 0, 0, 1, 1+rng.IntN(20), MaxOrder)
			h := sample(t, g, separatePaths(rng, g, 1+rng.IntN(8), true), oneOf(rng, noNoise, noNoise, 30, 0, -30), seed)
			// Exact zeros and repeats give singular values and gaps of exactly 0, which noise never does.
			switch rng.IntN(12) {
			case 0:
				clear(h.Data)
				h.Data[rng.IntN(len(h.Data))] = 1
			case 1:
				h.Data = slices.Repeat([]complex128{oneOf[complex128](rng, 1, 1i)}, len(h.Data))
			case 2:
				clear(h.Sample(oneOf(rng, 0, g.Samples-1)))
				h.Data[rng.IntN(len(h.Data))] = 1
			}
			r := estimate(t, h, o)
			checkFinite(t, r)
			if o.Order > 0 && len(r.Paths) > o.Order {
				t.Errorf("%d paths at a fixed order of %d", len(r.Paths), o.Order)
			}
		})
	}
}

// mostPaths is the largest order that a pencil's limits allow, up to a cap.
func mostPaths(g csi.Grid, p Pencil, most int) int {
	for _, limit := range p.Limits(g) {
		most = min(most, limit.Paths)
	}
	if g.Antennas() == 1 && g.Samples > 1 && g.Subcarriers > 1 {
		return min(most, 1) // no angles to pair by
	}
	return most
}

func TestRecoveryIsExactWithinTheLimits(t *testing.T) {
	for seed := uint64(1); seed <= 2000; seed++ {
		rng := rand.New(rand.NewPCG(seed, 2))
		g := randomGrid(rng)
		o := randomOptions(rng, g)
		most := mostPaths(g, o.Pencil, 6)
		if most == 0 || g.Samples*g.SampleSize() == 1 {
			continue
		}
		count := 1 + rng.IntN(most)
		// A pencil with as many paths as columns has no spare value to show where they end.
		full := slices.ContainsFunc(o.Pencil.Limits(g), func(l Limit) bool { return l.Grow == "" && l.Paths == count })
		if full || rng.IntN(3) == 0 {
			o.Order = count
		}
		drifting := o.Drift == DriftDoppler || o.Drift == DriftMeasured && rng.IntN(2) == 0
		truth := separatePaths(rng, g, count, drifting)
		csiDelayS := paperCSIDelayS
		if g.Samples == 1 {
			csiDelayS = 0
		}
		r := estimate(t, sample(t, g, truth, noNoise, seed), o)
		if dB := errorDB(t, r, truth, csiDelayS); len(r.Paths) != count || !(dB < -100) {
			t.Errorf("seed %d: %d of %d paths and %.0f dB with %+v on %v", seed, len(r.Paths), count, dB, o, g)
		}
	}
}
