// Package match ties estimated paths to the true ones, and measures their errors.
package match

import (
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/resolution"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Pair ties a true path to its estimate, by index.
// A missed path has no Estimate and a false one no Truth: those are −1.
type Pair struct{ Truth, Estimate int }

// IsComplete reports whether the pair has both.
func (p Pair) IsComplete() bool { return p.Truth >= 0 && p.Estimate >= 0 }

// Nearest ties estimates one to one to the true paths within a cell of them in angle and delay.
// Doppler only breaks ties, so that an estimate which took another path's Doppler stays with its own path.
func Nearest(g csi.Grid, truth, estimates []csi.Path) []Pair {
	const (
		exact     = 1e-6 // the logarithm keeps exact estimates from being traded for a lower sum
		tieWeight = 0.01
		unmatched = 100
	)
	partners := linalg.Assign(len(truth), len(estimates), func(i, j int) float64 {
		apart := resolution.Between(g, truth[i], estimates[j])
		if apart.PlaceSquared() > 1 {
			return unmatched
		}
		doppler := min(apart.Doppler, 1)
		return math.Log1p((apart.PlaceSquared() + tieWeight*doppler*doppler) / exact)
	})
	pairs := make([]Pair, len(truth))
	for i, j := range partners {
		pairs[i] = Pair{Truth: i, Estimate: -1}
		if j != linalg.Unassigned && resolution.Between(g, truth[i], estimates[j]).PlaceSquared() <= 1 {
			pairs[i].Estimate = j
		}
	}
	return pairs
}

// Found returns a pair for each true path in turn, and then one for each false estimate.
func Found(g csi.Grid, truth, estimates []csi.Path, nearest []Pair) []Pair {
	pairs := slices.Clone(nearest)
	taken := make([]bool, len(estimates))
	for i, pair := range nearest {
		if pair.IsComplete() && beatsChance(g, truth, estimates, pair) {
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
		// Of estimates strewn over the whole grid, no more than this many would fall as near.
		mostStrays = 0.25
		// Within a cluster, any estimate is near some ray. It must be far nearer to its own than the next ray is.
		mostOfGap = 0.25
	)
	own := truth[pair.Truth]
	miss := resolution.Between(g, own, estimates[pair.Estimate])
	if !miss.SameBin() {
		return false
	}

	errorCells := miss.Largest()
	strays := float64(len(estimates))
	for _, length := range []int{g.Cols, g.Rows, g.Subcarriers, g.Samples} {
		if length > 1 {
			strays *= 2 * errorCells / float64(length)
		}
	}
	if errorCells > 0 && strays > mostStrays {
		return false
	}

	for i, other := range truth {
		if i != pair.Truth && errorCells > mostOfGap*resolution.Between(g, own, other).Largest() {
			return false
		}
	}
	return true
}

// WithCommonDoppler returns the paths that were found in aligned samples, with the Doppler that aligning took from
// all of them put back. Only the truth knows it, so this serves to judge the paths and never to predict.
func WithCommonDoppler(g csi.Grid, truth, estimates []csi.Path) []csi.Path {
	var lostHz []float64
	for _, pair := range Nearest(g, truth, estimates) {
		if pair.IsComplete() {
			lostHz = append(lostHz, truth[pair.Truth].DopplerHz-estimates[pair.Estimate].DopplerHz)
		}
	}
	if len(lostHz) == 0 {
		return estimates
	}
	commonHz := stats.Median(lostHz)
	shifted := slices.Clone(estimates)
	for i := range shifted {
		shifted[i].DopplerHz += commonHz
	}
	return shifted
}
