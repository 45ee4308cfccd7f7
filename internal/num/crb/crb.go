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
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// The limits on the work: of paths, and of paths × samples × subcarriers.
const mostPaths, mostWaveEntries = 200, 1 << 21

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
	const crowd = 20
	frame, noise := fisher.Frame{Grid: g, Drifting: drifting}, math.Pow(10, -snrDB/10)
	points := g.Samples * g.Subcarriers
	if len(paths) > 2*crowd && points*crowd <= mostWaveEntries {
		// Paths that are unresolved with all the others known are so in any case, and a few are quick to test.
		power := 0.0
		for _, p := range paths {
			power += linalg.Abs2(p.Gain)
		}
		byDelay := slices.SortedStableFunc(slices.Values(paths), func(a, b csi.Path) int { return cmp.Compare(a.DelayS, b.DelayS) })
		for near := range slices.Chunk(byDelay[:min(len(paths), mostPaths)], crowd) {
			if compute(ctx, frame, near, func(float64) float64 { return noise * power }).Unresolved() > 0 {
				return nil, cmp.Or(ctx.Err(), ErrUnresolved)
			}
		}
	}
	if len(paths) > mostPaths || points*len(paths) > mostWaveEntries {
		return nil, ErrTooLarge
	}
	return compute(ctx, frame, paths, func(power float64) float64 { return noise * power }), ctx.Err()
}

func compute(ctx context.Context, frame fisher.Frame, paths []csi.Path, noiseAt func(signalPower float64) float64) *Bound {
	const ridge = 1e-14
	b := &Bound{frame: frame}
	for _, p := range paths {
		b.paths = append(b.paths, frame.FromCSI(p, 0))
	}
	normal := frame.Layout().Basis(b.paths).Normal(ctx, b.paths)
	noise, alone := noiseAt(b.energy(normal)/float64(frame.Samples()*frame.Grid.SampleSize())), make([]float64, normal.Rows)
	for i := range alone {
		alone[i] = noise / 2 / normal.At(i, i)
		// Of two unknowns that hide each other, the factoring would drop one and take the other as sure. This leaves both unsure.
		normal.Set(i, i, normal.At(i, i)*(1+ridge))
	}
	b.covariance = fisher.Covariance(ctx, normal, noise)
	for p, path := range paths {
		block := b.covariance.View(fisher.Params*p, fisher.Params*p, fisher.Params, fisher.Params)
		d := deviation(frame, path, block.View(2, 2, fisher.Axes, fisher.Axes))
		d.Resolved = linalg.Abs2(path.Gain) > 9*(block.At(0, 0)+block.At(1, 1))
		for i, least := range alone[fisher.Params*p:][:fisher.Params] {
			// A variance outside this range has been lost in rounding, or is held down by the ridge.
			if ratio := block.At(i, i) / least; !math.IsInf(least, 0) && !(ratio > 0.5 && ratio < 0.01/ridge) {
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
	const radians = math.Pi / 180
	g, lengths := frame.Grid, frame.Lengths()
	along := func(axis int, slopes [fisher.Axes]float64) float64 {
		if lengths[axis] == 1 {
			return math.NaN()
		}
		variance := 0.0
		for j, slope := range slopes {
			variance += slope * linalg.Dot(covariance.Col(j), slopes[:])
		}
		return math.Sqrt(variance)
	}
	if g.Rows == 1 {
		p.V = 0
	}
	eod, aod := p.AnglesDeg(g)
	eod, aod = eod*radians, aod*radians
	eodByV := 1 / (g.RowSpacing * math.Cos(eod) * radians)
	unit := frame.ToCSI(fisher.Path{Step: [fisher.Axes]float64{fisher.Doppler: 1}}) // Doppler and drift are linear in the step
	return Deviation{
		EODDeg:    along(fisher.V, [fisher.Axes]float64{fisher.V: eodByV}),
		AODDeg:    along(fisher.U, [fisher.Axes]float64{fisher.U: 1 / (g.ColSpacing * math.Cos(eod) * math.Cos(aod) * radians), fisher.V: math.Tan(aod) * math.Tan(eod) * eodByV}),
		DelayS:    along(fisher.Delay, [fisher.Axes]float64{fisher.Delay: -1 / g.SpacingHz, fisher.Doppler: -unit.Drift * g.LastTimeS() / 2}),
		DopplerHz: along(fisher.Doppler, [fisher.Axes]float64{fisher.Doppler: unit.DopplerHz}),
	}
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

// ErrorRatio returns the least expected energy of a prediction's error over the channel's, that long after the last sample.
func (b *Bound) ErrorRatio(ctx context.Context, csiDelayS float64) float64 {
	ahead := b.frame.Layout().At(b.frame.Time(b.frame.Grid.LastTimeS() + csiDelayS))
	normal := ahead.Basis(b.paths).Normal(ctx, b.paths)
	return fisher.Variance(normal, b.covariance) / b.energy(normal)
}
