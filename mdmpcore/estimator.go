package mdmpcore

import (
	"context"
	"errors"
	"fmt"
	"math/cmplx"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/intermediate"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/lru"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Estimate runs MDMP once. It fails on invalid input, or when ctx ends; CSI that
// holds only noise is no failure, and gives no paths.
func Estimate(ctx context.Context, h *csi.Tensor, o Options) (*Result, error) {
	e, err := NewEstimator(h)
	if err != nil {
		return nil, err
	}
	return e.MDMP(ctx, o)
}

// Estimator runs on one tensor with changing options. It remembers recent
// pencils, so that a new Q does not repeat Algorithm 1. It is safe for concurrent use.
type Estimator struct {
	h     *csi.Tensor
	scale float64 // the caller's data over h's
	power float64 // of h, per entry
	seen  *lru.Cache[cut, modes]
}

// NewEstimator checks the tensor, which must not change while the Estimator is in use.
func NewEstimator(h *csi.Tensor) (*Estimator, error) {
	if h == nil {
		return nil, errors.New("there is no CSI")
	}
	if err := h.Grid.Validate(); err != nil {
		return nil, err
	}
	if want := h.Grid.Samples * h.Grid.SampleSize(); len(h.Data) != want {
		return nil, fmt.Errorf("the CSI has %d entries, but its grid has %d", len(h.Data), want)
	}
	const rememberedPencils = 32
	e := &Estimator{h: h, scale: 1, seen: lru.New[cut, modes](rememberedPencils)}
	e.power = linalg.Energy(h.Data) / float64(len(h.Data))
	if e.power > 1e-40 && e.power < 1e40 {
		return e, nil
	}
	return e, e.rescale()
}

// rescale takes a copy of unit size, for data whose fourth powers would overflow or vanish.
func (e *Estimator) rescale() error {
	g := e.h.Grid
	for i, z := range e.h.Data {
		if cmplx.IsNaN(z) || cmplx.IsInf(z) {
			return fmt.Errorf("the CSI is %v at sample %d, subcarrier %d, row %d, column %d, but must be finite",
				z, i/g.SampleSize(), i/g.Antennas()%g.Subcarriers, i/g.Cols%g.Rows, i%g.Cols)
		}
	}
	data := slices.Clone(e.h.Data)
	e.scale = linalg.Rescale(data)
	if e.scale == 0 {
		return errors.New("the CSI is all zeros")
	}
	e.h = &csi.Tensor{Grid: g, Data: data}
	e.power = linalg.Energy(data) / float64(len(data))
	return nil
}

// MDMP runs the paper's Algorithms 1 to 3.
func (e *Estimator) MDMP(ctx context.Context, o Options) (*Result, error) {
	if err := o.Validate(e.h.Grid); err != nil {
		return nil, err
	}
	o.Pencil = o.Pencil.Resolved(e.h.Grid)
	estimate := e.atOrder
	if o.Order == 0 && o.OrderRule == OrderByBacktest && e.h.Grid.Samples > 1 {
		estimate = e.searchOrder
	}
	found, best, err := estimate(ctx, o)
	if err != nil {
		return nil, err
	}
	if values := intermediate.Wanted(ctx); values != nil {
		e.reveal(ctx, values, best, found.last.spectrum)
	}
	r := e.result(best, found.last.spectrum)
	r.notePencils(o.Pencil, len(found.doppler.paths))
	return r, nil
}

// atOrder is the method as the paper has it: at a fixed order, or else at the threshold's.
func (e *Estimator) atOrder(ctx context.Context, o Options) (pencils, candidate, error) {
	found, err := e.solvePencils(ctx, o, pathCount{fixed: o.Order})
	if err != nil {
		return pencils{}, candidate{}, err
	}
	only, err := e.algorithm3(ctx, found, o.Drift)
	return found, only, err
}

// cut names a 3-D slice of the tensor, one sample or one subcarrier's history, and the pencil to take on it.
type cut struct {
	overTime bool
	index    int
	window   linalg.Shape
	order    pathCount
	// A guided pencil starts from the paths that the last sample gave at the order guidedBy.
	guided   bool
	guidedBy pathCount
}

// modes is what one pencil finds.
type modes struct {
	spectrum
	paths []frequency
	// leading gives the paths at the smaller orders that a search tries.
	leading shifts
	working *working // nil unless the intermediate values are wanted
}

// modes solves a cut's pencil. The guide may be empty.
func (e *Estimator) modes(ctx context.Context, c cut, guide ...frequency) (modes, error) {
	revealed := intermediate.Wanted(ctx) != nil
	if found, ok := e.seen.Get(c); ok && (!revealed || found.working != nil) {
		return found, nil
	}
	x, shape := e.slice(c)
	m := newPencilMatrix(x, shape, c.window)
	signal, err := signalSubspace(ctx, m, c.order, guide...)
	if err != nil {
		return modes{}, err
	}
	all := newShifts(ctx, m, signal.basis)
	found := modes{spectrum: signal.spectrum, leading: all.first(largestSmallOrder)}
	if revealed {
		found.working = &working{cut: c, basis: linesOf(m, signal.basis), shifts: all}
	}
	if !signal.abandoned {
		signal.basis.Release()
	}
	found.paths = all.frequencies(ctx)
	found.restoreTruePaths(ctx, all)
	if err := ctx.Err(); err != nil {
		return modes{}, err
	}
	e.seen.Put(c, found, 1)
	return found, nil
}

// restoreTruePaths serves a fixed order that takes in vectors of mere rounding error. Those share no eigenbasis
// with the paths, and by chance can spoil one. So the true paths are taken from their own vectors alone.
func (m modes) restoreTruePaths(ctx context.Context, all shifts) {
	if len(m.paths) == 0 || m.runsDeep() {
		return
	}
	count := m.above(m.floor())
	if count >= len(m.paths) {
		return
	}
	exact := all.first(count).frequencies(ctx)
	for i, place := range match(exact, m.paths, longAxis) {
		if place != linalg.Unassigned {
			m.paths[place] = exact[i]
		}
	}
}

// reduced returns what the pencil finds in its first few singular vectors.
func (m modes) reduced(ctx context.Context, order int) modes {
	if order < len(m.paths) {
		m.order = order
		m.paths = m.leading.first(order).frequencies(ctx)
	}
	return m
}

func (e *Estimator) slice(c cut) ([]complex128, linalg.Shape) {
	g := e.h.Grid
	if !c.overTime {
		return e.h.Sample(c.index), linalg.Shape{g.Subcarriers, g.Rows, g.Cols}
	}
	samples, _ := evenRun(g)
	history := make([]complex128, 0, samples*g.Antennas())
	for t := g.Samples - samples; t < g.Samples; t++ {
		history = append(history, e.h.Sample(t)[c.index*g.Antennas():][:g.Antennas()]...)
	}
	return history, linalg.Shape{samples, g.Rows, g.Cols}
}
