package joint

import (
	"cmp"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/mdmpcore/joint/internal/gate"
)

// anchor is a delay that a gate must cover: that of a path, or of a peak of the residual's profile.
type anchor struct {
	delay float64 // in cycles per subcarrier
	path  *csi.Path
}

// partition groups the paths, and the delays at which more may lie, into gates.
func partition(frame fisher.Frame, whole fisher.Layout, paths []csi.Path, delays []float64) (gates []*gate.Gate) {
	var anchors []anchor
	for i, path := range paths {
		anchors = append(anchors, anchor{frame.FromCSI(path, 0).Step[fisher.Delay], &paths[i]})
	}
	for _, delay := range delays {
		anchors = append(anchors, anchor{delay: delay})
	}
	if len(anchors) == 0 {
		return nil
	}
	for _, group := range split(unrolled(anchors), 1/float64(len(whole.Tones))) {
		var own []csi.Path
		for _, a := range group {
			if a.path != nil {
				own = append(own, *a.path)
			}
		}
		reach := width(group) / 2
		gates = append(gates, gate.New(frame, whole, gate.Span{Centre: group[0].delay + reach, Reach: reach}, own))
	}
	return gates
}

// unrolled sorts the anchors along the delay axis, which is a circle, and cuts that open at its widest gap.
func unrolled(anchors []anchor) []anchor {
	slices.SortStableFunc(anchors, func(a, b anchor) int { return cmp.Compare(a.delay, b.delay) })
	at, gap := widestGap(anchors)
	if gap <= 1-width(anchors) {
		return anchors
	}
	for i := range at {
		anchors[i].delay++
	}
	return slices.Concat(anchors[at:], anchors[:at])
}

func width(anchors []anchor) float64 { return anchors[len(anchors)-1].delay - anchors[0].delay }

// widestGap returns the index of the anchor after the gap, and the gap.
func widestGap(anchors []anchor) (at int, gap float64) {
	for i := 1; i < len(anchors); i++ {
		apart := anchors[i].delay - anchors[i-1].delay
		if apart > gap {
			at = i
			gap = apart
		}
	}
	return at, gap
}

// split cuts sorted anchors at their widest gaps, until each group is quick to fit or cannot be parted.
func split(anchors []anchor, cell float64) [][]anchor {
	const widestCells = 8.0 // the work of a step grows as the width, but two halves that touch need more sweeps
	at, gap := widestGap(anchors)
	large := width(anchors) > widestCells*cell || len(anchors) > gate.Full
	if gap > gate.ApartCells*cell || large && gap > gate.SlackCells*cell {
		return append(split(anchors[:at], cell), split(anchors[at:], cell)...)
	}
	return [][]anchor{anchors}
}

// inTurns sorts the gates into sets that can be fitted at once. Two whose delays the band cannot
// tell apart would both explain what they share, so the second waits for the residual of the first.
func inTurns(gates []*gate.Gate, whole fisher.Layout) (turns [][]*gate.Gate) {
	correlation := delayCorrelation(whole)
	for _, g := range gates {
		overlaps := func(other *gate.Gate) bool { return overlap(g.Span, other.Span, correlation) }
		free := slices.IndexFunc(turns, func(turn []*gate.Gate) bool { return !slices.ContainsFunc(turn, overlaps) })
		if free < 0 {
			free = len(turns)
			turns = append(turns, nil)
		}
		turns[free] = append(turns[free], g)
	}
	return turns
}

// overlap reports whether any two delays of the gates are as alike as a path and its first sidelobe.
func overlap(a, b gate.Span, correlation []float64) bool {
	const sidelobe = 0.03
	step := 1 / float64(len(correlation))
	distance := a.Centre - b.Centre
	reach := a.Reach + b.Reach + step
	for offset := -reach; offset <= reach; offset += step {
		if circular(correlation, distance+offset) > sidelobe {
			return true
		}
	}
	return false
}

// delayCorrelation returns the squared correlation of two paths over the difference of their delays, in half
// cells. Missing subcarriers can make it high far from zero.
func delayCorrelation(whole fisher.Layout) []float64 {
	tones := whole.Tones
	weights := make([]float64, len(tones))
	for k := range tones {
		size := fisher.Weight(whole.ToneWeights, k)
		weights[k] = size * size
	}
	ones := slices.Repeat([]complex128{1}, len(tones))
	correlation := linalg.PowerSpectrum(ones, weights, linalg.SmoothLength(2*len(tones)))
	linalg.Scale(1/correlation[0], correlation)
	return correlation
}
