package model

import (
	"context"
	"errors"
	"sync"

	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/predictor/trust"
	"github.com/mdmp-explorer/mdmp/internal/receiver/repair"
	"github.com/mdmp-explorer/mdmp/internal/run/lru"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// Run generates a scenario's CSI, runs its methods and scores them.
func Run(ctx context.Context, s Scenario) (*Result, error) { return NewRunner(0).Run(ctx, s) }

// Runner runs scenarios and remembers each stage, so that a change repeats only
// the stages after it. It is safe for concurrent use, and identical work that
// is asked for twice at once is done once.
type Runner struct {
	// Limits may be set before the first run.
	Limits Limits

	inputs   *lru.Memo[sourceSettings, method.Input]
	fits     *lru.Memo[fitKey, fit]
	horizons *lru.Memo[fitKey, trust.Horizon]
	curves   *lru.Memo[curveKey, Curve]
	spectra  *lru.Memo[sourceSettings, spectra]
	bounds   *lru.Memo[sourceSettings, channelBound]
	analyses *lru.Memo[sourceSettings, analysis]
}

// curveKey is all that an error curve depends on. The bound's curve has no method.
type curveKey struct {
	fitKey
	endMs float64
}

// spectra stand in for the truth of a recording.
type spectra struct{ angles, delayDoppler *Spectrum }

// NewRunner returns a Runner that keeps about that many bytes, and always its newest work.
func NewRunner(cacheBytes int) *Runner {
	const keptCurves, keptSpectra, keptAnalyses = 256, 4, 8
	return &Runner{
		inputs:   lru.NewMemo[sourceSettings, method.Input](cacheBytes / 4 * 3),
		fits:     lru.NewMemo[fitKey, fit](cacheBytes / 4),
		horizons: lru.NewMemo[fitKey, trust.Horizon](keptCurves),
		curves:   lru.NewMemo[curveKey, Curve](keptCurves),
		spectra:  lru.NewMemo[sourceSettings, spectra](keptSpectra),
		bounds:   lru.NewMemo[sourceSettings, channelBound](cacheBytes / 16),
		analyses: lru.NewMemo[sourceSettings, analysis](keptAnalyses),
	}
}

// Run returns the scenario's result, with the error curves.
func (r *Runner) Run(ctx context.Context, s Scenario) (*Result, error) {
	return r.Watch(ctx, s, nil)
}

// Watch is Run, but also hands onDraft the early results of a first method that takes long. Those have that
// one outcome and no bound. onDraft is called before Watch returns, and has no effect on what it returns.
func (r *Runner) Watch(ctx context.Context, s Scenario, onDraft func(*Result)) (*Result, error) {
	t, err := r.admit(s)
	if err != nil {
		return nil, err
	}
	result := &Result{Scenario: s, Truth: t.truth()}
	hasTheory := result.LacksTheory() && s.hasQuickTheory()
	if hasTheory { // beside the fit, which leaves a core idle at times; the Runner remembers it for the end
		var early sync.WaitGroup
		defer early.Wait()
		early.Go(func() { _, _ = work.Safely(func() (*Theory, error) { return r.Theory(work.Serial(ctx), s) }) })
	}
	if err := r.addSpectra(ctx, result, t); err != nil {
		return nil, err
	}
	result.NoPrediction, err = r.outcomeWithCurve(ctx, t, method.Named(method.None), nil)
	if err != nil {
		return nil, err
	}
	for i, name := range s.Methods() {
		m := s.catalog.Named(name)
		var drafts func(method.Model)
		if i == 0 && onDraft != nil {
			drafts = scoreDrafts(ctx, *result, t, m, onDraft)
		}
		outcome, err := r.outcomeWithCurve(ctx, t, m, drafts)
		if err != nil {
			return nil, err
		}
		result.Outcomes = append(result.Outcomes, outcome)
	}
	if err := r.finish(ctx, result, t); err != nil {
		return nil, err
	}
	result.Bound.Curve, err = r.boundCurve(ctx, t)
	if err != nil {
		return nil, err
	}
	if hasTheory {
		return r.WithTheory(ctx, result)
	}
	return result, nil
}

// Score is Run without the curves. It reuses nothing but the CSI, so that each Elapsed is a method's whole cost.
func (r *Runner) Score(ctx context.Context, s Scenario) (*Result, error) {
	t, err := r.admit(s)
	if err != nil {
		return nil, err
	}
	result := &Result{Scenario: s, Truth: t.truth()}
	for _, name := range s.Methods() {
		outcome, err := r.timedOutcome(ctx, t, s.catalog.Named(name))
		if err != nil {
			return nil, err
		}
		result.Outcomes = append(result.Outcomes, outcome)
	}
	result.NoPrediction, err = r.timedOutcome(ctx, t, method.Named(method.None))
	if err != nil {
		return nil, err
	}
	if err := r.finish(ctx, result, t); err != nil {
		return nil, err
	}
	return result, nil
}

// admit checks a scenario, and returns what its predictions are scored against.
func (r *Runner) admit(s Scenario) (*target, error) {
	if err := r.check(s); err != nil {
		return nil, err
	}
	return newTarget(s), nil
}

func (r *Runner) check(s Scenario) error {
	if err := s.validate(); err != nil {
		return err
	}
	return r.Limits.Check(s)
}

func (r *Runner) outcomeWithCurve(
	ctx context.Context, t *target, m method.Method, onDraft func(method.Model),
) (Outcome, error) {
	f, err := r.fit(ctx, t, m, onDraft)
	if err != nil {
		return Outcome{}, err
	}
	outcome, err := t.score(ctx, f)
	if err != nil || f.unsuited != nil {
		return outcome, err
	}
	key := curveKey{f.key, t.curveEndMs()}
	outcome.Curve, err = r.curves.Do(ctx, key, func() (Curve, int, error) {
		curve, err := t.curve(ctx, f, curveSteps)
		return curve, 1, err
	})
	return outcome, err
}

func (r *Runner) timedOutcome(ctx context.Context, t *target, m method.Method) (Outcome, error) {
	in, err := r.input(ctx, t)
	if err != nil {
		return Outcome{}, err
	}
	in.AheadS = aheadS(t.scoredInstants())
	f, err := fitMethod(ctx, t, m, in.Unshared())
	if err != nil {
		return Outcome{}, err
	}
	return t.score(ctx, f)
}

// finish adds the warnings and the bound to a result that has its outcomes.
func (r *Runner) finish(ctx context.Context, result *Result, t *target) (err error) {
	if err := r.noteUnrelatedLinks(ctx, result, t); err != nil {
		return err
	}
	result.warn()
	result.Bound, err = r.bound(ctx, t)
	if err != nil {
		return err
	}
	for i := range result.Outcomes {
		outcome := &result.Outcomes[i]
		outcome.RMSEBound = result.Bound.over(outcome.Pairs)
	}
	return nil
}

func (r *Runner) addSpectra(ctx context.Context, result *Result, t *target) error {
	if t.scenario.source.recording == nil {
		return nil
	}
	both, err := r.spectra.Do(ctx, t.scenario.source, func() (spectra, int, error) {
		in, err := r.input(ctx, t)
		if err != nil {
			return spectra{}, 0, err
		}
		h := in.Tensor
		even, err := repair.Even(ctx, h) // holes would show as side lobes
		if errors.Is(err, repair.ErrNothingObserved) {
			even = &repair.Repaired{Tensor: h}
		} else if err != nil {
			return spectra{}, 0, err
		}
		angles := (*Spectrum)(wave.AngleSpectrum(even.Tensor))
		delayDoppler := (*Spectrum)(wave.DelayDopplerSpectrum(even.Tensor))
		return spectra{angles, delayDoppler}, 1, nil
	})
	result.Angles = both.angles
	result.DelayDoppler = both.delayDoppler
	return err
}
