package model

import (
	"context"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/linalg"
	"github.com/mdmp-explorer/mdmp/internal/method"
)

// trustedDB is the error under which a prediction is trusted.
const trustedDB = -10

// Trust says how far ahead a method's error should stay under −10 dB. It is judged from the CSI
// alone: by the distance to the joint estimator's prediction, plus that one's own expected error.
type Trust struct {
	HorizonMs float64
	// AtLeast is true if the error was still low at the longest CSI delay that was tried.
	AtLeast bool
}

// Trust returns one Trust for each of the scenario's methods. It takes as long as the method "joint".
func (r *Runner) Trust(ctx context.Context, s Scenario) ([]Trust, error) {
	if err := r.admit(s); err != nil {
		return nil, err
	}
	t, plain := newTarget(s), s
	plain.tuning = Default().tuning
	referee, err := r.fit(ctx, plain, t, method.Named(method.Joint))
	if err != nil {
		return nil, err
	}
	trusts := make([]Trust, len(s.Methods()))
	for i, name := range s.Methods() {
		m := method.Named(name)
		f, err := r.fit(ctx, s, t, m)
		if err != nil {
			return nil, err
		}
		if f.predictor != nil {
			trusts[i] = horizon(ctx, m, t.grid.IntervalS*1e3, expectedError(ctx, referee.predictor.(method.Paths), f.predictor))
		}
	}
	return trusts, ctx.Err()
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
