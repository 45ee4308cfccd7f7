package model

import (
	"context"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// trustedDB is the error under which a prediction is trusted.
const trustedDB = -10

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
	if err := r.admit(s); err != nil {
		return nil, err
	}
	j := judge{runner: r, scenario: s, target: newTarget(s)}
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
func (j judge) plainFit(ctx context.Context, name string) (method.Paths, error) {
	j.scenario.tuning = Default().tuning
	f, err := j.runner.fit(ctx, j.scenario, j.target, method.Named(name))
	paths, _ := f.predictor.(method.Paths)
	return paths, err
}

func (j judge) trust(ctx context.Context, m method.Method) (Trust, error) {
	f, err := j.runner.fit(ctx, j.scenario, j.target, m)
	if err != nil || f.predictor == nil {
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
	if err != nil || referee.Joint.Full { // plane waves do not describe this channel
		return tested, err
	}
	expected := horizon(ctx, m, j.target.grid.IntervalS*1e3, expectedError(ctx, referee, f.predictor))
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
	whole, err := j.runner.input(ctx, j.scenario, j.target)
	if err != nil {
		return Trust{}, err
	}
	options.Pencil.Q = min(early.Samples, max(min(2, options.Pencil.Q), options.Pencil.Q*early.Samples/g.Samples))
	in, err := method.NewInput(&csi.Tensor{Grid: early, Data: whole.Tensor.Data[:early.Samples*g.SampleSize()]})
	if err != nil {
		return Trust{}, nil //nolint:nilerr // the earlier samples are all zeros, so they vouch for nothing
	}
	p, err := m.Fit(ctx, in, options)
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
	noise := 1 / (1 + math.Pow(10, plain.Estimate.SNRDB/10))
	allowed := math.Pow(10, trustedDB/10.0)*(1-noise) + noise*(1+4/math.Sqrt(float64(g.SampleSize())))
	for i := range held {
		if missed := j.target.compare(ctx, p, j.target.stepMs(i), whole.Tensor.Sample(early.Samples+i)); !(missed.wrong <= allowed*missed.actual) {
			return Trust{HorizonMs: j.target.stepMs(i - 1)}, ctx.Err()
		}
	}
	return Trust{j.target.stepMs(held - 1), true}, ctx.Err()
}

func expectedError(ctx context.Context, referee method.Paths, p method.Predictor) (decibelsAt func(delayMs float64) float64) {
	size, model := referee.Estimate.Grid.SampleSize(), referee.Joint
	predicted, reference := make([]complex128, size), make([]complex128, size)
	return func(delayMs float64) float64 {
		p.Predict(ctx, predicted, delayMs/1e3)
		wrong := model.Forecast(ctx, reference, delayMs/1e3)
		for i, z := range reference {
			miss := predicted[i] - z
			wrong += linalg.Abs2(complex(real(miss)/model.RMS, imag(miss)/model.RMS)) / float64(size)
		}
		return decibels(wrong / model.SignalPower)
	}
}

// horizon steps out by whole samples, in growing strides, to where the error first passes trustedDB.
func horizon(ctx context.Context, m method.Method, intervalMs float64, decibelsAt func(delayMs float64) float64) Trust {
	const longestMs, mostWholeSteps, growth = 1000, 128, 1.2
	lastMs := float64(longestMs)
	if m.WholeSteps {
		lastMs = intervalMs * min(mostWholeSteps, math.Floor(longestMs/intervalMs))
	}
	goodMs := 0.0
	if decibelsAt(0) > trustedDB {
		return Trust{}
	}
	for steps := 1.0; goodMs < lastMs && ctx.Err() == nil; steps = math.Ceil(growth * steps) {
		badMs := min(lastMs, steps*intervalMs)
		if decibelsAt(badMs) <= trustedDB {
			goodMs = badMs
			continue
		}
		for halvings := 0; halvings < 4 && !m.WholeSteps; halvings++ {
			if middleMs := (goodMs + badMs) / 2; decibelsAt(middleMs) <= trustedDB {
				goodMs = middleMs
			} else {
				badMs = middleMs
			}
		}
		return Trust{HorizonMs: tidy(goodMs)}
	}
	return Trust{tidy(goodMs), true}
}
