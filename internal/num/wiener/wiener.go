// Package wiener interpolates along one axis of a channel, with a power spectrum that it learns from the data.
//
// The data are many lines, each a sum of the same few waves with gains of its own, seen at the same points. Their
// covariance is R = Σ p_k·a_k·a_kᴴ + σ²·I, for waves a_k on a fine grid of frequencies. Learn finds the powers by
// maximum likelihood (sparse Bayesian learning), which leaves all but the channel's own near zero. The points may
// be uneven, and nothing is assumed of the other axes.
package wiener

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

// Point is a position in steps of the even grid. Only a panel uses the second coordinate.
type Point [2]float64

// Spectrum is what Learn found. Its methods are undefined once their context has ended.
type Spectrum struct {
	points      []Point
	frequencies []Point // in cycles per step
	powers      []float64
	noise       float64
	waves       linalg.CMatrix // points × frequencies
}

const (
	// rounds of learning. With fewer, the powers are still spread beside each wave; more gain under 1 dB.
	rounds = 16
	// leastNoise, as a share of the power, keeps R well enough conditioned to be solved with.
	leastNoise = 1e-7
)

// Covariance returns the mean of x·xᴴ over the columns of lines.
func Covariance(ctx context.Context, lines linalg.CMatrix) linalg.CMatrix {
	tall := lines.Adjoint()
	covariance := linalg.CAdjointMul(ctx, tall, tall)
	linalg.Scale(1/float64(lines.Cols), linalg.Floats(covariance.Data))
	return covariance
}

// Power returns the mean of a covariance's diagonal.
func Power(covariance linalg.CMatrix) float64 {
	sum := 0.0
	for i := range covariance.Rows {
		sum += real(covariance.At(i, i))
	}
	return sum / float64(covariance.Rows)
}

// Learn fits a spectrum to the covariance of data at the points. It takes time as the cube of their number.
func Learn(ctx context.Context, points []Point, covariance linalg.CMatrix) *Spectrum {
	s := &Spectrum{points: points, frequencies: frequencyGrid(points)}
	s.waves = s.wavesAt(points)
	s.powers = make([]float64, len(s.frequencies))
	power := Power(covariance)
	if power == 0 {
		s.noise = 1
		return s
	}
	// The start is white, so the first round gives the periodogram.
	s.noise = power / 2
	for k := range s.powers {
		s.powers[k] = power / 2 / float64(len(s.powers))
	}
	for round := 0; round < rounds && ctx.Err() == nil; round++ {
		s.improve(ctx, covariance)
		s.noise = max(s.noise, leastNoise*power)
	}
	return s
}

// improve scales each power by what the data holds in its direction over what the model expects there:
// aᴴ·R⁻¹·S·R⁻¹·a / aᴴ·R⁻¹·a, which is 1 at the maximum of the likelihood. The noise follows the same rule.
func (s *Spectrum) improve(ctx context.Context, covariance linalg.CMatrix) {
	precision := s.Precision(ctx)
	filters := linalg.ScratchC(s.waves.Rows, s.waves.Cols)
	defer filters.Release()
	outputs := linalg.ScratchC(s.waves.Rows, s.waves.Cols)
	defer outputs.Release()
	linalg.CMulInto(ctx, filters, precision, s.waves)
	linalg.CMulInto(ctx, outputs, covariance, filters)
	for k := range s.powers {
		filter := linalg.Floats(filters.Col(k))
		held := linalg.Dot(filter, linalg.Floats(outputs.Col(k)))
		expected := linalg.Dot(filter, linalg.Floats(s.waves.Col(k)))
		if expected > 0 {
			s.powers[k] *= max(held, 0) / expected
		}
	}
	held := linalg.Dot(linalg.Floats(precision.Data), linalg.Floats(linalg.CMul(ctx, covariance, precision).Data))
	s.noise *= held / float64(precision.Rows) / Power(precision)
}

// signal returns the covariance, without the noise, of the points with others at which the waves are given.
func (s *Spectrum) signal(ctx context.Context, waves linalg.CMatrix) linalg.CMatrix {
	weighted := linalg.ScratchC(waves.Cols, waves.Rows) // their adjoint, times the powers
	defer weighted.Release()
	for i := range weighted.Cols {
		column := weighted.Col(i)
		for k, power := range s.powers {
			column[k] = linalg.Scaled(power, cmplx.Conj(waves.At(i, k)))
		}
	}
	return linalg.CMul(ctx, s.waves, weighted)
}

// Precision returns R⁻¹.
func (s *Spectrum) Precision(ctx context.Context) linalg.CMatrix {
	identity := linalg.NewC(len(s.points), len(s.points))
	for i := range s.points {
		identity.Set(i, i, 1)
	}
	return linalg.SolveHermitian(ctx, s.signal(ctx, s.waves), s.noise, identity)
}

// LeaveOneOut predicts each point from all the others, in data of that covariance S. It returns the power of each miss,
// (R⁻¹·S·R⁻¹)_ii / (R⁻¹)_ii², and its surprise: that power over the expected one, 1/(R⁻¹)_ii.
func (s *Spectrum) LeaveOneOut(ctx context.Context, covariance linalg.CMatrix) (misses, surprises []float64) {
	precision := s.Precision(ctx)
	filtered := linalg.CMul(ctx, covariance, precision)
	for i := range s.points {
		expected := 1 / real(precision.At(i, i))
		surprise := expected * linalg.Dot(linalg.Floats(precision.Col(i)), linalg.Floats(filtered.Col(i)))
		misses = append(misses, expected*surprise)
		surprises = append(surprises, surprise)
	}
	return misses, surprises
}

// Innovation returns the power that is left when each point is predicted from those before it, as a geometric
// mean: (det R)^(1/n). It is near the noise for a few waves, and is the whole power for data without any pattern.
func (s *Spectrum) Innovation(ctx context.Context) float64 {
	embedded := s.signal(ctx, s.waves).Embedded()
	return math.Exp(linalg.FactorCholesky(ctx, embedded, s.noise).LogDet() / float64(embedded.Rows))
}

// LeastInnovation returns (det S)^(1/n) of a covariance S: the Innovation of a spectrum that fits it exactly.
func LeastInnovation(ctx context.Context, covariance linalg.CMatrix) float64 {
	embedded := covariance.Embedded()
	factor := linalg.FactorCholesky(ctx, embedded, leastNoise*Power(covariance))
	return math.Exp(factor.LogDet() / float64(embedded.Rows))
}

// Interpolator returns the weights, targets × points, that give the values at the targets from those at the
// points, and the variance of each one's error.
//
// A target within half a step of a point shares that point's noise. So a point is its own value exactly, and
// whatever the waves do not explain is carried over to the target, not smoothed away.
func (s *Spectrum) Interpolator(ctx context.Context, targets []Point) (weights linalg.CMatrix, variances []float64) {
	cross := s.signal(ctx, s.wavesAt(targets))
	for j, target := range targets {
		if i := Nearest(s.points, target, 1)[0]; Distance(s.points[i], target) < 0.5 {
			cross.Col(j)[i] += complex(s.noise, 0)
		}
	}
	solved := linalg.SolveHermitian(ctx, s.signal(ctx, s.waves), s.noise, cross)
	power := s.noise
	for _, p := range s.powers {
		power += p
	}
	variances = make([]float64, len(targets))
	for j := range targets {
		variances[j] = max(0, power-linalg.Dot(linalg.Floats(cross.Col(j)), linalg.Floats(solved.Col(j))))
	}
	return solved.Adjoint(), variances
}

// wavesAt returns points × frequencies.
func (s *Spectrum) wavesAt(points []Point) linalg.CMatrix {
	origin := s.points[0]
	waves := linalg.NewC(len(points), len(s.frequencies))
	for k, frequency := range s.frequencies {
		for i, point := range points {
			cycles := frequency[0]*(point[0]-origin[0]) + frequency[1]*(point[1]-origin[1])
			waves.Set(i, k, linalg.Phasor(cycles))
		}
	}
	return waves
}
