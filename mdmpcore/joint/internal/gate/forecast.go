package gate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

const (
	// replicas is the number of draws that stand for each path in the prediction. Fewer are noisy; more are slow.
	replicas = 8
	// spread widens the draws. At 1 they miss the merged rays; far above 2 they no longer fit the samples.
	spread = 1.3
	// Many other sets of paths fit as well as an overloaded fit's, so it has more and wider draws.
	// Any other fit gains nothing from them, and is slower.
	overloadedReplicas = 24
	overloadedSpread   = 2.5
	// replicaPower is the power that a replica is expected to have, over its path's. It is above their even share,
	// since some must cancel to stand for the merged rays. Less leaves those unexplained; more fits the noise.
	replicaPower = 0.5
	// MergedRays is the true variance of crowded paths over the linearised one, which knows nothing of the rays
	// that the fit has merged. It sets the expected error.
	MergedRays = 5.0
)

// Forecast is what a model keeps of a gate.
type Forecast struct {
	layout     fisher.Layout
	paths      []fisher.Path
	covariance fisher.Blocks
	doubt      float64 // the true variance over that
	energy     float64 // of one sample of all the ports
	crowded    bool
	unsure     bool         // other sets of paths may fit as well
	waves      []fisher.Ray // whose sum is the prediction before it fades
}

// Forecast predicts from the paths themselves if they are sure, or if it is to be rough. Doubt scales their variance.
func (g *Gate) Forecast(ctx context.Context, frame fisher.Frame, rough bool, doubt float64) Forecast {
	covariance := g.covariance(ctx, g.unexplainedPower())
	unsure := !g.isExact() && g.Crowded() && (!g.given.Sparse || g.unresolved(covariance))
	if unsure {
		doubt *= MergedRays
	}

	waves := g.paths
	if unsure && !rough && !g.given.Sparse {
		waves = g.smooth(ctx, g.draw(ctx, covariance.Steps))
	}

	oneSample := g.layout.At(0).PathEnergy() / g.unitEnergy
	return Forecast{
		layout:     g.layout,
		paths:      g.paths,
		covariance: covariance,
		doubt:      doubt,
		unsure:     unsure,
		crowded:    g.Crowded(),
		energy:     g.dataEnergy * oneSample,
		waves:      g.exported(frame, waves),
	}
}

// covariance returns that of the paths' unknowns, with priors of a mean path's power and of about a cell.
func (g *Gate) covariance(ctx context.Context, noise float64) fisher.Blocks {
	basis := g.layout.Basis(g.paths)
	defer basis.Release()
	normal := basis.Normal(ctx, g.paths)
	defer normal.Release()
	g.stiffen(normal.Steps, g.noise())
	return normal.Reduce(ctx, g.ridge(len(g.paths))).Covariance(ctx, noise, g.ports)
}

// unresolved reports whether more than a few of the paths have gains that are not far above their deviations.
func (g *Gate) unresolved(covariance fisher.Blocks) bool {
	const deviations, oneIn = 10, 8
	count := 0
	for p, path := range g.paths {
		if !(path.Power() > deviations*deviations*covariance.GainVariance(p)) {
			count++
		}
	}
	return oneIn*count > len(g.paths)
}

// Crowded reports whether several paths have another within a resolution cell, so that other sets may fit as well.
func (g *Gate) Crowded() bool {
	const several = 3
	count := 0
	for _, path := range g.paths {
		near := func(other fisher.Path) bool { return other.Step != path.Step && g.cellsApart(path, other) < 1 }
		if slices.ContainsFunc(g.paths, near) {
			count++
		}
	}
	return count >= several
}

// draw returns replicas of all the paths, with their steps drawn in opposite pairs from their covariance,
// widened for the merged rays.
func (g *Gate) draw(ctx context.Context, covariance linalg.Matrix) (drawn []fisher.Path) {
	rng := rand.New(rand.NewPCG(1, 2))
	root := linalg.FactorCholesky(ctx, covariance.Clone(), 0)
	change := make([]float64, covariance.Rows)
	count := replicas
	width := spread
	if g.given.Overloaded {
		const mostDrawn = 960 // the time grows as their cube
		count = max(replicas, min(overloadedReplicas, mostDrawn/len(g.paths)))
		width = overloadedSpread
	}
	for range count / 2 {
		for i := range change {
			change[i] = width * math.Sqrt(MergedRays) * rng.NormFloat64()
		}
		root.MulLower(change)
		drawn = append(drawn, g.moved(change)...)
		linalg.Scale(-1, change)
		drawn = append(drawn, g.moved(change)...)
	}
	return drawn
}

// smooth finds the gains of all the replicas at once: a Wiener filter for a channel whose spectrum is the paths,
// each blurred by its uncertainty. The replicas agree within the samples and part beyond them.
func (g *Gate) smooth(ctx context.Context, drawn []fisher.Path) []fisher.Path {
	basis := g.layout.Basis(drawn)
	defer basis.Release()
	gram := basis.Gram(ctx)
	defer gram.Release()

	const leastRidge = 1e-11 // of the diagonal. Replicas are nearly alike, so under it rounding decides their gains.
	wholePower := g.dataEnergy / g.unitEnergy
	for i := range gram.Rows {
		power := replicaPower * min(drawn[i/2].Power(), wholePower) / float64(g.ports)
		ridge := max(g.noise()/max(math.SmallestNonzeroFloat32, power), leastRidge*g.unitEnergy)
		gram.Set(i, i, gram.At(i, i)+ridge)
	}
	gains := basis.Matched(ctx, g.data)
	linalg.FactorCholesky(ctx, gram, 0).Solve(ctx, gains.Real())
	setGains(drawn, gains)
	return drawn
}

// At returns the paths whose sum is one port's prediction at a time of the frame,
// and the energy of the error that it expects over all the ports.
func (f Forecast) At(ctx context.Context, time float64, port int) (faded []csi.Path, errorEnergy float64) {
	weight, errorEnergy := f.fade(ctx, time)
	faded = fisher.OfPort(f.waves, port)
	for i := range faded {
		faded[i].Gain = linalg.Scaled(weight, faded[i].Gain)
	}
	return faded, errorEnergy
}

// fade returns the weight of the forecast, and the energy of the error that is left.
// A path whose phase has the variance v keeps exp(−v/2) of its gain on average, and v is the error over the energy.
func (f Forecast) fade(ctx context.Context, time float64) (weight, errorEnergy float64) {
	layout := f.layout.At(time)
	basis := layout.Basis(f.paths)
	defer basis.Release()
	normal := basis.Normal(ctx, f.paths)
	defer normal.Release()
	wrong := f.doubt * fisher.Variance(normal, f.covariance)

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
		channel := linalg.NewC(len(f.paths[0].Gains)*layout.Antennas(), layout.Points())
		basis.Add(ctx, channel, 1, f.paths)
		wrong += max(0, linalg.Energy(channel.Data)-mostGrowth*f.energy)
	}
	return math.Exp(-wrong / f.energy / 2), min(wrong, f.energy)
}
