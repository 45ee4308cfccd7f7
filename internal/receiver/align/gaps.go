package align

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/wiener"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// gapReach is how many samples on each side of a gap are matched. With fewer the paths can cancel; more add only time.
const gapReach = 6

// history is the part of a tensor that is refined: some of the entries of a run of samples.
type history struct {
	lines linalg.CMatrix // a row for each sample
	times []wiener.Point
	// Each line has its subcarrier, of a band of that width, and its offset from the middle, or 0 if delays stay.
	subcarriers []int
	width       int
	offsets     []float64
	// turns is what each sample has been turned by.
	turns []turn
}

func newHistory(h *csi.Tensor, part observed.Part, mostLines int, mode Mode) *history {
	g := h.Grid
	samples := part[observed.Samples]
	starts := part.LineStarts(g, observed.Samples, mostLines)
	run := &history{
		lines:       observed.Gather(h.Data, starts, samples, g.SampleSize()),
		times:       observed.Samples.Points(g, samples),
		subcarriers: make([]int, len(starts)),
		width:       g.Subcarriers,
		offsets:     make([]float64, len(starts)),
		turns:       make([]turn, len(samples)),
	}
	for line, start := range starts {
		run.subcarriers[line] = observed.Subcarriers.Index(g, start)
		if mode == Delay {
			run.offsets[line] = fromMiddle(run.subcarriers[line], g.Subcarriers)
		}
	}
	return run
}

func (h *history) turn(sample int, step turn) {
	h.turns[sample] = h.turns[sample].plus(step)
	for line, offset := range h.offsets {
		h.lines.Col(line)[sample] *= linalg.Phasor(step.cycles + step.slope*offset)
	}
}

// lag returns the whole number of intervals from one sample to a later one.
func (h *history) lag(from, to int) int { return int(math.Round(h.times[to][0] - h.times[from][0])) }

// bridgeAllGaps works back through h in runs that overlap, so that each gap has samples on both sides in one of them.
func bridgeAllGaps(ctx context.Context, h *csi.Tensor, part observed.Part, mode Mode) {
	const overlap = 2 * gapReach
	all := part[observed.Samples]
	if h.Grid.TimesS == nil && all[len(all)-1]-all[0] < len(all) {
		return // there is no gap
	}
	var owed turn // by every sample that has not been reached, to keep its place beside the later ones
	for reached := len(all); reached > 0 && ctx.Err() == nil; {
		end := min(len(all), reached+overlap)
		first := max(0, end-refinedSamples)
		for _, sample := range all[first:reached] {
			owed.apply(h.Sample(sample), h.Grid)
		}
		run := newHistory(h, part.With(observed.Samples, all[first:end]), observed.EnoughLines, mode)
		run.bridgeGaps(ctx, mode)
		for i, sample := range all[first:end] {
			run.turns[i].apply(h.Sample(sample), h.Grid)
		}
		owed = owed.plus(run.turns[0])
		reached = first
	}
}

// bridgeGaps joins the stretches between lost samples. Across a gap the paths have turned apart and may cancel,
// so the nearest sample is no guide. But two samples correlate as any others do that lie as far apart, and that
// is known from within the stretches. The short gaps go first, since each one that is closed shows longer lags.
func (h *history) bridgeGaps(ctx context.Context, mode Mode) {
	var gaps []int // each by the sample that follows it
	for sample := 1; sample < h.lines.Rows; sample++ {
		if h.lag(sample-1, sample) > 1 {
			gaps = append(gaps, sample)
		}
	}
	shortestFirst := slices.Clone(gaps)
	slices.SortStableFunc(shortestFirst, func(a, b int) int { return cmp.Compare(h.lag(a-1, a), h.lag(b-1, b)) })
	for _, gap := range shortestFirst {
		if ctx.Err() != nil {
			return
		}
		edges := slices.Concat([]int{0}, gaps, []int{h.lines.Rows})
		place := slices.Index(gaps, gap)
		cross := h.crossOver(edges[place], gap, edges[place+2], h.autocorrelation(ctx, edges))
		step := peakTurn(cross, mode)
		for sample := range gap {
			h.turn(sample, step)
		}
		gaps = slices.Delete(gaps, place, place+1)
	}
}

// autocorrelation returns the mean of x[t]·conj(x[t + lag]) for each lag that occurs between two edges.
func (h *history) autocorrelation(ctx context.Context, edges []int) map[int]complex128 {
	covariance := wiener.Covariance(ctx, h.lines)
	means := map[int]complex128{}
	counts := map[int]float64{}
	for i, end := range edges[1:] {
		for later := edges[i]; later < end; later++ {
			for earlier := edges[i]; earlier < later; earlier++ {
				lag := h.lag(earlier, later)
				counts[lag]++
				means[lag] += (covariance.At(earlier, later) - means[lag]) / complex(counts[lag], 0)
			}
		}
	}
	return means
}

// crossOver correlates, on each subcarrier, the samples from first up to gap with what those from there
// up to end lead one to expect of them.
func (h *history) crossOver(first, gap, end int, autocorrelation map[int]complex128) []complex128 {
	cross := make([]complex128, h.width)
	for earlier := max(first, gap-gapReach); earlier < gap; earlier++ {
		for later := gap; later < min(end, gap+gapReach); later++ {
			expected := autocorrelation[h.lag(earlier, later)]
			for line, subcarrier := range h.subcarriers {
				values := h.lines.Col(line)
				cross[subcarrier] += cmplx.Conj(values[earlier]) * expected * values[later]
			}
		}
	}
	return cross
}
