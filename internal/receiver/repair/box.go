package repair

import (
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/run/memory"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// span is the indices from first up to end.
type span struct{ first, end int }

func spanOf(indices []int) span { return span{slices.Min(indices), slices.Max(indices) + 1} }

func (s span) length() int { return s.end - s.first }

func (s span) has(index int) bool { return s.first <= index && index < s.end }

// box is the part of a tensor that is kept.
type box struct{ samples, subcarriers, rows, cols span }

func wholeBox(g csi.Grid) box {
	return box{span{0, g.Samples}, span{0, g.Subcarriers}, span{0, g.Rows}, span{0, g.Cols}}
}

// boxAround returns the smallest box that holds the observed part, since its last long pause.
func boxAround(g csi.Grid, part observed.Part) box {
	var rows, cols []int
	for _, antenna := range part[observed.Antennas] {
		rows = append(rows, antenna/g.Cols)
		cols = append(cols, antenna%g.Cols)
	}
	return box{
		samples:     spanOf(sinceLastPause(g, part[observed.Samples])),
		subcarriers: spanOf(part[observed.Subcarriers]),
		rows:        spanOf(rows),
		cols:        spanOf(cols),
	}
}

// SinceLastPause returns the observed samples that Even keeps: those after the last gap that is too long to bridge.
func SinceLastPause(h *csi.Tensor) []int {
	g := h.Grid
	samples := observed.Of(h)[observed.Samples]
	if len(samples) == 0 {
		return nil
	}
	if g.TimesS != nil {
		g.IntervalS = evenIntervalS(g, samples)
	}
	return sinceLastPause(g, samples)
}

// sinceLastPause drops the samples before a gap that is too long to bridge,
// and those that the even grid has no room for.
func sinceLastPause(g csi.Grid, samples []int) []int {
	// In sample intervals. Across a longer gap the interpolator has too few samples on the far side.
	const longestGap = 16
	roomForSamples := min(csi.MaxEntries/g.SampleSize(), csi.MaxSliceEntries/g.Antennas())
	times := observed.Samples.Points(g, samples)
	last := len(samples) - 1
	first := last
	for first > 0 {
		gap := times[first][0] - times[first-1][0]
		history := times[last][0] - times[first-1][0]
		if gap > longestGap || g.TimesS != nil && history+2 > float64(roomForSamples) {
			break
		}
		first--
	}
	return samples[first:]
}

// rowStarts returns where each of the box's rows of antennas begins in a sample on g.
func (b box) rowStarts(g csi.Grid) []int {
	starts := make([]int, 0, b.subcarriers.length()*b.rows.length())
	for subcarrier := b.subcarriers.first; subcarrier < b.subcarriers.end; subcarrier++ {
		for row := b.rows.first; row < b.rows.end; row++ {
			starts = append(starts, subcarrier*g.Antennas()+row*g.Cols+b.cols.first)
		}
	}
	return starts
}

// cut returns a copy of the box's part of h.
func (b box) cut(h *csi.Tensor) *csi.Tensor {
	h = observed.Window(h, b.samples.first, b.samples.end)
	g := h.Grid
	g.Subcarriers = b.subcarriers.length()
	g.Rows = b.rows.length()
	g.Cols = b.cols.length()
	g.CentreHz = (h.Grid.OffsetHz(b.subcarriers.first) + h.Grid.OffsetHz(b.subcarriers.end-1)) / 2

	data := memory.Make[complex128](g.Samples * g.SampleSize())[:0]
	starts := b.rowStarts(h.Grid)
	for t := range g.Samples {
		for _, start := range starts {
			data = append(data, h.Sample(t)[start:][:g.Cols]...)
		}
	}
	return &csi.Tensor{Grid: g, Data: data, Missing: b.missing(h, g)}
}

// missing returns the holes of h that lie inside the box, by their indices on its grid g.
func (b box) missing(h *csi.Tensor, g csi.Grid) csi.Missing {
	antennaInBox := func(antenna int) (index int, inside bool) {
		row, col := antenna/h.Grid.Cols, antenna%h.Grid.Cols
		return (row-b.rows.first)*g.Cols + col - b.cols.first, b.rows.has(row) && b.cols.has(col)
	}
	missing := csi.Missing{Samples: h.Missing.Samples}
	for _, subcarrier := range h.Missing.Subcarriers {
		if b.subcarriers.has(subcarrier) {
			missing.Subcarriers = append(missing.Subcarriers, subcarrier-b.subcarriers.first)
		}
	}
	for _, antenna := range h.Missing.Antennas {
		if index, inside := antennaInBox(antenna); inside {
			missing.Antennas = append(missing.Antennas, index)
		}
	}
	for _, entry := range h.Missing.Entries {
		subcarrier := observed.Subcarriers.Index(h.Grid, entry)
		antenna, inside := antennaInBox(observed.Antennas.Index(h.Grid, entry))
		if inside && b.subcarriers.has(subcarrier) {
			sampleStart := observed.Samples.Index(h.Grid, entry) * g.SampleSize()
			missing.Entries = append(missing.Entries, sampleStart+(subcarrier-b.subcarriers.first)*g.Antennas()+antenna)
		}
	}
	return missing
}
