package align

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/wiener"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

const (
	// refinedSamples is how many of the last samples are refined. The time grows as its cube.
	refinedSamples = 48
	// refinedLines is the most entries of each sample that are read. The turns' error falls as their number.
	refinedLines = 4096
	// mostRounds ends a refinement that creeps on, as it does where the channel has no few Dopplers.
	mostRounds = 8
	// settledCycles is a turn so small (−55 dB) that another round is not worth its time.
	settledCycles = 3e-4
)

// refine mends what matching neighbours leaves: a wobble where paths interfere, and a jump wherever the time between
// two samples is not the usual one. Both blur the Doppler spectrum. So it learns the spectrum, turns all the samples
// at once to be as likely as they can under it, and repeats.
func refine(ctx context.Context, h *csi.Tensor, part observed.Part, mode Mode) error {
	// With fewer entries in a sample, its phase and delay are so much of it that noise could be turned into a pattern.
	const leastSamples, leastLines = 4, 8
	g := h.Grid
	all := part[observed.Samples]
	if len(all) < leastSamples || len(part[observed.Subcarriers])*len(part[observed.Antennas]) < leastLines {
		return nil
	}
	bridgeAllGaps(ctx, h, part, mode)
	earlier := max(0, len(all)-refinedSamples)
	recent := newHistory(h, part.With(observed.Samples, all[earlier:]), refinedLines, mode)
	recent.makeLikeliest(ctx)
	return work.For(ctx, len(all)-1, func(i int) {
		// The earlier samples keep their place beside the first.
		recent.turns[max(0, i-earlier)].apply(h.Sample(all[i]), g)
	})
}

// makeLikeliest turns each sample but the last until the turns settle.
func (h *history) makeLikeliest(ctx context.Context) {
	widest := max(-slices.Min(h.offsets), slices.Max(h.offsets))
	for round := 0; round < mostRounds && ctx.Err() == nil; round++ {
		largest := 0.0
		for sample, step := range gaussNewtonStep(ctx, h.times, h.lines, h.offsets) {
			h.turn(sample, step)
			largest = max(largest, math.Abs(step.cycles)+widest*math.Abs(step.slope))
		}
		if largest < settledCycles {
			break
		}
	}
}

// gaussNewtonStep lowers Σ xᴴ·P·x over the lines x, where P is the precision matrix of their spectrum.
//
// A line at offset f is turned by θ_t = a_t + f·b_t radians. To second order, the sum changes by 2·θᵀ·Im(M)·1 +
// θᵀ·Re(M)·θ, with M = P ∘ conj(x·xᴴ). Summed over the lines, that needs only their covariances
// weighted by 1, f and f².
func gaussNewtonStep(ctx context.Context, times []wiener.Point, lines linalg.CMatrix, offsets []float64) []turn {
	moments := offsetMoments(ctx, lines, offsets)
	precision := wiener.Learn(ctx, times, moments[0]).Precision(ctx)
	free := lines.Rows - 1
	normal := linalg.New(2*free, 2*free) // for all the a_t, then all the b_t
	step := linalg.New(2*free, 1)
	for t := range free {
		for other := range lines.Rows {
			var m [len(moments)]complex128
			for power, moment := range moments {
				m[power] = precision.At(t, other) * cmplx.Conj(moment.At(t, other))
			}
			step.Col(0)[t] -= imag(m[0])
			step.Col(0)[free+t] -= imag(m[1])
			if other < free {
				normal.Set(t, other, real(m[0]))
				normal.Set(free+t, other, real(m[1]))
				normal.Set(t, free+other, real(m[1]))
				normal.Set(free+t, free+other, real(m[2]))
			}
		}
	}
	linalg.FactorCholesky(ctx, normal, 0).Solve(ctx, step)
	turns := make([]turn, lines.Rows)
	for t := range free {
		turns[t] = turn{cycles: step.At(t, 0) / (2 * math.Pi), slope: step.At(free+t, 0) / (2 * math.Pi)}
	}
	return turns
}

// offsetMoments returns the means of x·xᴴ, f·x·xᴴ and f²·x·xᴴ over the lines x and their offsets f.
func offsetMoments(ctx context.Context, lines linalg.CMatrix, offsets []float64) (moments [3]linalg.CMatrix) {
	adjoint := lines.Adjoint()
	embedded := lines.Embedded()
	for power := range moments {
		moments[power] = linalg.NewC(lines.Rows, lines.Rows)
		linalg.MulAdd(ctx, moments[power].Real(), 1/float64(lines.Cols), embedded, adjoint.Real())
		for t := range adjoint.Cols {
			for line, offset := range offsets {
				adjoint.Col(t)[line] *= complex(offset, 0)
			}
		}
	}
	return moments
}
