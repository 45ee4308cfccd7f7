package joint

import (
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// detect returns the strongest peaks of the residual's spectrum, as paths.
func (b *subband) detect(ctx context.Context) (found []fisher.Path) {
	identifiable := (len(b.data.Data) - 1) / (fisher.Params / 2)
	room := min(min(b.mostPaths, identifiable)-len(b.paths), fullSubband/2)
	if room <= 0 {
		return nil
	}
	peaks := b.spectralPeaks(ctx, modestPeak*b.threshold())
	slices.SortStableFunc(peaks, byPower)
	for _, peak := range peaks {
		if len(found) == room || b.energy(peak) < batchRange*b.energy(peaks[0]) {
			break
		}
		if b.energy(peak) < b.leakage {
			b.pending = true
			break
		}
		if !slices.ContainsFunc(found, func(stronger fisher.Path) bool { return b.shadows(stronger, peak) }) {
			found = append(found, b.withNearbyCycles(peak))
		}
	}
	return found
}

// shadows reports whether a peak may be an image of a stronger one. A factor on the antennas, the subcarriers or the
// samples spreads a path along that axis, so the first paths of a subband must differ on two of the three.
func (b *subband) shadows(stronger, peak fisher.Path) bool {
	if len(b.paths) > 0 {
		return b.cellsApart(stronger, peak) < 1
	}
	onPanel := math.Hypot(b.cellsAlong(fisher.U, stronger, peak), b.cellsAlong(fisher.V, stronger, peak))
	inDoppler := b.cellsAlong(fisher.Doppler, stronger, peak)
	inDelay := b.cellsAlong(fisher.Delay, stronger, peak)
	distances := []float64{onPanel, inDoppler, inDelay}
	slices.Sort(distances)
	return distances[1] < 0.75
}

// spectralPeaks searches the residual on a grid of about half cells. A peak's gain has the right size, and no phase.
func (b *subband) spectralPeaks(ctx context.Context, leastEnergy float64) (peaks []fisher.Path) {
	const mostPadded = 1 << 19 // a larger slice is searched in whole cells, to limit the memory
	shape := linalg.Shape{b.cells[fisher.Doppler], b.layout.Rows, b.layout.Cols}
	slice := entryPool.Get(shape[0] * shape[1] * shape[2])
	defer entryPool.Put(slice)
	var padded linalg.Shape
	for axis, length := range shape {
		padded[axis] = linalg.SmoothLength(length)
		if length > 1 && len(slice) <= mostPadded {
			padded[axis] = linalg.SmoothLength(2 * length)
		}
	}

	least := leastEnergy * b.unitEnergy
	for _, delay := range b.searchDelays() {
		if work.Check(ctx) != nil {
			return nil
		}
		b.matchDelay(slice, delay)
		for _, peak := range linalg.SpectralPeaks(slice, shape, padded, least, batchRange) {
			path := fisher.Path{Gain: complex(math.Sqrt(peak.Power)/b.unitEnergy, 0)}
			path.Step[fisher.Doppler] = peak.Cycles[0]
			path.Step[fisher.V] = peak.Cycles[1]
			path.Step[fisher.U] = peak.Cycles[2]
			path.Step[fisher.Delay] = delay
			peaks = append(peaks, path)
			least = max(least, batchRange*peak.Power)
		}
	}
	return peaks
}

// searchDelays covers the subband so that no delay is much more than a third of a cell from one of them.
func (e extent) searchDelays() []float64 {
	const stepCells = 0.7
	gaps := math.Round(2 * e.reach * float64(e.cells[fisher.Delay]) / stepCells)
	delays := fisher.Centred(int(gaps) + 1)
	linalg.Scale(2*e.reach/max(1, gaps), delays)
	return delays
}

// taper returns the weights with which the search sums the tones. A parabola over the observed band costs under
// a decibel, and keeps out what the other subbands leak, which lies at the band's edges.
func taper(l fisher.Layout, firstTone, lastTone float64) []float64 {
	middle := (firstTone + lastTone) / 2
	edge := lastTone - middle + 1
	weights := make([]float64, len(l.Tones))
	flat := 0.0
	tapered := 0.0
	for k, tone := range l.Tones {
		weight := fisher.Weight(l.ToneWeights, k)
		offset := (tone - middle) / edge
		weights[k] = weight * (1 - offset*offset)
		flat += weight * weight
		tapered += weight * weights[k]
	}
	linalg.Scale(flat/tapered, weights)
	return weights
}

// matchDelay sums the residual's tones for one delay into slice, as [time][antenna].
// An uneven sample goes to the nearest even time, which is close enough to start from.
func (b *subband) matchDelay(slice []complex128, delay float64) {
	l := b.layout
	clear(slice)
	for k, tone := range l.Tones {
		turn := linalg.Scaled(b.taper[k], linalg.Phasor(-delay*tone))
		for t, time := range l.Times {
			weighted := linalg.Scaled(fisher.Weight(l.TimeWeights, t), turn)
			sums := slice[int(math.Round(time-l.Times[0]))*l.Antennas():][:l.Antennas()]
			for antenna, z := range b.residual.Col(k*len(l.Times) + t) {
				sums[antenna] += weighted * z
			}
		}
	}
	if l.AntennaWeights != nil {
		for i, z := range slice {
			slice[i] = linalg.Scaled(l.AntennaWeights[i%l.Antennas()], z)
		}
	}
}
