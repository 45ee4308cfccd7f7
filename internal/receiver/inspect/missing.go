// Package inspect checks measured CSI for the faults of real receivers, before any method sees it.
//
// MarkMissing finds what was not observed, and Check finds what distorts the rest. Each errs towards silence:
// a deep fade, a static channel or a low SNR is no fault.
package inspect

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Origin is where a tensor lies in its file, so that a warning can count as the file does.
type Origin struct {
	Sample, Subcarrier int
	RowsReversed       bool
}

// leftOut holds the rising indices along each axis that are missing, by cause.
type leftOut struct {
	empty observed.Part // zero, not finite, or no more than noise
	junk  observed.Part // strong, but not the channel
}

// MarkMissing sets h.Missing to the samples, subcarriers, antennas and single entries that hold no channel,
// and zeroes them. Entries that it lists already stay missing. It returns
// a sentence for each kind. Data without any is left exactly as it is.
func MarkMissing(ctx context.Context, h *csi.Tensor, origin Origin) (warnings []string, err error) {
	notFinite := h.Missing.Entries
	var out leftOut
	powers := meanPowers(h, observed.Of(h))
	for _, axis := range observed.Axes {
		for index, power := range powers[axis] {
			if power == 0 {
				out.empty[axis] = append(out.empty[axis], index)
			}
		}
	}
	out.mark(h)
	if observed.Of(h).Empty() {
		return nil, errors.New("the CSI is all zeros")
	}
	if err := out.addOutliers(ctx, h); err != nil {
		return nil, err
	}
	if h.Missing.Any() {
		for t := range h.Grid.Samples {
			observed.Blank(h.Sample(t), h, t)
		}
	}
	h.Missing.Entries = missingEntries(h, notFinite)
	return out.sentences(h, origin), nil
}

// mark sets h.Missing to what has been found.
func (out *leftOut) mark(h *csi.Tensor) {
	for _, axis := range observed.Axes {
		slices.Sort(out.empty[axis])
		slices.Sort(out.junk[axis])
		missing := slices.Concat(out.empty[axis], out.junk[axis])
		slices.Sort(missing)
		*axis.Missing(&h.Missing) = missing
	}
}

// addOutliers looks along each axis in turn. Loud junk on one axis hides the faults of the others, so it
// starts again after each find.
func (out *leftOut) addOutliers(ctx context.Context, h *csi.Tensor) error {
	const mostFinds = 6 // two for each axis
	for range mostFinds {
		part := observed.Of(h)
		powers := meanPowers(h, part)
		found := false
		for _, axis := range []observed.Axis{observed.Subcarriers, observed.Antennas, observed.Samples} {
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
	return ctx.Err()
}

// meanPowers returns the mean power per entry of the part, at each of its indices along each axis.
func meanPowers(h *csi.Tensor, part observed.Part) (powers [len(observed.Axes)][]float64) {
	entries := 1
	for axis, indices := range part {
		powers[axis] = make([]float64, len(indices))
		entries *= len(indices)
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
		linalg.Scale(float64(len(along))/float64(entries), along)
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

func (out *leftOut) sentences(h *csi.Tensor, origin Origin) (warnings []string) {
	g := h.Grid
	say := func(count int, subject, list, one, many string) {
		if count == 1 {
			warnings = append(warnings, fmt.Sprintf("%s %s %s, and is left out.", subject, list, one))
		} else if count > 1 {
			warnings = append(warnings, fmt.Sprintf("%ss %s %s, and are left out.", subject, list, many))
		}
	}
	empty, junk := out.empty[observed.Subcarriers], out.junk[observed.Subcarriers]
	say(len(empty), "Subcarrier", runs(empty, origin.Subcarrier), "is a null tone", "are null or guard tones")
	say(len(junk), "Subcarrier", runs(junk, origin.Subcarrier),
		"holds junk, not the channel", "hold junk, as guard tones can")

	empty, junk = out.empty[observed.Antennas], out.junk[observed.Antennas]
	say(len(empty), "Antenna", antennaList(g, empty, origin), "is silent", "are silent")
	say(len(junk), "Antenna", antennaList(g, junk, origin), "is dead but for junk", "are dead but for junk")

	empty, junk = out.empty[observed.Samples], out.junk[observed.Samples]
	say(len(empty), "Sample", runs(empty, origin.Sample), "is empty or lost", "are empty or lost")
	say(len(junk), "Sample", runs(junk, origin.Sample), "is lost in junk", "are lost in junk")

	if entries := h.Missing.Entries; len(entries) > 0 {
		first := entries[0]
		sample := origin.Sample + observed.Samples.Index(g, first)
		subcarrier := origin.Subcarrier + observed.Subcarriers.Index(g, first)
		const sentence = "Zero or NaN stands in %d of the %d entries, the first in sample %d at subcarrier %d. " +
			"They are left out as missing."
		warnings = append(warnings, fmt.Sprintf(sentence, len(entries), len(h.Data), sample, subcarrier))
	}
	return warnings
}

// runs lists rising indices as "0-3, 32, 61-63", counted from first.
func runs(indices []int, first int) string {
	var list []string
	for start := 0; start < len(indices); {
		end := start + 1
		for end < len(indices) && indices[end] == indices[end-1]+1 {
			end++
		}
		run := fmt.Sprint(first + indices[start])
		if end-start > 1 {
			run += fmt.Sprint("-", first+indices[end-1])
		}
		list = append(list, run)
		start = end
	}
	return shortList(list, len(indices))
}

// antennaList gives the antennas of a line by their index, and those of a panel by row and column.
func antennaList(g csi.Grid, antennas []int, origin Origin) string {
	var list []string
	for _, antenna := range antennas {
		row, col := antenna/g.Cols, antenna%g.Cols
		if origin.RowsReversed {
			row = g.Rows - 1 - row
		}
		if g.Rows == 1 || g.Cols == 1 {
			list = append(list, fmt.Sprint(row+col))
		} else {
			list = append(list, fmt.Sprintf("(row %d, column %d)", row, col))
		}
	}
	return shortList(list, len(antennas))
}

func shortList(items []string, total int) string {
	const mostListed = 6
	if len(items) > mostListed {
		return fmt.Sprintf("%s and more (%d in all)", strings.Join(items[:mostListed], ", "), total)
	}
	return strings.Join(items, ", ")
}
