package joint

import (
	"iter"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
)

const axes = len(observed.Axes)

// factor multiplies the channel at one index of an axis. The phase is taken out of the
// data and the size weighs the model, so noise stays white. The size is 0 where nothing was observed.
type factor struct {
	size  float64
	phase complex128
}

func newFactor(z complex128) factor {
	size := cmplx.Abs(z)
	if size == 0 {
		return factor{0, 1}
	}
	return factor{size, divided(z, size)}
}

func (c factor) times(d factor) factor { return factor{c.size * d.size, c.phase * d.phase} }

func (c factor) value() complex128 { return linalg.Scaled(c.size, c.phase) }

// factors has one for each sample, subcarrier and antenna of a window. They are 1 unless their axis is fitted.
type factors struct {
	byAxis [axes][]factor
	fitted [axes]bool
}

func newFactors(w window) (c factors) {
	g := w.frame.Grid
	g.Samples = w.frame.Samples()
	for _, axis := range observed.Axes {
		c.byAxis[axis] = slices.Repeat([]factor{newFactor(0)}, axis.Length(g))
		for _, i := range w.part[axis] {
			c.byAxis[axis][i] = newFactor(1)
		}
	}
	return c
}

// movedTo returns the factors of another window, with those that the two share.
func (c factors) movedTo(from, to window) factors {
	moved := c
	moved.byAxis[observed.Samples] = newFactors(to).byAxis[observed.Samples]
	for i, known := range c.byAxis[observed.Samples] {
		sample := from.frame.First + i - to.frame.First
		if sample >= 0 && sample < to.frame.Samples() {
			moved.byAxis[observed.Samples][sample] = known
		}
	}
	return moved
}

// unknowns counts the fitted factors.
func (c factors) unknowns() (count int) {
	for axis, fitted := range c.fitted {
		if fitted {
			count += len(c.byAxis[axis])
		}
	}
	return count
}

// ofSample yields the product of the three factors at each entry of a sample.
func (c factors) ofSample(t int) iter.Seq2[int, factor] {
	return func(yield func(int, factor) bool) {
		antennas := c.byAxis[observed.Antennas]
		for k, ofTone := range c.byAxis[observed.Subcarriers] {
			outer := c.byAxis[observed.Samples][t].times(ofTone)
			for a, ofAntenna := range antennas {
				if !yield(k*len(antennas)+a, outer.times(ofAntenna)) {
					return
				}
			}
		}
	}
}

// weigh returns a layout of the whole window with the factors' sizes as its weights.
func (c factors) weigh(l fisher.Layout) fisher.Layout {
	l.TimeWeights = sizes(c.byAxis[observed.Samples])
	l.ToneWeights = sizes(c.byAxis[observed.Subcarriers])
	l.AntennaWeights = sizes(c.byAxis[observed.Antennas])
	return l
}

// sizes returns nil if they are all 1.
func sizes(list []factor) []float64 {
	if !slices.ContainsFunc(list, func(c factor) bool { return c.size != 1 }) {
		return nil
	}
	sizes := make([]float64, len(list))
	for i, c := range list {
		sizes[i] = c.size
	}
	return sizes
}

// apply multiplies a predicted sample by the factors of its subcarriers and antennas. Those that were missing get none.
func (c factors) apply(sample []complex128) {
	antennas := len(c.byAxis[observed.Antennas])
	scale := func(i int, by factor) {
		if by.size > 0 {
			sample[i] *= by.value()
		}
	}
	if c.fitted[observed.Subcarriers] {
		for i := range sample {
			scale(i, c.byAxis[observed.Subcarriers][i/antennas])
		}
	}
	if c.fitted[observed.Antennas] {
		for i := range sample {
			scale(i, c.byAxis[observed.Antennas][i%antennas])
		}
	}
}

// commonFactor is the samples' factor as a first-order autoregression about its mean.
type commonFactor struct {
	mean, last complex128
	memory     float64 // the correlation from one sample to the next
	variance   float64 // over the mean power
	// gainShare is the part of the variance that is in the sizes, and not in the phases.
	gainShare float64
}

func (c factors) common() commonFactor {
	var values []complex128
	var sizes []float64
	var sum complex128
	for _, each := range c.byAxis[observed.Samples] {
		if each.size > 0 {
			values = append(values, each.value())
			sizes = append(sizes, each.size)
			sum += each.value()
		}
	}
	if !c.fitted[observed.Samples] || len(values) == 0 {
		return commonFactor{mean: 1, last: 1}
	}

	common := commonFactor{mean: divided(sum, float64(len(values))), last: values[len(values)-1]}
	energy := linalg.Energy(values)
	for i := range values {
		values[i] -= common.mean
	}
	if spread := linalg.Energy(values); spread > 0 {
		common.memory = max(0, linalg.Dot(linalg.Floats(values[1:]), linalg.Floats(values))/spread)
		common.variance = spread / energy
		common.gainShare = stat.PopVariance(sizes, nil) * float64(len(sizes)) / spread
	}
	return common
}

// at returns the expected factor some intervals after the last sample, and its variance over the mean power.
func (c commonFactor) at(intervals float64) (expected complex128, variance float64) {
	kept := math.Pow(c.memory, max(0, intervals))
	return c.mean + linalg.Scaled(kept, c.last-c.mean), c.variance * (1 - kept*kept)
}
