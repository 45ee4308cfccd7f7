package mdmpcore

import (
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// smallOrders are tried where the threshold's paths do not explain the data. Between the last of them and the
// threshold's own order, the two pencils merge the rays differently, and the pairing fails.
var smallOrders = []int{1, 2, 3, 4, 6, 8, 11, 16, 22, largestSmallOrder}

const largestSmallOrder = 32

// ridges are tried on the gains of such paths, as shares of the Gram matrix's diagonal.
var ridges = []float64{1e-8, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1}

const (
	// clearGain is the factor by which a backtest must beat the plain choice's, 0.5 dB. With less, noise drops true
	// paths; with more, a poor order is kept.
	clearGain = 1.12
	// nearlyEqual backtests, 0.2 dB apart, go to the smaller order. With less, faint false paths are kept; with more,
	// weak true ones are dropped.
	nearlyEqual = 1.05
	// exactError is a backtest's error that counts as none. Its subtraction has few digits below that.
	exactError = 1e-10
	// poorError is a backtest's error that is worth more work to improve on.
	poorError = 0.1
)

// trial is a candidate with its backtest.
type trial struct {
	candidate
	ridge float64
	error float64 // as a share of the energy, noise included
}

// searchOrder returns the channel whose order does best in a backtest. The threshold's order is kept unless it is
// clearly beaten.
func (e *Estimator) searchOrder(ctx context.Context, o Options) (pencils, candidate, error) {
	found, err := e.solvePencils(ctx, o, pathCount{unlessCostly: true})
	if err != nil {
		return pencils{}, candidate{}, err
	}
	var best trial
	aboveNoise := len(found.last.paths)
	if found.last.abandoned {
		aboveNoise = found.last.outline.columns
		found, best, err = e.smallOrdersFirst(ctx, o, found.last.outline)
	} else {
		best, err = e.thresholdFirst(ctx, o, found)
	}
	if err != nil {
		return pencils{}, candidate{}, err
	}
	if len(best.paths) <= largestSmallOrder {
		best.unused = max(0, aboveNoise-len(best.paths))
	}
	found.last.keep(len(best.paths))
	best.discount(ctx, found.last.noisePower)
	return found, best.candidate, ctx.Err()
}

// thresholdFirst tries the threshold's order, and then only those smaller ones that could beat it.
func (e *Estimator) thresholdFirst(ctx context.Context, o Options, found pencils) (trial, error) {
	plain, err := e.try(ctx, o, found)
	if err != nil {
		return trial{}, err
	}
	hopeful := slices.DeleteFunc(slices.Clone(smallOrders), func(order int) bool {
		return order >= len(plain.paths) || clearGain*found.last.leftOut(order) >= plain.error
	})
	small, err := e.bestOf(ctx, o, found, hopeful)
	if len(plain.paths) <= largestSmallOrder {
		// Paths that exchanged their Dopplers are what a smaller order wins against, so they stay on record.
		small.ambiguous = max(small.ambiguous, plain.ambiguous)
	}
	return plain.unlessBeatenBy(small), err
}

// smallOrdersFirst is for a threshold that counts hundreds of paths in data that is not exact. That order takes
// seconds, so it is tried only where it may help.
func (e *Estimator) smallOrdersFirst(ctx context.Context, o Options, shape outline) (pencils, trial, error) {
	leading, err := e.solvePencils(ctx, o, pathCount{fixed: largestSmallOrder})
	if err != nil {
		return pencils{}, trial{}, err
	}
	leading.last.noisePower = min(leading.last.noisePower, shape.noisePower)
	small, err := e.bestOf(ctx, o, leading, smallOrders)
	if err != nil || !e.thresholdMayHelp(o, shape, leading.last.spectrum, small) {
		return leading, small, err
	}
	found, err := e.solvePencils(ctx, o, pathCount{})
	if err != nil {
		return pencils{}, trial{}, err
	}
	plain, err := e.try(ctx, o, found)
	return found, plain.unlessBeatenBy(small), err
}

// thresholdMayHelp reports whether hundreds of paths stand a chance against the best small order.
func (e *Estimator) thresholdMayHelp(o Options, shape outline, leading spectrum, small trial) bool {
	const (
		// An error within this factor of what the order leaves out is down to the order alone, as in a still channel.
		nearlyAll = 2
		// A sliding spectrum of more columns has never given a prediction, and costs seconds.
		longestSlide = 240
	)
	if len(small.paths) == largestSmallOrder && small.error < nearlyAll*leading.leftOut(largestSmallOrder) {
		return true
	}
	if shape.slides {
		return small.error > poorError && shape.columns <= longestSlide && !shape.overflows
	}
	limits := o.Pencil.PortLimits(e.grid, len(e.ports))
	return !slices.ContainsFunc(limits, func(l Limit) bool { return l.Paths < shape.columns })
}

// bestOf returns the first of some rising orders that does about as well as any. With none, its error is infinite.
func (e *Estimator) bestOf(ctx context.Context, o Options, found pencils, orders []int) (trial, error) {
	trials, err := work.Map(ctx, len(orders), func(i int) (trial, error) {
		ctx := work.Serial(ctx)
		reduced := pencils{
			last:    found.last.reduced(ctx, orders[i]),
			earlier: found.earlier.reduced(ctx, orders[i]),
			doppler: found.doppler.reduced(ctx, orders[i]),
			gapS:    found.gapS,
		}
		// To a small order, the paths that it leaves out are noise.
		reduced.last.noisePower = max(found.last.noisePower, e.power*found.last.leftOut(orders[i]))
		return e.try(ctx, o, reduced)
	})
	leastError := math.Inf(1)
	for _, t := range trials {
		leastError = min(leastError, t.error)
	}
	for _, t := range trials {
		if t.error <= max(exactError, nearlyEqual*leastError) {
			return t, err
		}
	}
	return trial{error: math.Inf(1)}, err
}

// try runs Algorithm 3 and backtests it. A few wrong paths among many right ones draw large gains that cancel only
// where they were fitted, so an error beyond the noise has it try stronger ridges.
func (e *Estimator) try(ctx context.Context, o Options, found pencils) (trial, error) {
	c, err := e.algorithm3(ctx, found, o.Drift)
	if err != nil {
		return trial{}, err
	}
	plain := trial{candidate: c, ridge: c.fit.noiseRidge, error: c.fit.backtest(ctx, c.fit.noiseRidge)}
	if plain.error < max(exactError, clearGain*found.last.noisePower/e.power) {
		return plain, ctx.Err()
	}
	best := plain
	for _, ridge := range ridges {
		if ridge < plain.ridge || ridge > plain.error {
			continue
		}
		if missed := c.fit.backtest(ctx, ridge); missed < best.error {
			best = trial{candidate: c, ridge: ridge, error: missed}
		}
	}
	return plain.unlessBeatenBy(best), ctx.Err()
}

// unlessBeatenBy returns t, or the other if its backtest is clearly better.
func (t trial) unlessBeatenBy(other trial) trial {
	if clearGain*other.error < t.error {
		return other
	}
	return t
}

// discount sets the final gains. Paths that could not predict the history's end will do no better beyond it, and at
// full strength they would add their own power to the error. The weight is within 0.1 dB of 1 for an error of −10 dB.
func (t *trial) discount(ctx context.Context, noisePower float64) {
	noiseShare := noisePower / t.fit.scoredPower
	weight := 1.0
	if t.error > max(exactError, clearGain*noiseShare) {
		signalError := (t.error - noiseShare) / (1 - noiseShare)
		weight = max(leastWeight, 1-signalError*signalError)
	}
	if weight < 1 || t.ridge != t.fit.noiseRidge {
		t.gains = t.fit.whole.solve(ctx, t.ridge)
		linalg.Scale(weight, linalg.Floats(t.gains.Data))
	}
}

// leastWeight keeps the paths in sight. Unrelated to the channel, they then add at most 0.4 dB to the error.
const leastWeight = 0.3

// leftOut returns the share of the pencil's energy beyond that many paths, which no fit of that order can explain.
func (s *spectrum) leftOut(order int) float64 {
	tails := s.tails()
	return tails[min(order, len(s.values))] / tails[0]
}

// keep moves the threshold to just under the values that were kept.
func (s *spectrum) keep(order int) {
	if order > 0 && order < len(s.values) && s.above(s.threshold) != order {
		s.threshold = math.Sqrt(s.values[order-1] * s.values[order])
	}
}
