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
	matched linalg.CMatrix // paths × ports: their inner products with the samples
	entries int            // of one port
}

// gainFit holds a candidate's equations for the parts of the history.
type gainFit struct {
	early, scored, whole normalEquations
	scoredPower          float64 // per entry
	noiseRidge           float64 // the ridge that the noise calls for, per entry
}

// fitGains sets the gains by least squares over the whole tensor. The ridge, noise power over the mean power of a
// path, keeps paths that nearly coincide from taking huge gains that cancel only inside the history.
func (e *Estimator) fitGains(ctx context.Context, c *candidate, noisePower float64) error {
	const roundingRidge = 1e-13
	samples := e.grid.Samples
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
		early:       parts[0],
		scored:      parts[2],
		whole:       parts[0].plus(parts[1]).plus(parts[2]),
		scoredPower: meanPower(e.samples(samples-scored, samples)),
		noiseRidge:  max(roundingRidge, noisePower/pathPower/float64(len(e.ports[0].Data))),
	}
	c.gains = c.fit.whole.solve(ctx, c.fit.noiseRidge)
	return ctx.Err()
}

// power returns that of one path, summed over the ports.
func (c candidate) power(path int) (power float64) {
	for port := range c.gains.Cols {
		power += linalg.Abs2(c.gains.At(path, port))
	}
	return power
}

// explainedPower returns the part of the history's power per entry that the paths account for.
func (c candidate) explainedPower() float64 {
	energy := linalg.Dot(linalg.Floats(c.gains.Data), linalg.Floats(c.fit.whole.matched.Data))
	return energy / float64(c.fit.whole.entries*c.gains.Cols)
}

// backtest returns the error on the last samples, as a share of their energy, of gains fitted to the early ones.
// Paths that were paired wrongly, or are no plane waves, can fit a stretch of the history but not the next one.
func (f gainFit) backtest(ctx context.Context, ridge float64) float64 {
	gains := f.early.solve(ctx, ridge)
	energy := f.scoredPower * float64(f.scored.entries*gains.Cols)
	residual := energy // ‖h − A·x‖² = ‖h‖² + Re xᴴ(AᴴA·x − 2·Aᴴh)
	for port := range gains.Cols {
		x := gains.Col(port)
		for i, gain := range x {
			sum := -2 * f.scored.matched.At(i, port)
			for k, product := range f.scored.gram.Col(i) {
				sum += cmplx.Conj(product) * x[k]
			}
			residual += real(cmplx.Conj(gain) * sum)
		}
	}
	return max(residual, 0) / energy
}

// samples returns each port's history from first up to end, at its own times.
func (e *Estimator) samples(first, end int) (ports []*csi.Tensor) {
	g := e.grid
	part := g
	part.Samples = end - first
	part.TimesS = make([]float64, part.Samples)
	for i := range part.TimesS {
		part.TimesS[i] = g.TimeS(first + i)
	}
	for _, h := range e.ports {
		ports = append(ports, &csi.Tensor{Grid: part, Data: h.Data[first*g.SampleSize() : end*g.SampleSize()]})
	}
	return ports
}

func newNormalEquations(ctx context.Context, ports []*csi.Tensor, paths []csi.Path) (normalEquations, error) {
	matched := linalg.NewC(len(paths), len(ports))
	for port, h := range ports {
		products, err := wave.Matched(ctx, h, paths)
		if err != nil {
			return normalEquations{}, err
		}
		copy(matched.Col(port), products)
	}
	gram, err := wave.Gram(ctx, ports[0].Grid, paths)
	return normalEquations{gram: gram, matched: matched, entries: len(ports[0].Data)}, err
}

// plus returns the equations of both sets of samples.
func (n normalEquations) plus(other normalEquations) normalEquations {
	n.gram.Data = slices.Clone(n.gram.Data)
	n.matched.Data = slices.Clone(n.matched.Data)
	linalg.Axpy(1, linalg.Floats(other.gram.Data), linalg.Floats(n.gram.Data))
	linalg.Axpy(1, linalg.Floats(other.matched.Data), linalg.Floats(n.matched.Data))
	n.entries += other.entries
	return n
}

// solve returns the gains as paths × ports, for a ridge that is a share of the Gram matrix's diagonal.
func (n normalEquations) solve(ctx context.Context, ridge float64) linalg.CMatrix {
	return linalg.SolveHermitian(ctx, n.gram, ridge*float64(n.entries), n.matched)
}
