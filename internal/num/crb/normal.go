package crb

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// A bound's panel and band have no holes, so sums along them have closed forms. Package fisher, which allows holes,
// gives the same matrix at a cost that grows with the subcarriers.

// moments holds Σ a·b·conj(first path)·(second path), where a and b are each 1, or one of two coordinates.
type moments [3][3]complex128

// factorsOf says which coordinate each unknown's derivative has: on the panel, and over the times and tones.
var factorsOf = [fisher.Params]struct{ panel, points int }{
	fisher.GainParams + fisher.U:       {panel: 1},
	fisher.GainParams + fisher.V:       {panel: 2},
	fisher.GainParams + fisher.Doppler: {points: 1},
	fisher.GainParams + fisher.Delay:   {points: 2},
}

// normal returns the lower half of Re(JᴴJ), for the Jacobian J of the channel at some times by the paths' unknowns.
func (b *Bound) normal(ctx context.Context, times []float64) linalg.Matrix {
	const leastParallelTerms = 1 << 14 // with fewer, waking another core costs more than it saves
	if len(b.paths)*len(b.paths)*len(times) < leastParallelTerms {
		ctx = work.Serial(ctx)
	}
	normal := linalg.New(fisher.Params*len(b.paths), fisher.Params*len(b.paths))
	_ = work.For(ctx, len(b.paths), func(q int) { // the caller reads the context
		for p := q; p < len(b.paths); p++ {
			block := normal.View(fisher.Params*p, fisher.Params*q, fisher.Params, fisher.Params)
			b.fillBlock(block, b.paths[p], b.paths[q], times)
		}
	})
	return normal
}

func (b *Bound) fillBlock(block linalg.Matrix, first, second fisher.Path, times []float64) {
	var apart [fisher.Axes]float64
	for axis := range apart {
		apart[axis] = second.Step[axis] - first.Step[axis]
	}
	panel := b.panelMoments(apart[fisher.U], apart[fisher.V])
	points := b.pointMoments(apart[fisher.Doppler], apart[fisher.Delay], times)
	left := slopes(first)
	right := slopes(second)
	for j, col := range factorsOf {
		for i, row := range factorsOf {
			overlap := panel[row.panel][col.panel] * points[row.points][col.points]
			block.Set(i, j, real(cmplx.Conj(left[i])*right[j]*overlap))
		}
	}
}

// slopes returns a path's derivative by each unknown, over its response at unit gain and the unknown's coordinate.
func slopes(p fisher.Path) [fisher.Params]complex128 {
	byStep := complex(0, 2*math.Pi) * p.Gain
	return [fisher.Params]complex128{1, 1i, byStep, byStep, byStep, byStep}
}

// panelMoments has the column and the row as its coordinates.
func (b *Bound) panelMoments(u, v float64) moments {
	across := powerSums(u, b.frame.Grid.Cols)
	down := powerSums(v, b.frame.Grid.Rows)
	return moments{
		{across[0] * down[0], across[1] * down[0], across[0] * down[1]},
		{across[1] * down[0], across[2] * down[0], across[1] * down[1]},
		{across[0] * down[1], across[1] * down[1], across[0] * down[2]},
	}
}

// pointMoments has t·(1 + stretch·k) and k as its coordinates, for time t and tone k.
func (b *Bound) pointMoments(doppler, delay float64, times []float64) (m moments) {
	stretch := b.frame.Stretch()
	for _, t := range times {
		byTone := powerSums(delay+doppler*t*stretch, b.frame.Grid.Subcarriers)
		turn := linalg.Phasor(doppler * t)
		for power := range byTone {
			byTone[power] *= turn
		}
		byTime := linalg.Scaled(t, byTone[0]+linalg.Scaled(stretch, byTone[1]))
		byBoth := linalg.Scaled(t, byTone[1]+linalg.Scaled(stretch, byTone[2]))
		m[0][0] += byTone[0]
		m[0][1] += byTime
		m[0][2] += byTone[1]
		m[1][1] += linalg.Scaled(t, byTime+linalg.Scaled(stretch, byBoth))
		m[1][2] += byBoth
		m[2][2] += byTone[2]
	}
	m[1][0] = m[0][1]
	m[2][0] = m[0][2]
	m[2][1] = m[1][2]
	return m
}

// powerSums returns Σ kᵐ·e^(j2π·cycles·k) for m = 0, 1 and 2, over count values of k centred on 0. These are the
// Dirichlet kernel N·sinc(Nθ)/sinc(θ) at θ = π·cycles, and its derivatives.
func powerSums(cycles float64, count int) [3]complex128 {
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
