package inspect

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

func sized(samples, subcarriers, rows, cols int) csi.Grid {
	g := grid
	g.Samples, g.Subcarriers, g.Rows, g.Cols = samples, subcarriers, rows, cols
	return g
}

// wantLeftOut holds that exactly that is missing, that the first sentence has those words, and that nothing else is blamed.
func wantLeftOut(t *testing.T, what string, h *csi.Tensor, want csi.Missing, says string) {
	t.Helper()
	warnings, faults := examine(t, h)
	if !reflect.DeepEqual(h.Missing, want) || faults != (Faults{}) || len(warnings) == 0 || !strings.Contains(warnings[0], says) {
		t.Errorf("%s: missing %+v, faults %+v, %q", what, h.Missing, faults, warnings)
	}
}

func TestSpikesAreLeftOutAnywhere(t *testing.T) {
	for _, g := range []csi.Grid{grid, sized(30, 1, 2, 2), sized(30, 16, 1, 1), sized(6, 32, 2, 2), sized(200, 8, 1, 2)} {
		for _, size := range []complex128{10, 30i, 1e6} {
			h := sampled(t, g, channelgen.Sparse(2, 4), 120, 20)
			entries := []int{1, len(h.Data) / 2, len(h.Data) - 1}
			for _, entry := range entries {
				h.Data[entry] += size
			}
			wantLeftOut(t, "spikes", h, csi.Missing{Entries: entries}, "spike")
		}
	}
}

func TestRepeatedSamplesAreLeftOut(t *testing.T) {
	for _, copies := range [][]int{{19}, {1}, {7, 8}, {14, 15, 16, 17, 18, 19}, {1, 3, 5, 7, 9, 11, 13, 15, 17, 19}} {
		for _, speedKmh := range []float64{0, 120} {
			h := sampled(t, grid, channelgen.Sparse(2, 4), speedKmh, 20)
			for _, sample := range copies {
				copy(h.Sample(sample), h.Sample(sample-1))
			}
			wantLeftOut(t, "copies", h, csi.Missing{Samples: copies}, "repeat")
		}
	}
}

func TestAChannelThatStandsStillIsNoRepeat(t *testing.T) {
	stopping := sampled(t, grid, channelgen.Sparse(2, 4), 30, math.Inf(1))
	for sample := 12; sample < grid.Samples; sample++ {
		copy(stopping.Sample(sample), stopping.Sample(11))
	}
	coarse := sampled(t, sized(30, 2, 1, 2), channelgen.Sparse(2, 4), 0, 30)
	spoil(coarse, func(e entry) complex128 { return complex(math.Round(8*real(e.value)), math.Round(8*imag(e.value))) })
	for name, h := range map[string]*csi.Tensor{"a user who stops": stopping, "coarse integers": coarse} {
		if warnings, _ := examine(t, h); h.Missing.Any() {
			t.Errorf("%s: %q", name, warnings)
		}
	}
}

func TestSamplesThatStrayAreLeftOut(t *testing.T) {
	for _, g := range []csi.Grid{sized(30, 32, 3, 4), sized(100, 16, 1, 2), sized(30, 1, 1, 1)} {
		for _, sample := range []int{0, 13, g.Samples - 1} {
			h := sampled(t, g, channelgen.Sparse(2, 2), 120, 30)
			cmplxs.Scale(-1, h.Sample(sample))
			wantLeftOut(t, "a flipped phase", h, csi.Missing{Samples: []int{sample}}, "outlier")
			h = sampled(t, g, channelgen.Sparse(2, 2), 120, 30)
			cmplxs.Scale(1.9, h.Sample(sample))
			wantLeftOut(t, "one jump of the gain", h, csi.Missing{Samples: []int{sample}}, "outlier")
		}
	}
}

func TestAChangeThatLastsIsNoOutlier(t *testing.T) {
	h := sampled(t, sized(30, 32, 3, 4), channelgen.Sparse(2, 4), 120, 20)
	cmplxs.Scale(1i, h.Data[28*h.Grid.SampleSize():])
	if warnings, _ := examine(t, h); h.Missing.Any() {
		t.Errorf("%q", warnings)
	}
}

func TestAHoppingSounderLosesNothingThatItSounded(t *testing.T) {
	for _, hops := range []int{2, 4, 8} {
		h := sampled(t, grid, channelgen.Sparse(2, 4), 60, 20)
		spoil(h, func(e entry) complex128 {
			if e.subcarrier*hops/grid.Subcarriers != e.sample%hops {
				return 0
			}
			return e.value
		})
		before := slices.Clone(h.Data)
		if _, faults := examine(t, h); faults != (Faults{Patchy: true}) || !slices.Equal(h.Data, before) {
			t.Errorf("%d hops: %+v, missing %v, %v", hops, faults, h.Missing.Samples, h.Missing.Subcarriers)
		}
	}
}

func TestTapsAreNamedAndKept(t *testing.T) {
	g := sized(20, 64, 2, 2)
	for seed := range uint64(6) {
		for _, snrDB := range []float64{10, 30, math.Inf(1)} {
			h := sampled(t, g, channelgen.Sparse(seed, 1+int(seed)), 120, snrDB)
			h.Data = linalg.InverseDFT(h.Data, g.Subcarriers, g.Antennas(), g.Subcarriers, 1)
			if warnings, faults := examine(t, h); faults != (Faults{Taps: true}) || h.Missing.Any() {
				t.Errorf("seed %d at %g dB: %+v, %q", seed, snrDB, faults, warnings)
			}
		}
	}
}

func TestQuarterTurnsAreNamedAlone(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, g := range []csi.Grid{grid, sized(60, 30, 1, 2)} {
		for _, speedKmh := range []float64{3, 120} {
			h := sampled(t, g, channelgen.Sparse(2, 4), speedKmh, 20)
			quarters := random.Perm(g.Samples * g.Antennas())
			spoil(h, func(e entry) complex128 {
				packetCycles := float64(quarters[e.sample]) * (0.37 + 1e-4*float64(e.subcarrier))
				return e.value * linalg.Phasor(packetCycles+float64(quarters[e.sample*g.Antennas()+e.antenna])/4)
			})
			if warnings, faults := examine(t, h); faults != (Faults{QuarterTurns: true}) || warnings != nil {
				t.Errorf("%d antennas at %g km/h: %+v, %q", g.Antennas(), speedKmh, faults, warnings)
			}
		}
	}
}

func TestDecayIsNamedAlone(t *testing.T) {
	for _, paths := range []int{1, 4} {
		for _, fallDB := range []float64{6, 20} {
			h := sampled(t, grid, channelgen.Sparse(2, paths), 120, 30)
			spoil(h, func(e entry) complex128 {
				return linalg.Scaled(math.Pow(10, -fallDB/20*float64(e.sample)/float64(grid.Samples-1)), e.value)
			})
			warnings, faults := examine(t, h)
			if math.Abs(faults.DecayDB-fallDB) > 0.5 || faults != (Faults{DecayDB: faults.DecayDB}) || warnings != nil {
				t.Errorf("%d paths that fall by %g dB: %+v, %q", paths, fallDB, faults, warnings)
			}
		}
	}
}
