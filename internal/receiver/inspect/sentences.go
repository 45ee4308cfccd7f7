package inspect

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// offsetWarnings has the sentence for what each sample has of its own.
var offsetWarnings = [...]string{
	align.Phase: "The phase is not coherent: each sample has one of its own. " +
		"Use --align phase, which predicts up to a common phase.",
	align.Delay: "The phase is not coherent: each sample has a phase and a delay of its own. " +
		"Use --align delay, which predicts up to both.",
}

// OffsetWarnings returns the sentence for the offsets that were found, unless the samples are aligned to take them out.
func OffsetWarnings(found, aligned align.Mode) []string {
	if found <= aligned {
		return nil
	}
	return []string{offsetWarnings[found]}
}

// Warnings returns a sentence for each finding but the Offsets, which depend on how the samples are then aligned.
func (f Findings) Warnings() []string {
	warnings := slices.Clone(f.LeftOut)
	say := func(applies bool, sentence string) {
		if applies {
			warnings = append(warnings, sentence)
		}
	}
	say(f.NoPhase, "The CSI is real only or imaginary only: with no phase, no prediction can be trusted.")
	say(f.FFTOrder, "The halves of the band seem swapped, as an FFT leaves them: "+
		"use --tone-order fft, or --tone-order rising if they are in order.")
	say(f.Taps, "The subcarriers look like the taps of an impulse response, so delays and paths will be wrong. "+
		"Save the taps' delays and add --delays NAME --subcarriers N, with p for the taps in --axes; or take their FFT.")
	say(f.Patchy, "So many entries are missing that junk and faults of gain and phase were not looked for.")
	say(f.QuarterTurns, "Each antenna turns by a multiple of 90° of its own in each sample, as on some Wi-Fi cards. "+
		"No method follows that, and it hides other faults: undo these quarter turns first.")
	say(f.DecayDB > 0, fmt.Sprintf("The power falls steadily, by %.0f dB: the paths seem to decay. "+
		"MDMP and joint take each path's power to be constant.", f.DecayDB))
	say(f.GainJumps, "The gain jumps between samples, as an automatic gain control makes it. --align levels the "+
		"history, but no method foresees the next jump, and the trusted horizon then leaves that out.")
	say(f.Uncalibrated, "The array seems uncalibrated: each antenna has a gain and phase of its own, "+
		"which breaks MDMP's pencils. Check the antennas' order, or use --method joint.")
	say(f.Ripple, "The band seems uncalibrated: a ripple across the subcarriers is common to all paths, "+
		"which breaks MDMP's pencils. Use --method joint.")
	return warnings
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
	say(len(out.repeats), "Sample", runs(out.repeats, origin.Sample),
		"repeats the one before, as a stale buffer does", "repeat the ones before, as a stale buffer does")
	say(len(out.strays), "Sample", runs(out.strays, origin.Sample),
		"is an outlier, far from what the others predict", "are outliers, far from what the others predict")
	if last := g.Samples - 1; has(out.strays, last) || has(junk, last) {
		warnings = append(warnings, "If the last sample is no fault but a sudden change of the channel, no horizon holds.")
	}

	sayEntries := func(entries []int, subject string) {
		if len(entries) == 0 {
			return
		}
		sample := origin.Sample + observed.Samples.Index(g, entries[0])
		subcarrier := origin.Subcarrier + observed.Subcarriers.Index(g, entries[0])
		const sentence = "%s stands in %d of the %d entries, the first in sample %d at subcarrier %d. " +
			"They are left out as missing."
		warnings = append(warnings, fmt.Sprintf(sentence, subject, len(entries), len(h.Data), sample, subcarrier))
	}
	sayEntries(observed.Without(h.Missing.Entries, out.spikes), "Zero or NaN")
	sayEntries(out.spikes, "A spike, an outlier far above its neighbours,")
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
