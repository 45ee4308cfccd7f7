package mdmpcore

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// roundingFloor is the smallest singular value, over the largest, that can be told from rounding error.
const roundingFloor = 1e-13

// spectrum is a pencil's leading singular values and what they say about the paths.
type spectrum struct {
	values []float64
	rest   float64 // the energy of the values that were not computed

	order      int
	noisePower float64 // per CSI entry
	threshold  float64 // γ₁ of (44)
}

// settle finds the order, unless it is fixed: the last k whose value stands clear
// of the noise that the values after it imply.
func (s *spectrum) settle(m *pencilMatrix, fixed int) {
	tails := make([]float64, len(s.values)+1) // tails[k] is the energy after the first k values
	tails[len(s.values)] = s.rest
	for k := len(s.values) - 1; k >= 0; k-- {
		tails[k] = tails[k+1] + s.values[k]*s.values[k]
	}
	freedom := func(k int) float64 { return float64(m.rows-k) * float64(m.cols-k) }
	threshold := func(k int) float64 {
		if freedom(k) == 0 {
			return math.Inf(1) // no value is left to show the noise; k then moves on, so freedom(k) > 0 below
		}
		return max(math.Sqrt(tails[k]/lowChiSquare(freedom(k)))*noiseEdge(m, k), roundingFloor*s.values[0])
	}
	k := len(s.values)
	for k > 0 && !(s.values[k-1] > threshold(k)) {
		k--
	}
	s.threshold, s.noisePower = threshold(k), tails[k]/freedom(k)
	if s.order = min(k, m.capacity(), MaxOrder); fixed > 0 && s.values[0] > 0 {
		s.order = fixed
		s.noisePower = min(s.noisePower, tails[fixed]/max(freedom(fixed), 1))
	}
}

// aboveRounding returns how many values are more than rounding error.
func (s *spectrum) aboveRounding() int {
	count := 0
	for count < len(s.values) && s.values[count] > roundingFloor*s.values[0] {
		count++
	}
	return count
}

// noiseEdge bounds the largest singular value of unit noise once k paths are taken
// out. Independent entries would reach √rows + √cols. A Hankel matrix repeats
// its entries, so the highest peak of the noise's periodogram adds to that.
// At the paper's size the bound is 1.7·(√rows + √cols).
func noiseEdge(m *pencilMatrix, k int) float64 {
	const bulkMargin, peakMargin = 1.1, 8
	bulk := bulkMargin * (math.Sqrt(float64(m.rows-k)) + math.Sqrt(float64(m.cols-k)))
	peak := 2 * m.overlap * (math.Log(float64(m.shape.Size())) + peakMargin)
	return math.Sqrt(bulk*bulk + peak)
}

// lowChiSquare is the χ² value that chance undercuts once in 10⁴. Dividing by it
// keeps a few small values, lucky to be small, from passing for a noise floor.
func lowChiSquare(freedom float64) float64 {
	const chance, sigmas = 1e-4, 3.719
	if freedom < 50 {
		return distuv.ChiSquared{K: freedom}.Quantile(chance)
	}
	root := 1 - 2/(9*freedom) - sigmas*math.Sqrt(2/(9*freedom)) // Wilson–Hilferty
	return freedom * root * root * root
}
