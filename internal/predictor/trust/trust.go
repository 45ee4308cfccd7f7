// Package trust judges from the CSI alone how far ahead a method's error stays under −10 dB.
//
// It fits the method twice more. A fit without the last sample says how well the next one is predicted.
// A fit without the last quarter says how the error grows: against the held samples as far as they
// reach, and beyond them by how far it strays from the fit to all the samples.
package trust

import (
	"context"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/backtest"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/receiver/repair"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Horizon is how far ahead a method is trusted.
type Horizon struct {
	DelayS float64
	// AtLeast is true if the error was still low at the longest CSI delay that could be judged.
	AtLeast bool
}

const (
	// leastSamples show a Doppler. A backtest needs that many to learn from.
	leastSamples = 2
	// mostHeld keeps the scoring of a long history from costing more than its fit.
	mostHeld = 128
	// luckyError is −3 dB. If the longer backtest misses even its first sample by more, the shorter one passed by luck.
	luckyError = 0.5
	// levelSamples are the latest, whose power the errors are set against.
	levelSamples = 32
)

// usefulError is the energy of the error, over the channel's, up to which a prediction is trusted.
var usefulError = stats.PowerRatio(stats.UsefulDB)

// Judge returns the horizon of a model that the method fitted to all of a history.
func Judge(
	ctx context.Context, in method.Input, m method.Method, settings method.Settings, model method.Model,
) (Horizon, error) {
	if model.Chosen != nil {
		m = *model.Chosen
	}
	h := in.Tensor
	present := judgedSamples(h, m)
	count := len(present)
	if count <= leastSamples {
		return Horizon{AtLeast: true}, nil
	}
	if recurringHoles(h) > usefulError {
		return Horizon{}, nil
	}
	j := judge{input: in, history: h, present: present, method: m, settings: settings, model: model}
	j.measureLevels(ctx)
	if !(j.signal > 0) {
		return Horizon{}, ctx.Err()
	}
	j.misfit = j.misfitOfLastSample(ctx)
	if !(j.misfit <= usefulError) {
		return Horizon{}, ctx.Err()
	}

	next, err := j.holdOut(ctx, 1)
	if err != nil || !next.fitted {
		return Horizon{AtLeast: true}, err
	}
	if !(next.errors[0]-j.doubt <= usefulError) {
		return Horizon{}, nil
	}

	// A sample of random phase is met by luck one time in ten, so two are held out where three remain.
	held := max(min(2, count-3), min(count/4, mostHeld))
	far := next
	if held > 1 {
		far, err = j.holdOut(ctx, held)
		if err != nil {
			return Horizon{}, err
		}
	}
	if !far.fitted {
		far = next
	}
	if !(far.errors[0] <= luckyError) {
		return Horizon{}, nil
	}
	return j.search(ctx, j.newOutlook(far)), ctx.Err()
}

// judgedSamples are those since the last long pause. A trial that ended before it would have more to learn from than
// the fit has, and much further to predict. Only a method that reads across a pause is tried across it, if it must be.
func judgedSamples(h *csi.Tensor, m method.Method) []int {
	latest := repair.SinceLastPause(h)
	if m.TakesHoles && len(latest) < method.LeastForBacktest {
		return observed.Of(h)[observed.Samples]
	}
	return latest
}

type judge struct {
	input    method.Input
	history  *csi.Tensor // the input's own port
	present  []int       // the samples that are judged; none was lost
	method   method.Method
	settings method.Settings
	model    method.Model

	// noise and signal are energies in one sample.
	noise, signal float64
	// doubt is the standard deviation that noise gives an error measured on one sample, over the signal.
	doubt float64
	// misfit is the error of the fit to all the samples on the last of them, over the signal.
	misfit float64
}

func (j *judge) measureLevels(ctx context.Context) {
	latest := j.present[max(0, len(j.present)-levelSamples):]
	total := 0.0
	for _, sample := range latest {
		total += linalg.Energy(j.history.Sample(sample)) / float64(len(latest))
	}
	j.noise = backtest.NoiseEnergy(ctx, j.history)
	j.signal = total - j.noise
	j.doubt = j.noise / j.signal / math.Sqrt(float64(j.history.Grid.SampleSize()))

	// With so much doubt, a useless prediction would pass for a useful one.
	if j.doubt > usefulError {
		j.signal = 0
	}
}

// misfitOfLastSample catches a model that is far worse than the trials which vouch for it,
// as MDMP's can be on clusters.
func (j *judge) misfitOfLastSample(ctx context.Context) float64 {
	last := j.history.Grid.Samples - 1
	if observed.Lost(j.history, last) {
		return 0
	}
	wrong := backtest.MissOf(ctx, j.model.Predictor.Predict, j.history, j.input.Aligned, last, 0).Wrong
	return max(0, (wrong-j.noise)/j.signal-j.doubt)
}

// trial is a fit to the earlier samples, and its errors on the later ones.
type trial struct {
	fitted    bool // false if the method cannot learn from so few
	predictor method.Predictor
	// halfSpanS is half the length of the samples that it learnt from.
	halfSpanS float64
	// delaysS rise to the last sample. errors are over the signal, without the noise, and never fall.
	delaysS, errors []float64
	// wanderRad2PerS is how fast the held samples' common phase walks at random.
	wanderRad2PerS float64
}

// reachS is the CSI delay of the last held sample.
func (t trial) reachS() float64 { return t.delaysS[len(t.delaysS)-1] }

// holdOut fits the method without that many of the last samples that were not lost.
func (j *judge) holdOut(ctx context.Context, held int) (trial, error) {
	g := j.history.Grid
	origin := j.present[len(j.present)-held-1] + 1
	var model method.Model
	early, err := j.input.Window(ctx, 0, origin)
	if err == nil {
		model, err = j.method.Fit(ctx, early, j.settings.Shortened(g.Samples, origin))
	}
	if ctx.Err() != nil {
		return trial{}, ctx.Err()
	}
	if err != nil { // too few samples, or only zeros
		return trial{}, nil //nolint:nilerr // they vouch for nothing
	}

	spanS := g.TimeS(origin-1) - g.TimeS(j.present[0])
	t := trial{predictor: model.Predictor, halfSpanS: spanS / 2}
	misses := backtest.Misses(ctx, model.Predictor.Predict, j.history, j.input.Aligned, origin, g.Samples)
	t.wanderRad2PerS = wander(misses, j.noise/j.signal/float64(2*g.SampleSize()))
	for _, miss := range misses {
		t.delaysS = append(t.delaysS, miss.CSIDelayS)
		t.errors = append(t.errors, (miss.Wrong-j.noise)/j.signal)
	}
	t.errors = stats.Isotonic(t.errors)
	t.fitted = len(t.errors) > 0
	return t, ctx.Err()
}

// search steps out by whole samples, in growing strides, to where the expected error first passes usefulError.
func (j *judge) search(ctx context.Context, o *outlook) Horizon {
	const (
		longestS       = 1.0
		mostWholeSteps = 128 // each costs as much as the one before
		growth         = 1.25
	)
	intervalS := observed.IntervalS(j.history.Grid)
	lastSteps := max(1, longestS/intervalS)
	if j.method.WholeSteps {
		lastSteps = min(mostWholeSteps, math.Floor(lastSteps))
	}

	o.advance(ctx, 0)
	goodSteps := 1.0 // as the fit without the last sample has shown, unless later ones were lost
	goodError := o.advance(ctx, intervalS)
	if o.lagS > 0 && !(goodError <= usefulError) {
		return Horizon{}
	}
	goodError = min(goodError, usefulError)
	for goodSteps < lastSteps && ctx.Err() == nil {
		steps := min(lastSteps, max(goodSteps+1, math.Floor(growth*goodSteps)))
		expected := o.advance(ctx, steps*intervalS)
		if expected <= usefulError {
			goodSteps = steps
			goodError = expected
			continue
		}
		// The error's amplitude grows about evenly. Hundredths of a step keep the figure short.
		share := (math.Sqrt(usefulError) - math.Sqrt(goodError)) / (math.Sqrt(expected) - math.Sqrt(goodError))
		if share > 0 { // and so not NaN
			goodSteps += math.Floor(100*share*(steps-goodSteps)) / 100
		}
		if j.method.WholeSteps {
			goodSteps = math.Floor(goodSteps)
		}
		return Horizon{DelayS: goodSteps * intervalS}
	}
	return Horizon{DelayS: goodSteps * intervalS, AtLeast: true}
}
