package model

import (
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/linalg"
	"github.com/mdmp-explorer/mdmp/internal/method"
	"github.com/mdmp-explorer/mdmp/internal/wave"
	"github.com/mdmp-explorer/mdmp/internal/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// target is the truth that predictions are scored against. No method sees it.
type target struct {
	grid    csi.Grid
	paths   []csi.Path
	seen    []Path
	channel *wave.Channel
}

func newTarget(s Scenario) *target {
	t := &target{grid: s.Grid()}
	t.paths, t.seen = truePaths(s)
	t.channel = wave.NewChannel(t.grid, t.paths)
	return t
}

var samplePool linalg.Pool[complex128]

// score returns the NMSE at one CSI delay, or the reason why there is none.
func (t *target) score(ctx context.Context, m method.Method, p method.Predictor, delayMs float64) (nmseDB float64, unscored string, err error) {
	if err := m.Reaches(t.grid, delayMs/1e3); err != nil {
		return 0, err.Error(), nil
	}
	predicted := samplePool.Get(t.grid.SampleSize())
	defer samplePool.Put(predicted)
	p.Predict(ctx, predicted, delayMs/1e3)
	if len(t.paths) == 0 { // the next sample is fresh noise, of unit power
		return decibels(1 + linalg.Energy(predicted)/float64(len(predicted))), "", ctx.Err()
	}
	actual := samplePool.Get(len(predicted))
	defer samplePool.Put(actual)
	t.channel.At(ctx, actual, t.grid.LastTimeS()+delayMs/1e3)
	linalg.Axpy(-1, linalg.Floats(actual), linalg.Floats(predicted))
	return decibels(linalg.Energy(predicted) / linalg.Energy(actual)), "", ctx.Err()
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
	delays, intervalMs := make([]float64, curveSteps+1), t.grid.IntervalS*1e3
	for i := range delays {
		delays[i] = horizonMs * float64(i) / curveSteps
		if m.WholeSteps {
			delays[i] = intervalMs * math.Floor(delays[i]/intervalMs+1e-9)
		}
	}
	delays = slices.Compact(delays)
	errs, err := work.Map(ctx, len(delays), func(i int) (float64, error) {
		nmseDB, _, err := t.score(work.Serial(ctx), m, p, delays[i])
		return nmseDB, err
	})
	return Curve{delays, errs}, err
}
