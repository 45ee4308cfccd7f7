package mdmpcore

import (
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/assign"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// measureDrifts applies (48) to the paths of the first and last samples. It gives
// NaN for a path that the first sample lacks, or whose angles differ between
// the two far more than the others' do: its delays are then as doubtful.
func measureDrifts(g csi.Grid, first, last []frequency) []float64 {
	const outlier, negligible = 10, 1e-6
	drifts, misses := slices.Repeat([]float64{math.NaN()}, len(last)), make([]float64, len(last))
	for i, j := range match(last, first, longAxis) {
		if j != assign.None {
			drifts[i] = -linalg.Wrap(last[i][longAxis]-first[j][longAxis]) / g.SpacingHz / g.LastTimeS()
			misses[i] = apart(last[i], first[j], rowAxis)
		}
	}
	sorted := slices.Sorted(slices.Values(misses))
	for i, miss := range misses {
		if miss > max(negligible, outlier*sorted[len(sorted)/2]) {
			drifts[i] = math.NaN()
		}
	}
	return drifts
}

// delaysDrift reports whether most measured drifts are nearer to −Doppler/carrier
// than to 0, which says what to assume for the paths that have none.
func delaysDrift(g csi.Grid, drifts, dopplerCycles []float64) bool {
	_, intervalS := evenRun(g)
	votes := 0
	for i, drift := range drifts {
		if math.Abs(drift+dopplerCycles[i]/intervalS/g.CarrierHz) < math.Abs(drift) {
			votes++
		} else if !math.IsNaN(drift) {
			votes--
		}
	}
	return votes >= 0
}

// unwrapDopplers moves each Doppler by whole cycles per sample to where the
// measured drift puts it, ω = −f_c·k, which leaves the fit to evenly spaced samples
// unchanged. It counts the paths whose drift is too noisy to tell one cycle from the next.
func unwrapDopplers(g csi.Grid, paths []csi.Path, drifts []float64, noisePower float64) (unsure int) {
	_, intervalS := evenRun(g)
	tones := float64(g.Subcarriers)
	for i, p := range paths {
		// Three times the one-path bound on the difference of two delays, in cycles per sample.
		snr := linalg.Abs2(p.Gain) * float64(g.SampleSize()) / noisePower
		sigma := 3 * math.Sqrt(12/(snr*(tones*tones-1))) / (2 * math.Pi) * g.CarrierHz / g.SpacingHz * intervalS / g.LastTimeS()
		turns := (-g.CarrierHz*drifts[i] - p.DopplerHz) * intervalS
		if sigma < 0.2 && math.Abs(linalg.Wrap(turns)) < min(0.3, 0.01+4*sigma) {
			paths[i].DopplerHz += math.Round(turns) / intervalS
		} else {
			unsure++
		}
	}
	return unsure
}
