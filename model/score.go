package model

import (
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/score"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/internal/receiver/impair"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// target is what a scenario's predictions are scored against: held-out samples, or else the true paths.
// No method sees it.
type target struct {
	scenario Scenario
	grid     csi.Grid
	recorded bool

	paths   []csi.Path
	seen    []Path
	channel *wave.Channel
	chains  impair.Chains
	heldOut []instant // those that were observed
}

// instant is a CSI delay at which a prediction is scored.
type instant struct {
	delayMs float64
	// sample is the held-out sample there, or nil where the true paths give the channel.
	sample []complex128
	// recorded, unless nil, is that sample with what is missing from it.
	recorded *csi.Tensor
	// withSGCS is left off along a curve, which does not show it.
	withSGCS bool
}

func newTarget(s Scenario) *target {
	t := &target{scenario: s, grid: s.Grid(), recorded: s.source.recording != nil}
	t.paths, t.seen = truePaths(s)
	t.channel = wave.NewChannel(t.grid, t.paths)
	t.chains = s.source.chains()
	if s.source.holdout > 0 {
		t.heldOut = heldOutInstants(s)
	}
	return t
}

// heldOutInstants returns the held-out samples that were observed, at their true times.
func heldOutInstants(s Scenario) (instants []instant) {
	h := s.source.recording.Tensor
	g := s.Grid()
	timesS := s.source.recordedTimesS(h.Grid.Samples)
	last := g.Samples - 1
	for sample := last + 1; sample < h.Grid.Samples; sample++ {
		if observed.Lost(h, sample) {
			continue
		}
		delayS := float64(sample-last) * g.IntervalS
		if timesS != nil {
			delayS = timesS[sample] - timesS[last]
		}
		recorded := observed.Window(h, sample, sample+1)
		instants = append(instants, instant{delayMs: tidy(delayS * 1e3), sample: recorded.Data, recorded: recorded})
	}
	return instants
}

// hasTruth reports whether there is anything to score against.
func (t *target) hasTruth() bool {
	return !t.recorded || len(t.paths) > 0 || len(t.heldOut) > 0
}

var samplePool linalg.Pool[complex128]

// miss is how far a prediction is from the channel.
type miss struct {
	wrong, actual float64 // the energies of the error and of the channel
	sgcs          float64
}

func (m miss) decibels() float64 { return stats.Decibels(m.wrong / m.actual) }

// compare predicts the channel at one instant.
func (t *target) compare(ctx context.Context, p method.Predictor, at instant) miss {
	predicted := samplePool.Get(t.grid.SampleSize())
	defer samplePool.Put(predicted)
	p.Predict(ctx, predicted, at.delayMs/1e3)

	actual := at.sample
	if actual == nil && len(t.paths) == 0 {
		return t.missOfNoise(predicted)
	}
	if actual == nil {
		actual = samplePool.Get(len(predicted))
		defer samplePool.Put(actual)
		t.channel.At(ctx, actual, t.grid.LastTimeS()+at.delayMs/1e3)
		t.chains.Apply(actual)
	}
	if at.recorded != nil {
		observed.Blank(predicted, at.recorded, 0)
	}
	align.Match(predicted, actual, t.grid, t.scenario.source.align)
	var sgcs float64
	if at.withSGCS {
		sgcs = score.SGCS(predicted, actual, t.grid.Antennas())
	}
	linalg.Axpy(-1, linalg.Floats(actual), linalg.Floats(predicted))
	return miss{wrong: linalg.Energy(predicted), actual: linalg.Energy(actual), sgcs: sgcs}
}

// missOfNoise is the miss to be expected when the next sample is fresh noise, of unit power.
func (t *target) missOfNoise(predicted []complex128) miss {
	noise := float64(len(predicted))
	energy := linalg.Energy(predicted)
	m := miss{wrong: noise + energy, actual: noise}
	if energy > 0 {
		m.sgcs = 1 / float64(t.grid.Antennas())
	}
	return m
}

func (t *target) compareAll(ctx context.Context, p method.Predictor, instants []instant) ([]miss, error) {
	if len(instants) == 1 { // the cores then serve the one prediction
		return []miss{t.compare(ctx, p, instants[0])}, ctx.Err()
	}
	return work.Map(ctx, len(instants), func(i int) (miss, error) {
		return t.compare(work.Serial(ctx), p, instants[i]), nil
	})
}

// score completes a fit's outcome with all that depends on the CSI delay, but for the curve.
func (t *target) score(ctx context.Context, f fit) (Outcome, error) {
	o := f.outcome
	if f.method.HasPencil() {
		paths := max(len(t.paths), t.scenario.settings.Order)
		o.BrokenLimit = brokenCondition(t.scenario, paths)
	}
	if f.unsuited != nil {
		return o, nil
	}
	if !t.hasTruth() && t.scenario.source.holdout > 0 {
		o.Unscored = "The held-out samples are all lost, so there is nothing to score against"
		return o, nil
	}
	if !t.hasTruth() {
		o.Unscored = "There is no truth to score against; hold out some of the last samples (--holdout N)"
		return o, nil
	}

	instants := slices.Clone(t.heldOut)
	if len(instants) == 0 {
		instants = []instant{{delayMs: t.scenario.csiDelayMs}}
	}
	for i := range instants {
		instants[i].withSGCS = true
	}
	farthest := instants[len(instants)-1]
	if reason := f.method.Reaches(t.grid, farthest.delayMs/1e3); reason != nil {
		o.Unscored = reason.Error()
		return o, nil
	}
	misses, err := t.compareAll(ctx, f.model.Predictor, instants)
	if err != nil {
		return o, err
	}

	total := pool(misses)
	o.NMSEDB = total.decibels()
	o.SGCS = total.sgcs
	if total.actual == 0 {
		o.Unscored = "The held-out samples are all zeros, so there is nothing to score against"
	} else if f.model.Paths != nil && len(t.paths) > 0 {
		o.ErrorShare = t.shareError(f, instants, total.wrong)
	}
	return o, nil
}

// pool adds up the energies, and averages the SGCS over the samples that hold a channel.
func pool(misses []miss) (total miss) {
	count := 0
	for _, m := range misses {
		total.wrong += m.wrong
		total.actual += m.actual
		if m.actual > 0 {
			total.sgcs += m.sgcs
			count++
		}
	}
	total.sgcs /= float64(max(count, 1))
	return total
}

const curveSteps = 64

// curveEndMs only doubles as the CSI delay grows, so that a curve outlasts most changes of that.
func (t *target) curveEndMs() float64 {
	const usualEndMs = 32
	endMs := min(usualEndMs, curveSteps*t.grid.IntervalS*1e3)
	for endMs < t.scenario.csiDelayMs {
		endMs *= 2
	}
	return endMs
}

// curve scores a fit on each held-out sample, or else at that many steps of the CSI delay.
func (t *target) curve(ctx context.Context, f fit, steps int) (Curve, error) {
	instants := slices.Clone(t.heldOut)
	if len(instants) == 0 && t.hasTruth() {
		instants = t.evenInstants(f.method, steps)
	}
	instants = slices.DeleteFunc(instants, func(at instant) bool {
		return f.method.Reaches(t.grid, at.delayMs/1e3) != nil
	})
	var err error
	misses, solved := t.solveMisses(ctx, f.model.Predictor, instants)
	if !solved {
		misses, err = t.compareAll(ctx, f.model.Predictor, instants)
	}
	var curve Curve
	for i, m := range misses {
		curve.DelayMs = append(curve.DelayMs, instants[i].delayMs)
		curve.NMSEDB = append(curve.NMSEDB, m.decibels())
	}
	return curve, err
}

// evenInstants divides the curve into steps, each rounded down to a whole sample if the method needs that.
func (t *target) evenInstants(m method.Method, steps int) []instant {
	intervalMs := t.grid.IntervalS * 1e3
	instants := make([]instant, steps+1)
	for i := range instants {
		delayMs := t.curveEndMs() * float64(i) / float64(steps)
		if m.WholeSteps {
			delayMs = intervalMs * math.Floor(delayMs/intervalMs+1e-9)
		}
		instants[i].delayMs = delayMs
	}
	return slices.CompactFunc(instants, func(a, b instant) bool { return a.delayMs == b.delayMs })
}
