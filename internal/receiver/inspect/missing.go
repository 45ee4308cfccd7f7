package inspect

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// leftOut holds what is missing by cause, as rising indices.
type leftOut struct {
	empty observed.Part // zero, not finite, or no more than noise
	junk  observed.Part // strong, but not the channel
	// repeats and strays are samples, and spikes are single entries.
	repeats, strays, spikes []int
	// taps and patchy are as in Faults. Each says that some tests had to be skipped.
	taps, patchy bool
}

// markMissing sets h.Missing to what holds no channel, and zeroes that. The grossest faults go first, as they would hide
// the finer ones.
func markMissing(ctx context.Context, h *csi.Tensor) (*leftOut, error) {
	// With a larger share of single holes, slices that lack different entries look like junk to each other.
	const mostHoles = 0.2
	notFinite := h.Missing.Entries
	out := &leftOut{}
	powers := meanPowers(h, observed.Of(h))
	for _, axis := range observed.Axes {
		for index, power := range powers[axis] {
			if power == 0 {
				out.empty[axis] = append(out.empty[axis], index)
			}
		}
	}
	out.mark(h)
	part := observed.Of(h)
	if part.Empty() {
		return nil, errors.New("the CSI is all zeros")
	}
	out.patchy = float64(len(missingEntries(h, notFinite))) > mostHoles*float64(part.Entries())
	out.repeats = repeats(ctx, h, part)
	out.mark(h)
	out.spikes = spikes(h, observed.Of(h))
	for _, entry := range out.spikes {
		h.Data[entry] = 0
	}
	out.taps = holdsTaps(h, observed.Of(h))
	if !out.patchy {
		if err := out.addOutliers(ctx, h); err != nil {
			return nil, err
		}
	}
	if h.Missing.Any() {
		for t := range h.Grid.Samples {
			observed.Blank(h.Sample(t), h, t)
		}
	}
	h.Missing.Entries = missingEntries(h, slices.Sorted(slices.Values(slices.Concat(notFinite, out.spikes))))
	out.spikes = slices.DeleteFunc(out.spikes, func(entry int) bool { return !has(h.Missing.Entries, entry) })
	return out, nil
}

// mark sets h.Missing to the slices that have been found.
func (out *leftOut) mark(h *csi.Tensor) {
	for _, axis := range observed.Axes {
		slices.Sort(out.empty[axis])
		slices.Sort(out.junk[axis])
		missing := slices.Concat(out.empty[axis], out.junk[axis])
		if axis == observed.Samples {
			missing = slices.Concat(missing, out.repeats, out.strays)
		}
		slices.Sort(missing)
		*axis.Missing(&h.Missing) = missing
	}
}

// addOutliers looks along each axis in turn. Loud junk on one axis hides the faults of the others, so it
// starts again after each find.
func (out *leftOut) addOutliers(ctx context.Context, h *csi.Tensor) (err error) {
	const mostFinds = 6 // two for each axis
	axes := []observed.Axis{observed.Subcarriers, observed.Antennas, observed.Samples}
	if out.taps {
		axes = axes[1:]
	}
	for range mostFinds {
		part := observed.Of(h)
		powers := meanPowers(h, part)
		found := false
		for _, axis := range axes {
			empty, junk := outliers(ctx, h, part, axis, powers[axis])
			out.empty[axis] = append(out.empty[axis], empty...)
			out.junk[axis] = append(out.junk[axis], junk...)
			found = len(empty)+len(junk) > 0
			if found {
				break
			}
		}
		if !found {
			break
		}
		out.mark(h)
	}
	out.strays, err = straySamples(ctx, h, observed.Of(h))
	out.mark(h)
	if len(out.strays) > 0 && align.GainJumps(h) { // they are some of many jumps, which --align levels
		out.strays = nil
		out.mark(h)
	}
	return cmp.Or(err, ctx.Err())
}

// meanPowers returns the mean power per entry of the part, at each of its indices along each axis.
func meanPowers(h *csi.Tensor, part observed.Part) (powers [len(observed.Axes)][]float64) {
	for axis, indices := range part {
		powers[axis] = make([]float64, len(indices))
	}
	antennas := h.Grid.Antennas()
	for t, sample := range part[observed.Samples] {
		for f, subcarrier := range part[observed.Subcarriers] {
			panel := h.Sample(sample)[subcarrier*antennas:]
			sum := 0.0
			for a, antenna := range part[observed.Antennas] {
				power := linalg.Abs2(panel[antenna])
				powers[observed.Antennas][a] += power
				sum += power
			}
			powers[observed.Subcarriers][f] += sum
			powers[observed.Samples][t] += sum
		}
	}
	for _, along := range powers {
		linalg.Scale(float64(len(along))/float64(part.Entries()), along)
	}
	return powers
}

// missingEntries lists the entries, outside what is missing as a whole, that were not finite or are zero for no reason.
func missingEntries(h *csi.Tensor, notFinite []int) []int {
	var entries, zeros []int
	var least weakest
	part := observed.Of(h)
	for _, sample := range part[observed.Samples] {
		for _, subcarrier := range part[observed.Subcarriers] {
			start := sample*h.Grid.SampleSize() + subcarrier*h.Grid.Antennas()
			for _, antenna := range part[observed.Antennas] {
				switch entry := start + antenna; {
				case h.Data[entry] != 0:
					least.add(h.Data[entry])
				case has(notFinite, entry):
					entries = append(entries, entry)
				default:
					zeros = append(zeros, entry)
				}
			}
		}
	}
	if !least.explainsZeros(len(zeros)) {
		entries = append(entries, zeros...)
		slices.Sort(entries)
	}
	return entries
}

func has(rising []int, index int) bool {
	_, found := slices.BinarySearch(rising, index)
	return found
}

// weakest follows the smallest of the entries that are not zero.
type weakest struct {
	value       complex128
	power       float64
	equals      int // entries of that power
	entries     int
	totalEnergy float64
}

func (w *weakest) add(z complex128) {
	const rounding = 1e-6
	power := linalg.Abs2(z)
	if w.entries == 0 || power < w.power*(1-rounding) {
		w.value = z
		w.power = power
		w.equals = 0
	}
	if power <= w.power*(1+rounding) {
		w.equals++
	}
	w.entries++
	w.totalEnergy += power
}

// explainsZeros reports whether that many zeros are to be expected of rounding. A receiver's integers
// are 0 about as often as they take any other small value, while a float never is.
func (w *weakest) explainsZeros(zeros int) bool {
	const byChance = 3
	whole := real(w.value) == math.Round(real(w.value)) && imag(w.value) == math.Round(imag(w.value))
	rounded := (whole || w.equals > 1) && w.power < w.totalEnergy/float64(w.entries)/2
	return rounded && zeros <= w.equals+byChance
}
