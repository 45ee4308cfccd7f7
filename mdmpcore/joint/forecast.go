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
	crowded    bool
	unsure     bool       // other sets of paths may fit as well
	waves      []csi.Path // whose sum is the prediction before it fades
}

// forecast predicts from the paths themselves if they are sure, or if the model is to be rough.
func (b *subband) forecast(ctx context.Context, frame fisher.Frame, rough bool) forecast {
	exact := b.noise() <= quietest
	noise := b.noise()
	if exact {
		noise = b.misfit / float64(len(b.data.Data))
	}
	covariance := b.covariance(ctx, noise)
	unsure := !exact && b.crowded() && (!b.sparse || b.unresolved(covariance))
	if unsure {
		linalg.Scale(mergedRays, covariance.Data)
	}

	waves := b.paths
	if unsure && !rough && !b.sparse {
		waves = b.smooth(ctx, b.draw(ctx, covariance))
	}

	oneSample := b.layout.At(0).PathEnergy() / b.unitEnergy
	return forecast{
		layout:     b.layout,
		paths:      b.paths,
		covariance: covariance,
		unsure:     unsure,
		crowded:    b.crowded(),
		energy:     b.dataEnergy * oneSample,
		waves:      b.exported(frame, waves),
	}
}

// covariance returns that of the paths' fisher.Params, with priors of a mean path's power and of about a cell.
func (b *subband) covariance(ctx context.Context, noise float64) linalg.Matrix {
	basis := b.layout.Basis(b.paths)
	defer basis.Release()
	normal := basis.Normal(ctx, b.paths)
	defer normal.Release()
	b.regularise(normal, b.ridge(len(b.paths)), b.noise())
	return fisher.Covariance(ctx, normal, noise)
}

// unresolved reports whether more than a few of the paths have gains that are not far above their deviations.
func (b *subband) unresolved(covariance linalg.Matrix) bool {
	const deviations, oneIn = 10, 8
	count := 0
	for p, path := range b.paths {
		i := fisher.Params * p
		if !(linalg.Abs2(path.Gain) > deviations*deviations*(covariance.At(i, i)+covariance.At(i+1, i+1))) {
			count++
		}
	}
	return oneIn*count > len(b.paths)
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
func (b *subband) draw(ctx context.Context, covariance linalg.Matrix) (drawn []fisher.Path) {
	rng := rand.New(rand.NewPCG(1, 2))
	root := linalg.FactorCholesky(ctx, covariance.Clone(), 0)
	change := make([]float64, covariance.Rows)
	count := replicas
	width := spread
	if b.overloaded {
		const mostDrawn = 960 // the time grows as their cube
		count = max(replicas, min(overloadedReplicas, mostDrawn/len(b.paths)))
		width = overloadedSpread
	}
	for range count / 2 {
		for i := range change {
			change[i] = width * rng.NormFloat64()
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
func (b *subband) smooth(ctx context.Context, drawn []fisher.Path) []fisher.Path {
	basis := b.layout.Basis(drawn)
	defer basis.Release()
	gram := basis.Gram(ctx)
	defer gram.Release()

	const leastRidge = 1e-11 // of the diagonal. Replicas are nearly alike, so under it rounding decides their gains.
	wholePower := b.dataEnergy / b.unitEnergy
	for i := range gram.Rows {
		power := replicaPower * min(linalg.Abs2(drawn[i/2].Gain), wholePower)
		ridge := max(b.noise()/max(math.SmallestNonzeroFloat32, power), leastRidge*b.unitEnergy)
		gram.Set(i, i, gram.At(i, i)+ridge)
	}
	gains := basis.Matched(ctx, b.data)
	linalg.FactorCholesky(ctx, gram, 0).SolveVector(ctx, linalg.Floats(gains))
	for p, gain := range gains {
		drawn[p].Gain = gain
	}
	return drawn
}

// fade returns the weight of the forecast at a time of its frame, and the energy of the error that is left.
// A path whose phase has the variance v keeps exp(−v/2) of its gain on average, and v is the error over the energy.
func (f forecast) fade(ctx context.Context, time float64) (weight, errorEnergy float64) {
	layout := f.layout.At(time)
	basis := layout.Basis(f.paths)
	defer basis.Release()
	normal := basis.Normal(ctx, f.paths)
	defer normal.Release()
	wrong := fisher.Variance(normal, f.covariance)

	if f.unsure {
		// Merged rays part faster than the linear model says, once the horizon is as long as the history.
		last := f.layout.Times[len(f.layout.Times)-1]
		histories := (time - last) / (last - f.layout.Times[0] + 1)
		wrong *= 1 + histories*histories
	}
	if f.crowded {
		// Close paths can cancel within the samples and not beyond them. No channel grows like that.
		mostGrowth := 20.0
		if f.unsure {
			mostGrowth = 6
		}
		channel := linalg.NewC(layout.Antennas(), layout.Points())
		basis.Add(ctx, channel, 1, f.paths)
		wrong += max(0, linalg.Energy(channel.Data)-mostGrowth*f.energy)
	}
	return math.Exp(-wrong / f.energy / 2), min(wrong, f.energy)
}
