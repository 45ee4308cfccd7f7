// Package smallestpanel says how small a panel can hold P paths: by the paper's
// Proposition 1 as printed, and by integer search over the conditions (39) and (67).
package smallestpanel

import "math"

// Question is a number of paths and the sizes that are given.
type Question struct {
	Paths                      int
	Rows, Samples, Subcarriers int
	R, Q                       int // Proposition 1 depends on both
}

// Printed returns the two parts of Proposition 1's least number of antennas,
// which is the larger. Both are NaN without a pencil across rows and samples.
// The formulas are taken at all their points, even those outside the ranges of Definition 2.
func (q Question) Printed() (doppler, angle float64) {
	if q.Rows < 2 || q.R < 2 || q.Q < 2 {
		return math.NaN(), math.NaN()
	}
	return q.printedDoppler(), q.printedAngle()
}

// largest passes over the points at which a formula divides by zero.
func largest(values ...float64) float64 {
	most := math.NaN()
	for _, value := range values {
		if !math.IsInf(value, 0) && (value > most || math.IsNaN(most)) {
			most = value
		}
	}
	return most
}

func (q Question) printedDoppler() float64 {
	rows := float64(q.Rows)
	window := float64(q.Q)
	shifts := max(window/float64(q.Samples-q.Q+1), 1) // 𝒩_s
	cells := max(float64(q.Paths)/(window-1), 4)      // 𝒬

	// All five points have L·R = 𝒬, so that f₁ depends on R alone.
	f1 := func(r float64) float64 { return shifts/(rows-r+1) + cells/r - 1 }
	a, b := math.Sqrt(cells), math.Sqrt(shifts)
	first := f1(a / (a + b) * (rows + 1))
	second := math.NaN()
	if a != b {
		second = f1(a / (a - b) * (rows + 1))
	}
	return rows * largest(first, second, f1(cells/2), f1(2), f1(rows))
}

// printedAngle takes the first of the four cases that applies, as they overlap. The first three
// leave only R < P/4 + 1, where the fourth always does.
func (q Question) printedAngle() float64 {
	p := float64(q.Paths)
	rows := float64(q.Rows)
	r := float64(q.R)
	samples := float64(q.Samples)
	window := float64(q.Q)
	shifts := samples - window + 1
	switch {
	case rows-p+1 >= r && r >= p/4+1:
		return rows * (1/(samples-1) + 1)
	case min(rows-p+1, p/4+1) >= r:
		return rows * (1/shifts + p/window - 1)
	case r >= max(rows-p+1, p/4+1):
		return rows * (p/(samples-1) + 1)
	}
	f2 := func(r float64) float64 { return p/(shifts*(rows-r+1)) + p/((r-1)*window) - 1 }
	if shifts == window {
		return rows * f2((rows+1)/2)
	}
	a, b := math.Sqrt(shifts), math.Sqrt(window)
	first := f2(max(2, a*(rows+1)/(a+b)))
	second := f2(max(2, a*(rows+1)/(a-b)))
	most := largest(first, second)
	if window < shifts {
		most = largest(most, f2(rows))
	}
	return rows * most
}

// Antennas returns Proposition 1's least number of antennas, or NaN.
func (q Question) Antennas() float64 { return largest(q.Printed()) }
