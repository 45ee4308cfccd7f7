package lesson

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/file/tomlfile"
	"github.com/mdmp-explorer/mdmp/model"
)

// Claim is something that a step's text says, in a form that can be checked.
type Claim struct {
	Turn     string // the knob's value; "" is the step as it opens
	Measure  string
	Min, Max float64
	scenario model.Scenario
}

func firstOutcome(of func(model.Outcome) float64) func(*model.Result) float64 {
	return func(r *model.Result) float64 { return of(r.Outcomes[0]) }
}

func score(o model.Outcome) float64 {
	if o.Unscored != "" {
		return math.NaN()
	}
	return o.NMSEDB
}

var measures = map[string]func(*model.Result) float64{
	"nmse_db":               firstOutcome(score),
	"no_prediction_nmse_db": func(r *model.Result) float64 { return score(r.NoPrediction) },
	"paths_estimated":       firstOutcome(func(o model.Outcome) float64 { return float64(len(o.Paths)) }),
	"paths_found":           firstOutcome(func(o model.Outcome) float64 { return float64(o.Found()) }),
	"paths_located": firstOutcome(func(o model.Outcome) float64 {
		unmatched := func(pair model.Pair) bool { return pair.Estimate < 0 }
		return float64(len(slices.DeleteFunc(slices.Clone(o.Nearest), unmatched)))
	}),
	"paths_aliased": func(r *model.Result) float64 {
		return float64(len(slices.DeleteFunc(slices.Clone(r.Truth), func(p model.Path) bool { return p.Aliased == model.Aliases{} })))
	},
	"broken_limits": firstOutcome(func(o model.Outcome) float64 { return float64(min(1, len(o.BrokenLimit))) }),
	"first_eod_deg": firstOutcome(func(o model.Outcome) float64 {
		if len(o.Paths) == 0 {
			return math.NaN()
		}
		return o.Paths[0].EODDeg
	}),
	"widest_aod_deg": firstOutcome(func(o model.Outcome) float64 {
		var anglesDeg []float64
		for _, p := range o.Paths {
			anglesDeg = append(anglesDeg, math.Abs(p.AODDeg))
		}
		return largest(anglesDeg)
	}),
	"last_singular_db": firstOutcome(func(o model.Outcome) float64 {
		if len(o.Paths) == 0 || len(o.Estimate.SingularDB) < len(o.Paths) {
			return math.NaN()
		}
		return o.Estimate.SingularDB[len(o.Paths)-1]
	}),
	"doppler_error_hz": func(r *model.Result) float64 {
		var errorsHz []float64
		for _, pair := range r.Outcomes[0].Nearest {
			if pair.Estimate >= 0 {
				errorsHz = append(errorsHz, math.Abs(r.Truth[pair.Truth].DopplerHz-r.Outcomes[0].Paths[pair.Estimate].DopplerHz))
			}
		}
		return largest(errorsHz)
	},
	// From each true Doppler to the nearest estimate, whichever path that was given to.
	"unpaired_doppler_error_hz": func(r *model.Result) float64 {
		var errorsHz []float64
		for _, truth := range r.Truth {
			nearest := math.Inf(1)
			for _, p := range r.Outcomes[0].Paths {
				nearest = min(nearest, math.Abs(truth.DopplerHz-p.DopplerHz))
			}
			errorsHz = append(errorsHz, nearest)
		}
		return largest(errorsHz)
	},
}

// largest is NaN for no values, so that a claim about nothing does not hold.
func largest(values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	return slices.Max(values)
}

func parseClaim(table tomlfile.Table, step Step) (c Claim, err error) {
	c = Claim{Min: math.Inf(-1), Max: math.Inf(1), scenario: step.Scenario}
	if c.Measure, _ = table.Take("measure"); measures[c.Measure] == nil {
		return c, fmt.Errorf("measure = %.40q, but it must be one of %s", c.Measure, strings.Join(slices.Sorted(maps.Keys(measures)), ", "))
	}
	for _, bound := range []struct {
		key   string
		value *float64
	}{{"min", &c.Min}, {"max", &c.Max}} {
		if written, ok := table.Take(bound.key); ok {
			if *bound.value, err = strconv.ParseFloat(written, 64); err != nil || math.IsNaN(*bound.value) {
				return c, fmt.Errorf("%s = %.40q, but it must be a number", bound.key, written)
			}
		}
	}
	if c.Turn, _ = table.Take("turn"); c.Turn != "" {
		if c.scenario, err = step.Scenario.With(model.Setting{Name: step.Knob.Name, Value: c.Turn}); err != nil {
			return c, err
		}
	}
	if err := table.Finish("turn, measure, min and max"); err != nil {
		return c, err
	}
	if math.IsInf(c.Min, 0) && math.IsInf(c.Max, 0) {
		return c, errors.New("it needs min or max")
	}
	if c.Min > c.Max {
		return c, fmt.Errorf("min = %g is above max = %g", c.Min, c.Max)
	}
	return c, nil
}

// Check runs the claim's scenario on one of its trials, from 0, and returns what was measured.
func (c Claim) Check(ctx context.Context, runner *model.Runner, trial int) (measured float64, holds bool, err error) {
	s, err := c.scenario.WithTrial(trial)
	if err != nil {
		return 0, false, err
	}
	r, err := runner.Run(ctx, s)
	if err != nil {
		return 0, false, err
	}
	measured = measures[c.Measure](r)
	return measured, c.Min <= measured && measured <= c.Max, nil
}
