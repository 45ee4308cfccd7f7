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
	for sample := origin; sample < end && work.Check(ctx) == nil; sample++ {
		energy := linalg.Energy(h.Sample(sample))
		if observed.Lost(h, sample) || energy == 0 {
			continue
		}
		csiDelayS := h.Grid.TimeS(sample) - h.Grid.TimeS(origin-1)
		wrong := Wrong(ctx, predict, h, sample, csiDelayS)
		misses = append(misses, Miss{CSIDelayS: csiDelayS, Wrong: wrong, Actual: energy})
	}
	return misses
}

var samplePool linalg.Pool[complex128]

// Wrong returns the energy of the difference between a sample and the prediction at a CSI delay.
func Wrong(ctx context.Context, predict Predict, h *csi.Tensor, sample int, csiDelayS float64) float64 {
	predicted := samplePool.Get(h.Grid.SampleSize())
	defer samplePool.Put(predicted)
	predict(ctx, predicted, csiDelayS)
	observed.Blank(predicted, h, sample)
	linalg.Axpy(-1, linalg.Floats(h.Sample(sample)), linalg.Floats(predicted))
	return linalg.Energy(predicted)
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
