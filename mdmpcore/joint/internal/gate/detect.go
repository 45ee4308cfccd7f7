package gate

import (
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

const (
	// batchRange is the weakest peak that is added together with the strongest, over its energy.
	// Under a sidelobe's 0.05 it adds false paths; near 1 it adds them one at a time.
	batchRange = 0.1
	// modestPeak is the weakest peak that is tried, over the threshold. Beside other paths, which then move,
	// a peak explains more than its own energy. Less wastes time on noise; more misses the rays of a cluster.
	modestPeak = 0.6
)

// detect returns the strongest peaks of the residual's spectrum, as paths.
// It reports whether it has held any back because they may have leaked in from another gate.
func (g *Gate) detect(ctx context.Context) (found []fisher.Path, heldBack bool) {
	identifiable := (len(g.data.Data) - 1) / fisher.Unknowns(g.ports)
	room := min(min(g.given.MostPaths, identifiable)-len(g.paths), Full/2)
	if room <= 0 {
		return nil, false
	}
	peaks := g.spectralPeaks(ctx, modestPeak*g.threshold())
	slices.SortStableFunc(peaks, byPower)
	for _, peak := range peaks {
		if len(found) == room || g.energy(peak) < batchRange*g.energy(peaks[0]) {
			break
		}
		if g.energy(peak) < g.given.Leakage {
			return found, true
		}
		if !slices.ContainsFunc(found, func(stronger fisher.Path) bool { return g.shadows(stronger, peak) }) {
			found = append(found, g.withNearbyCycles(peak))
		}
	}
	return found, false
}

// shadows reports whether a peak may be an image of a stronger one. A factor on the antennas, the subcarriers or the
// samples spreads a path along that axis, so the first paths of a gate must differ on two of the three.
func (g *Gate) shadows(stronger, peak fisher.Path) bool {
	const distinctCells = 0.75 // the search has half cells, so less lets images in; more hides true paths for a sweep
	if len(g.paths) > 0 {
		return g.cellsApart(stronger, peak) < 1
	}
	onPanel := math.Hypot(g.cellsAlong(fisher.U, stronger, peak), g.cellsAlong(fisher.V, stronger, peak))
	inDoppler := g.cellsAlong(fisher.Doppler, stronger, peak)
	inDelay := g.cellsAlong(fisher.Delay, stronger, peak)
	distances := []float64{onPanel, inDoppler, inDelay}
	slices.Sort(distances)
	return distances[1] < distinctCells
}

// spectralPeaks searches the residual on a grid of about half cells. A peak has one gain, of the right power.
func (g *Gate) spectralPeaks(ctx context.Context, leastEnergy float64) (peaks []fisher.Path) {
	const mostPadded = 1 << 19 // a larger slice is searched in whole cells, to limit the memory
	shape := linalg.Shape{g.cells[fisher.Doppler], g.layout.Rows, g.layout.Cols}
	scratch := linalg.ScratchC(shape.Size(), g.ports)
	defer scratch.Release()
	slice := scratch.Data
	var padded linalg.Shape
	for axis, length := range shape {
		padded[axis] = linalg.SmoothLength(length)
		if length > 1 && shape.Size() <= mostPadded {
			padded[axis] = linalg.SmoothLength(2 * length)
		}
	}

	least := leastEnergy * g.unitEnergy
	for _, delay := range g.SearchDelays() {
		if work.Check(ctx) != nil {
			return nil
		}
		g.matchDelay(slice, delay)
		for _, peak := range linalg.SpectralPeaks(slice, shape, padded, least, batchRange) {
			path := fisher.Path{Gains: []complex128{complex(math.Sqrt(peak.Power)/g.unitEnergy, 0)}}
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

// matchDelay sums the residual's tones for one delay into slice, as [port][time][antenna].
// An uneven sample goes to the nearest even time, which is close enough to start from.
func (g *Gate) matchDelay(slice []complex128, delay float64) {
	l := g.layout
	clear(slice)
	for k, tone := range l.Tones {
		turn := linalg.Scaled(g.taper[k], linalg.Phasor(-delay*tone))
		for t, time := range l.Times {
			weighted := linalg.Scaled(fisher.Weight(l.TimeWeights, t), turn)
			nearest := int(math.Round(time - l.Times[0]))
			column := g.residual.Col(k*len(l.Times) + t)
			for port := range g.ports {
				sums := slice[(port*g.cells[fisher.Doppler]+nearest)*l.Antennas():][:l.Antennas()]
				for antenna, z := range column[port*l.Antennas():][:l.Antennas()] {
					sums[antenna] += weighted * z
				}
			}
		}
	}
	if l.AntennaWeights != nil {
		for i, z := range slice {
			slice[i] = linalg.Scaled(l.AntennaWeights[i%l.Antennas()], z)
		}
	}
}
