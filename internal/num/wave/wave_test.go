package wave

import (
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

const spacingHz = 30e3

var testPaths = []csi.Path{
	{U: 0.11, V: -0.3, DelayS: 2e-7, Drift: -1e-7, DopplerHz: 350, Gain: 1 - 0.5i},
	{U: -0.4, V: 0.05, DelayS: 9e-7, Drift: 6e-8, DopplerHz: -210, Gain: 0.3i},
	{U: 0.2, V: 0.2, DelayS: 2e-7, Drift: -1e-7, DopplerHz: 40, Gain: -0.7},      // the first one's delay
	{U: 0.3, V: 0.1, DelayS: 2e-7 + 1/spacingHz, Drift: -1e-7, Gain: 0.2 + 0.1i}, // and its alias
}

func onGrids(t *testing.T, test func(*testing.T, csi.Grid)) {
	for name, g := range map[string]csi.Grid{
		"even":         {Samples: 4, Subcarriers: 16, Rows: 2, Cols: 3},
		"odd, offset":  {Samples: 3, Subcarriers: 7, Rows: 3, Cols: 1, CentreHz: 1e5},
		"three bands":  {Samples: 2, Subcarriers: 2*band + 3, Rows: 1, Cols: 2},
		"uneven times": {Samples: 4, Subcarriers: 1, Rows: 2, Cols: 2, TimesS: []float64{0, 1e-3, 1.3e-3, 9e-3}},
	} {
		g.IntervalS, g.SpacingHz = 0.5e-3, spacingHz
		t.Run(name, func(t *testing.T) { test(t, g) })
	}
}

// direct evaluates the formula of package csi, entry by entry.
func direct(g csi.Grid, paths ...csi.Path) []complex128 {
	data := make([]complex128, g.Samples*g.SampleSize())
	for i := range data {
		col, row := float64(i%g.Cols), float64(i/g.Cols%g.Rows)
		hz, s := g.OffsetHz(i/g.Antennas()%g.Subcarriers), g.TimeS(i/g.SampleSize())
		for _, p := range paths {
			data[i] += p.Gain * cmplx.Rect(1, 2*math.Pi*(p.U*col+p.V*row+p.DopplerHz*s-hz*(p.DelayS+p.Drift*s)))
		}
	}
	return data
}

func unit(g csi.Grid, p csi.Path) []complex128 {
	p.Gain = 1
	return direct(g, p)
}

func dot(a, b []complex128) (sum complex128) {
	for i := range a {
		sum += cmplx.Conj(a[i]) * b[i]
	}
	return sum
}

func near(t *testing.T, got, want complex128) {
	t.Helper()
	if !(cmplx.Abs(got-want) <= 1e-9*(1+cmplx.Abs(want))) {
		t.Fatalf("got %v, want %v", got, want)
	}
}

func TestAt(t *testing.T) {
	onGrids(t, func(t *testing.T, g csi.Grid) {
		for _, paths := range [][]csi.Path{testPaths, nil} {
			channel := NewChannel(g, paths)
			for sample, want := range slices.Collect(slices.Chunk(direct(g, paths...), g.SampleSize())) {
				got := slices.Repeat([]complex128{99}, len(want))
				channel.At(t.Context(), got, g.TimeS(sample))
				for i := range want {
					near(t, got[i], want[i])
				}
			}
		}
	})
}

func TestMatchedAndGram(t *testing.T) {
	onGrids(t, func(t *testing.T, g csi.Grid) {
		h, rng := &csi.Tensor{Grid: g, Data: direct(g)}, rand.New(rand.NewPCG(1, 2))
		for i := range h.Data {
			h.Data[i] = complex(rng.NormFloat64(), rng.NormFloat64())
		}
		matched, matchedErr := Matched(t.Context(), h, testPaths)
		gram, gramErr := Gram(t.Context(), g, testPaths)
		if err := errors.Join(matchedErr, gramErr); err != nil {
			t.Fatal(err)
		}
		for p, path := range testPaths {
			near(t, matched[p], dot(unit(g, path), h.Data))
			for q, other := range testPaths {
				near(t, gram.At(p, q), dot(unit(g, path), unit(g, other)))
			}
		}
	})
}

func TestDelayFromCycles(t *testing.T) {
	g := csi.Grid{SpacingHz: 1e6}
	for us, want := range map[float64]float64{0: 0, 0.3: 0.3, 0.97: 0.97, -0.01: -0.01, 0.99: -0.01, 1.25: 0.25} {
		near(t, complex(1e6*DelayFromCycles(g, DelayCycles(g, us*1e-6)), 0), complex(want, 0))
	}
}
