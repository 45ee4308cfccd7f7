package model

import (
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Pair ties a true path to its estimate, by index.
// A missed path has no Estimate and a false one no Truth: those are −1.
type Pair struct{ Truth, Estimate int }

func (p Pair) complete() bool { return p.Truth >= 0 && p.Estimate >= 0 }

// The axes of an offset.
const (
	alongCols = iota
	alongRows
	alongSubcarriers
	alongSamples
	axisCount
)

func axisLengths(g csi.Grid) [axisCount]int {
	return [axisCount]int{g.Cols, g.Rows, g.Subcarriers, g.Samples}
}

// offset is how far two paths lie apart along each axis, in resolution cells. It is 0 along an axis of length 1.
type offset [axisCount]float64

func offsetBetween(g csi.Grid, a, b csi.Path) (cells offset) {
	cyclesPerStep := [axisCount]float64{
		a.U - b.U,
		a.V - b.V,
		(a.DelayS - b.DelayS) * g.SpacingHz,
		(a.DopplerHz - b.DopplerHz) * g.IntervalS,
	}
	for axis, length := range axisLengths(g) {
		if length > 1 {
			cells[axis] = math.Abs(linalg.Wrap(cyclesPerStep[axis])) * float64(length)
		}
	}
	return cells
}

func (o offset) largest() float64 {
	return max(o[alongCols], o[alongRows], o[alongSubcarriers], o[alongSamples])
}

// placeSquared is the squared distance in angle and delay.
func (o offset) placeSquared() float64 {
	return o[alongCols]*o[alongCols] + o[alongRows]*o[alongRows] + o[alongSubcarriers]*o[alongSubcarriers]
}

// matchNearest ties estimates one to one to the true paths within a cell of them in angle and delay.
// Doppler only breaks ties, so that an estimate which took another path's Doppler stays with its own path.
func matchNearest(g csi.Grid, truth, estimates []csi.Path) []Pair {
	const (
		exact     = 1e-6 // the logarithm keeps exact estimates from being traded for a lower sum
		tieWeight = 0.01
		unmatched = 100
	)
	partners := linalg.Assign(len(truth), len(estimates), func(i, j int) float64 {
		apart := offsetBetween(g, truth[i], estimates[j])
		if apart.placeSquared() > 1 {
			return unmatched
		}
		doppler := min(apart[alongSamples], 1)
		return math.Log1p((apart.placeSquared() + tieWeight*doppler*doppler) / exact)
	})
	pairs := make([]Pair, len(truth))
	for i, j := range partners {
		pairs[i] = Pair{Truth: i, Estimate: -1}
		if j != linalg.Unassigned && offsetBetween(g, truth[i], estimates[j]).placeSquared() <= 1 {
			pairs[i].Estimate = j
		}
	}
	return pairs
}

// pairFound returns a pair for each true path in turn, and then one for each false estimate.
func pairFound(g csi.Grid, truth, estimates []csi.Path, nearest []Pair) []Pair {
	pairs := slices.Clone(nearest)
	taken := make([]bool, len(estimates))
	for i, pair := range nearest {
		if pair.complete() && beatsChance(g, truth, estimates, pair) {
			taken[pair.Estimate] = true
		} else {
			pairs[i].Estimate = -1
		}
	}
	for j := range estimates {
		if !taken[j] {
			pairs = append(pairs, Pair{Truth: -1, Estimate: j})
		}
	}
	return pairs
}

// beatsChance reports whether an estimate is nearer to its true path than luck would put it, in all four parameters.
func beatsChance(g csi.Grid, truth, estimates []csi.Path, pair Pair) bool {
	const (
		// Past half a cell, an estimate is nearer to the next beam, tap or Doppler bin.
		mostCells = 0.5
		// Of estimates strewn over the whole grid, no more than this many would fall as near.
		mostStrays = 0.25
		// Within a cluster, any estimate is near some ray. It must be far nearer to its own than the next ray is.
		mostOfGap = 0.25
	)
	own := truth[pair.Truth]
	errorCells := offsetBetween(g, own, estimates[pair.Estimate]).largest()
	if errorCells > mostCells {
		return false
	}

	strays := float64(len(estimates))
	for _, length := range axisLengths(g) {
		if length > 1 {
			strays *= 2 * errorCells / float64(length)
		}
	}
	if errorCells > 0 && strays > mostStrays {
		return false
	}

	for i, other := range truth {
		if i != pair.Truth && errorCells > mostOfGap*offsetBetween(g, own, other).largest() {
			return false
		}
	}
	return true
}
