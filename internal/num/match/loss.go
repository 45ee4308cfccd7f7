package match

import (
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Loss is what a prediction would lose, in energy per entry, if one kind of value alone were wrong and the gains were refitted.
type Loss struct{ Angles, Delay, Doppler float64 }

// LossOf sums it over the pairs, and over some times that count from the first sample.
func LossOf(g csi.Grid, truths, estimates []csi.Path, nearest []Pair, timesS []float64) (loss Loss) {
	for _, pair := range nearest {
		if !pair.IsComplete() {
			continue
		}
		truth := truths[pair.Truth]
		estimate := estimates[pair.Estimate]
		power := linalg.Abs2(truth.Gain)

		acrossCols := mismatch(estimate.U-truth.U, g.Cols)
		acrossRows := mismatch(estimate.V-truth.V, g.Rows)
		angleLoss := acrossCols + acrossRows - acrossCols*acrossRows

		driftError := estimate.Drift - truth.Drift
		dopplerErrorHz := estimate.DopplerHz - truth.DopplerHz - g.CentreHz*driftError // in the middle of the band
		for _, timeS := range timesS {
			delayErrorS := estimate.DelayS - truth.DelayS + driftError*timeS
			loss.Angles += power * angleLoss
			loss.Delay += power * mismatch(delayErrorS*g.SpacingHz, g.Subcarriers)
			loss.Doppler += power * dopplerLoss(g, dopplerErrorHz, timeS)
		}
	}
	return loss
}

// overlap is the normalised inner product of two centred waves of that length, which differ by x cycles per step.
func overlap(x float64, length int) float64 { return wave.Dirichlet(x, length) / float64(length) }

// mismatch is 1 − overlap²: the share of a wave's energy that no multiple of the other wave explains.
func mismatch(x float64, length int) float64 {
	const small = 1e-3 // below it the difference would lose its digits, and the series is exact enough
	n := float64(length)
	angle := math.Pi * linalg.Wrap(x)
	if math.Abs(n*angle) < small {
		return angle * angle * (n*n - 1) / 3
	}
	kept := overlap(x, length)
	return max(0, 1-kept*kept)
}

// dopplerLoss is a path's error at a time, over its power, when only its Doppler is wrong. The refitted gain is
// D, the overlap, times the true one in the middle of the history, and turns by φ from there: |1 − D·e^jφ|².
func dopplerLoss(g csi.Grid, errorHz, timeS float64) float64 {
	kept := overlap(errorHz*g.IntervalS, g.Samples)
	halfTurn := math.Sin(math.Pi * errorHz * (timeS - g.LastTimeS()/2))
	return max(0, (1-kept)*(1-kept)+4*kept*halfTurn*halfTurn)
}
