// Package backtest scores a predictor on a history's own later samples, which needs no truth.
package backtest

import (
	"context"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/score"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Predict writes the channel csiDelayS after the last sample that was fitted.
type Predict func(ctx context.Context, dst []complex128, csiDelayS float64)

// Miss is how far a prediction is from one held-out sample, over the entries that were observed.
type Miss struct {
	CSIDelayS float64
	// Both of its energies hold the sample's noise.
	score.Miss
	// TurnCycles is the phase by which the sample as a whole is ahead of the prediction.
	TurnCycles float64
}

// Misses scores a fit to the samples before origin on each observed one from there up to end.
func Misses(ctx context.Context, predict Predict, h *csi.Tensor, blindTo align.Mode, origin, end int) (misses []Miss) {
	for sample := origin; sample < end && work.Check(ctx) == nil; sample++ {
		if observed.Lost(h, sample) {
			continue
		}
		csiDelayS := h.Grid.TimeS(sample) - h.Grid.TimeS(origin-1)
		if miss := MissOf(ctx, predict, h, blindTo, sample, csiDelayS); miss.Actual > 0 {
			misses = append(misses, miss)
		}
	}
	return misses
}

var samplePool linalg.Pool[complex128]

// MissOf compares a sample with the prediction at a CSI delay, once that is turned to match it in that way.
func MissOf(ctx context.Context, predict Predict, h *csi.Tensor, blindTo align.Mode, sample int, csiDelayS float64) Miss {
	actual := h.Sample(sample)
	predicted := samplePool.Get(len(actual))
	defer samplePool.Put(predicted)
	predict(ctx, predicted, csiDelayS)
	observed.Blank(predicted, h, sample)
	align.Match(predicted, actual, h.Grid, blindTo)
	turnCycles := cmplx.Phase(cmplxs.Dot(predicted, actual)) / (2 * math.Pi)
	return Miss{CSIDelayS: csiDelayS, Miss: score.Of(predicted, actual), TurnCycles: turnCycles}
}

// ErrorRatio returns the energy of all the errors over that of the samples, or NaN if there are none.
func ErrorRatio(misses []Miss) float64 {
	var total score.Miss
	for _, m := range misses {
		total = total.Plus(m.Miss)
	}
	return total.Ratio()
}
