// Package crb computes the Cramér–Rao bound of a known channel in white noise: the least error
// of any unbiased estimator that knows the number of paths, and whether delays drift with Doppler.
package crb

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// The limits on the work.
const (
	mostPaths = 200
	mostTerms = 1 << 24 // paths × paths × samples, which take about a second
)

// crowd is how many paths, neighbours in delay, are tested at a time for a quick sign that some are unresolved.
const crowd = 20

// The reasons why there is no bound.
var (
	ErrUnresolved = errors.New("unresolved rays")
	ErrTooLarge   = errors.New("too large")
)

// Deviation is the least standard deviation of each of a path's values. An axis of length 1 gives NaN.
type Deviation struct {
	EODDeg, AODDeg, DelayS, DopplerHz float64
	// Resolved is false if the path's gain is not three deviations from zero.
	// Errors are then far from linear in the noise, and the bound says nothing.
	Resolved bool
}

// Bound is the bound of one channel.
type Bound struct {
	Paths []Deviation

	frame      fisher.Frame
	paths      []fisher.Path
	covariance linalg.Matrix
}

// Compute takes evenly spaced samples, and the SNR per entry against their mean power.
func Compute(ctx context.Context, g csi.Grid, paths []csi.Path, drifting bool, snrDB float64) (*Bound, error) {
	frame := fisher.Frame{Grid: g, Drifting: drifting}
	noiseToSignal := stats.PowerRatio(-snrDB)
	worthTesting := len(paths) > 2*crowd && crowd*mostPaths*g.Samples <= mostTerms
	if worthTesting && hasUnresolvedCrowd(ctx, frame, paths, noiseToSignal) {
		return nil, cmp.Or(ctx.Err(), ErrUnresolved)
	}
	if len(paths) > mostPaths || len(paths)*len(paths)*g.Samples > mostTerms {
		return nil, ErrTooLarge
	}
	noiseAt := func(signalPower float64) float64 { return noiseToSignal * signalPower }
	return compute(ctx, frame, paths, noiseAt), ctx.Err()
}

// hasUnresolvedCrowd uses that paths which are unresolved with all the others known are so in any case.
func hasUnresolvedCrowd(ctx context.Context, frame fisher.Frame, paths []csi.Path, noiseToSignal float64) bool {
	power := 0.0
	for _, p := range paths {
		power += linalg.Abs2(p.Gain)
	}
	noiseOfAll := func(float64) float64 { return noiseToSignal * power }
	byDelay := func(a, b csi.Path) int { return cmp.Compare(a.DelayS, b.DelayS) }
	sorted := slices.SortedStableFunc(slices.Values(paths), byDelay)
	for near := range slices.Chunk(sorted[:min(len(paths), mostPaths)], crowd) {
		if compute(ctx, frame, near, noiseOfAll).Unresolved() > 0 {
			return true
		}
	}
	return false
}

func compute(
	ctx context.Context, frame fisher.Frame, paths []csi.Path, noiseAt func(signalPower float64) float64,
) *Bound {
	// Of two unknowns that hide each other, the factoring would drop one and take the other as sure.
	// The ridge leaves both unsure.
	const ridge = 1e-14
	b := &Bound{frame: frame}
	for _, p := range paths {
		b.paths = append(b.paths, frame.FromCSI(p, 0))
	}
	normal := b.normal(ctx, frame.Layout().Times)
	entries := frame.Samples() * frame.Grid.SampleSize()
	noise := noiseAt(b.energy(normal) / float64(entries))
	alone := make([]float64, normal.Rows) // each unknown's variance if all the others were known
	for i := range alone {
		alone[i] = noise / 2 / normal.At(i, i)
		normal.Set(i, i, normal.At(i, i)*(1+ridge))
	}
	b.covariance = fisher.Covariance(ctx, normal, noise)
	for p, path := range paths {
		first := fisher.Params * p
		block := b.covariance.View(first, first, fisher.Params, fisher.Params)
		d := deviation(frame, path, block.View(2, 2, fisher.Axes, fisher.Axes))
		gainVariance := block.At(0, 0) + block.At(1, 1)
		d.Resolved = linalg.Abs2(path.Gain) > 3*3*gainVariance
		for i, least := range alone[first:][:fisher.Params] {
			// A variance outside this range has been lost in rounding, or is held down by the ridge.
			ratio := block.At(i, i) / least
			isSound := ratio > 0.5 && ratio < 0.01/ridge
			if !isSound && !math.IsInf(least, 0) {
				d.Resolved = false
			}
		}
		b.Paths = append(b.Paths, d)
	}
	return b
}

// energy returns the channel's, from the part of a normal matrix that belongs to the gains.
func (b *Bound) energy(normal linalg.Matrix) (energy float64) {
	for q, second := range b.paths {
		for p, first := range b.paths {
			row := fisher.Params * p
			col := fisher.Params * q
			overlap := complex(normal.At(row, col), normal.At(row+1, col))
			term := real(cmplx.Conj(first.Gain) * overlap * second.Gain)
			switch { // the matrix holds only its lower half
			case p == q:
				energy += term
			case p > q:
				energy += 2 * term
			}
		}
	}
	return energy
}

// deviation carries the covariance of a path's steps over to a user's units.
func deviation(frame fisher.Frame, p csi.Path, covariance linalg.Matrix) Deviation {
	type perAxis = [fisher.Axes]float64
	g := frame.Grid
	lengths := frame.Lengths()
	along := func(axis int, slopes perAxis) float64 {
		if lengths[axis] == 1 {
			return math.NaN()
		}
		variance := 0.0
		for j, slope := range slopes {
			variance += slope * linalg.Dot(covariance.Col(j), slopes[:])
		}
		return math.Sqrt(variance)
	}

	// The slopes of each value by the steps. Doppler and drift are linear in the step along time.
	eodByV, aodByU, aodByV := AngleSlopes(g, p)
	unit := frame.ToCSI(fisher.Path{Step: perAxis{fisher.Doppler: 1}})
	delayByDoppler := -unit.Drift * g.LastTimeS() / 2
	return Deviation{
		EODDeg:    along(fisher.V, perAxis{fisher.V: eodByV}),
		AODDeg:    along(fisher.U, perAxis{fisher.U: aodByU, fisher.V: aodByV}),
		DelayS:    along(fisher.Delay, perAxis{fisher.Delay: -1 / g.SpacingHz, fisher.Doppler: delayByDoppler}),
		DopplerHz: along(fisher.Doppler, perAxis{fisher.Doppler: unit.DopplerHz}),
	}
}

// AngleSlopes returns how fast a path's angles change with its U and V, in degrees per cycle.
func AngleSlopes(g csi.Grid, p csi.Path) (eodByV, aodByU, aodByV float64) {
	const radians = math.Pi / 180
	if g.Rows == 1 {
		p.V = 0
	}
	eodDeg, aodDeg := p.AnglesDeg(g)
	eod := eodDeg * radians
	aod := aodDeg * radians
	eodByV = 1 / (g.RowSpacing * math.Cos(eod) * radians)
	aodByU = 1 / (g.ColSpacing * math.Cos(eod) * math.Cos(aod) * radians)
	aodByV = math.Tan(aod) * math.Tan(eod) * eodByV
	return eodByV, aodByU, aodByV
}

// Unresolved counts the paths for which the bound says nothing. With any, ErrorRatio says nothing either.
func (b *Bound) Unresolved() (count int) {
	for _, d := range b.Paths {
		if !d.Resolved {
			count++
		}
	}
	return count
}

// ErrorRatio returns the least expected energy of a prediction's error over the channel's,
// that long after the last sample.
func (b *Bound) ErrorRatio(ctx context.Context, csiDelayS float64) float64 {
	ahead := b.frame.Time(b.frame.Grid.LastTimeS() + csiDelayS)
	normal := b.normal(ctx, []float64{ahead})
	return fisher.Variance(normal, b.covariance) / b.energy(normal)
}
