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

func parseClaim(table tomlfile.Table, step Step) (c Claim, err error) {
	c.scenario = step.Scenario
	c.Measure, _ = table.Take("measure")
	if measures[c.Measure] == nil {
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
	measured = measures[c.Measure](r)
	return measured, c.Min <= measured && measured <= c.Max, nil
}
