package model

import (
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// target is what predictions are scored against: held-out samples, or else the true paths. No method sees it.
type target struct {
	grid     csi.Grid
	paths    []csi.Path
	seen     []Path
	channel  *wave.Channel
	recorded bool
	heldOut  [][]complex128 // a step apart, from one step after the last sample
}

func newTarget(s Scenario) *target {
	t := &target{grid: s.Grid(), recorded: s.source.recording != nil}
	t.paths, t.seen = truePaths(s)
	t.channel = wave.NewChannel(t.grid, t.paths)
	for i := range s.source.holdout {
		t.heldOut = append(t.heldOut, s.source.recording.Tensor.Sample(t.grid.Samples+i))
	}
	return t
}

// blind reports that there is nothing to score against.
func (t *target) blind() bool { return t.recorded && len(t.paths) == 0 && len(t.heldOut) == 0 }

var samplePool linalg.Pool[complex128]

// miss is the energy of a prediction's error, and of what it predicts.
type miss struct{ wrong, actual float64 }

func (m miss) decibels() float64 { return decibels(m.wrong / m.actual) }

// compare takes the true channel if actual is nil.
func (t *target) compare(ctx context.Context, p method.Predictor, delayMs float64, actual []complex128) miss {
	predicted := samplePool.Get(t.grid.SampleSize())
	defer samplePool.Put(predicted)
	p.Predict(ctx, predicted, delayMs/1e3)
	if noise := float64(len(predicted)); actual == nil && len(t.paths) == 0 { // the next sample is fresh noise, of unit power
		return miss{noise + linalg.Energy(predicted), noise}
	} else if actual == nil {
		actual = samplePool.Get(len(predicted))
		defer samplePool.Put(actual)
		t.channel.At(ctx, actual, t.grid.LastTimeS()+delayMs/1e3)
	}
	linalg.Axpy(-1, linalg.Floats(actual), linalg.Floats(predicted))
	return miss{linalg.Energy(predicted), linalg.Energy(actual)}
}

func (t *target) stepMs(index int) float64 { return tidy(float64(index+1) * t.grid.IntervalS * 1e3) }

// score returns the NMSE, or the reason why there is none.
func (t *target) score(ctx context.Context, m method.Method, p method.Predictor, delayMs float64) (nmseDB float64, unscored string, err error) {
	if t.blind() {
		return 0, "There is no truth to score against; hold out some of the last samples (--holdout N)", nil
	}
	if len(t.heldOut) > 0 {
		delayMs = t.stepMs(len(t.heldOut) - 1)
	}
	if err := m.Reaches(t.grid, delayMs/1e3); err != nil {
		return 0, err.Error(), nil
	}
	if len(t.heldOut) == 0 {
		return t.compare(ctx, p, delayMs, nil).decibels(), "", ctx.Err()
	}
	misses, err := work.Map(ctx, len(t.heldOut), func(i int) (miss, error) { return t.compare(work.Serial(ctx), p, t.stepMs(i), t.heldOut[i]), nil })
	var total miss
	for _, m := range misses {
		total = miss{total.wrong + m.wrong, total.actual + m.actual}
	}
	if total.actual == 0 {
		unscored = "The held-out samples are all zeros, so there is nothing to score against"
	}
	return total.decibels(), unscored, err
}

const curveSteps = 64

// horizonMs is the end of the error curve. It only doubles, so that the curve outlasts most changes of the CSI delay.
func (t *target) horizonMs(delayMs float64) float64 {
	horizon := min(32, curveSteps*t.grid.IntervalS*1e3)
	for horizon < delayMs {
		horizon *= 2
	}
	return horizon
}

func (t *target) curve(ctx context.Context, m method.Method, p method.Predictor, horizonMs float64) (Curve, error) {
	var delays []float64
	for i := range t.heldOut {
		delays = append(delays, t.stepMs(i))
	}
	for i := 0; i <= curveSteps && len(t.heldOut) == 0 && !t.blind(); i++ {
		delayMs, intervalMs := horizonMs*float64(i)/curveSteps, t.grid.IntervalS*1e3
		if m.WholeSteps {
			delayMs = intervalMs * math.Floor(delayMs/intervalMs+1e-9)
		}
		delays = append(delays, delayMs)
	}
	delays = slices.DeleteFunc(slices.Compact(delays), func(delayMs float64) bool { return m.Reaches(t.grid, delayMs/1e3) != nil })
	errs, err := work.Map(ctx, len(delays), func(i int) (float64, error) {
		var actual []complex128
		if len(t.heldOut) > 0 {
			actual = t.heldOut[i]
		}
		return t.compare(work.Serial(ctx), p, delays[i], actual).decibels(), nil
	})
	return Curve{delays, errs}, err
}
