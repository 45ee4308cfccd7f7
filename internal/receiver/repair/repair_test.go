package repair

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Six paths are more than five antennas can part, so this needs their delays.
func TestADeadAntennaOfASmallPanelIsFilled(t *testing.T) {
	g := csi.Grid{
		Samples: 20, Subcarriers: 47, Rows: 2, Cols: 3,
		IntervalS: 5e-4, CarrierHz: 3.5e9, SpacingHz: 360e3, RowSpacing: 0.5, ColSpacing: 0.5,
	}
	var errorsDB []float64
	for seed := range uint64(5) {
		paths := channelgen.Paths(channelgen.Sparse(seed, 6), g, channelgen.Motion{SpeedKmh: 120})
		whole, err := channelgen.Sample(t.Context(), g, paths, math.Inf(1), seed)
		if err != nil {
			t.Fatal(err)
		}
		h := &csi.Tensor{Grid: g, Data: slices.Clone(whole.Data), Missing: csi.Missing{Antennas: []int{4}}}
		for sample := range g.Samples {
			observed.Blank(h.Sample(sample), h, sample)
		}
		repaired, err := Even(t.Context(), h)
		if err != nil {
			t.Fatal(err)
		}
		cmplxs.Sub(repaired.Tensor.Data, whole.Data)
		ofOneAntenna := linalg.Energy(whole.Data) / float64(g.Antennas())
		errorsDB = append(errorsDB, stats.Decibels(linalg.Energy(repaired.Tensor.Data)/ofOneAntenna))
	}
	if stats.Median(errorsDB) > -16 {
		t.Errorf("it is wrong by %.1f dB", errorsDB)
	}
}
