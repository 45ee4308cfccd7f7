package repair

import (
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/num/wiener"
	"github.com/mdmp-explorer/mdmp/internal/run/memory"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// fillAxis fills, in place, the samples, subcarriers or antennas that are missing as a whole.
func fillAxis(ctx context.Context, h *csi.Tensor, axis observed.Axis) error {
	holes := axis.Missing(&h.Missing)
	err := interpolate(ctx, h, observed.Of(h), axis, axis.Points(h.Grid, *holes), h.Data, *holes)
	*holes = nil
	return err
}

// evenIntervalS returns the step of the even grid. It is the usual one, unless the samples come in bursts too short
// to learn from. Then it is about the step from burst to burst.
func evenIntervalS(g csi.Grid, samples []int) float64 {
	const leastInBurst = 8
	usualS := observed.IntervalS(g)
	if len(samples) < 2*leastInBurst || len(sinceLastPause(g, samples)) >= leastInBurst {
		return usualS
	}
	stepsS := make([]float64, len(samples)-1)
	for i := range stepsS {
		stepsS[i] = g.TimesS[samples[i+1]] - g.TimesS[samples[i]]
	}
	return max(usualS, stats.Quantile(stepsS, 1-0.8/leastInBurst))
}

// resample moves the samples to even times. They are counted back from the original's last time,
// so that a CSI delay of whole intervals stays one.
func (r *Repaired) resample(ctx context.Context) error {
	uneven := r.Tensor
	g := uneven.Grid
	g.IntervalS = r.original.IntervalS
	uneven.Grid.IntervalS = g.IntervalS
	g.TimesS = nil

	endS := r.original.LastTimeS() - r.startS
	stepsToFirst := wholeSteps(endS, g.IntervalS)
	stepsToLast := wholeSteps(endS-uneven.Grid.LastTimeS(), g.IntervalS)
	g.Samples = stepsToFirst - stepsToLast + 1
	shiftS := endS - float64(stepsToFirst)*g.IntervalS

	targets := make([]wiener.Point, g.Samples)
	samples := make([]int, g.Samples)
	for t := range samples {
		targets[t] = wiener.Point{shiftS/g.IntervalS + float64(t)}
		samples[t] = t
	}
	r.Tensor = &csi.Tensor{Grid: g, Data: memory.Make[complex128](g.Samples * g.SampleSize())}
	r.startS += shiftS
	return interpolate(ctx, uneven, observed.Of(uneven), observed.Samples, targets, r.Tensor.Data, samples)
}

func wholeSteps(timeS, intervalS float64) int { return int(math.Round(timeS / intervalS)) }

// interpolate evaluates a part of h at the targets along an axis.
// It writes each to its index in dst, which has h's strides.
func interpolate(
	ctx context.Context, h *csi.Tensor, part observed.Part, axis observed.Axis,
	targets []wiener.Point, dst []complex128, indices []int,
) error {
	if len(targets) == 0 {
		return nil
	}
	starts := part.LineStarts(h.Grid, axis, math.MaxInt)
	stride := axis.Stride(h.Grid)
	groups := part.Neighbourhoods(h.Grid, axis, targets)
	return work.For(ctx, len(groups), func(i int) {
		group := groups[i]
		spectrum := part.With(axis, group.Sources).Spectrum(ctx, h, axis)
		weights, _ := spectrum.Interpolator(ctx, observed.Pick(targets, group.Targets))
		for batch := range slices.Chunk(starts, observed.EnoughLines) {
			if work.Check(ctx) != nil {
				return
			}
			values := linalg.CMul(ctx, weights, observed.Gather(h.Data, batch, group.Sources, stride))
			for line, start := range batch {
				for j, target := range group.Targets {
					dst[start+indices[target]*stride] = values.At(j, line)
				}
			}
		}
	})
}
