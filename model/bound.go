package model

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/crb"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// Bound is the Cramér–Rao bound of a scenario: the least error that any unbiased method can expect.
type Bound struct {
	// Absent, if not "", says why there is no NMSEDB or Curve. Unresolved is true if that is because rays merge or lie below the noise.
	Absent     string
	Unresolved bool
	NMSEDB     float64
	Curve      Curve
	// Paths, unless nil, has an entry for each of the result's Truth.
	Paths []Deviation
}

// Deviation is the least standard deviation of each of a path's values, or NaN where the bound says nothing.
type Deviation struct{ EODDeg, AODDeg, DelayNs, DopplerHz float64 }

// limit is the part of a Bound that no CSI delay changes.
type limit struct {
	Bound
	bound *crb.Bound
}

func newLimit(ctx context.Context, s Scenario, t *target) (l limit, err error) {
	const unresolved = "The Cramér–Rao bound means nothing here: %s cannot be told from other rays or from the noise."
	switch {
	case t.recorded:
		l.Absent = "There is no Cramér–Rao bound for a file, whose noise is not known."
	case len(t.paths) == 0:
		l.Absent = "There is no Cramér–Rao bound without paths."
	case math.IsInf(s.source.snrDB, 1):
		l.Absent = "Without noise, the Cramér–Rao bound is zero."
	default:
		l.bound, err = crb.Compute(ctx, t.grid, t.paths, !s.Motion().FixedDelays, s.source.snrDB)
	}
	switch {
	case errors.Is(err, crb.ErrUnresolved):
		l.Absent, l.Unresolved = fmt.Sprintf(unresolved, "some rays"), true
		return l, nil
	case errors.Is(err, crb.ErrTooLarge):
		l.Absent = "The Cramér–Rao bound is not computed for so many paths on so large a grid."
		return l, nil
	case err != nil || l.bound == nil:
		return l, err
	}
	for _, d := range l.bound.Paths {
		if none := math.NaN(); !d.Resolved {
			l.Paths = append(l.Paths, Deviation{none, none, none, none})
		} else {
			l.Paths = append(l.Paths, Deviation{d.EODDeg, d.AODDeg, d.DelayS * 1e9, d.DopplerHz})
		}
	}
	if count := l.bound.Unresolved(); count > 0 {
		l.Absent, l.Unresolved = fmt.Sprintf(unresolved, fmt.Sprintf("%d of the %d rays", count, len(t.paths))), true
	} else if t.grid.Samples == 1 {
		l.Absent = "One sample shows no Doppler, so a prediction has no Cramér–Rao bound."
	}
	return l, nil
}

// bound returns the scenario's bound, with its curve if that is wanted.
func (r *Runner) bound(ctx context.Context, s Scenario, t *target, withCurve bool) (Bound, error) {
	const steps, pathBytes = 16, 8 * 36
	l, err := r.limits.Do(ctx, s.source, func() (limit, int, error) {
		l, err := newLimit(ctx, s, t)
		return l, 1024 + pathBytes*len(l.Paths)*len(l.Paths), err
	})
	if err != nil || l.Absent != "" {
		return l.Bound, err
	}
	if l.NMSEDB = decibels(l.bound.ErrorRatio(ctx, s.csiDelayMs/1e3)); !withCurve {
		return l.Bound, ctx.Err()
	}
	horizonMs := t.horizonMs(s.csiDelayMs)
	l.Curve, err = r.curves.Do(ctx, curveKey{fitKey{source: s.source}, horizonMs}, func() (Curve, int, error) {
		curve := Curve{make([]float64, steps+1), make([]float64, steps+1)}
		return curve, 1, work.For(ctx, steps+1, func(i int) {
			curve.DelayMs[i] = horizonMs * float64(i) / steps
			curve.NMSEDB[i] = decibels(l.bound.ErrorRatio(work.Serial(ctx), curve.DelayMs[i]/1e3))
		})
	})
	return l.Bound, err
}
