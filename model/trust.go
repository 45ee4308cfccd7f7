package model

import (
	"cmp"
	"context"

	"github.com/mdmp-explorer/mdmp/internal/num/quantity"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/predictor/trust"
)

// Trust says how far ahead a method's error should stay under −10 dB, judged from the CSI alone.
type Trust struct {
	HorizonMs float64
	// AtLeast is true if the error was still low at the longest CSI delay that could be judged.
	AtLeast bool
	// Unjudged is true of an Estimator, which may not take the shorter histories that the judging needs.
	Unjudged bool
}

// Trust returns one Trust for each of the scenario's methods. Each costs two more fits of that method,
// which leave out the last sample and the last quarter of the samples.
func (r *Runner) Trust(ctx context.Context, s Scenario) ([]Trust, error) {
	t, err := r.admit(s)
	if err != nil {
		return nil, err
	}
	in, err := r.input(ctx, t)
	if err != nil {
		return nil, err
	}
	trusts := make([]Trust, len(s.Methods()))
	for i, name := range s.Methods() {
		m := s.catalog.Named(name)
		if m.IsOutside {
			trusts[i].Unjudged = true
			continue
		}
		f, err := r.fit(ctx, t, m, nil)
		if err != nil {
			return nil, err
		}
		if f.unsuited != nil {
			continue
		}
		horizon, err := r.judge(ctx, s, in, f)
		if err != nil {
			return nil, err
		}
		trusts[i] = Trust{HorizonMs: quantity.Tidy(horizon.DelayS * 1e3), AtLeast: horizon.AtLeast}
	}
	return trusts, ctx.Err()
}

func (r *Runner) judge(ctx context.Context, s Scenario, in method.Input, f fit) (trust.Horizon, error) {
	return r.horizons.Do(ctx, f.key, func() (trust.Horizon, int, error) {
		release, err := s.reserveFit(ctx, f.method)
		if err != nil {
			return trust.Horizon{}, 0, err
		}
		defer release()
		horizon, err := trust.Judge(ctx, in, f.method, s.SettingsFor(f.method), f.model)
		return horizon, 1, cmp.Or(err, ctx.Err())
	})
}
