package gate

import (
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

// Distances are in resolution cells: one cycle over an axis.
const (
	// ApartCells is the distance from which two paths hardly affect each other. Less parts paths that must
	// be moved together; more makes gates wide and slow.
	ApartCells = 2.5
	// SlackCells is how far a path may leave its gate in a sweep. Less needs more sweeps, more needs more tones.
	SlackCells = 0.3
)

// Span is a stretch of the delay axis, in cycles per subcarrier. Reach is half its width.
type Span struct{ Centre, Reach float64 }

// extent is where a gate lies, and the few tones that stand for the whole band there.
type extent struct {
	Span
	slack      float64          // how far beyond its reach a path may move, in cells
	cells      [fisher.Axes]int // in one cycle of each step
	layout     fisher.Layout
	filters    linalg.Matrix // subcarriers × tones, for a gate at a delay of 0
	taper      []float64     // of the tones, for the search
	unitEnergy float64       // of a path of unit gain, on one port
}

func newExtent(whole fisher.Layout, span Span, paths []fisher.Path, toneError float64) extent {
	e := extent{Span: span, slack: SlackCells}
	if len(paths) == 1 && span.Reach == 0 {
		e.slack /= 3 // a lone path with nothing left around it hardly moves
	}
	duration := whole.Times[len(whole.Times)-1] - whole.Times[0]
	subcarriers := len(whole.Tones)
	e.cells[fisher.U] = whole.Cols
	e.cells[fisher.V] = whole.Rows
	e.cells[fisher.Doppler] = int(math.Round(duration)) + 1
	e.cells[fisher.Delay] = subcarriers

	fastest := 0.0
	for _, path := range paths {
		fastest = max(fastest, math.Abs(path.Step[fisher.Doppler]-whole.Shift))
	}
	if len(paths) == 0 {
		fastest = 0.5
	}
	drift := fastest * whole.Stretch * duration / 2
	edgeRadians := math.Pi * (e.delayLimit() + drift) * float64(subcarriers)
	e.layout, e.filters = whole.Narrowed(tonesFor(edgeRadians, toneError, subcarriers))
	e.taper = taper(e.layout, whole)
	e.unitEnergy = e.layout.PathEnergy()
	return e
}

// tonesFor returns an odd number of tones that follows a phase of up to that many radians at the band's edge.
func tonesFor(radians, toneError float64, subcarriers int) int {
	count := 1
	miss := radians // Chebyshev's 2·(radians/2)ⁿ/n!
	for count < subcarriers && (count < 3 || miss > toneError) {
		miss *= radians * radians / 4 / float64((count+1)*(count+2))
		count += 2
	}
	return count
}

// taper returns the weights with which the search sums a layout's tones. A parabola over the observed band costs
// under a decibel, and keeps out what the other gates leak, which lies at the band's edges.
func taper(l, whole fisher.Layout) []float64 {
	var seen []float64
	for k, tone := range whole.Tones {
		if fisher.Weight(whole.ToneWeights, k) > 0 {
			seen = append(seen, tone)
		}
	}
	last := seen[len(seen)-1]
	middle := (seen[0] + last) / 2
	edge := last - middle + 1

	weights := make([]float64, len(l.Tones))
	flat := 0.0
	tapered := 0.0
	for k, tone := range l.Tones {
		weight := fisher.Weight(l.ToneWeights, k)
		offset := (tone - middle) / edge
		weights[k] = weight * (1 - offset*offset)
		flat += weight * weight
		tapered += weight * weights[k]
	}
	linalg.Scale(flat/tapered, weights)
	return weights
}

// SearchWeights returns how much each tone of the whole band counts in a gate's search for paths.
func SearchWeights(whole fisher.Layout) []float64 { return taper(whole, whole) }

// Tones returns how many stand for the band.
func (e extent) Tones() int { return len(e.layout.Tones) }

// Filters returns subcarriers × tones: the weights that take the band to each of the gate's tones.
func (e extent) Filters() linalg.CMatrix {
	filters := linalg.NewC(e.filters.Rows, e.filters.Cols)
	for i, subcarrier := range fisher.Centred(filters.Rows) {
		turn := linalg.Phasor(-e.Centre * subcarrier)
		for k := range filters.Cols {
			filters.Set(i, k, linalg.Scaled(e.filters.At(i, k), turn))
		}
	}
	return filters
}

// SearchDelays covers the gate, from its centre, so that no delay is much more than a third of a cell from one of them.
func (e extent) SearchDelays() []float64 {
	const stepCells = 0.7
	gaps := math.Round(2 * e.Reach * float64(e.cells[fisher.Delay]) / stepCells)
	delays := fisher.Centred(int(gaps) + 1)
	linalg.Scale(2*e.Reach/max(1, gaps), delays)
	return delays
}

// delayLimit is how far from the centre a path may move in one sweep.
func (e extent) delayLimit() float64 { return e.Reach + e.slack/float64(e.cells[fisher.Delay]) }

// OneCluster reports whether the gate's delays are so close that its paths may be the rays of a single cluster.
func (e extent) OneCluster() bool { return e.Reach*float64(e.cells[fisher.Delay]) < SlackCells }

// cellsApart returns the distance of two paths, in resolution cells.
func (e extent) cellsApart(p, q fisher.Path) float64 {
	squared := 0.0
	for axis := range e.cells {
		cells := e.cellsAlong(axis, p, q)
		squared += cells * cells
	}
	return math.Sqrt(squared)
}

func (e extent) cellsAlong(axis int, p, q fisher.Path) float64 {
	if e.cells[axis] == 1 {
		return 0
	}
	return math.Abs(linalg.Wrap(p.Step[axis]-q.Step[axis])) * float64(e.cells[axis])
}

// exported converts paths of the gate to the units of package csi.
func (e extent) exported(frame fisher.Frame, paths []fisher.Path) []fisher.Ray {
	list := make([]fisher.Ray, len(paths))
	for i, path := range paths {
		path.Step[fisher.Delay] += e.Centre
		list[i] = frame.ToCSI(path)
	}
	return list
}
