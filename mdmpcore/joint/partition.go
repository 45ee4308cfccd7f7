package joint

import (
	"cmp"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/joint/internal/gate"
)

// anchor is a delay that a gate must cover: that of a path, or of a peak of the residual's profile.
type anchor struct {
	delay float64    // in cycles per subcarrier
	ray   fisher.Ray // nil for a peak
}

// cuts says where the delay axis is cut into gates, and how well each follows its paths.
type cuts struct {
	gapCells    float64 // at any wider gap between anchors
	widestCells float64 // and at the widest gap of a gate that is wider than this,
	mostAnchors int     // or that holds more anchors
	// toneError is the error with which a gate's tones follow a path. Less needs more tones; more needs more sweeps.
	toneError float64
}

// The work of a step grows as a gate's tones and the square of its paths, but two halves that touch need more sweeps.
var (
	usualCuts = cuts{gapCells: gate.ApartCells, widestCells: 8, mostAnchors: gate.Full, toneError: 0.01}
	// richCuts are for many paths in loud noise. They spare a quarter of the time, but would blur true paths.
	richCuts = cuts{gapCells: gate.ApartCells, widestCells: 4, mostAnchors: gate.Full, toneError: 0.2}
	// exactCuts are for a fit near an exact one, where halves that touch each fit what leaks in from the other, and stall.
	exactCuts = cuts{gapCells: gate.ApartCells, widestCells: 8, mostAnchors: mostPerGate, toneError: 0.01}
	noCuts    = cuts{gapCells: math.Inf(1), widestCells: math.Inf(1), mostAnchors: math.MaxInt, toneError: 0.01}
)

// mostPerGate limits the paths of a gate. The time of a step grows as their cube.
const mostPerGate = 2 * gate.Full

// partition groups the paths, and the delays at which more may lie, into gates.
func (c cuts) partition(frame fisher.Frame, whole fisher.Layout, rays []fisher.Ray, delays []float64) []*gate.Gate {
	var anchors []anchor
	for _, ray := range rays {
		anchors = append(anchors, anchor{frame.FromCSI(ray, 0).Step[fisher.Delay], ray})
	}
	for _, delay := range delays {
		anchors = append(anchors, anchor{delay: delay})
	}
	if len(anchors) == 0 {
		return nil
	}
	var gates []*gate.Gate
	for _, group := range c.split(unrolled(anchors), 1/float64(len(whole.Tones))) {
		var own []fisher.Ray
		for _, a := range group {
			if a.ray != nil {
				own = append(own, a.ray)
			}
		}
		reach := width(group) / 2
		span := gate.Span{Centre: group[0].delay + reach, Reach: reach}
		gates = append(gates, gate.New(frame, whole, span, own, c.toneError))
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
func (c cuts) split(anchors []anchor, cell float64) [][]anchor {
	at, gap := widestGap(anchors)
	large := width(anchors) > c.widestCells*cell || len(anchors) > c.mostAnchors
	if gap > c.gapCells*cell || large && gap > gate.SlackCells*cell {
		return append(c.split(anchors[:at], cell), c.split(anchors[at:], cell)...)
	}
	return [][]anchor{anchors}
}

// inTurns sorts the gates into sets that can be fitted at once. Two whose delays the band cannot
// tell apart would both explain what they share, so the second waits for the residual of the first.
func inTurns(gates []*gate.Gate, whole fisher.Layout) (turns [][]*gate.Gate) {
	correlation := delayResponse(whole, whole.ToneWeights)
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

// delayResponse returns the power that a sum over the band, with those weights, takes in of a path, over their
// difference in delay, in half cells. Missing subcarriers can make it high far from zero.
func delayResponse(whole fisher.Layout, weights []float64) []float64 {
	window := make([]float64, len(whole.Tones))
	for k := range window {
		window[k] = fisher.Weight(weights, k) * fisher.Weight(whole.ToneWeights, k)
	}
	ones := slices.Repeat([]complex128{1}, len(window))
	response := linalg.PowerSpectrum(ones, window, linalg.SmoothLength(2*len(window)))
	linalg.Scale(1/response[0], response)
	return response
}
