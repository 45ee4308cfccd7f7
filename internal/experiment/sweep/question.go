package sweep

import (
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/model"
)

// Question says what to survey. It is the same wherever the surveyed parameters
// stand now, so that a survey goes on while they are adjusted.
type Question struct {
	base       model.Scenario
	X, Y       *model.Param // Y is nil for one parameter
	xs, ys     span
	cols, rows int
}

// Ask returns the question for the first method, at no more than cols × rows values
// and those at the limits of a pencil size. y may be nil.
func Ask(s model.Scenario, x, y *model.Param, cols, rows int) Question {
	q := Question{X: x, Y: y, xs: spanOf(x, s), cols: cols, rows: rows}
	settings := []model.Setting{{Name: "method", Value: s.Methods()[0]}, x.Setting(q.xs.high)}
	if y != nil {
		q.ys = spanOf(y, s)
		settings = append(settings, y.Setting(q.ys.high))
	}
	// The top of a range pulls no pencil size down. If it is too large, the cells there say so.
	q.base, _ = s.With(settings...)
	return q
}

// Seeds returns how many seeds judge each cell.
func (q Question) Seeds() int {
	if q.X.Name == "seed" || q.base.Recording() != nil {
		return 1
	}
	return SurveySeeds
}

// span is the range of a parameter.
type span struct {
	low, high, step float64
	// steepEnds is set for a pencil size, whose error is flat but for the last few values at either end.
	steepEnds bool
}

func spanOf(p *model.Param, s model.Scenario) span {
	low, high, step := p.Span(s)
	return span{low: low, high: high, step: step, steepEnds: p.Group == "Pencil"}
}

// values returns the span's ends and round values between them, in rising order.
func (s span) values(most int) []float64 {
	if !s.steepEnds || s.stride(most) == s.step {
		return s.even(most)
	}
	perEnd := most / 5
	values := s.even(most - 2*perEnd)
	gap := s.stride(most - 2*perEnd)
	for range perEnd {
		gap = math.Floor(gap * 0.45) // 20 gives 9, 4 and 1
		values = append(values, s.low+gap, s.high-gap)
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// stride returns the shortest round multiple of the step that covers the span in that many values.
func (s span) stride(most int) float64 {
	multiples := []float64{2, 3, 4, 5, 10}
	stride := s.step
	for i := 0; (s.high-s.low)/stride+1 > float64(most)+1e-9; i++ {
		decade := math.Pow(10, float64(i/len(multiples)))
		stride = s.step * multiples[i%len(multiples)] * decade
	}
	return stride
}

// even leaves out a multiple of the stride that all but touches an end.
func (s span) even(most int) []float64 {
	stride := s.stride(most)
	margin := stride / 4
	values := []float64{s.low}
	for n := int(math.Floor(s.low/stride)) + 1; len(values) < most-1; n++ {
		value := nthStep(0, stride, n)
		if value >= s.high-margin {
			break
		}
		if value > s.low+margin {
			values = append(values, value)
		}
	}
	return slices.Compact(append(values, s.high))
}
