package channelgen

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Whether the power is foreseen or summed, the noise is the seed's draws at the samples' own mean power.
func TestNoiseFollowsTheSamplesPower(t *testing.T) {
	moving := Motion{SpeedKmh: 300}
	for name, paths := range map[string][]csi.Path{
		"few":        Paths(Sparse(1, 3), testGrid, moving),
		"many":       Paths(Sparse(1, 40), testGrid, moving),
		"cancelling": {{U: 0.1, Gain: 1}, {U: 0.1 + 1e-7, Gain: -1}},
	} {
		const seed, snrDB = 7, 20
		clean := mustSample(t.Context(), t, paths, math.Inf(1), seed)
		noisy := mustSample(t.Context(), t, paths, snrDB, seed)
		sigma := math.Sqrt(linalg.Energy(clean) / float64(len(clean)) / 100 / 2)
		size := testGrid.SampleSize()
		for sample := range testGrid.Samples {
			rng := stream(seed, noiseStream+uint64(sample))
			for i := sample * size; i < (sample+1)*size; i++ {
				want := clean[i] + complex(sigma*rng.NormFloat64(), sigma*rng.NormFloat64())
				if !(cmplx.Abs(noisy[i]-want) < 1e-12*sigma) {
					t.Fatalf("%s: entry %d = %v, want %v", name, i, noisy[i], want)
				}
			}
		}
	}
}
