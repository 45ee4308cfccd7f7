package joint

import (
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
)

// The most steps of a refinement after each change of the paths, and at the end.
const trialSteps, finalSteps = 10, 30

// price is the energy that a path must explain to be kept.
func (is *island) price() float64 {
	return is.noise * significance(is.restEntries+len(is.data.Data))
}

// improve refines the island's paths, adds what the residual holds, and drops what is not needed.
func (is *island) improve(ctx context.Context) {
	if len(is.paths) > 0 {
		is.solution = is.refine(ctx, is.solve(ctx, slices.Clone(is.paths)), trialSteps, is.enough())
		is.weigh()
		is.unwrap(ctx, is.price())
		is.unfinished = is.restart(ctx)
	}
	is.complete(ctx)
}

// complete adds paths while they pay, and then drops those that no longer do.
func (is *island) complete(ctx context.Context) {
	if len(is.paths) > 0 {
		is.peak = is.strongest(ctx)
	}
	for !is.unfinished && len(is.paths) < is.mostPaths && *is.allowance > 0 && ctx.Err() == nil && is.grow(ctx) {
		is.unwrap(ctx, is.price())
		is.peak = is.strongest(ctx)
	}
	is.solution = is.refine(ctx, is.solution, finalSteps, max(0.1*is.noise, 0.03*is.floor))
	is.weigh()
	for pruned := true; pruned && *is.allowance > 0 && ctx.Err() == nil; {
		pruned = is.prune(ctx)
	}
}

// enough is the saving below which a step does not matter while paths are still being added.
func (is *island) enough() float64 {
	excess := is.misfit - float64(len(is.data.Data))*noisePower(is.restEnergy, is.restEntries, is.restPaths)
	return max(is.noise, 0.02*max(excess, is.peak.energy))
}

// grow adds the residual's strongest path if that pays. Beside other paths it can
// explain far more than its peak, since they then move, so a modest peak is tried too.
func (is *island) grow(ctx context.Context) bool {
	const modest = 0.3
	if is.peak.energy < modest*is.price() || 3*(len(is.paths)+1) >= len(is.data.Data) {
		return false
	}
	if is.peak.energy < is.floor {
		is.unfinished = is.peak.energy > is.price()
		return false
	}
	next := is.refine(ctx, is.solve(ctx, append(slices.Clone(is.paths), is.peak.path)), trialSteps, is.enough())
	return is.adopt(next)
}

// adopt takes another solution if it is better once its paths are paid for, at the noise that it implies.
func (is *island) adopt(next solution) bool {
	old, saved := is.solution, is.cost(is.solution)-is.cost(next)
	if next.misfit < old.misfit {
		is.solution = next
		is.weigh()
	}
	better := saved > is.price()*float64(len(next.paths)-len(old.paths))
	if is.solution = old; better {
		is.solution = next
	}
	is.weigh()
	return better
}

// prune drops the path whose gain is least sure to differ from zero, if the others can do without it.
func (is *island) prune(ctx context.Context) bool {
	if len(is.paths) == 0 {
		return false
	}
	covariance, weakest, least := is.covariance(ctx), 0, math.Inf(1)
	for p, path := range is.paths {
		i, re, im := fisher.Params*p, real(path.Gain), imag(path.Gain)
		a, b, c := covariance.At(i, i), covariance.At(i, i+1), covariance.At(i+1, i+1)
		if loss := is.noise / 2 * (c*re*re - 2*b*re*im + a*im*im) / (a*c - b*b); !(loss >= least) {
			if weakest, least = p, loss; math.IsNaN(loss) {
				break
			}
		}
	}
	if least > is.price() {
		return false
	}
	return is.adopt(is.refine(ctx, is.solve(ctx, slices.Delete(slices.Clone(is.paths), weakest, weakest+1)), trialSteps, is.noise))
}

// unwrap moves Dopplers by whole cycles per sample to where the drift of their delays puts them,
// where that should save more than enough.
func (is *island) unwrap(ctx context.Context, enough float64) {
	stretch, paths, moved := is.layout.Stretch, slices.Clone(is.paths), false
	if stretch == 0 {
		return
	}
	for p, drift := range is.basis.Drifts(ctx, is.residual, paths) {
		turns := math.Round(drift.Missing / stretch)
		if change := turns * stretch; drift.Energy*change*(2*drift.Missing-change) > enough {
			paths[p].Step[fisher.Doppler] += turns
			moved = true
		}
	}
	if moved {
		is.adopt(is.refine(ctx, is.solve(ctx, paths), trialSteps, is.enough()))
	}
}
