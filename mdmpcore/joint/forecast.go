package joint

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// forecast is what a model keeps of a subband.
type forecast struct {
	layout     fisher.Layout
	paths      []fisher.Path
	covariance linalg.Matrix // of their fisher.Params
	energy     float64       // of one sample
	waves      []csi.Path    // whose sum is the prediction before it fades
}

func (b *subband) forecast(ctx context.Context, frame fisher.Frame, replicas int) forecast {
	basis := b.layout.Basis(b.paths)
	defer basis.Release()
	normal := basis.Normal(ctx, b.paths)
	defer normal.Release()
	b.regularise(normal, b.ridge(len(b.paths)), b.noise())

	noise := b.noise()
	waves := b.paths
	exact := noise <= quietest
	if exact {
		noise = b.misfit / float64(len(b.data.Data))
	} else if b.crowded() {
		noise *= mergedRays
	}
	covariance := fisher.Covariance(ctx, normal, noise)
	if replicas > 0 && !exact && b.crowded() {
		waves = b.smooth(ctx, b.draw(ctx, covariance, replicas), replicas)
	}

	oneSample := b.layout.At(0).PathEnergy() / b.unitEnergy
	return forecast{
		layout:     b.layout,
		paths:      b.paths,
		covariance: covariance,
		energy:     linalg.Energy(b.data.Data) * oneSample,
		waves:      b.exported(frame, waves),
	}
}

// crowded reports whether several paths have another within a resolution cell, so that other sets may fit as well.
func (b *subband) crowded() bool {
	const several = 3
	count := 0
	for _, path := range b.paths {
		near := func(other fisher.Path) bool { return other != path && b.cellsApart(path, other) < 1 }
		if slices.ContainsFunc(b.paths, near) {
			count++
		}
	}
	return count >= several
}

// draw returns replicas of all the paths, with their steps drawn in opposite pairs from their covariance.
func (b *subband) draw(ctx context.Context, covariance linalg.Matrix, replicas int) (drawn []fisher.Path) {
	rng := rand.New(rand.NewPCG(1, 2))
	root := linalg.FactorCholesky(ctx, covariance.Clone(), 0)
	change := make([]float64, covariance.Rows)
	for range replicas / 2 {
		for i := range change {
			change[i] = spread * rng.NormFloat64()
		}
		root.MulLower(change)
		drawn = append(drawn, b.moved(change)...)
		linalg.Scale(-1, change)
		drawn = append(drawn, b.moved(change)...)
	}
	return drawn
}

// smooth finds the gains of all the replicas at once: a Wiener filter for a channel whose spectrum is the paths,
// each blurred by its uncertainty. The replicas agree within the samples and part beyond them.
func (b *subband) smooth(ctx context.Context, drawn []fisher.Path, replicas int) []fisher.Path {
	basis := b.layout.Basis(drawn)
	defer basis.Release()
	gram := basis.Gram(ctx)
	defer gram.Release()
	wholePower := linalg.Energy(b.data.Data) / b.unitEnergy
	for i := range gram.Rows {
		power := min(linalg.Abs2(drawn[i/2].Gain), wholePower) / float64(replicas)
		gram.Set(i, i, gram.At(i, i)+b.noise()/max(power, math.SmallestNonzeroFloat32))
	}
	gains := basis.Matched(ctx, b.data)
	linalg.FactorCholesky(ctx, gram, 0).SolveVector(ctx, linalg.Floats(gains))
	for p, gain := range gains {
		drawn[p].Gain = gain
	}
	return drawn
}

// fade returns the Wiener weight of the forecast at a time of its frame, and the energy of the error that is left.
func (f forecast) fade(ctx context.Context, time float64) (weight, errorEnergy float64) {
	basis := f.layout.At(time).Basis(f.paths)
	defer basis.Release()
	normal := basis.Normal(ctx, f.paths)
	defer normal.Release()
	wrong := fisher.Variance(normal, f.covariance)
	weight = f.energy / (f.energy + caution*wrong)
	return weight, min(wrong, f.energy)
}
