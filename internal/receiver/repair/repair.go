// Package repair makes a full, even grid of CSI that has holes or uneven times, for the methods that need one.
//
// What is missing at the edges is cut off, since it could only be extrapolated. The holes inside are filled, and
// uneven samples are moved to even times, by Wiener interpolation. Observed entries at even times stay as they are.
package repair

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Repaired is a tensor on a full, even grid, and its place in the tensor that it was made from.
type Repaired struct {
	Tensor *csi.Tensor
	// Note says in a sentence what was done, or is "" if the tensor needed nothing and is the original.
	Note string
	Placement
}

// Placement is where a repaired grid lies in the original one. It holds none of the data.
type Placement struct {
	Grid csi.Grid // the repaired one

	original csi.Grid
	place    box
	startS   float64 // the time of Grid's first sample, on the original's clock
}

// ErrNothingObserved is the error for a tensor that is all holes.
var ErrNothingObserved = errors.New("none of the CSI was observed")

// Needed reports whether a tensor has holes or times of its own.
func Needed(h *csi.Tensor) bool { return h.Missing.Any() || h.Grid.TimesS != nil }

// Even returns h on a full, even grid. It leaves h unchanged.
func Even(ctx context.Context, h *csi.Tensor) (*Repaired, error) {
	r := &Repaired{Tensor: h, Placement: Placement{Grid: h.Grid, original: h.Grid, place: wholeBox(h.Grid)}}
	if !Needed(h) {
		return r, nil
	}
	part := observed.Of(h)
	if part.Empty() {
		return nil, ErrNothingObserved
	}
	if h.Grid.TimesS != nil {
		r.original.IntervalS = evenIntervalS(h.Grid, part[observed.Samples])
	}
	r.place = boxAround(r.original, part)
	r.Tensor = r.place.cut(h)
	r.startS = h.Grid.TimeS(r.place.samples.first)
	holes := r.Tensor.Missing

	// Each step reads only what was observed or has been filled, so the finest holes go first.
	if err := fillEntries(ctx, r.Tensor); err != nil {
		return nil, err
	}
	if err := fillAxis(ctx, r.Tensor, observed.Subcarriers); err != nil {
		return nil, err
	}
	if err := fillAntennas(ctx, r.Tensor); err != nil {
		return nil, err
	}
	var err error
	if h.Grid.TimesS == nil {
		err = fillAxis(ctx, r.Tensor, observed.Samples)
	} else {
		err = r.resample(ctx)
	}
	r.Grid = r.Tensor.Grid
	r.Note = r.describe(holes)
	return r, err
}

// LagS returns how long before the original's last sample the repaired tensor ends: a whole number of its
// intervals. A CSI delay that counts from the original's is that much longer from the repaired one's.
func (r Placement) LagS() float64 {
	intervalS := r.Grid.IntervalS
	lagS := r.original.LastTimeS() - r.startS - r.Grid.LastTimeS()
	return intervalS * float64(wholeSteps(lagS, intervalS))
}

// Expand copies a sample on the repaired grid to its place in dst, a sample on the original one. The rest is zero.
func (r Placement) Expand(dst, sample []complex128) {
	clear(dst)
	cols := r.place.cols.length()
	for i, start := range r.place.rowStarts(r.original) {
		copy(dst[start:], sample[i*cols:][:cols])
	}
}

// Restore returns paths that were found on the repaired grid as they are on the original one,
// whose first sample, row and column may lie further out.
func (r Placement) Restore(paths []csi.Path) []csi.Path {
	restored := slices.Clone(paths)
	for i, p := range paths {
		cycles := p.U*float64(r.place.cols.first) + p.V*float64(r.place.rows.first) + p.DopplerHz*r.startS
		restored[i].Gain *= linalg.Phasor(-cycles)
		restored[i].DelayS -= p.Drift * r.startS
	}
	return restored
}

// describe says what was cut off, filled and moved. holes are those that were left after cutting.
func (r *Repaired) describe(holes csi.Missing) string {
	from, to := r.original, r.Tensor.Grid
	var steps []string
	cutSamples := from.Samples - r.place.samples.length()
	cut := counts(cutSamples, from.Subcarriers-to.Subcarriers, from.Antennas()-to.Antennas(), 0)
	if cut != "" {
		steps = append(steps, cut+" cut off at the edges")
	}
	filled := counts(len(holes.Samples), len(holes.Subcarriers), len(holes.Antennas), len(holes.Entries))
	if filled != "" {
		steps = append(steps, filled+" filled in by interpolation")
	}
	if from.TimesS != nil {
		const moved = "the samples interpolated to an even grid of %d, %.4g ms apart"
		steps = append(steps, fmt.Sprintf(moved, to.Samples, to.IntervalS*1e3))
	}
	return strings.Join(steps, "; ")
}

// counts gives "1 sample, 2 antennas", leaving out what there is none of.
func counts(samples, subcarriers, antennas, entries int) string {
	var list []string
	add := func(count int, one, many string) {
		if count == 1 {
			list = append(list, "1 "+one)
		} else if count > 1 {
			list = append(list, fmt.Sprint(count, " ", many))
		}
	}
	add(samples, "sample", "samples")
	add(subcarriers, "subcarrier", "subcarriers")
	add(antennas, "antenna", "antennas")
	add(entries, "single entry", "single entries")
	return strings.Join(list, ", ")
}
