package repair

import (
	"context"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

const (
	// smallPanel is the most antennas that are filled delay by delay. More part the paths themselves, and cost more.
	smallPanel = 24
	// ownSpectra is how many delay bins get a spectrum each. The rest hold noise and sidelobes, and share one.
	ownSpectra = 24
	// leastBand is the fewest subcarriers that part any delays.
	leastBand = 4
)

// fillAntennas fills, in place, the antennas that are missing as a whole. No subcarrier may be missing.
//
// A few antennas cannot tell several paths apart, so what they predict for another is poor. But each delay bin holds
// mainly one path, which two antennas already determine.
func fillAntennas(ctx context.Context, h *csi.Tensor) error {
	g := h.Grid
	holes := h.Missing.Antennas
	if len(holes) == 0 || g.Antennas() > smallPanel || g.Subcarriers < leastBand {
		return fillAxis(ctx, h, observed.Antennas)
	}
	delays := &csi.Tensor{Grid: g, Missing: h.Missing}
	bins := linalg.SmoothLength(g.Subcarriers)
	delays.Grid.Subcarriers = bins
	delays.Data = linalg.InverseDFT(h.Data, g.Subcarriers, g.Antennas(), bins, 1)

	part := observed.Of(delays)
	targets := observed.Antennas.Points(g, holes)
	for _, group := range binGroups(delays) {
		ofGroup := part.With(observed.Subcarriers, group)
		if err := interpolate(ctx, delays, ofGroup, observed.Antennas, targets, delays.Data, holes); err != nil {
			return err
		}
	}

	// The forward transform is the inverse one between two conjugations.
	for i, z := range delays.Data {
		delays.Data[i] = cmplx.Conj(z)
	}
	for sample := range g.Samples {
		band := linalg.InverseDFT(delays.Sample(sample), bins, g.Antennas(), bins, 1/float64(bins))
		for _, antenna := range holes {
			for entry := antenna; entry < g.SampleSize(); entry += g.Antennas() {
				h.Sample(sample)[entry] = cmplx.Conj(band[entry])
			}
		}
	}
	h.Missing.Antennas = nil
	return work.Check(ctx)
}

// binGroups returns each of the strongest delay bins alone, and then all the others together.
func binGroups(delays *csi.Tensor) (groups [][]int) {
	g := delays.Grid
	energies := make([]float64, g.Subcarriers)
	for entry, z := range delays.Data {
		energies[observed.Subcarriers.Index(g, entry)] += linalg.Abs2(z)
	}
	weakestFirst := make([]int, len(energies))
	floats.Argsort(energies, weakestFirst)
	weak := max(0, len(energies)-ownSpectra)
	groups = slices.Collect(slices.Chunk(weakestFirst[weak:], 1))
	if weak > 0 {
		groups = append(groups, slices.Sorted(slices.Values(weakestFirst[:weak])))
	}
	return groups
}
