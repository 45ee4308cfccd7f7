// Package wave evaluates the channel model of package csi, its adjoint, and the periodograms of data.
package wave

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// band is the number of subcarriers taken at once. It limits the scratch memory
// and the rounding error of the recurrence in tones.
const band = 512

var pool linalg.Pool[complex128]

// Steering returns the panel's response to each path: antennas × paths.
func Steering(g csi.Grid, paths []csi.Path) linalg.CMatrix {
	a := linalg.NewC(g.Antennas(), len(paths))
	for p, path := range paths {
		steer(a.Col(p), g, path)
	}
	return a
}

// steer writes the panel's response to a path of unit gain.
func steer(response []complex128, g csi.Grid, path csi.Path) {
	for col := range g.Cols {
		response[col] = linalg.Phasor(path.U * float64(col))
	}
	for row := 1; row < g.Rows; row++ {
		turn := linalg.Phasor(path.V * float64(row))
		for col, z := range response[:g.Cols] {
			response[row*g.Cols+col] = turn * z
		}
	}
}

// DelayCycles returns the phase that a delay adds per subcarrier, in cycles.
func DelayCycles(g csi.Grid, delayS float64) float64 { return -delayS * g.SpacingHz }

// DelayFromCycles inverts DelayCycles into [0, 1/Δf), moved down by a small guard
// so that a delay of 0 with an error does not jump to the far end.
func DelayFromCycles(g csi.Grid, cycles float64) float64 {
	const guard = 0.02
	return (linalg.Wrap(-cycles-0.5+guard) + 0.5 - guard) / g.SpacingHz
}

// phasors returns a path's phasor at one time and frequency, and its step per
// subcarrier. The fixed and the moving phase are turned separately, so that the
// large fixed one does not round the other.
func phasors(g csi.Grid, p csi.Path, timeS, offsetHz float64) (value, step complex128) {
	value = linalg.Phasor(-offsetHz*p.DelayS) * linalg.Phasor((p.DopplerHz-offsetHz*p.Drift)*timeS)
	return value, linalg.Phasor(DelayCycles(g, p.DelayS+p.Drift*timeS))
}

// tones returns paths × subcarriers from first on, at unit gain, in pooled memory.
func tones(g csi.Grid, paths []csi.Path, timeS float64, first int) linalg.CMatrix {
	count := min(band, g.Subcarriers-first)
	b := linalg.CMatrix{Rows: len(paths), Cols: count, Data: pool.Get(len(paths) * (count + 1))}
	steps := b.Col(count)
	for p, path := range paths {
		b.Data[p], steps[p] = phasors(g, path, timeS, g.OffsetHz(first))
	}
	for f := 1; f < count; f++ {
		before, now := b.Col(f-1), b.Col(f)
		for p, step := range steps {
			now[p] = before[p] * step
		}
	}
	return b
}

// Channel is a set of paths, ready to be evaluated at any time. It is safe for concurrent use.
type Channel struct {
	grid     csi.Grid
	paths    []csi.Path
	steering linalg.Matrix // with the gains, embedded
}

// NewChannel prepares paths on a grid.
func NewChannel(g csi.Grid, paths []csi.Path) *Channel {
	return newChannel(g, paths, linalg.New(2*g.Antennas(), 2*len(paths)))
}

// Evaluate is NewChannel and At for a single time, which leaves no garbage.
func Evaluate(ctx context.Context, dst []complex128, g csi.Grid, paths []csi.Path, timeS float64) {
	steering := linalg.Scratch(2*g.Antennas(), 2*len(paths))
	defer steering.Release()
	newChannel(g, paths, steering).At(ctx, dst, timeS)
}

// newChannel fills steering with two real columns for each path: its response, and j times that.
func newChannel(g csi.Grid, paths []csi.Path, steering linalg.Matrix) *Channel {
	response := make([]complex128, g.Antennas())
	for p, path := range paths {
		steer(response, g, path)
		plain := steering.Col(2 * p)
		turned := steering.Col(2*p + 1)
		for i, z := range response {
			z *= path.Gain
			plain[2*i], plain[2*i+1] = real(z), imag(z)
			turned[2*i], turned[2*i+1] = -imag(z), real(z)
		}
	}
	return &Channel{g, paths, steering}
}

// At writes the channel at one time to dst, as [subcarrier][row][column].
func (c *Channel) At(ctx context.Context, dst []complex128, timeS float64) {
	c.evaluate(dst, timeS, func(out, tones linalg.Matrix) { linalg.MulInto(ctx, out, c.steering, tones) })
}

// AddAt is At, but adds to dst.
func (c *Channel) AddAt(ctx context.Context, dst []complex128, timeS float64) {
	c.evaluate(dst, timeS, func(out, tones linalg.Matrix) { linalg.MulAdd(ctx, out, 1, c.steering, tones) })
}

func (c *Channel) evaluate(dst []complex128, timeS float64, multiply func(out, tones linalg.Matrix)) {
	antennas := c.grid.Antennas()
	for first := 0; first < c.grid.Subcarriers; first += band {
		b := tones(c.grid, c.paths, timeS, first)
		out := linalg.CMatrix{Rows: antennas, Cols: b.Cols, Data: dst[first*antennas:]}
		multiply(out.Real(), b.Real())
		pool.Put(b.Data)
	}
}

// Matched returns each path's inner product with the tensor, at unit gain.
func Matched(ctx context.Context, h *csi.Tensor, paths []csi.Path) ([]complex128, error) {
	g := h.Grid
	beams := Steering(g, paths).Adjoint().Embedded()
	bySample := linalg.NewC(len(paths), g.Samples)
	err := work.For(ctx, g.Samples, func(t int) {
		sums := bySample.Col(t)
		for first := 0; first < g.Subcarriers; first += band {
			b := tones(g, paths, g.TimeS(t), first)
			data := linalg.CMatrix{Rows: g.Antennas(), Cols: b.Cols, Data: h.Sample(t)[first*g.Antennas():]}
			beamed := linalg.CMatrix{Rows: b.Rows, Cols: b.Cols, Data: pool.Get(b.Rows * b.Cols)}
			linalg.MulInto(work.Serial(ctx), beamed.Real(), beams, data.Real())
			for f := range b.Cols {
				tone := b.Col(f)
				for p, z := range beamed.Col(f) {
					sums[p] += cmplx.Conj(tone[p]) * z
				}
			}
			pool.Put(b.Data)
			pool.Put(beamed.Data)
		}
	})
	total := make([]complex128, len(paths))
	for t := range g.Samples {
		linalg.Axpy(1, linalg.Floats(bySample.Col(t)), linalg.Floats(total))
	}
	return total, err
}

// Gram returns the inner products of the paths over the whole grid, at unit gain:
// the panel's, times a sum over time of Dirichlet kernels.
func Gram(ctx context.Context, g csi.Grid, paths []csi.Path) (linalg.CMatrix, error) {
	a := Steering(g, paths)
	gram := linalg.CAdjointMul(ctx, a, a)
	centres := linalg.NewC(g.Samples, len(paths))
	for p, path := range paths {
		for t := range g.Samples {
			centres.Col(p)[t], _ = phasors(g, path, g.TimeS(t), g.CentreHz)
		}
	}
	err := work.For(ctx, len(paths), func(q int) {
		for p := range q + 1 {
			delayS := paths[q].DelayS - paths[p].DelayS
			drift := paths[q].Drift - paths[p].Drift
			var sum complex128
			for t, z := range centres.Col(q) {
				weight := Dirichlet(DelayCycles(g, delayS+drift*g.TimeS(t)), g.Subcarriers)
				sum += cmplx.Conj(centres.At(t, p)) * complex(weight*real(z), weight*imag(z))
			}
			sum *= gram.At(p, q)
			gram.Set(p, q, sum)
			gram.Set(q, p, cmplx.Conj(sum))
		}
	})
	return gram, err
}

// PanelCycles returns a direction's cycles per column and per row. It is the inverse of csi.Path.AnglesDeg.
func PanelCycles(g csi.Grid, eodDeg, aodDeg float64) (u, v float64) {
	const radians = math.Pi / 180
	return g.ColSpacing * math.Cos(eodDeg*radians) * math.Sin(aodDeg*radians), g.RowSpacing * math.Sin(eodDeg*radians)
}
