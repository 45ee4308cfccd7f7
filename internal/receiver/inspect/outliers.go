package inspect

import (
	"context"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// level is how an index's power stands to that of the others.
type level int

const (
	usual level = iota
	quiet
	loud
)

const (
	// cliff is the step in power between neighbours that makes a stretch a suspect.
	// Lower, and every fade is one; higher, and noise passes for the channel at an SNR of 10 dB.
	cliff = 4
	// stark is the ratio of powers (15 dB) that no fade explains, once the neighbours have been asked.
	stark = 30
)

// slice is one index along an axis: a sample, a subcarrier or an antenna.
type slice struct {
	index  int
	values []complex128 // on the lines that were drawn
	power  float64
	level  level
	// unrelated is true if it is no more like any of its neighbours than noise would be.
	unrelated bool
	suspect   bool
	// confirmed and bad are the verdicts on a suspect. It has neither if the other slices say nothing of it.
	confirmed, bad bool
}

// outliers returns the indices along an axis that hold only noise, and those that hold something stronger.
//
// Power alone cannot tell a null from a fade, or junk from a gain. So it only picks the suspects, and each is then
// compared with what the other slices predict for it: a fade is foreseen, and a null is not.
func outliers(
	ctx context.Context, h *csi.Tensor, part observed.Part, axis observed.Axis, powers []float64,
) (empty, junk []int) {
	const leastSlices = 3 // of two, either could be the odd one
	if len(powers) < leastSlices {
		return nil, nil
	}
	all := slicesAlong(h, part, axis, powers)
	usualPower := pickSuspects(all)
	judge(ctx, h, part, axis, all, usualPower)
	spread(all)
	if axis == observed.Subcarriers {
		mirrorAboutCarrier(all, h.Grid.Subcarriers/2)
	}
	for _, s := range all {
		if s.bad && s.level == quiet {
			empty = append(empty, s.index)
		} else if s.bad {
			junk = append(junk, s.index)
		}
	}
	return empty, junk
}

// slicesAlong returns the part's slices along an axis, whose mean powers are given.
func slicesAlong(h *csi.Tensor, part observed.Part, axis observed.Axis, powers []float64) []slice {
	lines := part.Lines(h, axis, drawnLines(len(powers))).Adjoint()
	all := make([]slice, len(powers))
	for i := range all {
		all[i] = slice{index: part[axis][i], values: lines.Col(i), power: powers[i]}
	}
	return all
}

// drawnLines returns how many lines of that length are read.
func drawnLines(length int) int {
	const mostEntries = 1 << 20
	return max(1, min(observed.EnoughLines, mostEntries/length))
}

// likeness is the squared cosine between two vectors.
func likeness(a, b []complex128) float64 {
	lengths := linalg.Norm(linalg.Floats(a)) * linalg.Norm(linalg.Floats(b))
	if lengths == 0 {
		return 0
	}
	cosine := cmplx.Abs(cmplxs.Dot(a, b)) / lengths
	return cosine * cosine
}

// chanceLikeness is what noise of that length seldom passes. It is 0 for vectors so short that anything is alike.
func chanceLikeness(length int) float64 {
	const leastLength = 16
	if length < leastLength {
		return 0
	}
	return 0.03 + 6/float64(length)
}

// pickSuspects marks the stretches whose power stands out between cliffs, and the slices that
// are unrelated to their neighbours while the others are not. It returns the usual power.
func pickSuspects(all []slice) (usualPower float64) {
	const neighbours = 4 // on each side; paths can cancel in the likeness at any one distance
	chance := chanceLikeness(len(all[0].values))
	closest := make([]float64, len(all))
	for i := range all {
		for j := i + 1; j <= i+neighbours && j < len(all); j++ {
			alike := likeness(all[i].values, all[j].values)
			closest[i] = max(closest[i], alike)
			closest[j] = max(closest[j], alike)
		}
	}
	var powers, relatedPowers []float64
	for i := range all {
		all[i].unrelated = closest[i] < chance
		powers = append(powers, all[i].power)
		if closest[i] > 2*chance {
			relatedPowers = append(relatedPowers, all[i].power)
		}
	}
	// Guard tones can be most of a band, so the usual power is that of the slices which clearly hold a channel.
	channelShows := len(relatedPowers) > len(all)/4
	if channelShows {
		powers = relatedPowers
	}
	usualPower = stats.Median(powers)

	for first := 0; first < len(all); {
		end := first + 1
		for end < len(all) && max(all[end].power, all[end-1].power) < cliff*min(all[end].power, all[end-1].power) {
			end++
		}
		stretch := all[first:end]
		for i := range stretch {
			stretch[i].level = levelOf(stretch[i].power, usualPower)
		}
		standsOut := !slices.ContainsFunc(stretch, func(s slice) bool { return s.level == usual })
		for i := range stretch {
			stretch[i].suspect = standsOut || channelShows && stretch[i].unrelated
		}
		first = end
	}
	return usualPower
}

func levelOf(power, usualPower float64) level {
	switch {
	case power*cliff < usualPower:
		return quiet
	case power > cliff*usualPower:
		return loud
	}
	return usual
}

// judge compares each suspect with its interpolation from the slices that are none.
func judge(
	ctx context.Context, h *csi.Tensor, part observed.Part, axis observed.Axis, all []slice, usualPower float64,
) {
	const leastTrusted = 2 // and so few outvote only one suspect
	var trusted, indices []int
	var suspects []*slice
	for i, s := range all {
		if s.suspect {
			suspects = append(suspects, &all[i])
			indices = append(indices, s.index)
		} else {
			trusted = append(trusted, s.index)
		}
	}
	if len(suspects) == 0 || len(trusted) < leastTrusted || len(trusted) == leastTrusted && len(suspects) > 1 {
		return
	}
	targets := axis.Points(h.Grid, indices)
	for _, group := range part.With(axis, trusted).Neighbourhoods(h.Grid, axis, targets) {
		if ctx.Err() != nil {
			return
		}
		sources := part.With(axis, group.Sources)
		weights, variances := sources.Spectrum(ctx, h, axis).Interpolator(ctx, observed.Pick(targets, group.Targets))
		predicted := linalg.CMul(ctx, weights, sources.Lines(h, axis, len(all[0].values))).Adjoint()
		for i, target := range group.Targets {
			if len(trusted) == leastTrusted { // they fit any one wave, and cannot vouch for what they predict
				variances[i] = max(variances[i], linalg.Energy(predicted.Col(i))/float64(predicted.Rows))
			}
			suspects[target].compare(predicted.Col(i), variances[i], axis, usualPower)
		}
	}
}

// compare gives the verdict on a suspect, from its prediction and the variance that this should miss by.
func (s *slice) compare(predicted []complex128, variance float64, axis observed.Axis, usualPower float64) {
	count := float64(len(predicted))
	foreseen := linalg.Energy(predicted) / count
	expected := foreseen + variance
	actual := linalg.Energy(s.values) / count
	chance := chanceLikeness(len(predicted))
	// A prediction says something if it is well above its own error, and is not the bottom of a fade.
	sure := foreseen > cliff*variance && foreseen*stark > usualPower
	alike := likeness(s.values, predicted) >= chance

	// The gain can step from one antenna or sample to the next, but hardly from one subcarrier to the next.
	gainStep := float64(stark)
	if axis == observed.Subcarriers {
		gainStep = cliff
	}
	outOfLine := actual*gainStep < expected || actual > gainStep*expected
	switch {
	case chance == 0 && s.level == quiet && axis != observed.Subcarriers: // so few entries can all fade at once
	case sure && !alike, s.unrelated && outOfLine:
		s.bad = true
	case axis == observed.Samples && chance > 0: // like its neighbours, so only the receiver's gain has changed
	case axis == observed.Antennas && actual*stark*stark > foreseen: // a static channel's fade is no deeper
	case sure && actual*stark < foreseen && stark*variance < cliff*foreseen:
		s.bad = true // what leaks into a null from its neighbours is like them
	case axis == observed.Subcarriers && actual > stark*max(expected, usualPower):
		s.bad = true // junk that is the same on every guard tone
	}
	s.confirmed = sure && !s.bad && actual*stark > foreseen
}

// mirrorAboutCarrier completes a null of several tones about the carrier, which is symmetric. The carrier's own leak
// fills its middle and spills over the rest, and so misleads the interpolation.
func mirrorAboutCarrier(all []slice, carrier int) {
	const widest = 2 // tones on each side, as in Wi-Fi
	for reach := widest; reach > 0; reach-- {
		first := slices.IndexFunc(all, func(s slice) bool { return s.index == carrier-reach })
		last := slices.IndexFunc(all, func(s slice) bool { return s.index == carrier+reach })
		if first < 0 || last < 0 {
			continue
		}
		low, high := all[first], all[last]
		if (low.bad || high.bad) && low.level == quiet && high.level == quiet && low.suspect && high.suspect {
			for i := first; i <= last; i++ {
				all[i].bad = true
				all[i].level = quiet
			}
			return
		}
	}
}

// spread extends each verdict of bad over the suspects beside it that are of its level and could not be judged,
// as the far part of a wide guard band cannot.
func spread(all []slice) {
	follow := func(s *slice, neighbour slice) {
		if neighbour.bad && s.suspect && !s.confirmed && s.level == neighbour.level {
			s.bad = true
		}
	}
	for i := 1; i < len(all); i++ {
		follow(&all[i], all[i-1])
	}
	for i := len(all) - 2; i >= 0; i-- {
		follow(&all[i], all[i+1])
	}
}
