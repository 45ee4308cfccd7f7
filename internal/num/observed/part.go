package observed

import (
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/wiener"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Axis is one of a tensor's three, with the panel's rows and columns taken as one.
type Axis int

// The axes, slowest first.
const (
	Samples Axis = iota
	Subcarriers
	Antennas
)

// Axes lists them all.
var Axes = [...]Axis{Samples, Subcarriers, Antennas}

// Length returns the number of indices along the axis.
func (a Axis) Length(g csi.Grid) int {
	return [...]int{g.Samples, g.Subcarriers, g.Antennas()}[a]
}

// Stride returns the distance in a tensor's Data between neighbours along the axis.
func (a Axis) Stride(g csi.Grid) int {
	return [...]int{g.SampleSize(), g.Antennas(), 1}[a]
}

// Index returns where along the axis an entry of a tensor's Data lies.
func (a Axis) Index(g csi.Grid, entry int) int { return entry / a.Stride(g) % a.Length(g) }

// Missing returns the axis's list in m.
func (a Axis) Missing(m *csi.Missing) *[]int {
	return [...]*[]int{&m.Samples, &m.Subcarriers, &m.Antennas}[a]
}

// Points returns the positions of indices: in sample intervals, in subcarriers, or in rows and columns.
func (a Axis) Points(g csi.Grid, indices []int) []wiener.Point {
	points := make([]wiener.Point, len(indices))
	for i, index := range indices {
		switch {
		case a == Antennas:
			points[i] = wiener.Point{float64(index / g.Cols), float64(index % g.Cols)}
		case a == Samples && g.TimesS != nil:
			points[i] = wiener.Point{g.TimesS[index] / IntervalS(g)}
		default:
			points[i] = wiener.Point{float64(index)}
		}
	}
	return points
}

// IntervalS returns the usual time between samples: the grid's own, or else the median of its steps.
func IntervalS(g csi.Grid) float64 {
	if g.IntervalS > 0 {
		return g.IntervalS
	}
	if g.Samples == 1 {
		return 1 // any will do
	}
	steps := make([]float64, g.Samples-1)
	for i := range steps {
		steps[i] = g.TimesS[i+1] - g.TimesS[i]
	}
	slices.Sort(steps)
	return steps[(len(steps)-1)/2]
}

// Part is a choice of rising indices along each Axis.
type Part [len(Axes)][]int

// Of returns the samples, subcarriers and antennas that are not missing as a whole.
func Of(h *csi.Tensor) (part Part) {
	for _, axis := range Axes {
		all := make([]int, axis.Length(h.Grid))
		for i := range all {
			all[i] = i
		}
		part[axis] = Without(all, *axis.Missing(&h.Missing))
	}
	return part
}

// Without returns the indices that are not among the unwanted ones, which must rise.
func Without(indices, unwanted []int) []int {
	return slices.DeleteFunc(slices.Clone(indices), func(index int) bool {
		_, found := slices.BinarySearch(unwanted, index)
		return found
	})
}

// Empty reports whether the part has no entries.
func (p Part) Empty() bool {
	return slices.ContainsFunc(p[:], func(indices []int) bool { return len(indices) == 0 })
}

// Entries returns how many entries the part has.
func (p Part) Entries() int { return len(p[Samples]) * len(p[Subcarriers]) * len(p[Antennas]) }

// With returns the part with other indices along one axis.
func (p Part) With(axis Axis, indices []int) Part {
	p[axis] = indices
	return p
}

// LineStarts returns where in a tensor's Data the part's lines along an axis have index 0.
// If there are more than most, it takes that many, spread over both of the other axes.
func (p Part) LineStarts(g csi.Grid, axis Axis, most int) []int {
	outer := (axis + 1) % Axis(len(Axes))
	inner := (axis + 2) % Axis(len(Axes))
	lines := len(p[outer]) * len(p[inner])
	starts := make([]int, min(lines, most))
	// A prime step that is larger than any axis visits each line once, in no pattern that the data could share.
	const step = 2_147_483_647
	for i := range starts {
		line := i
		if lines > most {
			line = int(int64(i) * step % int64(lines))
		}
		starts[i] = p[outer][line/len(p[inner])]*outer.Stride(g) + p[inner][line%len(p[inner])]*inner.Stride(g)
	}
	return starts
}

// Lines returns at most that many of the part's lines along an axis: a row for each index, and a column for each line.
func (p Part) Lines(h *csi.Tensor, axis Axis, most int) linalg.CMatrix {
	return Gather(h.Data, p.LineStarts(h.Grid, axis, most), p[axis], axis.Stride(h.Grid))
}

// Gather returns data[start + index·stride], with a row for each index and a column for each start.
func Gather(data []complex128, starts, indices []int, stride int) linalg.CMatrix {
	lines := linalg.NewC(len(indices), len(starts))
	for line, start := range starts {
		values := lines.Col(line)
		for i, index := range indices {
			values[i] = data[start+index*stride]
		}
	}
	return lines
}
