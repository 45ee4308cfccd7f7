// Package precoding measures what a channel prediction is worth: the sum rate
// of eigen-based zero forcing that is steered by it and sent through the true channel.
package precoding

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// User is the channel to each of a user's two antennas, as [subcarrier][panel antenna].
// An antenna that is absent is all zeros.
type User [2][]complex128

// SumRates returns Σ log₂(1 + SINR) in bit/s/Hz at each SNR, as the mean over subcarriers.
// Each user gets one stream and an equal share of unit power, so the SNR is that of one
// unit-gain antenna sending alone. Users combine by MMSE, knowing what they receive.
func SumRates(ctx context.Context, predicted, actual []User, antennas int, snrsDB []float64) ([]float64, error) {
	rates := make([]float64, len(snrsDB))
	subcarriers := len(actual[0][0]) / antennas
	for f := 0; f < subcarriers && work.Check(ctx) == nil; f++ {
		beams := zeroForce(ctx, tone(predicted, f, antennas))
		received := linalg.CAdjointMul(ctx, tone(actual, f, antennas), beams)
		for user := range actual {
			for i, snrDB := range snrsDB {
				noise := float64(len(actual)) * stats.PowerRatio(-snrDB)
				rate := math.Log2(1 + sinr(received, user, noise))
				rates[i] += rate / float64(subcarriers)
			}
		}
	}
	return rates, ctx.Err()
}

// tone returns Hᴴ on one subcarrier: panel antennas × two columns per user.
func tone(users []User, subcarrier, antennas int) linalg.CMatrix {
	h := linalg.NewC(antennas, 2*len(users))
	for column := range h.Cols {
		channel := users[column/2][column%2]
		for i, z := range channel[subcarrier*antennas:][:antennas] {
			h.Set(i, column, cmplx.Conj(z))
		}
	}
	return h
}

// zeroForce returns V·(VᴴV)⁻¹ with unit columns, V holding each user's dominant
// eigenvector. A user whose channel is zero gets no beam.
func zeroForce(ctx context.Context, adjoint linalg.CMatrix) linalg.CMatrix {
	const ridge = 1e-12 // for users that coincide
	v := linalg.NewC(adjoint.Rows, adjoint.Cols/2)
	for user := range v.Cols {
		dominant(v.Col(user), adjoint.Col(2*user), adjoint.Col(2*user+1))
	}
	gram := linalg.CAdjointMul(ctx, v, v)
	beams := linalg.SolveHermitian(ctx, gram, ridge, v.Adjoint()).Adjoint()
	for user := range beams.Cols {
		normalise(beams.Col(user))
	}
	return beams
}

// dominant sets v to the leading left singular vector of [a b], from their 2×2 Gram matrix.
func dominant(v, a, b []complex128) {
	var cross complex128
	for i := range a {
		cross += cmplx.Conj(a[i]) * b[i]
	}
	rotation := math.Atan2(2*cmplx.Abs(cross), linalg.Energy(a)-linalg.Energy(b)) / 2
	sin, cos := math.Sincos(rotation)
	weight := cmplx.Rect(sin, -cmplx.Phase(cross))
	for i := range v {
		v[i] = complex(cos, 0)*a[i] + weight*b[i]
	}
	normalise(v)
}

// normalise scales z to unit length, or clears it if it has none that is finite.
func normalise(z []complex128) {
	if energy := linalg.Energy(z); energy > 1e-300 && !math.IsInf(energy, 0) {
		linalg.Scale(1/math.Sqrt(energy), linalg.Floats(z))
	} else {
		clear(z)
	}
}

// sinr returns sᴴ·R⁻¹·s for the user's own stream s and the 2×2 covariance R of the other streams and the noise.
func sinr(received linalg.CMatrix, user int, noise float64) float64 {
	atAntennas := func(stream int) (a, b complex128) {
		return received.At(2*user, stream), received.At(2*user+1, stream)
	}
	// R is [first, cross; cross*, second].
	first, second := noise, noise
	var cross complex128
	for stream := range received.Cols {
		if stream == user {
			continue
		}
		a, b := atAntennas(stream)
		first += linalg.Abs2(a)
		second += linalg.Abs2(b)
		cross += a * cmplx.Conj(b)
	}
	a, b := atAntennas(user)
	throughAdjugate := second*linalg.Abs2(a) + first*linalg.Abs2(b) - 2*real(cmplx.Conj(a)*cross*b)
	determinant := first*second - linalg.Abs2(cross)
	return throughAdjugate / determinant
}
