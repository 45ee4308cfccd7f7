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
	paths      []fisher.Path // with the first port's gains
	covariance fisher.Blocks
}

// Compute takes evenly spaced samples, and the SNR per entry against their mean power. Further ports see
// the same paths with other gains, in noise of the same power. The bound is then that of the first port's channel.
func Compute(
	ctx context.Context, g csi.Grid, first []csi.Path, drifting bool, snrDB float64, further ...[]csi.Path,
) (*Bound, error) {
	paths := make([]fisher.Ray, len(first))
	for p, path := range first {
		paths[p] = fisher.Ray{path}
		for _, port := range further {
			paths[p] = append(paths[p], port[p])
		}
	}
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
func hasUnresolvedCrowd(ctx context.Context, frame fisher.Frame, paths []fisher.Ray, noiseToSignal float64) bool {
	power := 0.0
	for _, p := range paths {
		power += linalg.Abs2(p[0].Gain)
	}
	noiseOfAll := func(float64) float64 { return noiseToSignal * power }
	byDelay := func(a, b fisher.Ray) int { return cmp.Compare(a[0].DelayS, b[0].DelayS) }
	sorted := slices.SortedStableFunc(slices.Values(paths), byDelay)
	for near := range slices.Chunk(sorted[:min(len(paths), mostPaths)], crowd) {
		if compute(ctx, frame, near, noiseOfAll).Unresolved() > 0 {
			return true
		}
	}
	return false
}

func compute(
	ctx context.Context, frame fisher.Frame, rays []fisher.Ray, noiseAt func(signalPower float64) float64,
) *Bound {
	// Of two unknowns that hide each other, the factoring would drop one and take the other as sure.
	// The ridge leaves both unsure.
	const ridge = 1e-14
	b := &Bound{frame: frame}
	var shared []fisher.Path
	for _, ray := range rays {
		shared = append(shared, frame.FromCSI(ray, 0))
		b.paths = append(b.paths, frame.FromCSI(ray[:1], 0))
	}
	normal := b.normal(ctx, shared, frame.Layout().Times)
	defer normal.Release()
	entries := float64(frame.Samples() * frame.Grid.SampleSize())
	noise := noiseAt(b.energy(normal.Gains) / entries)
	alone := make([]float64, normal.Steps.Rows) // each step's variance if all the other unknowns were known
	for i := range alone {
		alone[i] = noise / 2 / normal.Steps.At(i, i)
		normal.Steps.Set(i, i, normal.Steps.At(i, i)*(1+ridge))
	}
	b.covariance = normal.Reduce(ctx, ridge*entries).Covariance(ctx, noise, 1)

	// A variance outside this range has been lost in rounding, or is held down by the ridge.
	isSound := func(variance, least float64) bool {
		return math.IsInf(least, 0) || variance > least/2 && variance < 0.01/ridge*least
	}
	for p, ray := range rays {
		first := fisher.Axes * p
		steps := b.covariance.Steps.View(first, first, fisher.Axes, fisher.Axes)
		d := deviation(frame, ray[0], steps)
		gainVariance := b.covariance.GainVariance(p)
		d.Resolved = linalg.Abs2(ray[0].Gain) > 3*3*gainVariance && isSound(gainVariance, noise/entries)
		for axis, least := range alone[first:][:fisher.Axes] {
			d.Resolved = d.Resolved && isSound(steps.At(axis, axis), least)
		}
		b.Paths = append(b.Paths, d)
	}
	return b
}

// energy returns that of the first port's channel, from the Gains of a normal matrix.
func (b *Bound) energy(gram linalg.Matrix) (energy float64) {
	for q, second := range b.paths {
		for p, first := range b.paths {
			overlap := complex(gram.At(2*p, 2*q), gram.At(2*p+1, 2*q))
			term := real(cmplx.Conj(first.Gains[0]) * overlap * second.Gains[0])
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
	unit := frame.ToCSI(fisher.Path{Gains: []complex128{1}, Step: perAxis{fisher.Doppler: 1}})[0]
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
	normal := b.normal(ctx, b.paths, []float64{ahead})
	defer normal.Release()
	return fisher.Variance(normal, b.covariance) / b.energy(normal.Gains)
}
