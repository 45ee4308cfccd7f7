package csifile

import (
	"cmp"
	"fmt"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/file/slab"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// inspect names what would make a prediction meaningless. The firsts are the file's indices of the tensor's first entry.
func inspect(h *csi.Tensor, firstSample, firstTone int) (warnings []string) {
	g := h.Grid
	bySample, byTone, byAntenna := make([]float64, g.Samples), make([]float64, g.Subcarriers), make([]float64, g.Antennas())
	var hasReal, hasImaginary bool
	for t := range bySample {
		for f := range byTone {
			for a, z := range h.Sample(t)[f*g.Antennas():][:g.Antennas()] {
				power := linalg.Abs2(z)
				bySample[t], byTone[f], byAntenna[a] = bySample[t]+power, byTone[f]+power, byAntenna[a]+power
				hasReal, hasImaginary = hasReal || real(z) != 0, hasImaginary || imag(z) != 0
			}
		}
	}
	if steadiness := phaseSteadiness(h); steadiness < 0.6 {
		warnings = append(warnings, fmt.Sprintf("The phase is not coherent from sample to sample (its step has a steadiness of %.2f, of 1), so no prediction can be trusted.", steadiness))
	}
	if gaps, clean := silences(muteNoise(byTone), firstTone); gaps != "" {
		warnings = append(warnings, fmt.Sprintf("Subcarriers %s are null or guard tones, which break the pencil; %s.", gaps, remedy(clean, "--subcarrier-range", "--spacing")))
	}
	if gaps, clean := silences(bySample, firstSample); gaps != "" {
		warnings = append(warnings, fmt.Sprintf("Samples %s are empty, which breaks the pencil; %s.", gaps, remedy(clean, "--time-range", "--interval")))
	}
	if gaps, _ := silences(byAntenna, 0); gaps != "" {
		warnings = append(warnings, fmt.Sprintf("Antennas %s, counting along each row from the bottom, are silent, so the angles cannot be trusted.", gaps))
	}
	if !hasReal || !hasImaginary {
		warnings = append(warnings, fmt.Sprintf("The CSI is %s only: with no phase, no prediction can be trusted.", map[bool]string{true: "real", false: "imaginary"}[hasReal]))
	}
	return warnings
}

// remedy names the range to take, unless the gaps leave too little, as a comb of pilots does.
func remedy(clean slab.Span, rangeFlag, stepFlag string) string {
	const leastUseful = 4
	if clean.To-clean.From < leastUseful {
		return fmt.Sprintf("save only the others, evenly spaced, and give their %s", stepFlag)
	}
	return fmt.Sprintf("use %s %d:%d", rangeFlag, clean.From, clean.To)
}

// muteNoise zeroes the runs of tones that hold only noise, which at a usual SNR is too strong to pass for silence.
// Such a run is level, and ends in cliffs. A fade over three tones or more has no step above 4, as it is a parabola at worst.
func muteNoise(powers []float64) []float64 {
	const cliff, level, leastAtEdge, leastInside = 6, 2, 3, 6
	for start := range powers {
		if start > 0 && powers[start-1] <= cliff*powers[start] {
			continue
		}
		end, low, high := start, powers[start], powers[start]
		for ; end < len(powers) && max(high, powers[end]) <= level*min(low, powers[end]); end++ {
			low, high = min(low, powers[end]), max(high, powers[end])
		}
		first, last := start == 0, end == len(powers)
		long := end-start >= leastInside || end-start >= leastAtEdge && (first || last)
		if long && (!first || !last) && (first || powers[start-1] > cliff*high) && (last || powers[end] > cliff*high) {
			clear(powers[start:end])
		}
	}
	return powers
}

// silences lists the runs of entries that have next to no power, and returns the
// longest stretch between them. A fade differs in that it slopes down: a run counts only if it has a cliff.
func silences(powers []float64, first int) (list string, clean slab.Span) {
	const silent, cliff, mostListed = 1.0 / 300, 30, 6
	floor := silent * stats.Quantile(slices.DeleteFunc(slices.Clone(powers), func(p float64) bool { return p == 0 }), 0.75)
	var runs []string
	from := 0 // of the clean stretch
	keep := func(to int) {
		if to-from > clean.To-clean.From {
			clean = slab.Span{From: first + from, To: first + to}
		}
	}
	var end int
	for start := 0; start < len(powers); start = max(end, start+1) {
		for end = start; end < len(powers) && powers[end] < floor; {
			end++
		}
		if end == start {
			continue
		}
		// One entry alone needs a steeper cliff, since the bottom of a fade is as sharp.
		height := cliff * slices.Max(powers[start:end])
		if end-start == 1 {
			height = max(height, floor*cliff)
		}
		if !(start > 0 && powers[start-1] > height || end < len(powers) && powers[end] > height) {
			continue
		}
		if runs = append(runs, fmt.Sprint(first+start)); end-start > 1 {
			runs[len(runs)-1] += fmt.Sprint("-", first+end-1)
		}
		keep(start)
		from = end
	}
	if keep(len(powers)); len(runs) > mostListed {
		runs = append(runs[:mostListed], "and more")
	}
	return strings.Join(runs, ", "), clean
}

// phaseSteadiness is the resultant length of the phase step between samples: near 1 if a
// path turns steadily, and near 0 if each sample has a phase of its own. Paths of different
// Dopplers can cancel, so it is taken for each of the strongest delays, and the highest counts.
func phaseSteadiness(h *csi.Tensor) float64 {
	const leastSteps, mostSteps, mostTones, mostAntennas, delays = 7, 256, 1024, 16, 6
	g := h.Grid
	steps, tones, antennas := min(g.Samples-1, mostSteps), min(g.Subcarriers, mostTones), min(g.Antennas(), mostAntennas)
	if steps < leastSteps {
		return 1
	}
	type tally struct {
		sum    complex128
		length float64
	}
	bins := linalg.SmoothLength(tones)
	tallies, part := make([]tally, bins), make([]complex128, tones*antennas)
	var before []complex128
	for t := g.Samples - 1 - steps; t < g.Samples; t++ {
		for f := range tones {
			copy(part[f*antennas:][:antennas], h.Sample(t)[(f+(g.Subcarriers-tones)/2)*g.Antennas():])
		}
		now := linalg.InverseDFT(part, tones, antennas, bins, 1)
		for bin := 0; bin < bins && before != nil; bin++ {
			var step complex128
			for i := bin * antennas; i < (bin+1)*antennas; i++ {
				step += cmplx.Conj(before[i]) * now[i]
			}
			tallies[bin].sum += step
			tallies[bin].length += cmplx.Abs(step)
		}
		before = now
	}
	slices.SortFunc(tallies, func(a, b tally) int { return cmp.Compare(b.length, a.length) })
	steadiest := 0.0
	for _, t := range tallies[:min(delays, bins)] {
		if t.length > 0 {
			steadiest = max(steadiest, cmplx.Abs(t.sum)/t.length)
		}
	}
	return steadiest
}
