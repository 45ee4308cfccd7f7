package linalg

import "math"

// Rescale brings finite values whose fourth powers would overflow or vanish to about unit size, in place.
// It divides by a power of two, which is exact, and returns that: 1 for values of ordinary size, and 0 if all are 0.
func Rescale(values []complex128) (scale float64) {
	const smallestOrdinary, largestOrdinary = 1e-15, 1e15
	floats := Floats(values)
	largest := 0.0
	for _, value := range floats {
		largest = max(largest, math.Abs(value))
	}
	if largest == 0 {
		return 0
	}
	if smallestOrdinary < largest && largest < largestOrdinary {
		return 1
	}
	_, exponent := math.Frexp(largest)
	for i, value := range floats {
		floats[i] = math.Ldexp(value, 1-exponent)
	}
	return math.Ldexp(1, exponent-1)
}
