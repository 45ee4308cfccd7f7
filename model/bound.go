package model

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/crb"
	"github.com/mdmp-explorer/mdmp/internal/num/match"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Bound is the Cramér–Rao bound of a scenario: the least error that any unbiased method can expect.
type Bound struct {
	// Absent, if not "", says why there is no NMSEDB or Curve.
	Absent string
	// Unresolved is true if that is because rays merge or lie below the noise.
	Unresolved bool
	NMSEDB     float64
	Curve      Curve
	// Paths, unless nil, has the least standard deviations for each of the result's Truth.
	// They are NaN where the bound says nothing.
	Paths []Deviation
}

// over returns the bound on the RMS error over the paths found, or nil if that is not known for any value.
func (b Bound) over(pairs []Pair) *Deviation {
	var deviations []match.Deviation
	for _, pair := range pairs {
		if pair.complete() && b.Paths != nil {
			deviations = append(deviations, match.Deviation(b.Paths[pair.Truth]))
		}
	}
	least := (*Deviation)(match.RootMeanSquare(deviations))
	if least == nil {
		return nil
	}
	for _, value := range []*float64{&least.EODDeg, &least.AODDeg, &least.DelayNs, &least.DopplerHz} {
		if math.IsNaN(*value) || math.IsInf(*value, 0) {
			*value = 0
		}
	}
	if *least == (Deviation{}) {
		return nil
	}
	return least
}

// channelBound is the part of a Bound that no CSI delay changes.
type channelBound struct {
	Bound
	computed *crb.Bound
}

func absentBound(reason string) channelBound {
	return channelBound{Bound: Bound{Absent: reason}}
}

func (b *Bound) markUnresolved(rays string) {
	b.Absent = "The Cramér–Rao bound means nothing here: " + rays + " cannot be told from other rays or from the noise."
	b.Unresolved = true
}

func newChannelBound(ctx context.Context, t *target) (channelBound, error) {
	switch {
	case t.Noise == nil:
		return absentBound("There is no Cramér–Rao bound for a file, whose noise is not known."), nil
	case t.Align != align.None:
		return absentBound("There is no Cramér–Rao bound for a score that is blind to the common phase."), nil
	case len(t.Paths) == 0:
		return absentBound("There is no Cramér–Rao bound without paths."), nil
	case math.IsInf(t.Noise.SNRDB, 1):
		return absentBound("Without noise, the Cramér–Rao bound is zero."), nil
	}

	standsStill := func(p csi.Path) bool { return p.DopplerHz != 0 && p.Drift == 0 } // as only a file's paths tell
	drifting := !t.scenario.Motion().FixedDelays && !slices.ContainsFunc(t.Paths, standsStill)
	computed, err := crb.Compute(ctx, t.Grid, t.Paths, drifting, t.Noise.SNRDB, t.Further...)
	b := channelBound{computed: computed}
	switch {
	case errors.Is(err, crb.ErrUnresolved):
		b.markUnresolved("some rays")
		return b, nil
	case errors.Is(err, crb.ErrTooLarge):
		return absentBound("The Cramér–Rao bound is not computed for so many paths on so large a grid."), nil
	case err != nil:
		return b, err
	}

	for _, d := range computed.Paths {
		b.Paths = append(b.Paths, deviationOf(d))
	}
	if count := computed.Unresolved(); count > 0 {
		b.markUnresolved(fmt.Sprintf("%d of the %d rays", count, len(t.Paths)))
	} else if t.Grid.Samples == 1 {
		b.Absent = "One sample shows no Doppler, so a prediction has no Cramér–Rao bound."
	}
	return b, nil
}

func deviationOf(d crb.Deviation) Deviation {
	if !d.Resolved {
		return match.Unknown
	}
	return Deviation{EODDeg: d.EODDeg, AODDeg: d.AODDeg, DelayNs: d.DelayS * 1e9, DopplerHz: d.DopplerHz}
}

func (b channelBound) nmseDB(ctx context.Context, csiDelayMs float64) float64 {
	return stats.Decibels(b.computed.ErrorRatio(ctx, csiDelayMs/1e3))
}

func (r *Runner) channelBound(ctx context.Context, t *target) (channelBound, error) {
	const fixedBytes, bytesPerPairOfPaths = 1024, 8 * 36 // the covariance has six rows to a path
	return r.bounds.Do(ctx, t.scenario.source.withoutDraw(), func() (channelBound, int, error) {
		b, err := newChannelBound(ctx, t)
		return b, fixedBytes + bytesPerPairOfPaths*len(b.Paths)*len(b.Paths), err
	})
}

// bound returns the bound over the instants that are scored, without its curve.
func (r *Runner) bound(ctx context.Context, t *target) (Bound, error) {
	b, err := r.channelBound(ctx, t)
	if err != nil || b.Absent != "" {
		return b.Bound, err
	}
	instants := t.scoredInstants()
	ratio := 0.0
	for _, at := range instants {
		ratio += b.computed.ErrorRatio(ctx, at.DelayMs/1e3) / float64(len(instants))
	}
	b.NMSEDB = stats.Decibels(ratio)
	return b.Bound, ctx.Err()
}

func (r *Runner) boundCurve(ctx context.Context, t *target) (Curve, error) {
	const steps = 8 // the bound is smooth, and each step costs a twentieth of a fit
	b, err := r.channelBound(ctx, t)
	if err != nil || b.Absent != "" {
		return Curve{}, err
	}
	key := curveKey{fitKey{source: t.scenario.source.withoutDraw()}, t.curveEndMs()}
	if len(t.HeldOut) > 0 {
		key.endMs = t.HeldOut[len(t.HeldOut)-1].DelayMs
	}
	return r.curves.Do(ctx, key, func() (Curve, int, error) {
		curve := Curve{DelayMs: make([]float64, steps+1), NMSEDB: make([]float64, steps+1)}
		err := work.For(ctx, steps+1, func(i int) {
			curve.DelayMs[i] = key.endMs * float64(i) / steps
			curve.NMSEDB[i] = b.nmseDB(work.Serial(ctx), curve.DelayMs[i])
		})
		return curve, 1, err
	})
}
