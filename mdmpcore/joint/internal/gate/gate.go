// Package gate is the joint estimator's inner solver. A gate is a stretch of the delay axis, as a radar's range gate is.
// Paths in different gates hardly affect each other, so each gate fits its own to its part of the residual, on the few
// tones that stand for the whole band there. It knows nothing of the history, the receiver or the other gates.
//
// A Gate lasts one sweep: New, Filters, Improve and Paths. Those of the last sweep then give the Forecast.
package gate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

const (
	// Quietest is the least noise power that is believed, over the data's. Below it the normal equations lose digits.
	Quietest = 1e-14
	// Full is the number of paths above which a gate should be cut in two. The work of a step grows
	// as their square or more, but two halves that touch need more sweeps.
	Full = 48
)

// Gate is a stretch of the delay axis with its paths, whose delays count from its centre.
type Gate struct {
	extent
	solution
	ports      int
	given      Conditions
	data       linalg.CMatrix // the projected residual, with the gate's own paths put back
	dataEnergy float64
	damping    float64 // of the next Gauss-Newton step
	work       float64 // in multiplications
}

// Conditions are what the whole fit tells a gate.
type Conditions struct {
	Rounds    int // how often peaks may be added
	MostPaths int

	LeastNoise   float64 // per entry
	Significance float64 // the energy that a path must explain, over the noise
	Leakage      float64 // the energy under which a peak may belong to another gate
	// Stretch is that of drifting delays, against which the drifts are measured. With 0 they are not.
	Stretch float64

	White      bool // the noise has been seen, as a flat floor under the delay profile
	Sparse     bool // the whole fit has so few paths that each may be a true one
	Overloaded bool // each of them has only a few entries
	Rough      bool // the fit only judges a length of history, so single clusters are not worth thinning
}

// Outcome is what a gate tells the whole fit.
type Outcome struct {
	Pending bool    // more paths may be found in the next sweep
	Change  float64 // of the residual's energy, up or down
	Work    float64 // in multiplications
	Drift   DriftMisfits
}

// New returns the gate of some paths, for the whole band's layout in a frame.
// It takes as many tones as follow a path with that relative error.
func New(frame fisher.Frame, whole fisher.Layout, span Span, rays []fisher.Ray, toneError float64) *Gate {
	g := &Gate{damping: firstDamping}
	for _, ray := range rays {
		path := frame.FromCSI(ray, span.Centre)
		path.Step[fisher.Delay] -= span.Centre
		g.paths = append(g.paths, path)
	}
	g.extent = newExtent(whole, span, g.paths, toneError)
	return g
}

// Improve fits the paths to the whole fit's residual, as seen through the Filters, and measures their drift.
// It takes over the residual, which is data on the gate's tones, of one port or more, in scratch memory.
func (g *Gate) Improve(ctx context.Context, residual linalg.CMatrix, given Conditions) Outcome {
	g.given = given
	g.open(ctx, residual)
	defer g.close()
	before := g.misfit

	pending := g.grow(ctx)
	if g.atLowNoise() || given.Sparse && g.Crowded() {
		g.thin(ctx)
	}
	drift := g.driftMisfits(ctx)
	return Outcome{Pending: pending, Change: math.Abs(before - g.misfit), Work: g.work, Drift: drift}
}

// grow adds the paths that the residual shows, moves them all, and drops those that are not needed.
// It reports whether more may be found in the next sweep.
func (g *Gate) grow(ctx context.Context) (pending bool) {
	g.refine(ctx)
	g.rewrapDopplers(ctx)
	g.unwrapDopplers(ctx)
	for range g.given.Rounds {
		before := len(g.paths)
		peaks, heldBack := g.detect(ctx)
		pending = pending || heldBack
		if len(peaks) == 0 {
			break
		}
		if g.restartFromPencil(ctx) {
			pending = true
			break
		}
		if g.isExact() {
			break
		}
		g.adopt(g.solve(ctx, slices.Concat(g.paths, peaks)))
		g.refine(ctx)
		g.unwrapDopplers(ctx)
		g.prune(ctx)
		if len(g.paths) <= before {
			break
		}
		pending = true
	}
	g.refine(ctx)
	g.prune(ctx)
	return pending
}

// Paths returns the gate's paths in the units of package csi. The frame may have changed its kind of delays.
func (g *Gate) Paths(frame fisher.Frame) []fisher.Ray { return g.exported(frame, g.paths) }

// Count returns the number of paths.
func (g *Gate) Count() int { return len(g.paths) }

// Energy returns that of the gate's part of the data, once it has been improved.
func (g *Gate) Energy() float64 { return g.dataEnergy }

// open starts from a newly projected residual.
func (g *Gate) open(ctx context.Context, residual linalg.CMatrix) {
	g.ports = residual.Rows / g.layout.Antennas()
	g.residual = residual
	g.misfit = linalg.Energy(residual.Data)
	g.basis = g.layout.Basis(g.paths)
	g.data = linalg.NewC(residual.Rows, residual.Cols)
	copy(g.data.Data, residual.Data)
	g.basis.Add(ctx, g.data, 1, g.paths)
	g.dataEnergy = linalg.Energy(g.data.Data)
}

// close gives back the memory that only the sweep needs.
func (g *Gate) close() {
	g.release()
	g.solution = solution{paths: g.paths, misfit: g.misfit}
}

// NoisePower returns the power per entry of what some paths leave, allowing for the degrees of freedom that they take.
func NoisePower(energy float64, entries, paths, ports int) float64 {
	return max(Quietest, energy/float64(max(1, entries-paths*fisher.Unknowns(ports))))
}

// noise returns the power per entry that the paths leave. A gate that fits worse than the whole
// tensor holds something that the model lacks, and must not be asked to explain it with more paths.
func (g *Gate) noise() float64 {
	return max(g.given.LeastNoise, NoisePower(g.misfit, len(g.data.Data), len(g.paths), g.ports))
}

// isExact reports whether the paths leave less than the Quietest noise.
func (g *Gate) isExact() bool { return g.noise() <= Quietest }

// unexplainedPower is the noise, also where that is under the Quietest. No path is added there, but those
// that have been found can be made more exact.
func (g *Gate) unexplainedPower() float64 {
	const rounding = 1e-20 // with less, steps go on among rounding errors; with more, the ridge holds close rays back
	if g.isExact() {
		return max(rounding, g.misfit/float64(len(g.data.Data)))
	}
	return g.noise()
}

// excess returns the part of the misfit that noise does not account for.
func (g *Gate) excess() float64 { return g.misfit - g.given.LeastNoise*float64(len(g.data.Data)) }

const (
	// lowNoise is the misfit, over the energy of a gate, under which its single rays are sought by a pencil and by
	// thinning. Above it those are slow and no better; far below it, surplus paths have piled up.
	lowNoise = 5e-4
	// lowNoiseInCluster takes its place for thinning a gate of one cluster, which has few paths and gains most.
	lowNoiseInCluster = 0.1
)

// atLowNoise reports whether the paths have come near a noise so low that the rays of a cluster can be parted.
func (g *Gate) atLowNoise() bool {
	const near = 30 // times the noise; farther off, paths are still missing and none is surplus
	low := lowNoise
	if g.OneCluster() && !g.given.Rough {
		low = lowNoiseInCluster
	}
	return g.given.White && g.noise() < near*g.given.LeastNoise && g.misfit < low*g.dataEnergy
}

// threshold returns the energy that a path must explain.
func (g *Gate) threshold() float64 { return g.noise() * g.given.Significance }

// energy returns that of a path alone.
func (g *Gate) energy(path fisher.Path) float64 { return path.Power() * g.unitEnergy }

// byPower orders paths from the strongest.
func byPower(p, q fisher.Path) int { return cmp.Compare(q.Power(), p.Power()) }
