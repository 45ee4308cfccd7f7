package backtest

import (
	"context"
	"math"
	"testing"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/score"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

func grid(samples, subcarriers, rows, cols int) csi.Grid {
	return csi.Grid{
		Samples: samples, Subcarriers: subcarriers, Rows: rows, Cols: cols,
		IntervalS: 5e-4, CarrierHz: 3.5e9, SpacingHz: 360e3, RowSpacing: 0.5, ColSpacing: 0.5,
	}
}

func TestMissesLeaveOutWhatWasNotObserved(t *testing.T) {
	h := &csi.Tensor{Grid: grid(4, 1, 1, 2), Data: []complex128{1, 0, 2, 0, 0, 0, 4i, 0}}
	h.Grid.TimesS = []float64{0, 1, 2, 3.5}
	h.Missing = csi.Missing{Samples: []int{2}, Antennas: []int{1}}
	ones := func(_ context.Context, dst []complex128, _ float64) { copy(dst, []complex128{1, 1}) }

	misses := Misses(t.Context(), ones, h, align.None, 1, 4)
	if len(misses) != 2 || misses[0] != (Miss{1, score.Miss{Wrong: 1, Actual: 4}, 0}) || misses[1] != (Miss{3.5, score.Miss{Wrong: 17, Actual: 16}, 0.25}) || ErrorRatio(misses) != 0.9 {
		t.Errorf("got %v", misses)
	}
}

func TestNoiseEnergyAgainstTheNoiseAdded(t *testing.T) {
	for _, g := range []csi.Grid{grid(30, 64, 4, 4), grid(3, 64, 4, 4), grid(30, 256, 1, 1)} {
		for _, rays := range [][]channelgen.Ray{channelgen.Sparse(1, 6), channelgen.Clustered(1, 2, false)} {
			for _, snrDB := range []float64{0, 20} {
				var ratios []float64
				for seed := range uint64(5) {
					paths := channelgen.Paths(rays, g, channelgen.Motion{SpeedKmh: 60})
					h, err := channelgen.Sample(t.Context(), g, paths, snrDB, seed)
					if err != nil {
						t.Fatal(err)
					}
					clean, err := channelgen.Sample(t.Context(), g, paths, math.Inf(1), seed)
					if err != nil {
						t.Fatal(err)
					}
					linalg.Axpy(-1, linalg.Floats(h.Data), linalg.Floats(clean.Data))
					added := linalg.Energy(clean.Data) / float64(g.Samples)
					ratios = append(ratios, NoiseEnergy(t.Context(), h)/added)
				}
				if math.Abs(stats.Median(ratios)-1) > 0.05 {
					t.Errorf("%d samples, %d rays, %g dB: the energies over the true one are %.2f", g.Samples, len(rays), snrDB, ratios)
				}
			}
		}
	}
}
