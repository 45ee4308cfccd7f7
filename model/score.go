package model

import (
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/source"
)

// score completes a fit's outcome with all that depends on the CSI delay, but for the curve.
func (t *target) score(ctx context.Context, f fit) (Outcome, error) {
	o := f.outcome
	if pencil := t.scenario.Room(); f.method.HasConditions() && pencil.TooSmall() {
		o.BrokenLimit = pencil.Sentence(pencil.Cure())
	}
	if f.unsuited != nil {
		return o, nil
	}
	if !t.HasTruth() && t.scenario.source.holdout > 0 {
		o.Unscored = "The held-out samples are all lost, so there is nothing to score against"
		return o, nil
	}
	if !t.HasTruth() {
		o.Unscored = "There is no truth to score against; hold out some of the last samples (--holdout N)"
		o.lacksTruth = true
		return o, nil
	}

	instants := t.scoredInstants()
	farthest := instants[len(instants)-1]
	if reason := f.method.Reaches(t.Grid, farthest.DelayMs/1e3); reason != nil {
		o.Unscored = reason.Error()
		return o, nil
	}
	var err error
	o.steps, err = t.Scores(ctx, f.model.Predictor, instants)
	if err != nil {
		return o, err
	}
	total := source.Pool(o.steps)

	o.NMSEDB = total.Decibels()
	o.SGCS = total.SGCS()
	if total.Actual == 0 {
		o.Unscored = "The held-out samples are all zeros, so there is nothing to score against"
	} else if f.model.Paths != nil && len(t.Paths) > 0 {
		o.ErrorShare = t.shareError(f, instants, total.Wrong)
	}
	return o, nil
}

// scoredInstants are the held-out samples, or else the CSI delay.
func (t *target) scoredInstants() []source.Instant {
	if len(t.HeldOut) > 0 {
		return t.HeldOut
	}
	return []source.Instant{{DelayMs: t.scenario.csiDelayMs}}
}

const curveSteps = 64

// curveEndMs only doubles as the CSI delay grows, so that a curve outlasts most changes of that.
func (t *target) curveEndMs() float64 {
	const usualEndMs = 32
	endMs := min(usualEndMs, curveSteps*t.Grid.IntervalS*1e3)
	for endMs < t.scenario.csiDelayMs {
		endMs *= 2
	}
	return endMs
}

// curve scores a fit on each held-out sample, or else at that many steps of the CSI delay.
func (t *target) curve(ctx context.Context, f fit, steps int) (Curve, error) {
	instants := t.curveInstants(f.method, steps)
	misses, err := t.Misses(ctx, f.model.Predictor, instants)
	var curve Curve
	for i, m := range misses {
		curve.DelayMs = append(curve.DelayMs, instants[i].DelayMs)
		curve.NMSEDB = append(curve.NMSEDB, m.Decibels())
	}
	return curve, err
}

// curveInstants returns those of a curve's instants that the method reaches.
func (t *target) curveInstants(m method.Method, steps int) []source.Instant {
	instants := slices.Clone(t.HeldOut)
	if len(instants) == 0 && t.HasTruth() {
		instants = t.evenInstants(m, steps)
	}
	return slices.DeleteFunc(instants, func(at source.Instant) bool { return m.Reaches(t.Grid, at.DelayMs/1e3) != nil })
}

// evenInstants divides the curve into steps, each rounded down to a whole sample if the method may need that.
func (t *target) evenInstants(m method.Method, steps int) []source.Instant {
	// An outside method hands over every sample of its curve, so a large grid gets fewer steps.
	const mostEntries, leastSteps = 1 << 21, 4
	for m.IsOutside && steps > leastSteps && steps*t.Grid.SampleSize() > mostEntries {
		steps /= 2
	}
	intervalMs := t.Grid.IntervalS * 1e3
	instants := make([]source.Instant, steps+1)
	for i := range instants {
		delayMs := t.curveEndMs() * float64(i) / float64(steps)
		if m.WholeSteps || m.IsOutside {
			delayMs = intervalMs * math.Floor(delayMs/intervalMs+1e-9)
		}
		instants[i].DelayMs = delayMs
	}
	return slices.CompactFunc(instants, func(a, b source.Instant) bool { return a.DelayMs == b.DelayMs })
}
