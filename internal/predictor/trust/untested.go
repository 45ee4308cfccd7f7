package trust

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/stat"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/internal/predictor/backtest"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

const (
	lightKmh = 299_792_458 * 3.6
	// briskKmh sets how readily an alias is suspected. A channel must change from one observation to the next by its own
	// amplitude times the speed at which it would alias, over this. No channel changes by more than twice its amplitude.
	briskKmh = 150
)

// Untested returns a sentence if a prediction may be wrong where no score or backtest can show it: on entries that are
// never sounded at such an instant, or between the samples, as that of an aliased Doppler is.
func Untested(ctx context.Context, h *csi.Tensor, m method.Method, model method.Model) []string {
	if share := recurringHoles(h); share > usefulError {
		const sentence = "The latest samples lack %.0f%% of their entries in a pattern that recurs, as when a sounder hops. " +
			"A method can be right on all that was sounded and wrong on the rest, so scores leave that out and no horizon is given."
		return []string{fmt.Sprintf(sentence, 100*share)}
	}
	recent := observed.Window(h, max(0, h.Grid.Samples-2*levelSamples), h.Grid.Samples)
	steps, change := observedSteps(recent)
	periodS := float64(steps) * observed.IntervalS(h.Grid)
	limitKmh := lightKmh / (2 * periodS * h.Grid.CarrierHz)
	leastChange := (limitKmh / briskKmh) * (limitKmh / briskKmh)
	if steps == 0 || steps == 1 && m.WholeSteps || method.FixedSample(model.Predictor) != nil || change < leastChange {
		return nil
	}
	samples := float64(recent.Grid.Samples - len(recent.Missing.Samples))
	noiseShare := backtest.NoiseEnergy(ctx, recent) * samples / linalg.Energy(recent.Data)
	if change-2*noiseShare <= leastChange*(1-noiseShare) || driftSettles(ctx, h, model.Paths, periodS) {
		return nil
	}
	const sentence = "Each entry is observed every %.3g ms, so Dopplers alias above %.3g km/h, and the delays' drift does " +
		"not rule that out. Above that speed, %s's prediction, score and horizon hold only at whole multiples of %.3[1]g ms."
	return []string{fmt.Sprintf(sentence, periodS*1e3, limitKmh, m.Title)}
}

// recurringHoles returns the share of single entries that the latest samples lack, if those of some period earlier lack
// them too, and else 0. A backtest speaks for holes that fall at random, since a fit cannot know which come next.
func recurringHoles(h *csi.Tensor) float64 {
	const latestSamples, longestPeriod, drawnLines, leastRecurring = 8, 128, 256, 0.9
	if len(h.Missing.Entries) == 0 {
		return 0
	}
	part := observed.Of(h)
	samples := part[observed.Samples]
	latest := samples[len(samples)-min(latestSamples, (len(samples)+1)/2):]
	starts := part.LineStarts(h.Grid, observed.Samples, drawnLines)
	isHole := func(sample, start int) bool { return h.Sample(sample)[start] == 0 }
	for period := 1; period <= min(longestPeriod, latest[0]); period++ {
		var entries, holes, recurring float64
		for _, sample := range latest {
			if observed.Lost(h, sample-period) {
				continue
			}
			entries += float64(len(starts))
			for _, start := range starts {
				if isHole(sample, start) {
					holes++
				}
				if isHole(sample, start) && isHole(sample-period, start) {
					recurring++
				}
			}
		}
		if recurring > leastRecurring*holes && 2*entries > float64(len(latest)*len(starts)) {
			return holes / entries
		}
	}
	return 0
}

// observedSteps returns the largest number of intervals that divides the time between any two observations of an entry,
// or 0 if there is none. change is the energy by which an entry differs from one to the next, over its own.
func observedSteps(h *csi.Tensor) (steps int, change float64) {
	// offGrid is the jitter, in intervals, from which a backtest also tests the instants between.
	const drawnLines, offGrid = 64, 0.1
	part := observed.Of(h)
	times := observed.Samples.Points(h.Grid, part[observed.Samples])
	lines := part.Lines(h, observed.Samples, drawnLines)
	var energy float64
	for line := range lines.Cols {
		values, before := lines.Col(line), -1
		for t, z := range values {
			if z == 0 {
				continue
			}
			if before >= 0 {
				gap := times[t][0] - times[before][0]
				if math.Abs(gap-math.Round(gap)) > offGrid {
					return 0, 0
				}
				for rest := int(math.Round(gap)); rest != 0; {
					steps, rest = rest, steps%rest
				}
				change += linalg.Abs2(z - values[before])
				energy += linalg.Abs2(z)
			}
			before = t
		}
	}
	return steps, change / energy
}

// driftSettles reports whether the delays in h drift as the paths' Dopplers say, by ω = −f_c·k, and so exactly that
// a cycle more or less in each period would show. paths may be nil.
func driftSettles(ctx context.Context, h *csi.Tensor, paths *method.Paths, periodS float64) bool {
	// A path that is wrong between the samples costs twice its power, and that must stay under usefulError.
	const mostPaths, leastShare, deviations = 12, 0.95, 3
	if paths == nil {
		return false
	}
	strongest := paths.List[:min(mostPaths, len(paths.List))]
	timesS, delayErrorsS := delayErrors(ctx, h, paths.List, len(strongest))
	var total, settled, missIfDrifting, missIfFixed float64
	for _, p := range paths.List {
		total += linalg.Abs2(p.Gain)
	}
	for i, p := range strongest {
		_, slope := stat.LinearRegression(timesS, delayErrorsS[i], nil, false)
		linalg.Axpy(-slope, timesS, delayErrorsS[i])
		deviation := stat.StdDev(delayErrorsS[i], nil) / stat.StdDev(timesS, nil) / math.Sqrt(float64(len(timesS)-2))
		impliedHz := -h.Grid.CarrierHz * (p.Drift + slope)
		missHz := math.Abs(impliedHz - p.DopplerHz)
		power := linalg.Abs2(p.Gain)
		if (missHz+deviations*deviation*h.Grid.CarrierHz)*periodS < 0.5 {
			settled += power
		}
		missIfDrifting += power * missHz * missHz
		missIfFixed += power * impliedHz * impliedHz
	}
	return settled > leastShare*total && 2*missIfDrifting < missIfFixed
}

// delayErrors returns the times of the latest observed samples, and for each of the first few paths how much
// later it arrives in them than it should. To first order that leaves −j2π·f·error times the path.
func delayErrors(ctx context.Context, h *csi.Tensor, paths []csi.Path, few int) (timesS []float64, errorsS [][]float64) {
	g := h.Grid
	samples := observed.Of(h)[observed.Samples]
	errorsS = make([][]float64, few)
	all := wave.NewChannel(g, paths)
	fitted, alone := make([]complex128, g.SampleSize()), make([]complex128, g.SampleSize())
	for _, sample := range samples[max(0, len(samples)-levelSamples):] {
		timesS = append(timesS, g.TimeS(sample))
		all.At(ctx, fitted, g.TimeS(sample))
		for p := range few {
			wave.Evaluate(ctx, alone, g, paths[p:p+1], g.TimeS(sample))
			observed.Blank(alone, h, sample)
			var pull, weight float64
			for entry, z := range h.Sample(sample) {
				radiansPerS := 2 * math.Pi * (g.OffsetHz(entry/g.Antennas()) - g.CentreHz)
				pull -= radiansPerS * imag(cmplx.Conj(alone[entry])*(z-fitted[entry]))
				weight += radiansPerS * radiansPerS * linalg.Abs2(alone[entry])
			}
			errorsS[p] = append(errorsS[p], pull/weight)
		}
	}
	return timesS, errorsS
}
