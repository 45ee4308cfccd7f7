// Package check holds the sanity checks of an estimator, on channels whose answer is known.
package check

import (
	"context"
	"errors"
	"fmt"

	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/model"
)

// Check is one measurement of a subject, and the most that it may be.
type Check struct {
	// ID stays the same when the Name changes.
	ID, Name, Unit string
	AtMost         float64
	Subject        *Subject

	measure func(context.Context, *Subject) (measurement, error)
	scale   scale
}

// measurement is a value and the draws behind it, of which lower ones are better.
type measurement struct {
	value float64
	draws []float64
}

// Status is a check's verdict.
type Status string

// The verdicts.
const (
	Passed  Status = "ok"
	Failed  Status = "fail"
	Skipped Status = "skipped"
	// Known is a failure that an earlier run had too, and that is no worse.
	Known Status = "known"
)

// Line is a check that has been made.
type Line struct {
	Check
	Status Status
	// Value and Draws are set only if the check could be measured.
	Value float64
	Draws []float64
	// Note says why there is no value, or how the line compares with an earlier run.
	Note string
	// Mistake is a sentence on the likely cause of a failure, or "".
	Mistake string
}

// inapplicable is the reason why a check is skipped.
type inapplicable string

func (reason inapplicable) Error() string { return string(reason) }

// Run makes the check. It fails only if ctx ends.
func (c Check) Run(ctx context.Context) (Line, error) {
	measured, err := c.measure(ctx, c.Subject)
	line := Line{Check: c, Status: Failed}
	switch {
	case errors.As(err, new(inapplicable)):
		line.Status = Skipped
		line.Note = err.Error()
	case err != nil:
		line.Note = err.Error()
	default:
		line.Value = measured.value
		line.Draws = measured.draws
		if measured.value <= c.AtMost { // false for NaN
			line.Status = Passed
		} else {
			line.Mistake = c.Subject.mistake(ctx)
		}
	}
	return line, ctx.Err()
}

// Scenario returns a check for each of a scenario's methods: its median error, over seeds from the scenario's own up.
func Scenario(s model.Scenario, trials int, maxNMSEDB float64) (checks []Check) {
	for _, name := range s.Methods() {
		m := s.Catalog().Named(name)
		checks = append(checks, Check{
			ID: "scenario", Name: fmt.Sprintf("scenario %s: median NMSE of %d", s.Name, trials), Unit: "dB", AtMost: maxNMSEDB,
			Subject: NewSubject(m, method.Settings{}),
			scale:   nmseScale,
			measure: func(ctx context.Context, _ *Subject) (measurement, error) { return medianNMSE(ctx, s.Only(m), trials) },
		})
	}
	return checks
}

func medianNMSE(ctx context.Context, s model.Scenario, trials int) (m measurement, err error) {
	for i := range trials {
		next, err := s.WithTrial(i)
		if err != nil {
			return m, err
		}
		r, err := model.NewRunner(0).Score(ctx, next)
		if err != nil {
			return m, err
		}
		o := r.Outcomes[0]
		if o.Unscored != "" {
			return m, errors.New(o.Unscored)
		}
		m.draws = append(m.draws, o.NMSEDB)
	}
	m.value = stats.Median(m.draws)
	return m, nil
}
