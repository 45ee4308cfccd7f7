package mdmpcore

import (
	"context"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

// Sizes of a sketch, in columns.
const (
	firstSketch = 16
	spareSketch = 8 // beyond the order, to see the noise
	fewestSpare = 2 // where there is no need to see it
	// A pencil up to smallPencil is soon taken whole, since it may have little noise to show.
	smallPencil = 400
	// Up to cheapSketch, a decomposition costs about as much as the search for a smaller order that it may save.
	cheapSketch = 112
	// Past costlySketch it takes seconds, and the order nears the most that Algorithm 2 holds at the paper's size.
	costlySketch = 336
	// sketchFloats limits the memory of one sketch (256 MiB), and with it the order on huge grids.
	sketchFloats = 1 << 25
)

// subspace is the leading part of a pencil's SVD.
type subspace struct {
	spectrum
	basis linalg.Matrix // U_s: one column per path, in scratch memory
}

// signalSubspace finds U_s with a randomised range finder. The random numbers are the same on every call, so results
// repeat. A guide, if there is one, holds paths near those of the pencil.
func signalSubspace(ctx context.Context, m *pencilMatrix, order pathCount, guide ...frequency) (subspace, error) {
	if len(guide) > 0 {
		if signal, found := guidedSubspace(ctx, m, guide); found {
			return signal, nil
		}
	}
	s := newSketch(m)
	defer s.release()
	if order.fixed > 0 {
		return fixedSubspace(ctx, s, order)
	}
	return thresholdSubspace(ctx, s, order)
}

func fixedSubspace(ctx context.Context, s *sketch, count pathCount) (subspace, error) {
	order := min(count.fixed, s.m.capacity(), s.most)
	size := max(firstSketch, wholeBatches(order+spareSketch))
	if count.clearGap {
		size = wholeBatches(order + fewestSpare)
	}
	s.grow(ctx, min(s.most, size), order)
	svd, err := s.decompose(ctx, count.passes(s))
	if err != nil {
		return subspace{}, err
	}
	svd.settle(s.m, order)
	if count.aboveRounding {
		svd.order = min(svd.order, svd.above(svd.floor()))
	}
	return svd.leading(ctx)
}

// wholeBatches rounds up to the number of columns that a product with G_re takes at once.
func wholeBatches(columns int) int {
	return (columns + linalg.LaneCount - 1) / linalg.LaneCount * linalg.LaneCount
}

// thresholdSubspace grows the sketch until it meets the noise or the rounding floor.
func thresholdSubspace(ctx context.Context, s *sketch, count pathCount) (subspace, error) {
	full := min(s.m.rows, s.m.cols)
	for size := firstSketch; ; size = 2*size + firstSketch {
		if size >= s.most || full <= smallPencil && 3*size >= full {
			size = s.most
		}
		s.grow(ctx, size, 0)
		last := size == s.most || s.exhausted()
		if !last && size > firstSketch && s.stillFalling() {
			continue
		}
		if count.unlessCostly && s.outline().costly() {
			return subspace{spectrum: spectrum{abandoned: true, outline: s.outline()}}, ctx.Err()
		}
		svd, err := s.decompose(ctx, count.passes(s))
		if err != nil {
			return subspace{}, err
		}
		svd.settle(s.m, 0)
		if last || svd.order <= size*3/4-2 {
			return svd.leading(ctx)
		}
	}
}

// passes returns how many power passes a sketch needs.
func (c pathCount) passes(s *sketch) int {
	switch {
	case s.exhausted() || s.whole():
		return 0
	case c.fixed > 0 && !c.clearGap:
		return 3 // the order was not chosen for the gap below it
	}
	return 1
}

// outline is what a sketch shows of a spectrum before any decomposition.
type outline struct {
	columns    int     // that it took to meet a floor
	noisePower float64 // of that floor, per CSI entry
	// exact is true if the values end in the rounding of float64, as those of a finite sum of plane waves do.
	exact bool
	// slides is true if the values meet no noise, but fall steadily into the rounding of the data. Those of exact plane
	// waves end in a drop.
	slides bool
	// overflows is true if the values would go on beyond the pencil's size. There are then more paths than columns.
	overflows bool
}

// costly reports that the threshold would count many paths, which are unlikely to predict anything.
func (o outline) costly() bool {
	if o.exact {
		return false
	}
	return o.columns > costlySketch || o.columns > cheapSketch && o.slides
}
