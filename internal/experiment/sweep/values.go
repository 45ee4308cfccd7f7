package sweep

import (
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

// span is the range of a parameter.
type span struct {
	low, high, step float64
	// steepEnds is set for a pencil size, whose error is flat but for the last few values at either end.
	steepEnds bool
}

func spanOf(p *model.Param, s model.Scenario) span {
	low, high, step := p.Span(s)
	return span{low: low, high: high, step: step, steepEnds: p.In(param.PencilGroup)}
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

// chebyshev returns rising values that crowd towards both ends as Chebyshev's nodes do,
// because that is where a pencil's error climbs.
func (s span) chebyshev(most int) (values []float64) {
	for i := range most {
		share := (1 - math.Cos(math.Pi*float64(i)/float64(most-1))) / 2
		steps := math.Round((s.low + share*(s.high-s.low)) / s.step)
		values = append(values, max(s.low, min(s.high, nthStep(0, s.step, int(steps)))))
	}
	return slices.Compact(values)
}

// valuesOf returns the values at which a parameter is surveyed. For a pencil size they include the two on either
// side of each limit, so that a chart shades just the sizes that break a condition.
func (q Question) valuesOf(p *model.Param, s span, most int) []float64 {
	if q.isProfile {
		return s.chebyshev(most)
	}
	values := s.values(most)
	if !s.steepEnds {
		return values
	}
	base := q.base
	if q.y != nil { // at the top of its range, the other size may break a condition of its own
		base, _ = base.With(q.x.To("auto"), q.y.To("auto"))
	}
	breaks := func(size float64) bool { return breaksCondition(base, p.Setting(size)) }
	var edges []float64
	for i := 1; i < len(values); i++ {
		if breaks(values[i-1]) != breaks(values[i]) {
			last := lastAlike(values[i-1], values[i], breaks)
			edges = append(edges, last, last+1)
		}
	}
	values = append(values, edges...)
	slices.Sort(values)
	return slices.Compact(values)
}

// breaksCondition foresees, without a run, whether pencil sizes leave too little room for the paths.
func breaksCondition(base model.Scenario, sizes ...model.Setting) bool {
	s, err := base.With(sizes...)
	return err == nil && s.Method().HasConditions() && s.Room().TooSmall()
}

// lastAlike bisects for the last whole number at which a test gives what it does at low. At high it differs.
func lastAlike(low, high float64, test func(float64) bool) float64 {
	atLow := test(low)
	for high-low > 1 {
		middle := math.Floor((low + high) / 2)
		if test(middle) == atLow {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}
