package wave

import (
	"context"
	"math/cmplx"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Energy gives the energy in one sample of a sum of paths, from their inner products and without making the sample.
// Its cost grows with the square of the paths, and not with the grid. It is safe for concurrent use.
type Energy struct {
	grid  csi.Grid
	paths []csi.Path
	panel linalg.CMatrix // the inner products of the steering vectors
}

// NewEnergy prepares paths on a grid.
func NewEnergy(ctx context.Context, g csi.Grid, paths []csi.Path) *Energy {
	a := Steering(g, paths)
	return &Energy{grid: g, paths: paths, panel: linalg.CAdjointMul(ctx, a, a)}
}

// At returns the energy at a time. It is not exact where the paths cancel so far that rounding decides the rest.
func (e *Energy) At(timeS float64) (energy float64, exact bool) {
	// leastShare of the paths' own energies still leaves the sum about five digits.
	const leastShare = 1e-8
	g := e.grid
	centres := make([]complex128, len(e.paths)) // each path's value at the band's centre
	separate := 0.0
	for q, second := range e.paths {
		centre, _ := phasors(g, second, timeS, g.CentreHz)
		centres[q] = second.Gain * centre
		separate += linalg.Abs2(second.Gain) * float64(g.SampleSize())
		for p, first := range e.paths[:q] {
			apartS := second.DelayS - first.DelayS + (second.Drift-first.Drift)*timeS
			acrossBand := Dirichlet(DelayCycles(g, apartS), g.Subcarriers)
			energy += 2 * acrossBand * real(cmplx.Conj(centres[p])*centres[q]*e.panel.At(p, q))
		}
	}
	energy += separate
	return energy, energy > leastShare*separate
}

// Overlap gives the inner product of one fixed sample with a sum of paths. The sample is
// beamformed once, so that no time costs a pass over the antennas. It is safe for concurrent use.
type Overlap struct {
	grid   csi.Grid
	paths  []csi.Path
	beamed linalg.CMatrix // subcarriers × paths: the sample's conjugate along each steering vector
}

// NewOverlap prepares a sample, given as [subcarrier][row][column], and paths on a grid.
func NewOverlap(ctx context.Context, g csi.Grid, sample []complex128, paths []csi.Path) *Overlap {
	data := linalg.CMatrix{Rows: g.Antennas(), Cols: g.Subcarriers, Data: sample}
	beamed := linalg.CAdjointMul(ctx, Steering(g, paths), data).Adjoint()
	return &Overlap{grid: g, paths: paths, beamed: beamed}
}

// At returns sampleᴴ·h, where h is the sum of the paths at a time.
func (o *Overlap) At(timeS float64) (product complex128) {
	for p, path := range o.paths {
		first, step := phasors(o.grid, path, timeS, o.grid.OffsetHz(0))
		var sum complex128
		for _, z := range slices.Backward(o.beamed.Col(p)) { // Horner's rule
			sum = sum*step + z
		}
		product += path.Gain * first * sum
	}
	return product
}
