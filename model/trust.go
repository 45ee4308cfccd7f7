package model

import (
	"context"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Trust says how far ahead a method's error should stay under −10 dB, judged from the CSI alone.
type Trust struct {
	HorizonMs float64
	// AtLeast is true if the error was still low at the longest CSI delay that could be judged.
	AtLeast bool
}

// Trust returns one Trust for each of the scenario's methods. Each method first predicts the
// last quarter of the samples from the earlier ones, and is trusted no further than its first miss. Its error
// ahead is then taken as its distance from the joint estimator's prediction, plus that one's own expected error.
func (r *Runner) Trust(ctx context.Context, s Scenario) ([]Trust, error) {
	t, err := r.admit(s)
	if err != nil {
		return nil, err
	}
	j := judge{runner: r, scenario: s, target: t}
	trusts := make([]Trust, len(s.Methods()))
	for i, name := range s.Methods() {
		var err error
		if trusts[i], err = j.trust(ctx, method.Named(name)); err != nil {
			return nil, err
		}
	}
	return trusts, ctx.Err()
}

// judge reads nothing of its target but the grid; the rest only lets the Runner make the CSI.
type judge struct {
	runner   *Runner
	scenario Scenario
	target   *target
}

// plainFit fits a method that finds paths, with the default settings.
func (j judge) plainFit(ctx context.Context, name string) (method.Model, error) {
	plain := *j.target
	plain.scenario.settings = method.Settings{}
	f, err := j.runner.fit(ctx, &plain, method.Named(name), nil)
	return f.model, err
}

func (j judge) stepMs(index int) float64 {
	return tidy(float64(index+1) * j.target.grid.IntervalS * 1e3)
}

func (j judge) trust(ctx context.Context, m method.Method) (Trust, error) {
	f, err := j.runner.fit(ctx, j.target, m, nil)
	if err != nil || f.unsuited != nil {
		return Trust{}, err
	}
	// A sample of random phase is met by luck one time in ten, so two are held out where three remain.
	const mostHeld = 32
	samples := j.target.grid.Samples
	tested, err := j.backtest(ctx, m, max(1, min(2, samples-3), min(samples/4, mostHeld)))
	if err != nil || tested == (Trust{}) {
		return tested, err
	}
	if !tested.AtLeast {
		// The miss may be a change of the channel and not the method's reach. Then not even the last sample follows from the others.
		if last, err := j.backtest(ctx, m, 1); err != nil || !last.AtLeast {
			return Trust{}, err
		}
	}
	referee, err := j.plainFit(ctx, method.Joint)
	if err != nil || referee.ExpectedError == nil { // plane waves do not describe this channel
		return tested, err
	}
	expected := horizon(ctx, m, j.target.grid.IntervalS*1e3, j.expectedError(ctx, referee, f.model.Predictor))
	if !tested.AtLeast && tested.HorizonMs < expected.HorizonMs {
		return tested, nil
	}
	return expected, nil
}

// backtest fits the method without that many of the last samples, and returns how far it predicts those.
// It needs no model of the channel, but sees no further than they reach.
func (j judge) backtest(ctx context.Context, m method.Method, held int) (Trust, error) {
	const leastSamples = 2 // that show a Doppler
	g, options := j.target.grid, j.scenario.Options()
	early := g
	if early.Samples -= held; early.Samples < leastSamples {
		return Trust{AtLeast: true}, nil
	}
	whole, err := j.runner.input(ctx, j.target)
	if err != nil {
		return Trust{}, err
	}
	options.Pencil.Q = min(early.Samples, max(min(2, options.Pencil.Q), options.Pencil.Q*early.Samples/g.Samples))
	in, err := method.NewInput(&csi.Tensor{Grid: early, Data: whole.Tensor.Data[:early.Samples*g.SampleSize()]})
	if err != nil {
		return Trust{}, nil //nolint:nilerr // the earlier samples are all zeros, so they vouch for nothing
	}
	p, err := m.Fit(ctx, in, method.Settings{Options: options})
	if method.Unsuited(err) {
		return Trust{AtLeast: true}, nil
	} else if err != nil {
		return Trust{}, err
	}
	plain, err := j.plainFit(ctx, method.MDMP)
	if err != nil {
		return Trust{}, err
	}
	// Shares of the samples' power: their noise is no error of the method's, and is itself uncertain.
	noise := 1 / (1 + math.Pow(10, plain.Paths.SNRDB/10))
	allowed := math.Pow(10, stats.UsefulDB/10.0)*(1-noise) + noise*(1+4/math.Sqrt(float64(g.SampleSize())))
	for i := range held {
		if missed := j.target.compare(ctx, p.Predictor, instant{delayMs: j.stepMs(i), sample: whole.Tensor.Sample(early.Samples + i)}); !(missed.wrong <= allowed*missed.actual) {
			return Trust{HorizonMs: j.stepMs(i - 1)}, ctx.Err()
		}
	}
	return Trust{j.stepMs(held - 1), true}, ctx.Err()
}

func (j judge) expectedError(ctx context.Context, referee method.Model, p method.Predictor) func(delayMs float64) float64 {
	reference := make([]complex128, j.target.grid.SampleSize())
	referee.Predictor.Predict(ctx, reference, 0)
	energy := linalg.Energy(reference)
	return func(delayMs float64) float64 {
		referee.Predictor.Predict(ctx, reference, delayMs/1e3)
		apart := j.target.compare(ctx, p, instant{delayMs: delayMs, sample: reference}).wrong
		return stats.Decibels(apart/energy + referee.ExpectedError(ctx, delayMs/1e3))
	}
}

// horizon steps out by whole samples, in growing strides, to where the error first passes stats.UsefulDB.
func horizon(ctx context.Context, m method.Method, intervalMs float64, decibelsAt func(delayMs float64) float64) Trust {
	const longestMs, mostWholeSteps, growth = 1000, 128, 1.2
	lastMs := float64(longestMs)
	if m.WholeSteps {
		lastMs = intervalMs * min(mostWholeSteps, math.Floor(longestMs/intervalMs))
	}
	goodMs := 0.0
	if decibelsAt(0) > stats.UsefulDB {
		return Trust{}
	}
	for steps := 1.0; goodMs < lastMs && ctx.Err() == nil; steps = math.Ceil(growth * steps) {
		badMs := min(lastMs, steps*intervalMs)
		if decibelsAt(badMs) <= stats.UsefulDB {
			goodMs = badMs
			continue
		}
		for halvings := 0; halvings < 4 && !m.WholeSteps; halvings++ {
			if middleMs := (goodMs + badMs) / 2; decibelsAt(middleMs) <= stats.UsefulDB {
				goodMs = middleMs
			} else {
				badMs = middleMs
			}
		}
		return Trust{HorizonMs: tidy(goodMs)}
	}
	return Trust{tidy(goodMs), true}
}
