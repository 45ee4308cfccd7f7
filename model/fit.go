package model

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/match"
	"github.com/mdmp-explorer/mdmp/internal/num/quantity"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/predictor/trust"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/internal/receiver/repair"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/internal/source"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// fitKey is all that a fit depends on.
type fitKey struct {
	source   sourceSettings
	settings method.Settings
	method   string
	// Only an outside method has these, as its answer holds just the instants that were asked for.
	catalog *method.Catalog
	aheadS  string
}

func keyOf(s Scenario, m method.Method) fitKey {
	return fitKey{source: s.source, settings: s.SettingsFor(m), method: m.Name}
}

// fit is a method that has learnt from a scenario's CSI, with the part of its outcome that no CSI delay changes.
type fit struct {
	key    fitKey
	method method.Method
	model  method.Model
	// unsuited, unless nil, says why the method cannot work on this CSI, or how an outside one failed.
	// There is then no model.
	unsuited error

	outcome Outcome
	// estimates are the model's paths, as they are compared with the true ones.
	estimates []csi.Path
	nearest   []match.Pair
}

// input returns the CSI that the methods see. Links that share their paths share one.
func (r *Runner) input(ctx context.Context, t *target) (method.Input, error) {
	first, port := t.scenario.source.firstOfShared()
	if port > 0 {
		s := t.scenario
		s.source = first
		t = newTarget(s)
	}
	in, err := r.inputs.Do(ctx, first, func() (method.Input, int, error) {
		release, err := t.scenario.reserveHistory(ctx)
		if err != nil {
			return method.Input{}, 0, err
		}
		defer release()
		ports, err := t.Ports(ctx)
		if err != nil {
			return method.Input{}, 0, err
		}
		in, err := method.NewInput(ports...)
		in.Aligned = t.Align
		bytes := linalg.ComplexBytes * len(ports) * len(ports[0].Data)
		if slices.ContainsFunc(ports, repair.Needed) {
			bytes *= 2 // with its repaired copy
		}
		return in, bytes, err
	})
	return in.OfPort(port), err
}

// fit returns the method's fit, from memory if it can. onDraft may be nil.
func (r *Runner) fit(ctx context.Context, t *target, m method.Method, onDraft func(method.Model)) (fit, error) {
	var instants []source.Instant
	if m.IsOutside {
		instants = slices.Concat(t.scoredInstants(), t.curveInstants(m, curveSteps))
	}
	return r.fitFor(ctx, t, m, instants, onDraft)
}

// fitFor returns a fit that can predict at least at those instants.
func (r *Runner) fitFor(
	ctx context.Context, t *target, m method.Method, instants []source.Instant, onDraft func(method.Model),
) (fit, error) {
	const outcomeBytes = 128 << 10
	key := keyOf(t.scenario, m)
	if m.IsOutside {
		key.catalog = t.scenario.catalog
		key.aheadS = fmt.Sprint(aheadS(instants))
	}
	return r.fits.Do(ctx, key, func() (fit, int, error) {
		in, err := r.input(ctx, t)
		if err != nil {
			return fit{}, 0, err
		}
		in.OnDraft = onDraft
		in.AheadS = aheadS(instants)
		f, err := fitMethod(ctx, t, m, in)
		f.key = key
		return f, outcomeBytes + f.model.Bytes, err
	})
}

// aheadS returns the CSI delays of instants in seconds, rising and each once.
func aheadS(instants []source.Instant) (delaysS []float64) {
	for _, at := range instants {
		delaysS = append(delaysS, quantity.Tidy(at.DelayMs)/1e3)
	}
	slices.Sort(delaysS)
	return slices.Compact(delaysS)
}

func fitMethod(ctx context.Context, t *target, m method.Method, in method.Input) (fit, error) {
	release, err := t.scenario.reserveFit(ctx, m)
	if err != nil {
		return fit{}, err
	}
	defer release()
	elapsed := work.Stopwatch(ctx)
	var onDrafts time.Duration // which is not the method's cost
	if onDraft := in.OnDraft; onDraft != nil {
		in.OnDraft = func(draft method.Model) {
			begun := elapsed()
			onDraft(draft)
			onDrafts += elapsed() - begun
		}
	}
	model, err := m.Fit(ctx, in, t.scenario.SettingsFor(m))
	if method.Unsuited(err) {
		return fit{method: m, unsuited: err, outcome: Outcome{Method: m.Name, Unscored: err.Error()}}, nil
	}
	if errors.As(err, new(method.Failure)) {
		outcome := Outcome{Method: m.Name, Unscored: err.Error(), Err: err, Elapsed: elapsed()}
		return fit{method: m, unsuited: err, outcome: outcome}, nil
	}
	if err != nil {
		return fit{}, err
	}
	cost := elapsed() - onDrafts
	if t.scenario.source.recording != nil { // of a generated channel, the truth tells
		model.Notes = slices.Concat(model.Notes, trust.Untested(ctx, in.Tensor, m, model))
	}
	return t.describeFit(m, model, cost), ctx.Err()
}

// describeFit puts a model into a user's units, and ties its paths to the true ones.
func (t *target) describeFit(m method.Method, model method.Model, elapsed time.Duration) fit {
	f := fit{method: m, model: model}
	f.outcome = Outcome{Method: m.Name, Elapsed: max(elapsed, time.Microsecond), Notes: model.Notes}
	if model.Paths == nil {
		return f
	}

	estimates := model.Paths.List
	if t.Align != align.None {
		estimates = match.WithCommonDoppler(t.Grid, t.Paths, estimates)
	}
	f.estimates = estimates
	for _, p := range estimates {
		described := describe(t.Grid, p)
		described.PowerDB += t.ScaleDB
		f.outcome.Paths = append(f.outcome.Paths, described)
	}
	f.nearest = match.Nearest(t.Grid, t.Paths, estimates)
	found := match.Found(t.Grid, t.Paths, estimates, f.nearest)
	f.outcome.Nearest = publicPairs(f.nearest)
	f.outcome.Pairs = publicPairs(found)
	f.outcome.RMSE = (*Deviation)(match.RMSError(t.Grid, t.Paths, estimates, found))
	f.outcome.Estimate = estimateOf(t.Grid, model)
	return f
}

// estimateOf gives any method's paths the type that Outcome has for them.
func estimateOf(g csi.Grid, model method.Model) *mdmpcore.Result {
	if model.Pencil != nil {
		return model.Pencil
	}
	return &mdmpcore.Result{
		Grid:        g,
		Paths:       model.Paths.List,
		SNRDB:       model.Paths.SNRDB,
		ThresholdDB: model.Paths.WeakestDB,
		Notes:       model.Notes,
	}
}

// Predict returns the first method's channel at the CSI delay, as [subcarrier][row][column].
func (r *Runner) Predict(ctx context.Context, s Scenario) ([]complex128, error) {
	return r.PredictAt(ctx, s, s.csiDelayMs)
}

// PredictAt returns the first method's channel at several CSI delays, as [delay][subcarrier][row][column].
func (r *Runner) PredictAt(ctx context.Context, s Scenario, delaysMs ...float64) ([]complex128, error) {
	t, err := r.admit(s)
	if err != nil {
		return nil, err
	}
	m := s.Method()
	var instants []source.Instant
	for _, delayMs := range delaysMs {
		if err := m.Reaches(t.Grid, delayMs/1e3); err != nil {
			return nil, err
		}
		instants = append(instants, source.Instant{DelayMs: delayMs})
	}
	f, err := r.fitFor(ctx, t, m, instants, nil)
	if err != nil {
		return nil, err
	}
	if f.unsuited != nil {
		return nil, f.unsuited
	}
	size := t.Grid.SampleSize()
	predicted := make([]complex128, len(delaysMs)*size)
	for i, delayMs := range delaysMs {
		f.model.Predictor.Predict(ctx, predicted[i*size:][:size], delayMs/1e3)
	}
	return predicted, ctx.Err()
}
