package mdmpcore

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Levels of a singular value, over the largest.
const (
	// roundingFloor is where rounding error is taken to start. Phases of many cycles round to nearly this.
	roundingFloor = 1e-13
	// A spectrum that has values between deepValue and roundingFloor does not end there: it belongs to the rays of a
	// cluster, which must all be found. It is followed down to lowestFloor, just above float64's own 3·10⁻¹⁶.
	deepValue   = 1e-10
	lowestFloor = 2e-15
)

// pathCount says how many paths to take from a pencil. The zero value takes all above the threshold.
type pathCount struct {
	fixed int
	// aboveRounding lowers a fixed number to that of the values which are more than rounding error.
	aboveRounding bool
	// clearGap promises that the values after a fixed number are far smaller, so that a narrow sketch will do.
	clearGap bool
	// unlessCostly abandons the threshold where its count would be large and doubtful.
	unlessCostly bool
}

// spectrum is a pencil's leading singular values and what they say about the paths.
type spectrum struct {
	values []float64
	rest   float64 // the energy of the values that were not computed

	order      int
	noisePower float64 // per CSI entry
	threshold  float64 // γ₁ of (44)

	// An abandoned spectrum has no values, only the outline that its sketch gave.
	abandoned bool
	outline   outline
}

// tails returns the energy after the first k values, for each k.
func (s *spectrum) tails() []float64 {
	tails := make([]float64, len(s.values)+1)
	tails[len(s.values)] = s.rest
	for k := len(s.values) - 1; k >= 0; k-- {
		tails[k] = tails[k+1] + s.values[k]*s.values[k]
	}
	return tails
}

// settle finds the order, unless it is fixed: the last k whose value stands clear
// of the noise that the values after it imply.
func (s *spectrum) settle(m *pencilMatrix, fixed int) {
	tails := s.tails()
	floor := s.floor()
	threshold := func(k int) float64 {
		if m.freedom(k) == 0 {
			return math.Inf(1) // no value is left to show the noise; k then moves on, so freedom(k) > 0 below
		}
		noiseSigma := math.Sqrt(tails[k] / lowChiSquare(m.freedom(k)))
		return max(noiseSigma*noiseEdge(m, k), floor)
	}
	k := len(s.values)
	for k > 0 && !(s.values[k-1] > threshold(k)) {
		k--
	}
	s.order = min(k, m.capacity(), MaxOrder)
	s.threshold = threshold(k)
	s.noisePower = tails[k] / m.freedom(k)
	if fixed > 0 && s.values[0] > 0 {
		s.order = fixed
		s.noisePower = min(s.noisePower, tails[fixed]/max(m.freedom(fixed), 1))
	}
}

// above returns how many values exceed a level.
func (s *spectrum) above(level float64) int {
	count := 0
	for count < len(s.values) && s.values[count] > level {
		count++
	}
	return count
}

// runsDeep reports whether the values run down to rounding error, and do not drop to it.
func (s *spectrum) runsDeep() bool {
	return s.above(roundingFloor*s.values[0]) > s.above(deepValue*s.values[0])
}

// illConditioned reports paths that lie so close together that rounding error, and not noise, spoils their estimates.
func (s *spectrum) illConditioned() bool {
	const faint = 1e-6 // of the largest value; noise at up to 90 dB lies above it
	return s.order > 0 && s.values[s.order-1] < faint*s.values[0]
}

// hasClearGap reports that even the weakest path stands far above the noise.
func (s *spectrum) hasClearGap() bool {
	const margin = 4 // each product with G_re shrinks the noise's share by this factor, or more
	if s.order == 0 || s.order >= len(s.values) || s.illConditioned() {
		return false
	}
	return s.values[s.order-1] > margin*max(s.threshold, s.values[s.order])
}

// floor is the smallest value that can be told from rounding error.
func (s *spectrum) floor() float64 {
	if s.runsDeep() {
		return lowestFloor * s.values[0]
	}
	return roundingFloor * s.values[0]
}

// noiseEdge is the most that the largest singular value of unit noise reaches once k paths are taken
// out. Independent entries would reach √rows + √cols. A Hankel matrix repeats
// its entries, so the highest peak of the noise's periodogram adds to that.
// At the paper's size the edge is 1.7·(√rows + √cols).
func noiseEdge(m *pencilMatrix, k int) float64 {
	// Smaller margins let noise pass for a path, and larger ones lose weak paths.
	const (
		bulkMargin = 1.1
		peakMargin = 8
	)
	bulk := bulkMargin * (math.Sqrt(float64(m.rows-k)) + math.Sqrt(float64(m.cols-k)))
	peak := 2 * m.overlap * (math.Log(float64(m.shape.Size())) + peakMargin)
	return math.Sqrt(bulk*bulk + peak)
}

// lowChiSquare is the χ² value that chance undercuts once in 10⁴. Dividing by it
// keeps a few small values, lucky to be small, from passing for a noise floor.
func lowChiSquare(freedom float64) float64 {
	const (
		chance = 1e-4
		sigmas = 3.719 // of a normal variable, for that chance
	)
	if freedom < 50 {
		return distuv.ChiSquared{K: freedom}.Quantile(chance)
	}
	root := 1 - 2/(9*freedom) - sigmas*math.Sqrt(2/(9*freedom)) // Wilson–Hilferty
	return freedom * root * root * root
}
