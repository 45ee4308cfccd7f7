package baseline

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

const (
	// noiseMargin is how far above the reach of noise an eigenvalue must be for its direction to be fitted.
	noiseMargin = 2
	// negligible is the share of the energy that the weakest bins may hold together and be dropped.
	negligible = 1e-12
)

// PAD fits the Prony-based angular-delay predictor: a recursion for each bin of a
// 3-D DFT that holds signal. Other bins are predicted as 0.
func PAD(ctx context.Context, h *csi.Tensor) (*Predictor, error) {
	if err := needSamples(h, "PAD", 2); err != nil {
		return nil, err
	}
	g := h.Grid
	noise, err := noisePower(ctx, h)
	if err != nil {
		return nil, err
	}
	domain := newAngleDelay(g)
	bins, err := work.Map(ctx, g.Samples, func(t int) ([]complex128, error) {
		return domain.forward(h.Sample(t)), nil
	})
	if err != nil {
		return nil, err
	}
	kept := strongBins(bins, noise)
	l, err := fitBins(ctx, bins, kept, noise)
	if err != nil {
		return nil, err
	}
	expand := func(dst, own []complex128) {
		all := make([]complex128, domain.padded.Size())
		for s, bin := range kept {
			all[bin] = own[s]
		}
		domain.backward(dst, all)
	}
	return newPredictor(g, l, 3*len(l.history), expand), nil
}

// fitBins fits a recursion to each kept bin of bins[sample][bin].
func fitBins(ctx context.Context, bins [][]complex128, kept []int, noise float64) (*linear, error) {
	const batchBins = 64
	samples := len(bins)
	order := orderFor(samples)
	l := &linear{
		order:        order,
		history:      make([]complex128, order*len(kept)),
		coefficients: make([][]complex128, len(kept)),
	}
	// Noise of unit power reaches about this singular value in a bin's matrix of windows.
	noiseReach := math.Sqrt(float64(samples-order)) + math.Sqrt(float64(order))
	floor := noiseMargin * noise * (noiseReach * noiseReach)
	batches := (len(kept) + batchBins - 1) / batchBins
	err := work.For(ctx, batches, func(batch int) {
		series := make([]complex128, samples)
		inner := func(early, late int) complex128 { return cmplx.Conj(series[early]) * series[late] }
		first := batch * batchBins
		end := min(len(kept), first+batchBins)
		for s := first; s < end; s++ {
			for t := range series {
				series[t] = bins[t][kept[s]]
			}
			for age, z := range series[samples-order:] {
				l.history[age*len(kept)+s] = z
			}
			covariance := withBackward(lagCovariance(samples, order+1, inner))
			l.coefficients[s] = stabilised(fitRecursion(covariance, floor))
		}
	})
	return l, err
}

// strongBins returns the bins that stand above the noise, less the weakest that together hold a negligible share.
func strongBins(bins [][]complex128, noise float64) (kept []int) {
	energies := make([]float64, len(bins[0]))
	total := 0.0
	for _, sample := range bins {
		for bin, z := range sample {
			energies[bin] += linalg.Abs2(z)
		}
		total += linalg.Energy(sample)
	}
	samples := float64(len(bins))
	least := noise * (samples + 3*math.Sqrt(samples)) // the energy of noise alone, and three standard deviations
	dropped := 0.0
	for _, energy := range slices.Sorted(slices.Values(energies)) {
		dropped += energy
		if dropped < negligible*total {
			least = max(least, energy)
		}
	}
	for bin, energy := range energies {
		if energy > least {
			kept = append(kept, bin)
		}
	}
	return kept
}

// stabilised moves the recursion's growing modes onto the unit circle, since no path grows.
func stabilised(a []complex128) []complex128 {
	const growing = 1 + 1e-6 // a squared size that rounding does not reach
	roots, found := modes(a)
	grows := func(z complex128) bool { return linalg.Abs2(z) > growing }
	if !found || !slices.ContainsFunc(roots, grows) {
		return a
	}
	poly := append(make([]complex128, len(a)), -1) // −Π(z − root), lowest power first once complete
	for k, z := range roots {
		z *= complex(min(1, 1/cmplx.Abs(z)), 0)
		for i := len(a) - 1 - k; i < len(a); i++ {
			poly[i] -= z * poly[i+1]
		}
	}
	return poly[:len(a)]
}

// modes returns the roots of zⁿ − Σ a[i]·zⁱ by Durand and Kerner's iteration, and whether that converged.
func modes(a []complex128) (roots []complex128, found bool) {
	const mostRounds = 60
	// Squared steps: one that ends the iteration early, and one that will do after the last round.
	const settled, nearlySettled = 1e-24, 1e-12
	roots = make([]complex128, len(a))
	for k := range roots {
		roots[k] = linalg.Phasor((float64(k)+0.3)/float64(len(a))) * 0.9
	}
	moved := 1.0
	for round := 0; round < mostRounds && moved > settled; round++ {
		moved = 0
		for k, z := range roots {
			value := complex(1, 0)
			others := complex(1, 0)
			for i := len(a) - 1; i >= 0; i-- {
				value = value*z - a[i]
				if i != k {
					others *= z - roots[i]
				}
			}
			step := value * cmplx.Conj(others) * complex(1/linalg.Abs2(others), 0)
			roots[k] = z - step
			moved = max(moved, linalg.Abs2(step))
		}
	}
	return roots, moved <= nearlySettled
}

// angleDelay is the 3-D DFT, scaled so that noise keeps its power. An axis is padded
// with zeros to a length that the FFT takes, which loses nothing.
type angleDelay struct{ shape, padded linalg.Shape }

func newAngleDelay(g csi.Grid) (d angleDelay) {
	d.shape = linalg.Shape{g.Subcarriers, g.Rows, g.Cols}
	for axis, n := range d.shape {
		d.padded[axis] = linalg.SmoothLength(n)
	}
	return d
}

func transform(x []complex128, from, to linalg.Shape, scale float64) []complex128 {
	x = linalg.InverseDFT(x, from[2], 1, to[2], scale)
	x = linalg.InverseDFT(x, from[1], to[2], to[1], 1)
	return linalg.InverseDFT(x, from[0], to[1]*to[2], to[0], 1)
}

func (d angleDelay) forward(sample []complex128) []complex128 {
	return transform(sample, d.shape, d.padded, 1/math.Sqrt(float64(d.shape.Size())))
}

// backward uses that the same transform twice gives the array reversed.
func (d angleDelay) backward(dst, bins []complex128) {
	scale := math.Sqrt(float64(d.shape.Size())) / float64(d.padded.Size())
	x := transform(bins, d.padded, d.padded, scale)
	reversed := func(i, axis int) int { return (d.padded[axis] - i) % d.padded[axis] }
	rows, cols := d.shape[1], d.shape[2]
	for tone := range d.shape[0] {
		for row := range rows {
			line := reversed(tone, 0)*d.padded[1] + reversed(row, 1)
			from := x[line*d.padded[2]:]
			to := dst[(tone*rows+row)*cols:][:cols]
			for col := range to {
				to[col] = from[reversed(col, 2)]
			}
		}
	}
}
