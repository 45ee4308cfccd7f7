package align

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// turnToNeighbour returns the turn that gives a sample the phase and the delay of the one after it.
//
// That is nearly always at the peak of their correlation. But paths of opposite Dopplers can cancel there, and a few
// antennas do not part the paths, so one may then match another at a false delay. The power over delay does not
// change with time, and overrules a weak peak that lies elsewhere.
func turnToNeighbour(sample, next []complex128, g csi.Grid, mode Mode) turn {
	const (
		strong    = 0.75 // a correlation that one path matched with another seldom reaches
		elsewhere = 1.0  // in cells of delay. The power over delay is no finer
	)
	cross := crossSpectrum(sample, next, g)
	best := peakTurn(cross, mode)
	peak, _, _ := correlation(cross, best.slope)
	most := linalg.Norm(linalg.Floats(sample)) * linalg.Norm(linalg.Floats(next))
	if mode != Delay || g.Subcarriers == 1 || cmplx.Abs(peak) >= strong*most {
		return best
	}
	slope := slopeOfPowers(sample, next, g)
	if math.Abs(linalg.Wrap(slope-best.slope))*float64(g.Subcarriers) < elsewhere {
		return best
	}
	return turnWithSlope(cross, slope)
}

// slopeOfPowers returns the slope that best lays one sample's power over delay on the other's.
func slopeOfPowers(sample, next []complex128, g csi.Grid) float64 {
	const padding = 4 // a peak is then found to an eighth of a cell, which the refinement takes from there
	bins := linalg.SmoothLength(padding * g.Subcarriers)
	product := transformedPowers(next, g, bins)
	for i, z := range transformedPowers(sample, g, bins) {
		product[i] = cmplx.Conj(product[i]) * z
	}
	overlaps := make([]float64, bins)
	for shift, z := range linalg.InverseDFT(product, bins, 1, bins, 1) {
		overlaps[shift] = real(z)
	}
	return linalg.Wrap(float64(slices.Index(overlaps, slices.Max(overlaps))) / float64(bins))
}

// transformedPowers returns the inverse transform of a sample's power over delay, summed over the antennas.
func transformedPowers(sample []complex128, g csi.Grid, bins int) []complex128 {
	powers := make([]complex128, bins)
	flat := slices.Repeat([]float64{1}, g.Subcarriers)
	for bin, power := range linalg.PowerSpectrum(sample, flat, bins) {
		powers[bin] = complex(power, 0)
	}
	return linalg.InverseDFT(powers, bins, 1, bins, 1)
}
