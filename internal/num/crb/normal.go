package crb

import (
	"context"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// A bound's panel and band have no holes, so sums along them have closed forms. Package fisher, which allows holes,
// gives the same matrix at a cost that grows with the subcarriers.

// normal returns that of some paths at some times, in scratch memory.
func (b *Bound) normal(ctx context.Context, paths []fisher.Path, times []float64) fisher.Blocks {
	const leastParallelTerms = 1 << 14 // with fewer, waking another core costs more than it saves
	if len(paths)*len(paths)*len(times) < leastParallelTerms {
		ctx = work.Serial(ctx)
	}
	normal := fisher.NewNormal(paths)
	_ = work.For(ctx, len(paths), func(q int) { // the caller reads the context
		for p := q; p < len(paths); p++ {
			var apart [fisher.Axes]float64
			for axis := range apart {
				apart[axis] = paths[q].Step[axis] - paths[p].Step[axis]
			}
			panel := b.panelMoments(apart[fisher.U], apart[fisher.V])
			points := b.pointMoments(apart[fisher.Doppler], apart[fisher.Delay], times)
			normal.SetPair(paths, p, q, &panel, &points)
		}
	})
	return normal
}

// panelMoments has the column and the row as its coordinates.
func (b *Bound) panelMoments(u, v float64) fisher.Moments {
	across := powerSums(u, b.frame.Grid.Cols)
	down := powerSums(v, b.frame.Grid.Rows)
	return fisher.Moments{
		One: across[0] * down[0], X: across[1] * down[0], Y: across[0] * down[1],
		XX: across[2] * down[0], XY: across[1] * down[1], YY: across[0] * down[2],
	}
}

// pointMoments has t·(1 + stretch·k) and k as its coordinates, for time t and tone k.
func (b *Bound) pointMoments(doppler, delay float64, times []float64) (m fisher.Moments) {
	stretch := b.frame.Stretch()
	for _, t := range times {
		byTone := powerSums(delay+doppler*t*stretch, b.frame.Grid.Subcarriers)
		turn := linalg.Phasor(doppler * t)
		for power := range byTone {
			byTone[power] *= turn
		}
		byTime := linalg.Scaled(t, byTone[0]+linalg.Scaled(stretch, byTone[1]))
		byBoth := linalg.Scaled(t, byTone[1]+linalg.Scaled(stretch, byTone[2]))
		m.One += byTone[0]
		m.X += byTime
		m.Y += byTone[1]
		m.XX += linalg.Scaled(t, byTime+linalg.Scaled(stretch, byBoth))
		m.XY += byBoth
		m.YY += byTone[2]
	}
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
