package trust

import (
	"context"
	"math"
	"sort"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
)

const (
	// mostStrayWeight holds for a very long history, of which the trial lacks little. Its paths do not last so long.
	mostStrayWeight = 2.0
	// fadeWeight turns lost amplitude into error, for methods that step: what they lose has also gone astray in phase.
	// At 1 their horizons on clusters are too long, and well above this a fading channel is never trusted.
	fadeWeight = 2.0
)

// outlook estimates the error of the fit to all the samples, at one CSI delay after another.
type outlook struct {
	*judge
	far trial
	// lagS is the time from the last observed sample to the last of all, from which CSI delays count.
	lagS float64
	// strayWeight turns the distance between the two fits into the error of the one to all the samples.
	strayWeight float64

	// strays are the far trial's distances from the fit to all, past the held samples, at its own CSI delays.
	strayDelaysS, strays []float64
	predicted, earlier   []complex128
}

func (j *judge) newOutlook(far trial) *outlook {
	// A Doppler's variance falls as the cube of the samples,
	// and the two fits differ by the difference of their variances.
	longer := float64(len(j.present)) / float64(len(j.present)-len(far.errors))
	strayWeight := 1 / (longer*longer*longer - 1)

	g := j.history.Grid
	size := g.SampleSize()
	return &outlook{
		judge:       j,
		far:         far,
		lagS:        g.LastTimeS() - g.TimeS(j.present[len(j.present)-1]),
		strayWeight: min(strayWeight, mostStrayWeight),
		predicted:   make([]complex128, size),
		earlier:     make([]complex128, size),
	}
}

// advance returns the error expected at a CSI delay past those of all earlier calls, so that a method
// which steps never goes back. It takes the largest sign of error, since each is blind to some kind.
func (o *outlook) advance(ctx context.Context, delayS float64) float64 {
	o.model.Predictor.Predict(ctx, o.predicted, delayS)
	level := linalg.Energy(o.predicted) / o.signal
	aheadS := o.lagS + delayS // of the last observed sample
	o.recordStray(ctx, aheadS)

	handicap := max(0, o.misfit-max(0, o.far.errors[0])) // by which the fit starts out worse than the trial
	worst := handicap + max(o.measured(aheadS), o.strayWeight*o.strayAt(aheadS), o.wandered(aheadS))
	if o.model.ExpectedError != nil {
		worst = max(worst, o.model.ExpectedError(ctx, delayS))
	}
	if worst > 0 {
		worst /= min(level+worst, 1) // the same error counts for more in a fade
	}
	// Where the held samples reach, they show the loss, and a prediction that fades may well be right.
	if o.method.WholeSteps && aheadS > o.far.reachS() {
		lostAmplitude := 1 - math.Sqrt(level)
		worst = max(worst, fadeWeight*lostAmplitude*lostAmplitude)
	}
	return worst
}

// measured is the far trial's error on the held samples. Past them, the part that was seen to grow
// goes on as a wrong Doppler's error does: with the square of the time from the middle of the samples fitted.
func (o *outlook) measured(delayS float64) float64 {
	const slack = 1 - 1e-9 // so that a whole step finds its own sample
	delaysS := o.far.delaysS
	errors := o.far.errors
	last := len(delaysS) - 1
	if at := sort.SearchFloat64s(delaysS, slack*delayS); at <= last {
		return max(0, errors[at]-o.doubt)
	}

	squared := func(delayS float64) float64 {
		fromMiddleS := o.far.halfSpanS + delayS
		return fromMiddleS * fromMiddleS
	}
	reached := max(0, errors[last]-o.doubt)
	slope := reached / squared(delaysS[last]) // one sample shows no growth, so all of its error may grow
	if last > 0 {
		growth := max(0, reached-max(0, errors[0]))
		slope = growth / (squared(delaysS[last]) - squared(delaysS[0]))
	}
	return reached + slope*(squared(delayS)-squared(delaysS[last]))
}

// wandered is the error from a random walk of the phase, past the held samples: the walk that is to come,
// and the false Doppler that its past has given the fit.
func (o *outlook) wandered(delayS float64) float64 {
	if delayS <= o.far.reachS() {
		return 0
	}
	historyS := 2*o.far.halfSpanS + o.far.reachS()
	return o.far.wanderRad2PerS * delayS * (1 + delayS/historyS)
}

// recordStray measures the far trial against o.predicted, which stands in for the channel at that CSI delay.
// This shows the error that the noise hides in the held samples, or that begins only after them.
func (o *outlook) recordStray(ctx context.Context, delayS float64) {
	ownDelayS := o.far.reachS() + delayS
	o.far.predictor.Predict(ctx, o.earlier, ownDelayS)
	align.Match(o.earlier, o.predicted, o.history.Grid, o.input.Aligned)
	linalg.Axpy(-1, linalg.Floats(o.predicted), linalg.Floats(o.earlier))
	o.strayDelaysS = append(o.strayDelaysS, ownDelayS)
	o.strays = append(o.strays, linalg.Energy(o.earlier)/o.signal)
}

// strayAt interpolates the strays. Where the held samples reach, there is none.
func (o *outlook) strayAt(delayS float64) float64 {
	after := sort.SearchFloat64s(o.strayDelaysS, delayS)
	if after == 0 {
		return 0
	}
	before := after - 1
	share := (delayS - o.strayDelaysS[before]) / (o.strayDelaysS[after] - o.strayDelaysS[before])
	return o.strays[before] + share*(o.strays[after]-o.strays[before])
}
