package model

import (
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/source"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Deviation is a size of error for each of a path's values.
type Deviation struct{ EODDeg, AODDeg, DelayNs, DopplerHz float64 }

// ErrorShare divides a prediction's error among its causes. The parts sum to 1.
type ErrorShare struct {
	Angles  float64 `json:"angles"`
	Delay   float64 `json:"delay"` // with its drift
	Doppler float64 `json:"doppler"`
	// Other is the rest: missed and false paths, the gains, and any noise in held-out samples.
	Other float64 `json:"other"`
}

// rootMeanSquare returns nil for an empty list.
func rootMeanSquare(list []Deviation) *Deviation {
	if len(list) == 0 {
		return nil
	}
	over := func(value func(Deviation) float64) float64 {
		sum := 0.0
		for _, d := range list {
			sum += value(d) * value(d)
		}
		return math.Sqrt(sum / float64(len(list)))
	}
	return &Deviation{
		EODDeg:    over(func(d Deviation) float64 { return d.EODDeg }),
		AODDeg:    over(func(d Deviation) float64 { return d.AODDeg }),
		DelayNs:   over(func(d Deviation) float64 { return d.DelayNs }),
		DopplerHz: over(func(d Deviation) float64 { return d.DopplerHz }),
	}
}

// rmsError is over the paths that were found, or nil if there are none.
func rmsError(g csi.Grid, truth, estimates []csi.Path, pairs []Pair) *Deviation {
	var errors []Deviation
	for _, pair := range pairs {
		if pair.complete() {
			errors = append(errors, errorOf(g, truth[pair.Truth], estimates[pair.Estimate]))
		}
	}
	return rootMeanSquare(errors)
}

// errorOf measures an estimate against the truth as the panel sees it. Angles and delays go the short way round.
func errorOf(g csi.Grid, truth, estimate csi.Path) Deviation {
	truth = folded(g, truth)
	estimate.U = beside(truth.U, estimate.U)
	estimate.V = beside(truth.V, estimate.V)
	trueEOD, trueAOD := truth.AnglesDeg(g)
	estimatedEOD, estimatedAOD := estimate.AnglesDeg(g)
	delayCycles := linalg.Wrap((estimate.DelayS - truth.DelayS) * g.SpacingHz)
	return Deviation{
		EODDeg:    estimatedEOD - trueEOD,
		AODDeg:    estimatedAOD - trueAOD,
		DelayNs:   delayCycles / g.SpacingHz * 1e9,
		DopplerHz: estimate.DopplerHz - truth.DopplerHz,
	}
}

// beside returns a spatial frequency as far from the true one as the estimate is, but never across the
// edge at half a cycle, where the least step would jump to the other side of the panel.
func beside(trueCycles, estimatedCycles float64) float64 {
	centre := linalg.Wrap(trueCycles)
	step := linalg.Wrap(estimatedCycles - trueCycles)
	if math.Abs(centre+step) > 0.5 {
		return centre - step
	}
	return centre + step
}

// shareError divides the energy of the error at the instants among its causes. Each kind of parameter is
// charged what the prediction would lose if it alone were wrong and the gains were refitted.
func (t *target) shareError(f fit, instants []source.Instant, wrongEnergy float64) *ErrorShare {
	g := t.Grid
	var angles, delay, doppler float64 // energies per entry
	for _, pair := range f.outcome.Nearest {
		if !pair.complete() {
			continue
		}
		truth := t.Paths[pair.Truth]
		estimate := f.estimates[pair.Estimate]
		power := linalg.Abs2(truth.Gain)

		acrossCols := mismatch(estimate.U-truth.U, g.Cols)
		acrossRows := mismatch(estimate.V-truth.V, g.Rows)
		angleLoss := acrossCols + acrossRows - acrossCols*acrossRows

		driftError := estimate.Drift - truth.Drift
		dopplerErrorHz := estimate.DopplerHz - truth.DopplerHz - g.CentreHz*driftError // in the middle of the band
		for _, at := range instants {
			timeS := g.LastTimeS() + at.DelayMs/1e3
			delayErrorS := estimate.DelayS - truth.DelayS + driftError*timeS
			angles += power * angleLoss
			delay += power * mismatch(delayErrorS*g.SpacingHz, g.Subcarriers)
			doppler += power * dopplerLoss(g, dopplerErrorHz, timeS)
		}
	}

	explained := angles + delay + doppler
	other := max(0, wrongEnergy/float64(g.SampleSize())-explained)
	total := explained + other
	if !(total > 0) || math.IsInf(total, 0) {
		return &ErrorShare{Other: 1}
	}
	return &ErrorShare{Angles: angles / total, Delay: delay / total, Doppler: doppler / total, Other: other / total}
}

// overlap is the normalised inner product of two centred waves of that length, which differ
// by x cycles per step: the Dirichlet kernel sin(πNx) / (N·sin πx).
func overlap(x float64, length int) float64 {
	n := float64(length)
	denominator := n * math.Sin(math.Pi*x)
	if math.Abs(denominator) < 1e-9 {
		return math.Cos(math.Pi*n*x) / math.Cos(math.Pi*x)
	}
	return math.Sin(math.Pi*n*x) / denominator
}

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
