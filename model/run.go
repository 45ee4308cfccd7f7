package model

import (
	"context"
	"time"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/spectrum"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/run/lru"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Run generates a scenario's CSI, runs its methods and scores them.
func Run(ctx context.Context, s Scenario) (*Result, error) { return NewRunner(0).Run(ctx, s) }

// Runner runs scenarios and remembers each stage, so that a change repeats only
// the stages after it. It is safe for concurrent use, and identical work that
// is asked for twice at once is done once.
type Runner struct {
	// Limits may be set before the first run.
	Limits Limits

	inputs  *lru.Memo[sourceSettings, method.Input]
	fits    *lru.Memo[fitKey, fit]
	curves  *lru.Memo[curveKey, Curve]
	spectra *lru.Memo[sourceSettings, [2]*Spectrum]
	limits  *lru.Memo[sourceSettings, limit]
}

type fitKey struct {
	source sourceSettings
	tuning tuningSettings
	method string
}

type curveKey struct {
	fitKey
	horizonMs float64
}

type fit struct {
	predictor method.Predictor // nil if the method cannot work on this CSI
	outcome   Outcome
}

// NewRunner returns a Runner that keeps about that many bytes, and always its newest work.
func NewRunner(cacheBytes int) *Runner {
	const curves, spectra = 256, 4
	return &Runner{
		inputs:  lru.NewMemo[sourceSettings, method.Input](cacheBytes / 4 * 3),
		fits:    lru.NewMemo[fitKey, fit](cacheBytes / 4),
		curves:  lru.NewMemo[curveKey, Curve](curves),
		spectra: lru.NewMemo[sourceSettings, [2]*Spectrum](spectra),
		limits:  lru.NewMemo[sourceSettings, limit](cacheBytes / 16),
	}
}

// Run returns the scenario's result, with the error curves.
func (r *Runner) Run(ctx context.Context, s Scenario) (*Result, error) {
	result, err := r.run(ctx, s, true, func(t *target, m method.Method) (fit, error) {
		f, err := r.fit(ctx, s, t, m)
		if err != nil || f.predictor == nil {
			return f, err
		}
		horizonMs := t.horizonMs(s.csiDelayMs)
		f.outcome.Curve, err = r.curves.Do(ctx, curveKey{keyOf(s, m), horizonMs}, func() (Curve, int, error) {
			curve, err := t.curve(ctx, m, f.predictor, horizonMs)
			return curve, 1, err
		})
		return f, err
	})
	if err != nil || s.source.recording == nil {
		return result, err
	}
	spectra, err := r.spectra.Do(ctx, s.source, func() ([2]*Spectrum, int, error) {
		h, err := s.sample(ctx, nil)
		if err != nil {
			return [2]*Spectrum{}, 0, err
		}
		return [2]*Spectrum{(*Spectrum)(spectrum.Angles(h)), (*Spectrum)(spectrum.DelayDoppler(h))}, 1, nil
	})
	result.Angles, result.DelayDoppler = spectra[0], spectra[1]
	return result, err
}

func keyOf(s Scenario, m method.Method) fitKey {
	key := fitKey{source: s.source, method: m.Name}
	if m.Name == method.MDMP {
		key.tuning = s.tuning
	} else if m.FindsPaths {
		key.tuning = tuningSettings{order: s.tuning.order, drift: s.tuning.drift}
	}
	return key
}

func (r *Runner) fit(ctx context.Context, s Scenario, t *target, m method.Method) (fit, error) {
	return r.fits.Do(ctx, keyOf(s, m), func() (fit, int, error) {
		in, err := r.input(ctx, s, t)
		if err != nil {
			return fit{}, 0, err
		}
		f, err := fitMethod(ctx, s, t, m, in, work.Stopwatch(ctx))
		const outcomeBytes = 128 << 10
		return f, outcomeBytes + method.Bytes(f.predictor), err
	})
}

func (r *Runner) admit(s Scenario) error {
	if err := s.validate(); err != nil {
		return err
	}
	return r.Limits.Check(s)
}

// Score is Run without the curves. It reuses nothing but the CSI, so that each Elapsed is a method's whole cost.
func (r *Runner) Score(ctx context.Context, s Scenario) (*Result, error) {
	return r.run(ctx, s, false, func(t *target, m method.Method) (fit, error) {
		in, err := r.input(ctx, s, t)
		elapsed := work.Stopwatch(ctx)
		if err == nil && m.FindsPaths {
			in, err = method.NewInput(in.Tensor)
		}
		if err != nil {
			return fit{}, err
		}
		return fitMethod(ctx, s, t, m, in, elapsed)
	})
}

func (r *Runner) run(ctx context.Context, s Scenario, withCurves bool, fitted func(*target, method.Method) (fit, error)) (*Result, error) {
	if err := r.admit(s); err != nil {
		return nil, err
	}
	t := newTarget(s)
	result := &Result{Scenario: s, Truth: t.seen}
	for _, name := range append(s.Methods(), method.None) {
		m := method.Named(name)
		f, err := fitted(t, m)
		if err != nil {
			return nil, err
		}
		if f.predictor != nil {
			if f.outcome.NMSEDB, f.outcome.Unscored, err = t.score(ctx, m, f.predictor, s.csiDelayMs); err != nil {
				return nil, err
			}
		}
		if name == method.MDMP {
			f.outcome.BrokenLimit = brokenLimit(s, max(len(t.paths), s.Options().Order))
		}
		result.Outcomes = append(result.Outcomes, f.outcome)
	}
	last := len(result.Outcomes) - 1
	result.Outcomes, result.NoPrediction = result.Outcomes[:last], result.Outcomes[last]
	result.warn()
	var err error
	if result.Bound, err = r.bound(ctx, s, t, withCurves); err != nil {
		return nil, err
	}
	return result, nil
}

func (r *Runner) input(ctx context.Context, s Scenario, t *target) (method.Input, error) {
	return r.inputs.Do(ctx, s.source, func() (method.Input, int, error) {
		h, err := s.sample(ctx, t.paths)
		if err != nil {
			return method.Input{}, 0, err
		}
		in, err := method.NewInput(h)
		return in, linalg.ComplexBytes * len(h.Data), err
	})
}

func (s Scenario) sample(ctx context.Context, paths []csi.Path) (*csi.Tensor, error) {
	if g, r := s.Grid(), s.source.recording; r != nil {
		return &csi.Tensor{Grid: g, Data: r.Tensor.Data[:g.Samples*g.SampleSize()]}, nil
	}
	return channelgen.Sample(ctx, s.Grid(), paths, s.source.snrDB, uint64(s.source.seed))
}

func fitMethod(ctx context.Context, s Scenario, t *target, m method.Method, in method.Input, elapsed func() time.Duration) (fit, error) {
	predictor, err := m.Fit(ctx, in, s.Options())
	if method.Unsuited(err) {
		return fit{outcome: Outcome{Method: m.Name, Unscored: err.Error()}}, nil
	} else if err != nil {
		return fit{}, err
	}
	o := Outcome{Method: m.Name, Elapsed: max(elapsed(), time.Microsecond)}
	if found, ok := predictor.(method.Paths); ok {
		estimate := found.Estimate
		o.Estimate, o.Pairs = estimate, pairUp(t.grid, t.paths, estimate.Paths)
		for _, p := range estimate.Paths {
			described := describe(t.grid, p)
			if r := s.source.recording; r != nil {
				described.PowerDB += r.ScaleDB
			}
			o.Paths = append(o.Paths, described)
		}
	}
	return fit{predictor, o}, nil
}
