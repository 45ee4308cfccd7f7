package mdmpcore

import (
	"context"
	"math/cmplx"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// The backtest fits the gains to the early samples, and scores them on the last few.
const (
	// mostHeldOut samples are kept from that fit, or half of a short history. With fewer, a wrong Doppler has no
	// time to show; with more, a long history is judged by its distant past.
	mostHeldOut = 16
	// mostScored samples end the history, or a tenth of it. One alone is the sample that Algorithm 1 has fitted.
	mostScored = 3
)

// normalEquations are those of the least-squares fit of the gains to some samples.
type normalEquations struct {
	gram    linalg.CMatrix // of the paths at unit gain
	matched []complex128   // each path's inner product with the samples
	entries int
}

// gainFit holds a candidate's equations for the parts of the history.
type gainFit struct {
	early, scored, whole normalEquations
	scoredEnergy         float64
	noiseRidge           float64 // the ridge that the noise calls for, per entry
}

// fitGains sets the gains by least squares over the whole tensor. The ridge, noise power over the mean power of a
// path, keeps paths that nearly coincide from taking huge gains that cancel only inside the history.
func (e *Estimator) fitGains(ctx context.Context, c *candidate, noisePower float64) error {
	const roundingRidge = 1e-13
	samples := e.h.Grid.Samples
	heldOut := max(1, min(mostHeldOut, samples/2))
	scored := max(1, min(mostScored, samples/10))
	edges := []int{0, samples - heldOut, samples - scored, samples}
	var parts [3]normalEquations
	for i := range parts {
		var err error
		parts[i], err = newNormalEquations(ctx, e.samples(edges[i], edges[i+1]), c.paths)
		if err != nil {
			return err
		}
	}
	pathPower := e.power / float64(len(c.paths))
	c.fit = gainFit{
		early:        parts[0],
		scored:       parts[2],
		whole:        parts[0].plus(parts[1]).plus(parts[2]),
		scoredEnergy: linalg.Energy(e.samples(samples-scored, samples).Data),
		noiseRidge:   max(roundingRidge, noisePower/pathPower/float64(len(e.h.Data))),
	}
	c.setGains(c.fit.whole.solve(ctx, c.fit.noiseRidge), 1)
	return ctx.Err()
}

func (c *candidate) setGains(gains []complex128, weight float64) {
	for i, gain := range gains {
		c.paths[i].Gain = complex(weight, 0) * gain
	}
}

// explainedPower returns the part of the history's power per entry that the paths account for.
func (c *candidate) explainedPower() (power float64) {
	for i, p := range c.paths {
		power += real(cmplx.Conj(p.Gain) * c.fit.whole.matched[i])
	}
	return power / float64(c.fit.whole.entries)
}

// backtest returns the error on the last samples, as a share of their energy, of gains fitted to the early ones.
// Paths that were paired wrongly, or are no plane waves, can fit a stretch of the history but not the next one.
func (f gainFit) backtest(ctx context.Context, ridge float64) float64 {
	gains := f.early.solve(ctx, ridge)
	residual := f.scoredEnergy // ‖h − A·x‖² = ‖h‖² + Re xᴴ(AᴴA·x − 2·Aᴴh)
	for i, gain := range gains {
		sum := -2 * f.scored.matched[i]
		for k, product := range f.scored.gram.Col(i) {
			sum += cmplx.Conj(product) * gains[k]
		}
		residual += real(cmplx.Conj(gain) * sum)
	}
	return max(residual, 0) / f.scoredEnergy
}

// samples returns the history from first up to end, at its own times.
func (e *Estimator) samples(first, end int) *csi.Tensor {
	g := e.h.Grid
	part := g
	part.Samples = end - first
	part.TimesS = make([]float64, part.Samples)
	for i := range part.TimesS {
		part.TimesS[i] = g.TimeS(first + i)
	}
	return &csi.Tensor{Grid: part, Data: e.h.Data[first*g.SampleSize() : end*g.SampleSize()]}
}

func newNormalEquations(ctx context.Context, h *csi.Tensor, paths []csi.Path) (normalEquations, error) {
	matched, err := wave.Matched(ctx, h, paths)
	if err != nil {
		return normalEquations{}, err
	}
	gram, err := wave.Gram(ctx, h.Grid, paths)
	return normalEquations{gram: gram, matched: matched, entries: len(h.Data)}, err
}

// plus returns the equations of both sets of samples.
func (n normalEquations) plus(other normalEquations) normalEquations {
	n.gram.Data = slices.Clone(n.gram.Data)
	n.matched = slices.Clone(n.matched)
	linalg.Axpy(1, linalg.Floats(other.gram.Data), linalg.Floats(n.gram.Data))
	linalg.Axpy(1, linalg.Floats(other.matched), linalg.Floats(n.matched))
	n.entries += other.entries
	return n
}

// solve returns the gains, for a ridge that is a share of the Gram matrix's diagonal.
func (n normalEquations) solve(ctx context.Context, ridge float64) []complex128 {
	matched := linalg.CMatrix{Rows: len(n.matched), Cols: 1, Data: n.matched}
	return linalg.SolveHermitian(ctx, n.gram, ridge*float64(n.entries), matched).Data
}
