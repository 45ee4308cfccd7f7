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
	"github.com/mdmp-explorer/mdmp/internal/num/quantity"
	"github.com/mdmp-explorer/mdmp/model"
)

// Claim is something that a step's text says, in a form that can be checked.
type Claim struct {
	Turn     string // the knob's value; "" is the step as it opens
	Measure  string
	Min, Max float64
	scenario model.Scenario
}

func takeClaims(table tomlfile.Table, key string, step Step) (claims []Claim, err error) {
	if written, isValue := table.Take(key); isValue && written != "" {
		return nil, fmt.Errorf(`%s must be a list such as [{ measure = "nmse_db", max = -20 }]`, key)
	}
	for i, entry := range table.TakeTables(key) {
		claim, err := parseClaim(entry, step)
		if err != nil {
			return nil, fmt.Errorf("%s %d: %w", strings.TrimSuffix(key, "s"), i+1, err)
		}
		claims = append(claims, claim)
	}
	return claims, nil
}

func parseClaim(table tomlfile.Table, step Step) (c Claim, err error) {
	c.scenario = step.Scenario
	c.Measure, _ = table.Take("measure")
	if measures[c.Measure].read == nil {
		known := strings.Join(slices.Sorted(maps.Keys(measures)), ", ")
		return c, fmt.Errorf("measure = %.40q, but it must be one of %s", c.Measure, known)
	}
	c.Min, err = takeNumber(table, "min", math.Inf(-1))
	if err != nil {
		return c, err
	}
	c.Max, err = takeNumber(table, "max", math.Inf(1))
	if err != nil {
		return c, err
	}
	c.Turn, _ = table.Take("turn")
	if c.Turn != "" && step.Knob == nil {
		return c, errors.New("a turn needs a knob")
	}
	if c.Turn != "" {
		c.scenario, err = step.Scenario.With(step.Knob.To(c.Turn))
		if err != nil {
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

func takeNumber(table tomlfile.Table, key string, otherwise float64) (float64, error) {
	written, ok := table.Take(key)
	if !ok {
		return otherwise, nil
	}
	value, err := strconv.ParseFloat(written, 64)
	if err != nil || math.IsNaN(value) {
		return 0, fmt.Errorf("%s = %.40q, but it must be a number", key, written)
	}
	return value, nil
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
	return c.Measured(r), c.HoldsFor(r), nil
}

// Measured reads the claim's measure off a result. It is NaN if the result has none.
func (c Claim) Measured(r *model.Result) float64 { return measures[c.Measure].read(r) }

// HoldsFor reports whether a result bears the claim out.
func (c Claim) HoldsFor(r *model.Result) bool {
	measured := c.Measured(r)
	return c.Min <= measured && measured <= c.Max
}

// Label names the measure on the screen.
func (c Claim) Label() string { return measures[c.Measure].label }

// String gives the claim as a student reads it: "NMSE ≤ -20 dB".
func (c Claim) String() string {
	var wanted string
	switch {
	case math.IsInf(c.Min, 0):
		wanted = fmt.Sprintf("≤ %g", c.Max)
	case math.IsInf(c.Max, 0):
		wanted = fmt.Sprintf("≥ %g", c.Min)
	case c.Min == c.Max:
		wanted = fmt.Sprintf("= %g", c.Min)
	default:
		wanted = fmt.Sprintf("%g to %g", c.Min, c.Max)
	}
	return c.Label() + " " + wanted + measures[c.Measure].unit
}

// Reading gives a result's value with its unit, in enough digits to tell it from a limit that it misses.
func (c Claim) Reading(r *model.Result) string {
	measured := c.Measured(r)
	if math.IsNaN(measured) {
		return "none"
	}
	for digits := 3; ; digits++ {
		rounded := quantity.Rounded(measured, digits)
		if (c.Min <= rounded && rounded <= c.Max) == c.HoldsFor(r) {
			return fmt.Sprintf("%g", rounded) + measures[c.Measure].unit
		}
	}
}
