package align

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/run/memory"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// A fade moves an antenna's power by steps of every size. A gain control leaves it alone, or moves it by decibels.
const (
	// steadyDB is the largest step of a steady antenna, and leastJumpDB the least that is a jump.
	steadyDB, leastJumpDB = 1, 2
	// jumpRatio is how many times any steady step a jump must be. Beside a null, a fade's steps grow by up to 3.
	jumpRatio = 6
	// With fewer steady steps, or a smaller share of them, noise or a fast fade leaves such a gap by chance.
	leastSteady, leastSteadyShare = 10, 0.25
)

// GainJumps reports whether any antenna's gain jumps between samples, as an automatic gain control makes it.
func GainJumps(h *csi.Tensor) bool {
	jumps := func(levels []float64) bool { return gainsDB(levels) != nil }
	return slices.ContainsFunc(levelsDB(h, observed.Of(h)), jumps)
}

// Level returns a copy of h in which each antenna whose gain jumps has one gain: the likeliest for the samples to come.
// If there is none, it returns h.
func Level(h *csi.Tensor) *csi.Tensor {
	part := observed.Of(h)
	levelled := h
	for i, levels := range levelsDB(h, part) {
		gains := gainsDB(levels)
		if gains == nil {
			continue
		}
		if levelled == h {
			levelled = &csi.Tensor{Grid: h.Grid, Data: memory.Clone(h.Data), Missing: h.Missing}
		}
		wantedDB := likeliestGainDB(gains)
		for t, sample := range part[observed.Samples] {
			factor := complex(math.Sqrt(stats.PowerRatio(wantedDB-gains[t])), 0)
			values := levelled.Sample(sample)
			for entry := part[observed.Antennas][i]; entry < len(values); entry += h.Grid.Antennas() {
				values[entry] *= factor
			}
		}
	}
	return levelled
}

// levelsDB returns the mean power of each of the part's antennas in each of its samples. Holes do not count.
func levelsDB(h *csi.Tensor, part observed.Part) [][]float64 {
	antennas := part[observed.Antennas]
	levels := make([][]float64, len(antennas))
	for _, sample := range part[observed.Samples] {
		energies := make([]float64, len(antennas))
		counts := make([]float64, len(antennas))
		for panel := range slices.Chunk(h.Sample(sample), h.Grid.Antennas()) {
			for i, antenna := range antennas {
				if panel[antenna] != 0 {
					energies[i] += linalg.Abs2(panel[antenna])
					counts[i]++
				}
			}
		}
		for i := range levels {
			levels[i] = append(levels[i], 10*math.Log10(energies[i]/counts[i]))
		}
	}
	return levels
}

// gainsDB returns the sum of the jumps up to each of an antenna's levels, or nil if it has none.
func gainsDB(levels []float64) []float64 {
	if len(levels) <= leastSteady || floats.HasNaN(levels) {
		return nil
	}
	steps := make([]float64, len(levels)-1)
	floats.SubTo(steps, levels[1:], levels[:len(steps)])
	jumps, wobbleDB := splitSteps(steps)
	if len(jumps) == 0 {
		return nil
	}
	// A step holds the channel's own change too. That would add up, but the gain's steps are mostly of one size.
	usualDB := stats.Median(jumps)
	gains := make([]float64, len(levels))
	for t, step := range steps {
		switch size := math.Abs(step); {
		case size < jumps[0]:
			step = 0
		case math.Abs(size-usualDB) < 2*wobbleDB:
			step = math.Copysign(usualDB, step)
		}
		gains[t+1] = gains[t] + step
	}
	return gains
}

// splitSteps returns the rising sizes of the steps that are jumps, and the size of the largest that is not.
func splitSteps(stepsDB []float64) (jumps []float64, wobbleDB float64) {
	sizes := make([]float64, len(stepsDB))
	for i, step := range stepsDB {
		sizes[i] = math.Abs(step)
	}
	slices.Sort(sizes)
	steady, _ := slices.BinarySearch(sizes, steadyDB)
	if steady < leastSteady || float64(steady) < leastSteadyShare*float64(len(sizes)) {
		return nil, 0
	}
	jumps = sizes[steady:]
	wobbleDB = sizes[steady-1]
	if len(jumps) == 0 || jumps[0] < max(leastJumpDB, jumpRatio*wobbleDB) {
		return nil, 0
	}
	return jumps, wobbleDB
}

// likeliestGainDB is the usual gain if that keeps jumping, and the last one if it stays where it has jumped to.
func likeliestGainDB(gains []float64) float64 {
	usualDB := stats.Median(gains)
	var missOfUsual, missOfLast float64
	nearest := gains[0] // the median of two levels that are as common lies between them
	for t := 1; t < len(gains); t++ {
		missOfUsual += math.Abs(gains[t] - usualDB)
		missOfLast += math.Abs(gains[t] - gains[t-1])
		if math.Abs(gains[t]-usualDB) <= math.Abs(nearest-usualDB) {
			nearest = gains[t]
		}
	}
	const stepsAhead = 2 // a prediction is seldom for the very next sample, and each step can bring a jump
	if stepsAhead*missOfLast < missOfUsual {
		return gains[len(gains)-1]
	}
	return nearest
}
