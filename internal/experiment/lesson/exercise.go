package lesson

import (
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/model"
)

// Place is one step of one lesson. The zero value is outside any, and its Step asks and limits nothing.
type Place struct {
	Lesson *Lesson
	Index  int // of the step, from 0
}

// Open reports whether the place is in a lesson.
func (p Place) Open() bool { return p.Lesson != nil }

// Step returns the step at the place.
func (p Place) Step() Step {
	if !p.Open() {
		return Step{}
	}
	return p.Lesson.Steps[p.Index]
}

// Goal is the claims that a student is to make true, all at once.
type Goal []Claim

// MetBy reports whether there is a goal, and the result meets it.
func (g Goal) MetBy(r *model.Result) bool {
	return len(g) > 0 && !slices.ContainsFunc(g, func(c Claim) bool { return !c.HoldsFor(r) })
}

// Offers reports whether the step lets a control be changed.
func (s Step) Offers(control *model.Param) bool {
	return s.Controls == nil || slices.Contains(s.Controls, control)
}

// Allows reports whether the step's controls lead from one scenario to another.
func (s Step) Allows(from, to model.Scenario) bool {
	if s.Controls == nil {
		return true
	}
	var turns []model.Setting
	for _, control := range s.Controls {
		if !control.AppliesTo(to) || control.Text(to) == control.Text(from) {
			continue
		}
		// Each is also tried alone, since one control may move another, as a path's arrival does its Doppler.
		turn := control.To(control.Text(to))
		if reached, _ := from.With(turn); reached == to {
			return true
		}
		turns = append(turns, turn)
	}
	reached, _ := from.With(turns...)
	return reached == to
}

// Attempt is some settings of a step's controls, and what they give.
type Attempt struct {
	Settings []model.Setting
	Result   *model.Result
}

// Solve returns the first attempt that meets the step's goal, or nil if none does.
// It tries the step's Solution if it has one, and else each control alone.
func (s Step) Solve(ctx context.Context, runner *model.Runner) (*Attempt, error) {
	for _, settings := range s.candidates() {
		tried, err := s.Scenario.With(settings...)
		if err != nil { // a student would be refused this value too
			continue
		}
		result, err := runner.Run(ctx, tried)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if err == nil && s.Goal.MetBy(result) {
			return &Attempt{settings, result}, nil
		}
	}
	return nil, nil
}

func (s Step) candidates() (all [][]model.Setting) {
	if s.Solution != nil {
		return [][]model.Setting{s.Solution}
	}
	for _, claim := range s.Claims {
		if claim.Turn != "" {
			all = append(all, []model.Setting{s.Knob.To(claim.Turn)})
		}
	}
	controls := s.Controls
	if controls == nil {
		controls = []*model.Param{s.Knob}
	}
	for _, control := range controls {
		for _, value := range coarseToFine(control, s.Scenario) {
			all = append(all, []model.Setting{control.Setting(value)})
		}
	}
	return all
}

// coarseToFine lists the values of a control's usual range, in an order that soon meets any wide part of it,
// and then a few beyond it.
func coarseToFine(control *model.Param, s model.Scenario) (values []float64) {
	const mostValues = 512 // a goal that cannot be met costs this many runs
	low, high, step := 0.0, float64(len(control.Choices)-1), 1.0
	if control.Choices == nil {
		low, high, step = control.Span(s)
	}
	step *= math.Max(1, math.Ceil((high-low)/step/mostValues))
	count := int((high - low) / step)
	values = []float64{low, high}
	for stride := mostValues; stride >= 1; stride /= 2 {
		for i := stride; i <= count; i += 2 * stride {
			const decimals = 1e9 // a sum of tenths is to read as one
			values = append(values, math.Round((low+float64(i)*step)*decimals)/decimals)
		}
	}
	if control.Choices == nil {
		width := high - low
		values = append(values, high+width, low-width, high+3*width)
	}
	return values
}
