package mdmpcore

import (
	"context"
	"errors"
	"fmt"
	"math/cmplx"
	"reflect"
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
	*portsOnGrid         // by pointer, since the released Estimator can be compared with ==
	scale        float64 // the caller's data over the ports'
	power        float64 // of the ports, per entry
	seen         *lru.Cache[cut, modes]
}

type portsOnGrid struct {
	grid  csi.Grid
	ports []*csi.Tensor
}

// NewEstimator checks the tensor, which must not change while the Estimator is in use.
func NewEstimator(h *csi.Tensor) (*Estimator, error) { return NewPortsEstimator([]*csi.Tensor{h}) }

// NewPortsEstimator is NewEstimator for several ports on one grid, such as polarisations or a user's antennas.
// They see the same paths, each with gains of its own, in noise of about the same power.
func NewPortsEstimator(ports []*csi.Tensor) (*Estimator, error) {
	if err := checkPorts(ports); err != nil {
		return nil, err
	}
	const rememberedPencils = 32
	e := &Estimator{portsOnGrid: &portsOnGrid{ports[0].Grid, ports}, scale: 1, seen: lru.New[cut, modes](rememberedPencils)}
	e.power = meanPower(ports)
	if e.power > 1e-40 && e.power < 1e40 {
		return e, nil
	}
	return e, e.rescale()
}

func checkPorts(ports []*csi.Tensor) error {
	if len(ports) == 0 || slices.Contains(ports, nil) {
		return errors.New("there is no CSI")
	}
	g := ports[0].Grid
	if err := g.ValidatePorts(len(ports)); err != nil {
		return err
	}
	for i, h := range ports {
		if !reflect.DeepEqual(h.Grid, g) {
			return fmt.Errorf("port %d has another grid than port 1, so they cannot share paths", i+1)
		}
		if want := g.Samples * g.SampleSize(); len(h.Data) != want {
			return fmt.Errorf("the CSI has %d entries, but its grid has %d", len(h.Data), want)
		}
	}
	return nil
}

func meanPower(ports []*csi.Tensor) (power float64) {
	for _, h := range ports {
		power += linalg.Energy(h.Data) / float64(len(h.Data)*len(ports))
	}
	return power
}

// rescale takes a copy of unit size, for data whose fourth powers would overflow or vanish.
func (e *Estimator) rescale() error {
	g := e.grid
	var data []complex128
	for _, h := range e.ports {
		for i, z := range h.Data {
			if cmplx.IsNaN(z) || cmplx.IsInf(z) {
				return fmt.Errorf("the CSI is %v at sample %d, subcarrier %d, row %d, column %d, but must be finite",
					z, i/g.SampleSize(), i/g.Antennas()%g.Subcarriers, i/g.Cols%g.Rows, i%g.Cols)
			}
		}
		data = append(data, h.Data...)
	}
	e.scale = linalg.Rescale(data)
	if e.scale == 0 {
		return errors.New("the CSI is all zeros")
	}
	e.ports = nil
	for port := range slices.Chunk(data, g.Samples*g.SampleSize()) {
		e.ports = append(e.ports, &csi.Tensor{Grid: g, Data: port})
	}
	e.power = meanPower(e.ports)
	return nil
}

// MDMP runs the paper's Algorithms 1 to 3. Of several ports, it returns the first one's channel.
func (e *Estimator) MDMP(ctx context.Context, o Options) (*Result, error) {
	results, err := e.MDMPPorts(ctx, o)
	if err != nil {
		return nil, err
	}
	return results[0], nil
}

// MDMPPorts returns the channel of each port. They list the same paths in the same order, and differ in the gains.
func (e *Estimator) MDMPPorts(ctx context.Context, o Options) ([]*Result, error) {
	if err := o.Validate(e.grid); err != nil {
		return nil, err
	}
	o.Pencil = o.Pencil.Resolved(e.grid)
	estimate := e.atOrder
	if o.Order == 0 && o.OrderRule == OrderByBacktest && e.grid.Samples > 1 {
		estimate = e.searchOrder
	}
	found, best, err := estimate(ctx, o)
	if err != nil {
		return nil, err
	}
	if values := intermediate.Wanted(ctx); values != nil {
		e.reveal(ctx, values, best, found.last.spectrum)
	}
	results := make([]*Result, len(e.ports))
	for port := range results {
		results[port] = e.result(best, port, found.last.spectrum)
		results[port].notePencils(o.Pencil, len(found.doppler.paths))
	}
	return results, nil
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

// slice returns a cut's entries, with those of the ports interleaved.
func (e *Estimator) slice(c cut) ([]complex128, linalg.Shape) {
	g := e.grid
	shape := linalg.Shape{g.Subcarriers, g.Rows, g.Cols}
	panel := func(h *csi.Tensor, k int) []complex128 { return h.Sample(c.index)[k*g.Antennas():] }
	if c.overTime {
		samples, _ := evenRun(g)
		shape[longAxis] = samples
		panel = func(h *csi.Tensor, t int) []complex128 {
			return h.Sample(g.Samples - samples + t)[c.index*g.Antennas():]
		}
	} else if len(e.ports) == 1 {
		return e.ports[0].Sample(c.index), shape
	}
	x := make([]complex128, shape.Size()*len(e.ports))
	for port, h := range e.ports {
		for i := range shape[longAxis] {
			for antenna, z := range panel(h, i)[:g.Antennas()] {
				x[(i*g.Antennas()+antenna)*len(e.ports)+port] = z
			}
		}
	}
	return x, shape
}
