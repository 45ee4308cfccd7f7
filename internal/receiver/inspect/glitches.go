package inspect

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/num/wiener"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// spikes returns the entries that stand far above both the rest of their sample, and the same entry in the samples
// around it. A strong subcarrier or antenna does only the first, and a jump of the gain only the second.
func spikes(h *csi.Tensor, part observed.Part) (entries []int) {
	const (
		// ratio is over the upper quartile of the others' powers. Rayleigh fading passes it once in 10¹⁵ entries.
		ratio = 25
		// With fewer in either comparison, the quartile is now and then in a fade.
		drawn, around = 64, 17
	)
	samples := part[observed.Samples]
	size := h.Grid.SampleSize()
	places := part.LineStarts(h.Grid, observed.Samples, drawn)
	for i, sample := range samples {
		values := h.Sample(sample)
		limit := ratio * upperQuartile(observed.Pick(values, places))
		near := samples[max(0, min(i-around/2, len(samples)-around)):]
		near = near[:min(around, len(near))]
		for place, z := range values {
			power := linalg.Abs2(z)
			if power > limit && power > ratio*upperQuartile(observed.Gather(h.Data, []int{place}, near, size).Data) {
				entries = append(entries, sample*size+place)
			}
		}
	}
	return entries
}

// upperQuartile returns that of the values' powers. Zeros, which may be holes, do not count.
// It is +Inf for too few to tell which is the odd one.
func upperQuartile(values []complex128) float64 {
	var powers []float64
	for _, z := range values {
		if z != 0 {
			powers = append(powers, linalg.Abs2(z))
		}
	}
	if len(powers) < 4 {
		return math.Inf(1)
	}
	slices.Sort(powers)
	return powers[3*(len(powers)-1)/4]
}

// repeats returns the samples that are copies of the one before, as a stale buffer gives them.
func repeats(ctx context.Context, h *csi.Tensor, part observed.Part) (copies []int) {
	const (
		// mostChance is the probability of a copy among coarse integers that hardly move, above which none is a fault.
		mostChance = 1e-4
		// Without noise, a run of this many copies is a channel that stands still.
		stillRun = 4
	)
	samples := part[observed.Samples]
	lines := part.Lines(h, observed.Samples, drawnLines(len(samples))).Adjoint()
	run, longestRun, unchanged := 0, 0, 0.0
	for i := 1; i < len(samples); i++ {
		for line, z := range lines.Col(i) {
			if z == lines.At(line, i-1) {
				unchanged += 1 / float64(lines.Rows*(len(samples)-1))
			}
		}
		run++
		if slices.Equal(h.Sample(samples[i]), h.Sample(samples[i-1])) {
			copies = append(copies, samples[i])
			longestRun = max(longestRun, run)
		} else {
			run = 0
		}
	}
	if math.Pow(unchanged, float64(lines.Rows)) > mostChance {
		return nil
	}
	if longestRun >= stillRun && !isNoisy(ctx, h, part.With(observed.Samples, observed.Without(samples, copies))) {
		return nil
	}
	return copies
}

// isNoisy reports whether no combination of the part's first samples cancels, as one does without noise.
func isNoisy(ctx context.Context, h *csi.Tensor, part observed.Part) bool {
	const leastSamples, mostSamples, leastNoise = 8, 16, 1e-6
	samples := part[observed.Samples]
	if len(samples) < leastSamples {
		return false
	}
	covariance := part.With(observed.Samples, samples[:min(len(samples), mostSamples)]).Covariance(ctx, h, observed.Samples)
	eigenvalues, _ := linalg.HermitianEigen(covariance)
	return slices.Min(eigenvalues) > leastNoise*wiener.Power(covariance)
}

// strayWindow is how many samples predict each other. The time grows as its cube.
const strayWindow = 32

// straySamples returns the few samples that are far from what those around them predict, while the others are not.
// These are of the usual power and like their neighbours, so outliers does not see them.
func straySamples(ctx context.Context, h *csi.Tensor, part observed.Part) ([]int, error) {
	// Of fewer, a stray sample bends the spectrum to itself. Among more, one of the usual power weighs too little to harm.
	const leastSamples, mostSamples = 12, 1024
	samples := part[observed.Samples]
	samples = samples[max(0, len(samples)-mostSamples):]
	if len(samples) < leastSamples {
		return nil, nil
	}
	windows := slices.Collect(slices.Chunk(samples, strayWindow))
	windows[len(windows)-1] = samples[max(0, len(samples)-strayWindow):]
	found, err := work.Map(ctx, len(windows), func(i int) ([]int, error) {
		return straysIn(work.Serial(ctx), h, part.With(observed.Samples, windows[i])), nil
	})
	strays := slices.Compact(slices.Sorted(slices.Values(slices.Concat(found...))))
	if has(strays, samples[len(samples)-1]) && has(strays, samples[len(samples)-2]) {
		return nil, err // a change that lasts is the channel's own
	}
	return strays, err
}

// straysIn takes out the worst sample until none stands out. If that needs more than a few, none of them is to blame.
func straysIn(ctx context.Context, h *csi.Tensor, part observed.Part) (strays []int) {
	const (
		mostStrays = 3
		mostLines  = 256
		// leastError is the share of the power under which a miss does no harm. Clusters without noise reach half of it.
		leastError = 0.03
		// A stray sample's miss is over the median one by this ratio, and by more if it is a mean of few lines.
		ratio, ratioOfOneLine = 6, 40
	)
	for len(strays) <= mostStrays {
		samples := part[observed.Samples]
		lines := part.Lines(h, observed.Samples, mostLines)
		covariance := wiener.Covariance(ctx, lines)
		spectrum := wiener.Learn(ctx, observed.Samples.Points(h.Grid, samples), covariance)
		misses, surprises := spectrum.LeaveOneOut(ctx, covariance)
		worst := floats.MaxIdx(surprises)
		limit := (ratio + ratioOfOneLine/float64(lines.Cols)) * stats.Median(surprises)
		if !(surprises[worst] > limit && misses[worst] > leastError*wiener.Power(covariance)) {
			return strays
		}
		strays = append(strays, samples[worst])
		part = part.With(observed.Samples, observed.Without(samples, samples[worst:worst+1]))
	}
	return nil
}
