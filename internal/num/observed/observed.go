// Package observed cuts and reads tensors whose samples may be uneven and whose entries may be missing.
package observed

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Validate reports a tensor whose times or missing indices do not suit its grid.
func Validate(h *csi.Tensor) error {
	g := h.Grid
	if g.TimesS != nil {
		if err := g.Validate(); err != nil {
			return err
		}
	}
	m := h.Missing
	return cmp.Or(
		checkIndices(m.Samples, g.Samples),
		checkIndices(m.Subcarriers, g.Subcarriers),
		checkIndices(m.Antennas, g.Antennas()),
		checkIndices(m.Entries, len(h.Data)),
	)
}

func checkIndices(indices []int, length int) error {
	before := -1
	for _, index := range indices {
		if index <= before || index >= length {
			return fmt.Errorf("the missing index %d is out of place: they must rise from 0 to %d", index, length-1)
		}
		before = index
	}
	return nil
}

// InCommon returns tensors on one grid with all that any of them lacks listed as missing, and zero, in each.
// It copies only those that lose something.
func InCommon(tensors []*csi.Tensor) []*csi.Tensor {
	union := func(a, b []int) []int { return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b)))) }
	count := func(m csi.Missing) int { return len(m.Samples) + len(m.Subcarriers) + len(m.Antennas) + len(m.Entries) }
	missing := tensors[0].Missing
	for _, h := range tensors[1:] {
		for _, axis := range Axes {
			*axis.Missing(&missing) = union(*axis.Missing(&missing), *axis.Missing(&h.Missing))
		}
		missing.Entries = union(missing.Entries, h.Missing.Entries)
	}
	common := slices.Clone(tensors)
	for i, h := range tensors {
		if count(h.Missing) == count(missing) {
			continue
		}
		common[i] = &csi.Tensor{Grid: h.Grid, Data: slices.Clone(h.Data), Missing: missing}
		for sample := range h.Grid.Samples {
			Blank(common[i].Sample(sample), common[i], sample)
		}
	}
	return common
}

// Window returns the samples from first up to end, sharing memory, with their times and what is missing from them.
func Window(h *csi.Tensor, first, end int) *csi.Tensor {
	g := h.Grid
	size := g.SampleSize()
	g.Samples = end - first
	if g.TimesS != nil {
		g.TimesS = make([]float64, g.Samples)
		for i := range g.TimesS {
			g.TimesS[i] = h.Grid.TimeS(first+i) - h.Grid.TimeS(first)
		}
	}
	missing := h.Missing
	missing.Samples = rebased(missing.Samples, first, end)
	missing.Entries = rebased(missing.Entries, first*size, end*size)
	return &csi.Tensor{Grid: g, Data: h.Data[first*size : end*size], Missing: missing}
}

// rebased returns those of the rising indices that lie from first up to end, counted from first.
func rebased(indices []int, first, end int) (kept []int) {
	for _, index := range between(indices, first, end) {
		kept = append(kept, index-first)
	}
	return kept
}

func between(indices []int, first, end int) []int {
	from, _ := slices.BinarySearch(indices, first)
	to, _ := slices.BinarySearch(indices, end)
	return indices[from:to]
}

// Lost reports whether the whole of a sample is missing.
func Lost(h *csi.Tensor, sample int) bool {
	_, found := slices.BinarySearch(h.Missing.Samples, sample)
	return found
}

// Blank zeroes the entries of values, one sample long, that h lacks in that sample.
// A prediction that is blanked differs from the sample only where that was observed.
func Blank(values []complex128, h *csi.Tensor, sample int) {
	if Lost(h, sample) {
		clear(values)
		return
	}
	antennas := h.Grid.Antennas()
	for _, subcarrier := range h.Missing.Subcarriers {
		clear(values[subcarrier*antennas:][:antennas])
	}
	for _, antenna := range h.Missing.Antennas {
		for i := antenna; i < len(values); i += antennas {
			values[i] = 0
		}
	}
	first := sample * len(values)
	for _, entry := range between(h.Missing.Entries, first, first+len(values)) {
		values[entry-first] = 0
	}
}

// Latest returns a sample that has each entry's latest observed value, or zero if it has none.
func Latest(h *csi.Tensor) []complex128 {
	size := h.Grid.SampleSize()
	last := h.Grid.Samples - 1
	for last > 0 && Lost(h, last) {
		last--
	}
	latest := slices.Clone(h.Sample(last))
	for _, hole := range rebased(h.Missing.Entries, last*size, (last+1)*size) {
		for sample := last - 1; sample >= 0 && latest[hole] == 0; sample-- {
			latest[hole] = h.Sample(sample)[hole]
		}
	}
	return latest
}
