package inspect

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// ResemblesPaths reports whether a tensor's samples look like separate paths, as when Sionna's coefficients were saved
// without their delays. A sample of CSI has the directions and about the power of the last. A path does not.
func ResemblesPaths(h *csi.Tensor) bool {
	const (
		// With more, fast fading on a narrow band passes for paths. With less, paths from near angles pass for samples.
		leastLikeness = 0.6
		// The same for the step in power.
		mostStepDB  = 1.5
		mostSamples = 32
	)
	var likenesses, stepsDB []float64
	for t := 1; t < min(h.Grid.Samples, mostSamples); t++ {
		before, now := h.Sample(t-1), h.Sample(t)
		if linalg.Energy(before) == 0 || linalg.Energy(now) == 0 { // a lost sample, or padding
			continue
		}
		// Paths of different Dopplers change a sample, but not its covariance over a wide band.
		antennas := h.Grid.Antennas()
		inSpace := correlation(covariance(before, antennas), covariance(now, antennas))
		likenesses = append(likenesses, max(correlation(before, now), inSpace))
		stepsDB = append(stepsDB, math.Abs(stats.Decibels(linalg.Energy(now)/linalg.Energy(before))))
	}
	if len(likenesses) == 0 {
		return false
	}
	return stats.Quantile(likenesses, 0.5) < leastLikeness || stats.Quantile(stepsDB, 0.5) > mostStepDB
}

// covariance sums h·hᴴ over a sample's subcarriers, for its first antennas.
func covariance(sample []complex128, antennas int) []complex128 {
	const mostAntennas, mostSubcarriers = 32, 256
	size := min(antennas, mostAntennas)
	sums := make([]complex128, size*size)
	for h := range slices.Chunk(sample[:min(len(sample), mostSubcarriers*antennas)], antennas) {
		for i := range size {
			for j := range size {
				sums[i*size+j] += h[i] * cmplx.Conj(h[j])
			}
		}
	}
	return sums
}

// correlation is |aᴴb| / (‖a‖·‖b‖), or 0 if either is zero.
func correlation(a, b []complex128) float64 {
	var sum complex128
	for i := range a {
		sum += cmplx.Conj(a[i]) * b[i]
	}
	if sum == 0 {
		return 0
	}
	return cmplx.Abs(sum) / math.Sqrt(linalg.Energy(a)*linalg.Energy(b))
}
