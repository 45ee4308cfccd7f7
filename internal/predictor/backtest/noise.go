package backtest

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

const (
	// The noise is read from a part of this size. A larger one costs more than a quick method's fit,
	// and a smaller one leaves the estimate too rough to take from an error at a low SNR.
	mostNoiseSamples, mostNoiseEntries = 16, 2048
	// tallness is the least ratio of a matrix's sides. Nearer to a square, noise alone has eigenvalues near zero.
	tallness = 4
)

// NoiseEnergy returns the energy of the white noise in one of the latest samples, with no model of the channel.
//
// A channel that can be predicted repeats itself from sample to sample, or at least from antenna to antenna,
// so some combination of them cancels it and leaves only noise: that of the least eigenvalues of their covariance.
func NoiseEnergy(ctx context.Context, h *csi.Tensor) float64 {
	part := observed.Of(h)
	samples := latest(part[observed.Samples], mostNoiseSamples)
	antennas := latest(part[observed.Antennas], mostNoiseSamples)
	subcarriers := thinned(part[observed.Subcarriers], mostNoiseEntries/max(1, len(antennas)))

	entry := func(sample, subcarrier, antenna int) complex128 {
		return h.Sample(sample)[subcarrier*h.Grid.Antennas()+antenna]
	}
	overTime := linalg.NewC(len(subcarriers)*len(antennas), len(samples))
	overPanel := linalg.NewC(len(subcarriers)*len(samples), len(antennas))
	for t, sample := range samples {
		for f, subcarrier := range subcarriers {
			for a, antenna := range antennas {
				z := entry(sample, subcarrier, antenna)
				overTime.Set(f*len(antennas)+a, t, z)
				overPanel.Set(f*len(samples)+t, a, z)
			}
		}
	}
	observedEntries := len(part[observed.Subcarriers]) * len(part[observed.Antennas])
	if overTime.Rows < tallness*len(samples) {
		overTime = slidingWindows(h, part, overTime)
	}
	return min(noisePower(ctx, overTime), noisePower(ctx, overPanel)) * float64(observedEntries)
}

// slidingWindows makes more rows of a few lines in time: one for each run of samples in each.
// It returns the lines themselves where gaps or uneven times leave it no more.
func slidingWindows(h *csi.Tensor, part observed.Part, lines linalg.CMatrix) linalg.CMatrix {
	const longestSeries = 128
	samples := latest(part[observed.Samples], longestSeries)
	width := min(mostNoiseSamples, lines.Rows*(len(samples)+1)/(lines.Rows+tallness))
	var starts []int
	for _, line := range part.LineStarts(h.Grid, observed.Samples, lines.Rows) {
		for i := 0; width > 1 && i+width <= len(samples); i++ {
			if samples[i+width-1]-samples[i] == width-1 {
				starts = append(starts, line+samples[i]*h.Grid.SampleSize())
			}
		}
	}
	if len(starts) <= lines.Rows || h.Grid.TimesS != nil && lines.Rows >= 2*tallness {
		return lines
	}
	offsets := observed.Of(&csi.Tensor{Grid: h.Grid})[observed.Samples][:width]
	return observed.Gather(h.Data, starts, offsets, h.Grid.SampleSize()).Adjoint()
}

// noisePower returns the power per entry that a matrix's least eigenvalues imply.
func noisePower(ctx context.Context, m linalg.CMatrix) float64 {
	power := linalg.Energy(m.Data) / float64(max(1, len(m.Data)))
	m.Cols = min(m.Cols, m.Rows/tallness)
	m.Data = m.Data[:m.Rows*m.Cols]
	if m.Cols < 2 || !(power > 0) || math.IsInf(power, 0) {
		return power // nothing tells the channel from noise
	}
	eigenvalues, _ := linalg.HermitianEigen(linalg.CAdjointMul(ctx, m, m))
	slices.Sort(eigenvalues)
	return max(0, bulkMean(eigenvalues, m.Rows)/float64(m.Rows))
}

// bulkMean averages those of the rising eigenvalues that noise alone would spread so far, by the Marchenko–Pastur law.
func bulkMean(eigenvalues []float64, rows int) float64 {
	count := len(eigenvalues)
	for ; count > 1; count-- {
		width := math.Sqrt(float64(count) / float64(rows))
		amplitudeSpread := (1 + width) / (1 - width)
		if eigenvalues[count-1] <= amplitudeSpread*amplitudeSpread*eigenvalues[0] {
			break
		}
	}
	return floats.Sum(eigenvalues[:count]) / float64(count)
}

func latest(indices []int, count int) []int {
	return indices[max(0, len(indices)-count):]
}

// thinned returns at most count of the indices, evenly apart.
func thinned(indices []int, count int) (kept []int) {
	stride := (len(indices) + count - 1) / count
	for i := 0; i < len(indices); i += stride {
		kept = append(kept, indices[i])
	}
	return kept
}
