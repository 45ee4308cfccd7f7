package gate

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

// restartFromPencil tries the paths that a matrix pencil finds on the middle tone, where nothing drifts, and reports
// whether they fit far better. With little noise, added peaks end in a poor optimum among rays that a pencil parts.
func (g *Gate) restartFromPencil(ctx context.Context) bool {
	const leastPaths = 3 // fewer are no cluster
	quiet := g.misfit < lowNoise*g.dataEnergy
	if !quiet || len(g.paths) < leastPaths || !g.layout.Regular() {
		return false
	}
	paths := g.pencilPaths(ctx)
	if len(paths) == 0 {
		return false
	}

	// One tone shows no delays, so they are borrowed from the present paths, or measured.
	trial := g.trial(g.solve(ctx, paths))
	if measured := g.withMeasuredDelays(ctx, paths); measured.misfit < trial.misfit {
		trial.adopt(measured)
	} else {
		measured.release()
	}
	trial.refine(ctx)
	trial.refine(ctx)
	trial.prune(ctx)

	before := g.excess()
	return g.adoptIfBetter(trial) && g.excess() < before/2
}

// pencilPaths returns none if the tone is silent or ctx has ended.
func (g *Gate) pencilPaths(ctx context.Context) (paths []fisher.Path) {
	// Beyond the present paths, for the knee to show. With fewer, close clusters need more sweeps, and can stall.
	const spareOrder = 24
	l := g.layout
	middle := len(l.Tones) / 2
	grid := csi.Grid{
		Samples: len(l.Times), Subcarriers: 1, Rows: l.Rows, Cols: l.Cols,
		IntervalS: 1, CarrierHz: 1, SpacingHz: 1, RowSpacing: 1, ColSpacing: 1,
	}
	tone := g.tone(middle)
	ports := make([]*csi.Tensor, g.ports)
	for port := range ports {
		ports[port] = &csi.Tensor{Grid: grid}
		for t := range tone.Cols {
			ports[port].Data = append(ports[port].Data, tone.Col(t)[port*l.Antennas():][:l.Antennas()]...)
		}
	}
	estimator, err := mdmpcore.NewPortsEstimator(ports)
	if err != nil {
		return nil
	}
	options := mdmpcore.Options{Drift: mdmpcore.DriftOff, Order: min(len(g.paths)+spareOrder, g.given.MostPaths)}
	found, err := estimator.MDMP(ctx, options)
	if err != nil {
		return nil
	}
	options.Order = min(knee(found.SingularDB), g.given.MostPaths)
	found, err = estimator.MDMP(ctx, options)
	if err != nil {
		return nil
	}

	for _, p := range found.Paths {
		var path fisher.Path
		path.Step[fisher.U] = p.U
		path.Step[fisher.V] = p.V
		path.Step[fisher.Doppler] = p.DopplerHz
		path.Step[fisher.Delay] = g.nearbyDelay(path)
		path = g.withNearbyCycles(path)
		path.Step[fisher.Doppler] -= l.Drift(path) * l.Tones[middle] / (1 + l.Stretch*l.Tones[middle])
		paths = append(paths, path)
	}
	return paths
}

// knee counts the singular values before they level off. A threshold would not do:
// what the other gates leak is not white, and too high an order spoils every path.
func knee(singularDB []float64) int {
	const run, fallDB = 4, 6
	order := 1
	for i := 0; i+run < len(singularDB); i++ {
		if singularDB[i]-singularDB[i+run] > fallDB {
			order = i + 1
		}
	}
	return order
}

// nearbyDelay returns the mean delay of the gate's paths that are near a path on the other axes.
func (g *Gate) nearbyDelay(path fisher.Path) float64 {
	sum := 0.0
	total := 0.0
	for _, other := range g.paths {
		path.Step[fisher.Delay] = other.Step[fisher.Delay]
		weight := g.weightAt(other, path)
		sum += weight * other.Step[fisher.Delay]
		total += weight
	}
	return sum / total
}

// withMeasuredDelays gives each path the delay by which its gain turns over the three middle tones.
func (g *Gate) withMeasuredDelays(ctx context.Context, paths []fisher.Path) solution {
	paths = slices.Clone(paths)
	tones := g.layout.Tones
	if len(tones) < 3 {
		return g.solve(ctx, paths)
	}
	for p := range paths {
		paths[p].Step[fisher.Delay] = 0
	}
	middle := len(tones) / 2
	below := g.gainsOnTone(ctx, paths, middle-1)
	at := g.gainsOnTone(ctx, paths, middle)
	above := g.gainsOnTone(ctx, paths, middle+1)
	limit := g.delayLimit()
	for p := range paths {
		var lower, upper complex128
		for port := range g.ports {
			lower += at.At(p, port) * cmplx.Conj(below.At(p, port))
			upper += above.At(p, port) * cmplx.Conj(at.At(p, port))
		}
		radians := cmplx.Phase(lower) + cmplx.Phase(upper)
		delay := radians / (2 * math.Pi * (tones[middle+1] - tones[middle-1]))
		paths[p].Step[fisher.Delay] = max(-limit, min(limit, delay))
	}
	return g.solve(ctx, paths)
}

// gainsOnTone fits the paths' gains to one of the gate's tones alone.
func (g *Gate) gainsOnTone(ctx context.Context, paths []fisher.Path, k int) linalg.CMatrix {
	layout := g.layout
	layout.Tones = layout.Tones[k : k+1]
	layout.ToneWeights = nil
	basis := layout.Basis(paths)
	defer basis.Release()
	return ridgeGains(ctx, basis, g.tone(k), g.ridge(len(paths)))
}

// tone returns the data of one tone with a column for each time, sharing memory.
func (g *Gate) tone(k int) linalg.CMatrix {
	size := g.data.Rows * len(g.layout.Times)
	return linalg.CMatrix{Rows: g.data.Rows, Cols: len(g.layout.Times), Data: g.data.Data[k*size:][:size]}
}
