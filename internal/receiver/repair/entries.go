package repair

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// fillEntries fills the single entries in place. Each is taken along the longest axis on which its line is
// mostly observed: an antenna that is missing from one sample, say, can only be filled along time or the panel.
func fillEntries(ctx context.Context, h *csi.Tensor) error {
	if len(h.Missing.Entries) == 0 {
		return nil
	}
	part := observed.Of(h)
	axes := slices.Clone(observed.Axes[:])
	slices.SortStableFunc(axes, func(a, b observed.Axis) int { return cmp.Compare(len(part[b]), len(part[a])) })
	f := entryFiller{h: h, part: part, unknown: make([]bool, len(h.Data))}

	// The holes count as noise in the first spectrum that is learnt. Each round learns from the last one's values.
	const rounds = 3
	for range rounds {
		for _, entry := range h.Missing.Entries {
			f.unknown[entry] = true
		}
		// A line that lacks most of its entries waits for another axis, and then takes what it can get.
		for _, mostUnknown := range []float64{0.5, 1} {
			for _, axis := range axes {
				if err := f.fillAlong(ctx, axis, mostUnknown); err != nil {
					return err
				}
			}
		}
	}
	h.Missing.Entries = nil
	return nil
}

type entryFiller struct {
	h       *csi.Tensor
	part    observed.Part
	unknown []bool // for each entry
}

// fillAlong fills the lines along an axis whose share of unknown entries is below mostUnknown.
func (f entryFiller) fillAlong(ctx context.Context, axis observed.Axis, mostUnknown float64) error {
	g := f.h.Grid
	holed := make([]bool, axis.Length(g))
	for _, entry := range f.h.Missing.Entries {
		if f.unknown[entry] {
			holed[axis.Index(g, entry)] = true
		}
	}
	indices := slices.DeleteFunc(slices.Clone(f.part[axis]), func(index int) bool { return !holed[index] })
	if len(indices) == 0 {
		return nil
	}
	starts := f.part.LineStarts(g, axis, math.MaxInt)
	for _, group := range f.part.Neighbourhoods(g, axis, axis.Points(g, indices)) {
		precision := f.part.With(axis, group.Sources).Spectrum(ctx, f.h, axis).Precision(ctx)
		targets := observed.Pick(indices, group.Targets)
		batches := slices.Collect(slices.Chunk(starts, observed.EnoughLines))
		err := work.For(ctx, len(batches), func(batch int) {
			entries := make([]int, len(group.Sources))
			for _, start := range batches[batch] {
				for i, index := range group.Sources {
					entries[i] = start + index*axis.Stride(g)
				}
				wanted := func(i int) bool { return slices.Contains(targets, group.Sources[i]) }
				f.fillLine(ctx, entries, precision, mostUnknown, wanted)
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// fillLine sets the unknown entries u of a line to their mean given the known ones k, which for the precision
// matrix P is −P_uu⁻¹·P_uk·x_k. It keeps those whose place in the line is wanted.
func (f entryFiller) fillLine(
	ctx context.Context, entries []int, precision linalg.CMatrix, mostUnknown float64, wanted func(int) bool,
) {
	var holes []int
	for i, entry := range entries {
		if f.unknown[entry] {
			holes = append(holes, i)
		}
	}
	if !slices.ContainsFunc(holes, wanted) || float64(len(holes)) >= mostUnknown*float64(len(entries)) {
		return
	}
	among := linalg.NewC(len(holes), len(holes))
	pull := linalg.NewC(len(holes), 1)
	for row, hole := range holes {
		for col, other := range holes {
			among.Set(row, col, precision.At(hole, other))
		}
		for i, entry := range entries {
			if !f.unknown[entry] {
				pull.Data[row] -= precision.At(hole, i) * f.h.Data[entry]
			}
		}
	}
	values := linalg.SolveHermitian(work.Serial(ctx), among, 0, pull)
	for row, hole := range holes {
		if wanted(hole) {
			f.h.Data[entries[hole]] = values.Data[row]
			f.unknown[entries[hole]] = false
		}
	}
}
