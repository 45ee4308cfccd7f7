package joint

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// restart tries the paths that a 3-D pencil finds on the middle tone, where nothing drifts.
// Adding paths one by one can end in a poor optimum among the rays of a cluster, which the pencil parts at once.
func (is *island) restart(ctx context.Context) bool {
	const leastPaths = 3
	if is.crowded() == 0 || len(is.paths) < leastPaths || is.misfit < is.price() {
		return false
	}
	next, ok := is.pencil(ctx)
	before := is.misfit
	return ok && is.adopt(next) && is.misfit < before/2
}

// pencil returns the refined paths of a pencil on the middle tone. Its order is fixed and generous:
// what the other islands still leak is not white, and would be counted as hundreds of paths.
func (is *island) pencil(ctx context.Context) (s solution, ok bool) {
	const spareOrder, weakest = 24, 1e-5
	l := is.layout
	middle := len(l.Tones) / 2
	g := csi.Grid{Samples: l.Samples, Subcarriers: 1, Rows: l.Rows, Cols: l.Cols, IntervalS: 1, CarrierHz: 1, SpacingHz: 1, RowSpacing: 1, ColSpacing: 1}
	found, err := mdmpcore.Estimate(ctx, &csi.Tensor{Grid: g, Data: is.tone(middle).Data}, mdmpcore.Options{Drift: mdmpcore.DriftOff, Order: min(is.mostPaths, spareOrder+len(is.paths))})
	if err != nil { // the tone is silent, or ctx has ended
		return s, false
	}
	var paths []fisher.Path
	least := 10 * is.price() / float64(is.restEntries+len(is.data.Data))
	if l.Weights != nil {
		least *= l.Weights[middle] * l.Weights[middle]
	}
	for _, p := range found.Paths { // strongest first
		if linalg.Abs2(p.Gain) > max(weakest*linalg.Abs2(found.Paths[0].Gain), least) {
			doppler := is.wholeCycles(p) + p.DopplerHz
			paths = append(paths, fisher.Path{Step: [fisher.Axes]float64{fisher.U: p.U, fisher.V: p.V, fisher.Doppler: doppler / (1 + l.Stretch*l.Tones[middle])}})
		}
	}
	if len(paths) == 0 {
		return s, false
	}
	is.findDelays(ctx, paths)
	s = is.solve(ctx, paths)
	if shared := is.solve(ctx, withMeanDelay(paths)); is.cost(shared) < is.cost(s) {
		s = shared
	}
	return is.refine(ctx, s, 2*trialSteps, is.enough()), true
}

// withMeanDelay gives all the paths one delay, as the rays of a cluster have.
func withMeanDelay(paths []fisher.Path) []fisher.Path {
	var sum, energy float64
	for _, p := range paths {
		sum, energy = sum+linalg.Abs2(p.Gain)*p.Step[fisher.Delay], energy+linalg.Abs2(p.Gain)
	}
	paths = slices.Clone(paths)
	for p := range paths {
		paths[p].Step[fisher.Delay] = sum / energy
	}
	return paths
}

func (is *island) tone(k int) linalg.CMatrix {
	size := is.data.Rows * is.layout.Samples
	return linalg.CMatrix{Rows: is.data.Rows, Cols: is.layout.Samples, Data: is.data.Data[k*size:][:size]}
}

// wholeCycles returns what a pencil's Doppler lacks, from the island's path that weighs most near it.
func (is *island) wholeCycles(p csi.Path) (cycles float64) {
	heaviest := 0.0
	for _, near := range is.paths {
		distance := 0.0
		for axis, step := range [...]float64{fisher.U: p.U, fisher.V: p.V, fisher.Doppler: p.DopplerHz} {
			cells := linalg.Wrap(step-near.Step[axis]) * float64(is.cells[axis])
			distance += cells * cells
		}
		if weight := linalg.Abs2(near.Gain) / ((1 + distance) * (1 + distance)); weight > heaviest {
			heaviest, cycles = weight, math.Round(near.Step[fisher.Doppler]-p.DopplerHz)
		}
	}
	return cycles
}

// findDelays reads each path's delay from the turn of its gain between the tones beside the middle one.
func (is *island) findDelays(ctx context.Context, paths []fisher.Path) {
	middle := len(is.layout.Tones) / 2
	if middle == 0 {
		return
	}
	gains := func(k int) []complex128 {
		l := is.layout
		l.Tones, l.Weights = l.Tones[k:k+1], nil
		basis := l.Basis(paths)
		return linalg.SolveHermitian(ctx, basis.Gram(ctx), is.ridge/float64(is.cells[fisher.Delay]), basis.Matched(ctx, is.tone(k))).Data
	}
	below, at, above := gains(middle-1), gains(middle), gains(min(middle+1, len(is.layout.Tones)-1))
	gap, reach := is.layout.Tones[middle]-is.layout.Tones[middle-1], is.delayReach()
	for p := range paths {
		turn := at[p] * cmplx.Conj(below[p])
		if len(is.layout.Tones) > 2 {
			turn += above[p] * cmplx.Conj(at[p])
		}
		paths[p].Step[fisher.Delay] = max(-reach, min(reach, cmplx.Phase(turn)/(2*math.Pi*gap)))
	}
}
