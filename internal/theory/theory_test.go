package theory

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mdmp-explorer/mdmp/internal/num/crb"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

func grid(samples, subcarriers, rows, cols int) csi.Grid {
	return csi.Grid{
		Samples: samples, Subcarriers: subcarriers, Rows: rows, Cols: cols,
		IntervalS: 5e-4, CarrierHz: 3.5e9, SpacingHz: 360e3, RowSpacing: 0.5, ColSpacing: 0.5,
	}
}

func randomPaths(rng *rand.Rand, count int) []csi.Path {
	paths := make([]csi.Path, count)
	for p := range paths {
		paths[p] = csi.Path{
			U: 0.6*rng.Float64() - 0.3, V: 0.6*rng.Float64() - 0.3, DelayS: 2e-6 * rng.Float64(),
			DopplerHz: 600*rng.Float64() - 300, Gain: cmplx.Rect(0.5+rng.Float64(), 7*rng.Float64()),
		}
	}
	return paths
}

func mustChannel(t *testing.T, g csi.Grid, snrDB float64, ports ...[]csi.Path) *Channel {
	t.Helper()
	c, err := New(t.Context(), g, ports, snrDB)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func wantNear(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got/want-1) < 1e-7) {
		t.Errorf("%s is %g, want %g", what, got, want)
	}
}

// Hua and Sarkar's variance on one axis is σ²/(|g|²·a²·b). Each other axis divides it by its length, less its window's excess.
func TestALonePathHasTheClosedForm(t *testing.T) {
	const tones, cols, snr = 31, 7, 1e5
	g := grid(1, tones, 1, cols)
	c := mustChannel(t, g, stats.Decibels(snr), []csi.Path{{U: 0.2, DelayS: 3e-7, Gain: 2i}})
	for k := 2; k < tones; k++ {
		for l := 2; l <= cols; l++ {
			expected, err := c.At(t.Context(), mdmpcore.Options{Pencil: mdmpcore.Pencil{L: l, R: 1, K: k, Q: 1}}, 0)
			if err != nil {
				t.Fatal(err)
			}
			a, b := float64(max(k-1, tones-k+1)), float64(min(k-1, tones-k+1))
			across := CrossWeights(cols, l).Excess()
			radians := 2 * math.Pi * g.SpacingHz * expected.Paths[0].DelayNs / 1e9
			wantNear(t, fmt.Sprint("the variance at ", k, l), radians*radians, across/(snr*a*a*b*cols))

			overBound := expected.Paths[0].DelayNs / expected.SliceBounds[0].DelayNs
			wantNear(t, "the excess", overBound*overBound, OwnWeights(tones, k).Excess()*across)
		}
	}
}

func TestWeightsAreBestAtAThirdAndWorstAtHalf(t *testing.T) {
	const long = 3000
	for excess, weights := range map[float64]Weights{
		9.0 / 8: OwnWeights(long, long/3), 4.0 / 3: CrossWeights(long, long/2), 1: CrossWeights(long, long),
	} {
		if got := weights.Excess(); math.Abs(got-excess) > 1e-3 {
			t.Errorf("the excess is %g, want %g", got, excess)
		}
	}
}

func TestBothSumsAgree(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		g := grid(3, 5+rng.IntN(60), 1+rng.IntN(6), 3+rng.IntN(4))
		first := randomPaths(rng, 1+rng.IntN(4))
		second := slices.Clone(first)
		for p := range second {
			second[p].Gain = cmplx.Rect(1, 7*rng.Float64())
		}
		for _, s := range mustChannel(t, g, 60, first, second).slices[:middleSubcarrier] {
			p, ok := s.pencil(t.Context(), linalg.Shape{3 + rng.IntN(g.Subcarriers-3), min(g.Rows, 2), 3})
			if !ok {
				t.Fatal("the pencil is singular")
			}
			byPairs, overGrid := p.sumByPairs(t.Context()), p.sumOverGrid(t.Context())
			if gap := floats.Distance(byPairs.Data, overGrid.Data, 2) / floats.Norm(overGrid.Data, 2); !(gap < 1e-8) {
				t.Errorf("on %+v the sums differ by %g", g, gap)
			}
		}
	}
}

func TestOneSamplesSliceBoundIsItsCramerRaoBound(t *testing.T) {
	g := grid(1, 16, 4, 5)
	paths := randomPaths(rand.New(rand.NewPCG(3, 4)), 4)
	expected, err := mustChannel(t, g, 40, paths).At(t.Context(), mdmpcore.Options{Pencil: mdmpcore.Pencil{}.Resolved(g)}, 0)
	if err != nil {
		t.Fatal(err)
	}
	bound, err := crb.Compute(t.Context(), g, paths, false, 40)
	if err != nil {
		t.Fatal(err)
	}
	for p, want := range bound.Paths {
		wantNear(t, "the bound on AOD", expected.SliceBounds[p].AODDeg, want.AODDeg)
		wantNear(t, "the bound on EOD", expected.SliceBounds[p].EODDeg, want.EODDeg)
		wantNear(t, "the bound on delay", expected.SliceBounds[p].DelayNs, 1e9*want.DelayS)
	}
}
