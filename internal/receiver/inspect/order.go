package inspect

import (
	"context"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/wiener"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// inFFTOrder reports whether the band breaks in its middle, and runs on from its last subcarrier to its first.
func inFFTOrder(ctx context.Context, h *csi.Tensor, part observed.Part) bool {
	const leastInHalf = 6
	count := h.Grid.Subcarriers
	band := part[observed.Subcarriers]
	split, _ := slices.BinarySearch(band, (count+1)/2)
	lower, upper := band[:split], band[split:]
	if min(len(lower), len(upper)) < leastInHalf {
		return false
	}
	// Guard tones are many and a null at the carrier is few: five at most, and three of a band under 512.
	middleGap := upper[0] - lower[len(lower)-1] - 1
	endsGap := count + lower[0] - upper[len(upper)-1] - 1
	if middleGap > max(5, count/32) && middleGap > 2*endsGap {
		return true
	}
	// Guard tones at the ends settle it, even if the receiver turns the halves of its band apart, as Wi-Fi cards do.
	if endsGap > max(3, middleGap) {
		return false
	}
	const leastLines = 8 // fewer give too rough a spectrum to say what a miss should be
	if len(part[observed.Samples])*len(part[observed.Antennas]) < leastLines {
		return false
	}
	// A seam is broken if it is missed by this many times the variance that was expected. An unbroken one is near 1.
	const broken = 4
	acrossMiddle := seamMiss(ctx, h, part, lower, upper[0], upper[0])
	if acrossMiddle < broken {
		return false
	}
	acrossEnds := seamMiss(ctx, h, part, upper, lower[0], lower[0]+count)
	return acrossEnds*broken < acrossMiddle && acrossEnds < broken
}

// seamMiss extrapolates the end of one half of the band to a position, and compares that with a subcarrier.
// It returns the error's power over what the half itself leads one to expect.
func seamMiss(ctx context.Context, h *csi.Tensor, part observed.Part, half []int, subcarrier, position int) float64 {
	const (
		sources = 24
		// leastError, as a share of the power, keeps the rounding of noise-free data from counting as a break.
		leastError = 1e-3
	)
	axis := observed.Subcarriers
	end := part.With(axis, half[max(0, len(half)-sources):])
	weights, variances := end.Spectrum(ctx, h, axis).Interpolator(ctx, []wiener.Point{{float64(position)}})
	known := end.Lines(h, axis, observed.EnoughLines)
	miss := linalg.CMul(ctx, weights, known).Data
	for line, actual := range part.With(axis, []int{subcarrier}).Lines(h, axis, observed.EnoughLines).Data {
		miss[line] -= actual
	}
	power := linalg.Energy(known.Data) / float64(len(known.Data))
	return linalg.Energy(miss) / float64(len(miss)) / (variances[0] + leastError*power)
}
