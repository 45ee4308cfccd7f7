// Package backtest scores a predictor on a history's own later samples, which needs no truth.
package backtest

import (
	"context"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Predict writes the channel csiDelayS after the last sample that was fitted.
type Predict func(ctx context.Context, dst []complex128, csiDelayS float64)

// Miss is how far a prediction is from one held-out sample, over the entries that were observed.
type Miss struct {
	CSIDelayS float64
	// Wrong and Actual are the energies of the error and of the sample. Both hold the sample's noise.
	Wrong, Actual float64
}

// Misses scores a fit to the samples before origin on each observed one from there up to end.
func Misses(ctx context.Context, predict Predict, h *csi.Tensor, origin, end int) (misses []Miss) {
	predicted := make([]complex128, h.Grid.SampleSize())
	for sample := origin; sample < end && work.Check(ctx) == nil; sample++ {
		actual := h.Sample(sample)
		energy := linalg.Energy(actual)
		if observed.Lost(h, sample) || energy == 0 {
			continue
		}
		csiDelayS := h.Grid.TimeS(sample) - h.Grid.TimeS(origin-1)
		predict(ctx, predicted, csiDelayS)
		observed.Blank(predicted, h, sample)
		linalg.Axpy(-1, linalg.Floats(actual), linalg.Floats(predicted))
		misses = append(misses, Miss{CSIDelayS: csiDelayS, Wrong: linalg.Energy(predicted), Actual: energy})
	}
	return misses
}

// ErrorRatio returns the energy of all the errors over that of the samples, or NaN if there are none.
func ErrorRatio(misses []Miss) float64 {
	var wrong, actual float64
	for _, m := range misses {
		wrong += m.Wrong
		actual += m.Actual
	}
	return wrong / actual
}
