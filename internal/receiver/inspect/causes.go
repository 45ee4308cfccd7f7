package inspect

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// The faults of this file are only named. Each would otherwise pass for another.

// holdsTaps reports whether the subcarriers are the taps of an impulse response: a few hold nearly all the power, and
// the rest is their side lobes or noise. Beside loud junk there is a channel, and no side lobe.
func holdsTaps(h *csi.Tensor, part observed.Part) bool {
	// More strong ones are a narrow band or a comb. Of fewer subcarriers in all, a fade can leave a few standing.
	const mostStrong, leastSubcarriers = 7, 12
	part = part.With(observed.Subcarriers, observed.Of(&csi.Tensor{Grid: h.Grid})[observed.Subcarriers])
	powers := meanPowers(h, part)[observed.Subcarriers]
	usualPower, peak := stats.Median(powers), slices.Max(powers)
	if len(powers) < leastSubcarriers || peak <= stark*usualPower {
		return false
	}
	all := slicesAlong(h, part, observed.Subcarriers, powers)
	pickSuspects(all)
	var strong, faint, withChannel int
	var beside []float64
	isLoud := func(i int) bool { return powers[(i+len(powers))%len(powers)] > stark*usualPower }
	for i, s := range all {
		switch {
		case cliff*s.power > peak:
			strong++
		case !isLoud(i) && (isLoud(i-1) || isLoud(i+1)):
			beside = append(beside, s.power)
		case s.power <= usualPower:
			faint++
			if s.power > 0 && !s.unrelated {
				withChannel++
			}
		}
	}
	hasSideLobes := stats.Median(beside) > cliff*usualPower
	return strong <= min(mostStrong, len(all)/4) && (hasSideLobes || 2*withChannel < faint)
}

// turnsByQuarters reports whether antennas jump against each other by multiples of 90°, as those of some Wi-Fi cards do.
// A channel's own large steps have any size.
func turnsByQuarters(h *csi.Tensor, part observed.Part) bool {
	const (
		mostSamples, mostAntennas, mostSubcarriers = 128, 12, 256
		// The mean cosine of four times the jumps must pass this, and this many of its deviations by chance.
		leastCosine, deviations = 0.2, 3
	)
	samples := part[observed.Samples]
	samples = samples[max(0, len(samples)-mostSamples):]
	antennas := part[observed.Antennas]
	band := part[observed.Subcarriers]
	band = band[:min(len(band), mostSubcarriers)]
	var cosines []float64
	for a := 1; a < min(len(antennas), mostAntennas); a++ {
		// The inner product of two antennas is free of the phase and the delay that they share. It changes only as paths
		// of one delay interfere, and least for the two that are most alike.
		var products []complex128
		for _, other := range antennas[:a] {
			with := make([]complex128, len(samples))
			for t, sample := range samples {
				for _, subcarrier := range band {
					panel := h.Sample(sample)[subcarrier*h.Grid.Antennas():]
					with[t] += panel[antennas[a]] * cmplx.Conj(panel[other])
				}
			}
			if products == nil || linalg.Energy(with) > linalg.Energy(products) {
				products = with
			}
		}
		for t := 1; t < len(samples); t++ {
			step := products[t] * cmplx.Conj(products[t-1])
			if radians := cmplx.Phase(step); math.Abs(radians) > math.Pi/4 {
				cosines = append(cosines, math.Cos(4*radians))
			}
		}
	}
	return stat.Mean(cosines, nil) > leastCosine+deviations/math.Sqrt(2*float64(len(cosines)))
}

// decayDB returns by how much the power falls over the samples, if it does so as paths that die away make it, and else 0.
// In dB such a fall is straight or flattens out, where that into a fade steepens.
func decayDB(h *csi.Tensor, part observed.Part) float64 {
	const (
		leastSamples = 8
		leastEntries = 64 // in a sample; fewer fade together
		leastFallDB  = 5  // a fade of clusters falls as steadily by a little less, now and then
		// mostRough is the RMS distance from a parabola, and mostSteepening that parabola's rise over its chord,
		// both over the fall.
		mostRough, mostSteepening = 0.05, 0.01
		// A slow fade keeps its shape from the first sample to the last. So does one path, but its fall is exactly straight.
		mostLikeness, exactShare = 0.5, 0.1
	)
	samples := part[observed.Samples]
	if len(samples) < leastSamples {
		return 0
	}
	first, last := samples[0], samples[len(samples)-1]
	var places, bows, levelsDB []float64
	for _, sample := range samples {
		place := (h.Grid.TimeS(sample) - h.Grid.TimeS(first)) / (h.Grid.TimeS(last) - h.Grid.TimeS(first))
		places = append(places, place)
		bows = append(bows, 4*place*(1-place))
		levelsDB = append(levelsDB, stats.Decibels(linalg.Energy(h.Sample(sample))))
	}
	_, slopeDB := stat.LinearRegression(places, levelsDB, nil, false)
	linalg.Axpy(-slopeDB, places, levelsDB)
	_, bowDB := stat.LinearRegression(bows, levelsDB, nil, false)
	linalg.Axpy(-bowDB, bows, levelsDB)
	fallDB, roughDB := -slopeDB, stat.StdDev(levelsDB, nil)

	isSteady := fallDB > leastFallDB && roughDB < mostRough*fallDB && bowDB < mostSteepening*fallDB
	isStraight := max(roughDB, math.Abs(bowDB)) < exactShare*mostRough*fallDB
	changesShape := h.Grid.SampleSize() >= leastEntries && likeness(h.Sample(first), h.Sample(last)) < mostLikeness
	if isSteady && (isStraight || changesShape) {
		return fallDB
	}
	return 0
}
