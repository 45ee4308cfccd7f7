package wave

import "math"

// Dirichlet returns Σ e^(j2π·cycles·k) over n values of k centred on 0.
func Dirichlet(cycles float64, n int) float64 {
	whole := math.RoundToEven(cycles)
	angle := math.Pi * (cycles - whole)
	value := float64(n)
	if angle != 0 {
		value = math.Sin(float64(n)*angle) / math.Sin(angle)
	}
	if n%2 == 0 && int64(whole)%2 != 0 {
		return -value
	}
	return value
}

// PowerSums returns Σ kᵐ·e^(j2π·cycles·k) for m = 0, 1 and 2, over count values of k centred on 0. These are the
// Dirichlet kernel N·sinc(Nθ)/sinc(θ) at θ = π·cycles, and its derivatives.
func PowerSums(cycles float64, count int) [3]complex128 {
	n := float64(count)
	whole := math.RoundToEven(cycles)
	angle := math.Pi * (cycles - whole)
	above := sincDerivatives(n * angle)
	below := sincDerivatives(angle)
	kernel := n * above[0] / below[0]
	slope := (n*n*above[1] - kernel*below[1]) / below[0]
	curvature := (n*n*n*above[2] - 2*slope*below[1] - kernel*below[2]) / below[0]
	sign := 1.0
	if count%2 == 0 && int64(whole)%2 != 0 { // k is then a whole number and a half
		sign = -1
	}
	return [3]complex128{complex(sign*kernel, 0), complex(0, -sign*slope/2), complex(-sign*curvature/4, 0)}
}

// sincDerivatives returns sin(x)/x and its first two derivatives.
func sincDerivatives(x float64) [3]float64 {
	sin, cos := math.Sincos(x)
	value := 1.0
	if x != 0 {
		value = sin / x
	}
	var slopeOverX float64
	if math.Abs(x) > 1 {
		slopeOverX = (cos - value) / (x * x)
	} else { // the difference would lose its digits, and this series has them all after nine terms
		term := -1.0 / 3
		for k := 1.0; k <= 9; k++ {
			slopeOverX += term
			term *= -x * x / (2 * k * (2*k + 3))
		}
	}
	return [3]float64{value, x * slopeOverX, -value - 2*slopeOverX}
}
