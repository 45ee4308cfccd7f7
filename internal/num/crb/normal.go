package crb

import (
	"context"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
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
	across := wave.PowerSums(u, b.frame.Grid.Cols)
	down := wave.PowerSums(v, b.frame.Grid.Rows)
	return fisher.Moments{
		One: across[0] * down[0], X: across[1] * down[0], Y: across[0] * down[1],
		XX: across[2] * down[0], XY: across[1] * down[1], YY: across[0] * down[2],
	}
}

// pointMoments has t·(1 + stretch·k) and k as its coordinates, for time t and tone k.
func (b *Bound) pointMoments(doppler, delay float64, times []float64) (m fisher.Moments) {
	stretch := b.frame.Stretch()
	for _, t := range times {
		byTone := wave.PowerSums(delay+doppler*t*stretch, b.frame.Grid.Subcarriers)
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
