// Package theory gives MDMP's expected errors without running it, to first order in the noise. It follows
// Hua and Sarkar (1990) for one axis, and Steinwandt, Roemer, Haardt and Del Galdo (2017) for several.
// It needs the true paths, so it is part of the scoring. docs/pencil.md has the formulas and the limits.
package theory

import (
	"cmp"
	"context"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/match"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/run/lru"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// The limits on the work, each of which takes about a tenth of a second.
const (
	mostPaths       = 128
	mostSliceTerms  = 1 << 26 // paths² × the entries of a slice
	mostSampleTerms = 1 << 19 // paths² × samples
)

// cacheBytes is the most that a Channel keeps of its work.
const cacheBytes = 4 << 20

// Channel is known paths in white noise, on evenly spaced samples. It remembers recent pencils, and is safe for concurrent use.
type Channel struct {
	grid       csi.Grid
	paths      []csi.Path
	gains      [][]complex128 // by port and path
	noisePower float64
	history    products

	// slices and bounds are nil and empty for a slice that this grid does not give the estimator.
	slices [sliceCount]*slice
	bounds [sliceCount]linalg.Matrix

	scatters    *lru.Memo[cut, scatter]
	predictions *lru.Memo[float64, prediction]
}

// The slices that the estimator reads.
const (
	lastSample = iota
	firstSample
	middleSubcarrier
	sliceCount
)

// cut is a window on one of the slices.
type cut struct {
	slice  int
	window linalg.Shape
}

// New takes the paths as each port sees them, which differ in their gains alone, and the SNR per entry against
// their mean power. Its error is a Breakdown, or the context's.
func New(ctx context.Context, g csi.Grid, ports [][]csi.Path, snrDB float64) (*Channel, error) {
	const keptPredictions = 4
	c := &Channel{
		grid: g, paths: ports[0],
		scatters:    lru.NewMemo[cut, scatter](cacheBytes),
		predictions: lru.NewMemo[float64, prediction](keptPredictions),
	}
	pairs := len(c.paths) * len(c.paths)
	if len(c.paths) > mostPaths || pairs*g.Samples > mostSampleTerms || pairs*c.largestSlice() > mostSliceTerms {
		return nil, tooLarge
	}
	for _, port := range ports {
		gains := make([]complex128, len(port))
		for p, path := range port {
			gains[p] = path.Gain
		}
		c.gains = append(c.gains, gains)
	}
	c.history = newProducts(len(c.paths))
	for sample := 0; sample < g.Samples && work.Check(ctx) == nil; sample++ {
		c.history.add(g, c.paths, g.TimeS(sample))
	}
	entries := len(ports) * g.Samples * g.SampleSize()
	c.noisePower = c.history.energy(c.gains) / float64(entries) / stats.PowerRatio(snrDB)

	if err := c.cutSlices(); err != nil {
		return nil, err
	}
	for i, s := range c.slices {
		if s != nil {
			c.bounds[i] = s.bound(ctx)
		}
	}
	return c, ctx.Err()
}

func (c *Channel) largestSlice() int {
	return c.grid.Antennas() * max(c.grid.Subcarriers, c.grid.Samples)
}

// IsQuick reports whether a pencil's theory takes about a millisecond or less.
func IsQuick(g csi.Grid, paths int) bool {
	const mostTerms = 1 << 20
	return paths*paths*paths*paths*(g.Subcarriers+g.Samples) <= mostTerms
}

func (c *Channel) cutSlices() error {
	g := c.grid
	if g.Subcarriers > 1 || g.Samples == 1 {
		c.slices[lastSample] = c.sample(g.LastTimeS(), axes)
	}
	if g.Samples == 1 {
		return nil
	}
	if g.Subcarriers == 2 {
		return shared
	}
	if g.Subcarriers > 1 {
		c.slices[firstSample] = c.sample(0, 1)
	}

	offsetHz := g.OffsetHz(g.Subcarriers / 2)
	turning, phases := inSample(g, c.paths, g.LastTimeS()/2)
	for p, path := range c.paths {
		phases[p] *= linalg.Phasor(turning[p][longAxis] * (offsetHz - g.CentreHz) / g.SpacingHz)
		turning[p][longAxis] = (path.DopplerHz - offsetHz*path.Drift) * g.IntervalS
		if math.Abs(turning[p][longAxis]) >= 0.5 {
			return aliased
		}
	}
	c.slices[middleSubcarrier] = c.newSlice(g.Samples, turning, phases, axes)
	return nil
}

func (c *Channel) sample(timeS float64, wanted int) *slice {
	turning, phases := inSample(c.grid, c.paths, timeS)
	return c.newSlice(c.grid.Subcarriers, turning, phases, wanted)
}

func (c *Channel) newSlice(length int, turning []turns, phases []complex128, wanted int) *slice {
	s := &slice{shape: linalg.Shape{length, c.grid.Rows, c.grid.Cols}, paths: turning, noisePower: c.noisePower, wanted: wanted}
	for _, port := range c.gains {
		gains := make([]complex128, len(port))
		for p := range gains {
			gains[p] = port[p] * phases[p]
		}
		s.gains = append(s.gains, gains)
	}
	return s
}

// inSample returns how each path turns in the sample at a time, and its phase in the middle of that sample.
func inSample(g csi.Grid, paths []csi.Path, timeS float64) (turning []turns, phases []complex128) {
	for _, p := range paths {
		delayS := p.DelayS + p.Drift*timeS
		acrossPanel := p.U*float64(g.Cols-1)/2 + p.V*float64(g.Rows-1)/2
		turning = append(turning, turns{longAxis: -delayS * g.SpacingHz, rowAxis: p.V, colAxis: p.U})
		phases = append(phases, linalg.Phasor(acrossPanel+p.DopplerHz*timeS-g.CentreHz*delayS))
	}
	return turning, phases
}

// Expected is what the estimator gives on average over the noise.
type Expected struct {
	// Paths has each path's RMS errors. SliceBounds has the least that an unbiased method could have,
	// if it read the same slices of the CSI.
	Paths, SliceBounds []match.Deviation
	// NMSEDB is NaN with one sample, which shows no Doppler.
	NMSEDB float64
	// MarginDB is the least of the pencils' margins. It is known even if there is a Breakdown.
	MarginDB float64
}

// At returns what to expect of options whose pencil is filled in, and has room for the paths.
// Its error is a Breakdown, or the context's.
func (c *Channel) At(ctx context.Context, o mdmpcore.Options, csiDelayS float64) (Expected, error) {
	expected := Expected{NMSEDB: math.NaN(), MarginDB: math.Inf(1)}
	var covariances [sliceCount]linalg.Matrix
	var breakdown error
	for i, s := range c.slices {
		if s == nil || i == firstSample && o.Drift != mdmpcore.DriftMeasured {
			continue
		}
		window := linalg.Shape{o.Pencil.K, o.Pencil.R, o.Pencil.L}
		algorithm := 1
		if i == middleSubcarrier {
			window[longAxis] = o.Pencil.Q
			algorithm = 2
		}
		found, err := c.scatters.Do(ctx, cut{i, window}, func() (scatter, int, error) {
			const fixedBytes = 256
			found := s.scatter(ctx, window)
			return found, fixedBytes + 8*len(found.covariance.Data), ctx.Err()
		})
		if err != nil {
			return expected, err
		}
		covariances[i] = found.covariance
		expected.MarginDB = min(expected.MarginDB, found.marginDB)
		countsPaths := o.Order == 0 && (algorithm == 1 || c.slices[lastSample] == nil)
		breakdown = cmp.Or(breakdown, found.check(algorithm, countsPaths))
	}
	if breakdown != nil {
		return expected, breakdown
	}
	if c.slices[firstSample] != nil { // both algorithms run
		if err := c.checkPairing(covariances[lastSample], covariances[middleSubcarrier]); err != nil {
			return expected, err
		}
	}

	errors := c.errorProducts(covariances, o.Drift)
	c.addBias(errors, o.Drift)
	expected.Paths = c.deviations(errors)
	expected.SliceBounds = c.deviations(c.errorProducts(c.bounds, o.Drift))
	if c.grid.Samples == 1 {
		return expected, nil
	}
	ahead, err := c.predictions.Do(ctx, csiDelayS, func() (prediction, int, error) {
		ahead := c.predict(ctx, csiDelayS)
		return ahead, 1, ctx.Err()
	})
	if err != nil {
		return expected, err
	}
	expected.NMSEDB = stats.Decibels(ahead.errorRatio(c.grid, errors))
	return expected, nil
}
