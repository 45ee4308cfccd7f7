// Package sampling works out when and on which subcarriers a recording was sampled, from the numbers saved beside it.
package sampling

import (
	"fmt"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/stats"
)

// EvenTolerance is how far, in steps, a time may lie from an even grid and count as on it. Below it, times that were
// printed with a few digits would be uneven. Above it, jitter that costs more than −50 dB is ignored.
const EvenTolerance = 1e-3

// Times are two or more samples' times, in the unit of their clock.
type Times struct {
	// Elapsed rises from 0, and Steps holds its differences.
	Elapsed, Steps []float64
	// Step is the usual time between samples, and IsEven is true if it is the time between all of them.
	Step   float64
	IsEven bool
	// CounterBits is the width of a counter that wrapped, or 0.
	CounterBits int
}

// NewTimes takes a clock's readings, the first of which is that of sample first.
func NewTimes(clock []float64, first int) (Times, error) {
	t := Times{Elapsed: []float64{0}}
	if i := slices.IndexFunc(clock, isNotFinite); i >= 0 {
		return t, fmt.Errorf("the time of sample %d is %g, but must be finite", first+i, clock[i])
	}
	t.Steps = differences(clock)
	t.CounterBits = counterBits(clock, t.Steps)
	wrapped := 0.0
	for i, step := range t.Steps {
		if step < 0 && t.CounterBits > 0 {
			wrapped += math.Ldexp(1, t.CounterBits)
			t.Steps[i] += math.Ldexp(1, t.CounterBits)
		}
		if t.Steps[i] <= 0 {
			return t, fmt.Errorf("sample %d is at %v and sample %d at %v, but the times must rise; "+
				"sort the samples, or take a part with --time-range", first+i, clock[i], first+i+1, clock[i+1])
		}
		t.Elapsed = append(t.Elapsed, clock[i+1]-clock[0]+wrapped)
	}
	t.Step = t.Elapsed[len(t.Steps)] / float64(len(t.Steps))
	last := math.Abs(clock[len(t.Steps)])
	rounding := math.Nextafter(last, math.Inf(1)) - last // 256 for Unix time in nanoseconds
	t.IsEven = true
	for i, elapsed := range t.Elapsed {
		t.IsEven = t.IsEven && math.Abs(elapsed-float64(i)*t.Step) <= max(EvenTolerance*t.Step, rounding)
	}
	if !t.IsEven {
		t.Step = stats.Quantile(t.Steps, 0.5)
	}
	return t, nil
}

// counterBits returns the width at which a counter would have wrapped at each of its falls, or 0 if there is none.
// A clock that was reset or sorted wrongly falls too, but by some other amount than nearly a power of two.
func counterBits(clock, steps []float64) int {
	const (
		leastBits = 16
		// longestStep is what a step across a wrap may be, over the longest other. With more, a reset passes for a
		// wrap. With less, a wrap during a pause is refused.
		longestStep = 2
	)
	if slices.Min(steps) >= 0 || slices.ContainsFunc(clock, isFraction) {
		return 0
	}
	_, bits := math.Frexp(slices.Max(clock) - slices.Min(clock))
	for _, step := range steps {
		if bits < leastBits || step < 0 && step+math.Ldexp(1, bits) > longestStep*slices.Max(steps) {
			return 0
		}
	}
	return bits
}

// IsNearlyRegular tells a clock with jitter or gaps from other rising values, such as sorted delays.
func (t Times) IsNearlyRegular() bool {
	const leastSamples = 8 // fewer rise too often by chance
	return len(t.Elapsed) >= leastSamples && stats.Quantile(t.Steps, 0.75) < 2*stats.Quantile(t.Steps, 0.25)
}

func differences(values []float64) (steps []float64) {
	for i := 1; i < len(values); i++ {
		steps = append(steps, values[i]-values[i-1])
	}
	return steps
}

func isNotFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }
func isFraction(x float64) bool  { return x != math.Trunc(x) }
