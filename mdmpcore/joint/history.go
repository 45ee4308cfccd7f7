package joint

import (
	"context"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/mdmpcore/joint/internal/gate"
)

const (
	// Up to wholeHistory samples are fitted as they are. Of more, the last heldOut judge the histories
	// before them, which start at shortestHistory and grow by historyGrowth at most.
	wholeHistory    = 40
	heldOut         = 8
	shortestHistory = 28
	historyGrowth   = 3
)

// movedTo starts on other samples, from what f has found.
func (f *fit) movedTo(first, end int) *fit {
	w := f.problem.window(first, end, f.frame.Drifting)
	w.frame.ShiftHz = f.frame.ShiftHz
	return &fit{problem: f.problem, window: w, paths: f.paths, factors: f.factors.movedTo(f.window, w)}
}

// fitBestHistory lengthens the history while that helps to predict the last samples, and then takes those in too.
func fitBestHistory(ctx context.Context, p *problem) (*fit, error) {
	all := len(p.usable)
	if all <= wholeHistory {
		return p.newFit(0, all).converge(ctx, fitWork)
	}
	best, err := p.tryHistory(ctx, shortestHistory)
	if err != nil {
		return nil, err
	}
	if best.withinNoise(best.missed) {
		if steady, err := best.extendedIfSteady(ctx); steady != nil || err != nil {
			return steady, err
		}
	}
	for _, length := range historyLengths(all - heldOut) {
		longer, err := p.tryHistory(ctx, length)
		if err == nil && !longer.beats(best) && longer.needsThinning() {
			longer, err = p.judge(ctx, longer.movedTo(all-heldOut-length, all-heldOut))
		}
		if err != nil {
			return nil, err
		}
		if !longer.beats(best) {
			break
		}
		best = longer
	}

	first := all - heldOut - best.length
	if best.length == shortestHistory {
		return p.newFit(first, all).converge(ctx, fitWork)
	}
	final := best.movedTo(first, all)
	const farOff = 0.03 // of the data's power: paths that miss the new samples by more are a poor start for them
	if best.missed-best.noise() > farOff {
		final = p.newFit(first, all)
	}
	final.doubt = best.overconfidence()
	return final.converge(ctx, fitWork/2)
}

// candidate is a fit to the samples before the held-out ones, and how it predicts those.
type candidate struct {
	*fit
	length int
	// The power per entry of the error, with the noise, as measured and as the model expects it.
	missed, expected float64
}

// tryHistory starts anew, since the paths of a shorter history hold a fit in a poor optimum.
func (p *problem) tryHistory(ctx context.Context, length int) (candidate, error) {
	end := len(p.usable) - heldOut
	f := p.newFit(end-length, end)
	f.rough = true
	return p.judge(ctx, f)
}

// needsThinning reports whether most paths of a rough fit lie in single clusters, where surplus ones spoil the prediction.
func (f *fit) needsThinning() bool {
	inClusters := 0
	for _, g := range f.last.gates {
		if g.OneCluster() && g.Crowded() {
			inClusters += g.Count()
		}
	}
	return f.reachedNoise() && 2*inClusters > len(f.paths)
}

// judge finishes a fit that ends before the held-out samples, and predicts those.
func (p *problem) judge(ctx context.Context, f *fit) (candidate, error) {
	f, err := f.converge(ctx, fitWork/2)
	if err != nil {
		return candidate{}, err
	}
	models, err := f.models(ctx, true)
	if err != nil {
		return candidate{}, err
	}

	// Geometric means let the near samples count as much as the far ones.
	const stride = 2
	const share = float64(stride) / heldOut
	c := candidate{fit: f, length: len(f.part[observed.Samples]), missed: 1, expected: 1}
	for i := len(p.usable) - heldOut + stride - 1; i < len(p.usable); i += stride {
		energy, expected := p.predictionError(ctx, models, p.usable[i])
		c.missed *= math.Pow(energy/f.entriesPerSample(), share)
		c.expected *= math.Pow(expected+f.noise(), share)
	}
	return c, ctx.Err()
}

// predictionError returns the energy by which the ports' models miss a sample, and the power that they expect to.
func (p *problem) predictionError(ctx context.Context, models []*Model, sample int) (energy, expected float64) {
	miss := make([]complex128, p.grid.SampleSize())
	for port, model := range models {
		expected = model.signalPower * model.Predict(ctx, miss, p.grid.TimeS(sample)-p.grid.LastTimeS())
		for entry, z := range p.ports[port].Sample(sample) {
			miss[entry] = divided(z-miss[entry], p.scale)
		}
		observed.Blank(miss, p.ports[port], sample)
		energy += linalg.Energy(miss)
	}
	return energy, expected
}

// beats reports whether a longer history is the better one: if it predicts clearly
// better, or if hardly more paths explain it as well, which shows that they last.
func (c candidate) beats(shorter candidate) bool {
	const clearly = 0.7 // of the error; near 1, luck decides
	const hardly = 0.3  // as a power of the lengths' ratio; paths that change need about 0.5
	const worse = 1.5   // of what is left unexplained
	if c.exhausted() && c.noise() > worse*shorter.noise() {
		return false
	}
	shorterError := max(0, shorter.missed-c.noise())
	const useless = 0.25 // of the signal; between such errors too, luck decides
	predicts := c.missed-c.noise() < useless*(1-c.noise())
	if predicts && c.withinNoise(c.missed-clearly*shorterError) {
		return true
	}
	const few = 4 // a longer history parts a few more rays, however few there were
	mostPaths := float64(len(shorter.paths)+few) * math.Pow(float64(c.length)/float64(shorter.length), hardly)
	return shorter.withinNoise(c.noise()) && !c.exhausted() && float64(len(c.paths)) <= mostPaths
}

// overconfidence returns the true error over the expected one, or 0 if the noise hides it.
func (c candidate) overconfidence() float64 {
	if c.withinNoise(c.missed) {
		return 0
	}
	return (c.missed - c.noise()) / max(gate.Quietest, c.expected-c.noise())
}

// historyLengths rises from shortestHistory, which it leaves out, to longest in equal ratios.
func historyLengths(longest int) []int {
	ratio := float64(longest) / shortestHistory
	lengths := make([]int, int(math.Ceil(math.Log(ratio)/math.Log(historyGrowth))))
	for i := range lengths {
		lengths[i] = int(math.Round(shortestHistory * math.Pow(ratio, float64(i+1)/float64(len(lengths)))))
	}
	return lengths
}

// withinNoise reports whether a power, measured on a few samples, is no more than the fit's noise.
func (f *fit) withinNoise(power float64) bool {
	const negligible = 1e-9 // noise-free data is fitted to rounding error, which grows with the history
	chance := 2 / math.Sqrt(f.entriesPerSample()*heldOut/2)
	return power <= f.noise()*(1+chance)+negligible
}

// extendedIfSteady fits the whole history if f's paths explain it, once they have been moved. Else it returns nil.
// It spares steady plane waves the search through the lengths.
func (f *fit) extendedIfSteady(ctx context.Context) (*fit, error) {
	const sweeps = 3
	whole := f.movedTo(0, len(f.usable))
	whole.mostWork = fitWork
	if err := whole.open(ctx); err != nil {
		return nil, err
	}
	defer whole.residual.release()
	for range sweeps {
		before := whole.residual.energy
		rounds := 0
		if f.withinNoise(whole.noise()) {
			rounds = roundsPerSweep
		}
		if err := whole.sweep(ctx, whole.cuts(), rounds); err != nil {
			return nil, err
		}
		if whole.settled(before, false) {
			break
		}
	}
	if !f.withinNoise(whole.noise()) {
		return nil, nil
	}
	return whole, nil
}
