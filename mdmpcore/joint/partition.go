package joint

import (
	"cmp"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// anchor is a delay that a subband must cover: that of a path, or of a peak of the residual's profile.
type anchor struct {
	delay float64 // in cycles per subcarrier
	path  *csi.Path
}

// partition groups the paths, and the delays at which more may lie, into subbands.
func (f *fit) partition() []*subband {
	var anchors []anchor
	for i, path := range f.paths {
		anchors = append(anchors, anchor{f.frame.FromCSI(path, 0).Step[fisher.Delay], &f.paths[i]})
	}
	for _, delay := range f.profilePeaks() {
		anchors = append(anchors, anchor{delay: delay})
	}
	if len(anchors) == 0 {
		return nil
	}
	layout := f.factors.weigh(f.frame.Layout())
	var subbands []*subband
	for _, group := range split(unrolled(anchors), 1/float64(f.frame.Grid.Subcarriers)) {
		subbands = append(subbands, f.newSubband(layout, group))
	}
	return subbands
}

// profilePeaks returns the delays of the profile's peaks and shoulders, and always that of its top.
func (f *fit) profilePeaks() (delays []float64) {
	const (
		deviations    = 3.5  // that noise seldom reaches
		hannSidelobes = 3e-3 // with a margin
		matters       = 1e-3 // of the channel's energy
	)
	r := f.residual
	top := slices.Max(r.profile)
	hidden := deviations * f.profileDeviation()
	least := r.background + max(hidden, hannSidelobes*(top-r.background))
	if signal := float64(f.entries) * (1 - f.backgroundPower()); hidden > matters*signal {
		least = r.background // a path that the profile cannot show would matter, so all that may be one is searched
	}
	least = min(least, top)

	bins := len(r.profile)
	for i, energy := range r.profile {
		before := r.profile[(i+bins-1)%bins]
		after := r.profile[(i+1)%bins]
		if energy < least || 2*energy <= max(before, after) {
			continue
		}
		offset := math.Log(after/before) / 2 / math.Log(energy/before*energy/after) // of a parabola in decibels
		if !(math.Abs(offset) < 1) {
			offset = 0
		}
		delays = append(delays, linalg.Wrap((float64(i)+offset)/float64(bins)))
	}
	return delays
}

// leakage returns the largest peak that the residual outside a subband may cause inside it.
func (f *fit) leakage(b *subband) (energy float64) {
	r := f.residual
	for i, binEnergy := range r.profile {
		distance := math.Abs(linalg.Wrap(float64(i)/float64(len(r.profile)) - b.centre))
		cells := (distance - b.reach) * float64(f.frame.Grid.Subcarriers)
		if cells > 1 {
			sidelobe := min(1/(math.Pi*cells), 3/(math.Pi*cells*math.Pi*cells)) // of the search's taper
			energy = max(energy, (binEnergy-r.background)*sidelobe*sidelobe)
		}
	}
	// Single entries that are missing in a pattern give every path images, at most as strong as their share.
	const mostImage = 0.05
	holes := 1 - float64(f.entries)/(f.lines()*float64(len(f.part[observed.Subcarriers])))
	images := min(mostImage, 3*leakageMargin*holes*holes)
	return max(leakageMargin*energy, max(sweepRange, images)*(slices.Max(r.profile)-r.background))
}

// unrolled sorts the anchors along the delay axis, which is a circle, and cuts that open at its widest gap.
func unrolled(anchors []anchor) []anchor {
	slices.SortStableFunc(anchors, func(a, b anchor) int { return cmp.Compare(a.delay, b.delay) })
	at, gap := widestGap(anchors)
	if gap <= 1-span(anchors) {
		return anchors
	}
	for i := range at {
		anchors[i].delay++
	}
	return slices.Concat(anchors[at:], anchors[:at])
}

func span(anchors []anchor) float64 { return anchors[len(anchors)-1].delay - anchors[0].delay }

// widestGap returns the index of the anchor after the gap, and the gap.
func widestGap(anchors []anchor) (at int, gap float64) {
	for i := 1; i < len(anchors); i++ {
		width := anchors[i].delay - anchors[i-1].delay
		if width > gap {
			at = i
			gap = width
		}
	}
	return at, gap
}

// split cuts sorted anchors at their widest gaps, until each group is quick to fit or cannot be parted.
func split(anchors []anchor, cell float64) [][]anchor {
	at, gap := widestGap(anchors)
	large := span(anchors) > widestCells*cell || len(anchors) > fullSubband
	if gap > apartCells*cell || large && gap > slackCells*cell {
		return append(split(anchors[:at], cell), split(anchors[at:], cell)...)
	}
	return [][]anchor{anchors}
}

// turns sorts the subbands into sets that can be fitted at once. Two whose delays the band cannot
// tell apart would both explain what they share, so the second waits for the residual of the first.
func (f *fit) turns() (turns [][]*subband) {
	if f.overshot {
		return slices.Collect(slices.Chunk(f.subbands, 1))
	}
	correlation := f.delayCorrelation()
	for _, b := range f.subbands {
		overlaps := func(other *subband) bool { return b.overlaps(other, correlation) }
		free := slices.IndexFunc(turns, func(turn []*subband) bool { return !slices.ContainsFunc(turn, overlaps) })
		if free < 0 {
			free = len(turns)
			turns = append(turns, nil)
		}
		turns[free] = append(turns[free], b)
	}
	return turns
}

// overlaps reports whether any two delays of the subbands are as alike as a path and its first sidelobe.
func (b *subband) overlaps(other *subband, correlation []float64) bool {
	const sidelobe = 0.03
	step := 1 / float64(len(correlation))
	distance := b.centre - other.centre
	reach := b.reach + other.reach + step
	for offset := -reach; offset <= reach; offset += step {
		if circular(correlation, distance+offset) > sidelobe {
			return true
		}
	}
	return false
}

// delayCorrelation returns the squared correlation of two paths over the difference of their delays, in half
// cells. Missing subcarriers can make it high far from zero.
func (f *fit) delayCorrelation() []float64 {
	tones := f.factors.byAxis[observed.Subcarriers]
	weights := make([]float64, len(tones))
	for k, factor := range tones {
		weights[k] = factor.size * factor.size
	}
	ones := slices.Repeat([]complex128{1}, len(tones))
	correlation := linalg.PowerSpectrum(ones, weights, linalg.SmoothLength(2*len(tones)))
	linalg.Scale(1/correlation[0], correlation)
	return correlation
}
