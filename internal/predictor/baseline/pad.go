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
	g, order := h.Grid, orderFor(h.Grid.Samples)
	noise, err := noisePower(ctx, h)
	if err != nil {
		return nil, err
	}
	domain := newAngleDelay(g)
	bins, err := work.Map(ctx, g.Samples, func(t int) ([]complex128, error) { return domain.forward(h.Sample(t)), nil })
	if err != nil {
		return nil, err
	}
	kept := strongBins(bins, noise)
	l := &linear{order: order, history: make([]complex128, order*len(kept)), coefficients: make([][]complex128, len(kept))}
	// Noise alone reaches about this eigenvalue in a bin's covariance.
	floor := noiseMargin * noise * math.Pow(math.Sqrt(float64(g.Samples-order))+math.Sqrt(float64(order)), 2)
	const batch = 64
	err = work.For(ctx, (len(kept)+batch-1)/batch, func(b int) {
		series := make([]complex128, g.Samples)
		for s := b * batch; s < min(len(kept), (b+1)*batch); s++ {
			for t := range series {
				series[t] = bins[t][kept[s]]
			}
			for age, z := range series[g.Samples-order:] {
				l.history[age*len(kept)+s] = z
			}
			covariance := lagCovariance(g.Samples, order+1, func(early, late int) complex128 { return cmplx.Conj(series[early]) * series[late] })
			l.coefficients[s] = stabilised(fitRecursion(withBackward(covariance), floor))
		}
	})
	if err != nil {
		return nil, err
	}
	return newPredictor(g, l, 3*len(l.history), func(dst, own []complex128) {
		all := make([]complex128, domain.padded.Size())
		for s, bin := range kept {
			all[bin] = own[s]
		}
		domain.backward(dst, all)
	}), nil
}

// strongBins returns the bins that stand above the noise, less the weakest that together hold a negligible share.
func strongBins(bins [][]complex128, noise float64) (kept []int) {
	energies, total := make([]float64, len(bins[0])), 0.0
	for _, sample := range bins {
		for bin, z := range sample {
			energies[bin] += linalg.Abs2(z)
		}
		total += linalg.Energy(sample)
	}
	samples := float64(len(bins))
	least, dropped := noise*(samples+3*math.Sqrt(samples)), 0.0
	for _, energy := range slices.Sorted(slices.Values(energies)) {
		if dropped += energy; dropped < negligible*total {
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
	const rounds, settled, growing = 60, 1e-24, 1 + 1e-6
	roots := make([]complex128, len(a))
	for k := range roots {
		roots[k] = linalg.Phasor((float64(k)+0.3)/float64(len(a))) * 0.9
	}
	for round, moved := 0, 1.0; moved > settled; round++ { // Durand and Kerner's iteration
		if round == rounds && moved > 1e-12 {
			return a
		} else if round == rounds {
			break
		}
		moved = 0
		for k, z := range roots {
			value, others := complex(1, 0), complex(1, 0)
			for i := len(a) - 1; i >= 0; i-- {
				if value = value*z - a[i]; i != k {
					others *= z - roots[i]
				}
			}
			step := value * cmplx.Conj(others) * complex(1/linalg.Abs2(others), 0)
			roots[k], moved = z-step, max(moved, linalg.Abs2(step))
		}
	}
	if !slices.ContainsFunc(roots, func(z complex128) bool { return linalg.Abs2(z) > growing }) {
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
	x := transform(bins, d.padded, d.padded, math.Sqrt(float64(d.shape.Size()))/float64(d.padded.Size()))
	reversed := func(i, axis int) int { return (d.padded[axis] - i) % d.padded[axis] }
	for line := range d.shape[0] * d.shape[1] {
		from := x[(reversed(line/d.shape[1], 0)*d.padded[1]+reversed(line%d.shape[1], 1))*d.padded[2]:]
		for col := range d.shape[2] {
			dst[line*d.shape[2]+col] = from[reversed(col, 2)]
		}
	}
}
