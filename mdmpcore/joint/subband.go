package joint

import (
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// subband is a stretch of the delay axis with its paths, whose delays count from its centre. It lasts one sweep.
type subband struct {
	extent
	allowance
	solution
	data       linalg.CMatrix // the projected residual, with the subband's own paths put back
	dataEnergy float64
	damping    float64 // of the next Gauss-Newton step

	// What the sweep leaves for the whole fit.
	pending     bool // more paths may be found in the next sweep
	drift       driftMisfits
	firstMisfit float64
	work        float64
}

// allowance is what the whole fit tells a subband.
type allowance struct {
	leastNoise   float64 // per entry
	white        bool    // that noise has been seen, as a flat floor of the profile
	sparse       bool    // the whole fit has so few paths that each may be a true one
	rich         bool    // it has so many that their drifts are known well enough
	overloaded   bool    // each of them has only a few entries
	rough        bool    // single clusters are not worth thinning
	significance float64 // the threshold over the noise
	leakage      float64 // a weaker peak may belong to another subband
	mostPaths    int
}

// improve grows the subband's paths, and measures their drift.
func (b *subband) improve(ctx context.Context, rounds int, driftingStretch float64) {
	b.grow(ctx, rounds)
	if b.atLowNoise() || b.sparse && b.crowded() {
		b.thin(ctx)
	}
	// Close paths can mimic one path with the wrong drift. Merging undoes that, and bares the drift.
	merged := b
	if !b.rich {
		merged = b.merged(ctx)
	}
	b.drift = merged.driftMisfits(ctx, driftingStretch)
	if merged != b {
		b.adoptIfBetter(merged)
	}
}

// grow adds the paths that the residual shows, moves them all, and drops those that are not needed.
func (b *subband) grow(ctx context.Context, rounds int) {
	b.refine(ctx)
	b.rewrapDopplers(ctx)
	b.unwrapDopplers(ctx)
	for range rounds {
		before := len(b.paths)
		peaks := b.detect(ctx)
		if len(peaks) == 0 || b.restartFromPencil(ctx) || b.noise() <= quietest {
			break
		}
		b.adopt(b.solve(ctx, slices.Concat(b.paths, peaks)))
		b.refine(ctx)
		b.unwrapDopplers(ctx)
		b.prune(ctx)
		if len(b.paths) <= before {
			break
		}
		b.pending = true
	}
	b.refine(ctx)
	b.prune(ctx)
}

// open starts from a newly projected residual.
func (b *subband) open(ctx context.Context) {
	b.data = linalg.NewC(b.residual.Rows, b.residual.Cols)
	copy(b.data.Data, b.residual.Data)
	b.misfit = linalg.Energy(b.residual.Data)
	b.firstMisfit = b.misfit
	b.basis = b.layout.Basis(b.paths)
	b.basis.Add(ctx, b.data, 1, b.paths)
	b.dataEnergy = linalg.Energy(b.data.Data)
}

// close gives back the memory that only the sweep needs.
func (b *subband) close() {
	b.release()
	b.solution = solution{paths: b.paths, misfit: b.misfit}
}

// noise returns the power per entry that the paths leave. A subband that fits worse than the whole
// tensor holds something that the model lacks, and must not be asked to explain it with more paths.
func (b *subband) noise() float64 {
	return max(b.leastNoise, noisePower(b.misfit, len(b.data.Data), len(b.paths)))
}

// excess returns the part of the misfit that noise does not account for.
func (b *subband) excess() float64 { return b.misfit - b.leastNoise*float64(len(b.data.Data)) }

// atLowNoise reports whether the paths have come near a noise so low that the rays of a cluster can be parted.
func (b *subband) atLowNoise() bool {
	const near = 30
	low := lowNoise
	if b.oneCluster() && !b.rough {
		low = lowNoiseInCluster
	}
	return b.white && b.noise() < near*b.leastNoise && b.misfit < low*b.dataEnergy
}

// oneCluster reports whether the subband's delays are so close that its paths may be the rays of a single cluster.
func (e extent) oneCluster() bool { return e.reach*float64(e.cells[fisher.Delay]) < slackCells }

// threshold returns the energy that a path must explain.
func (b *subband) threshold() float64 { return b.noise() * b.significance }

// energy returns that of a path alone.
func (b *subband) energy(path fisher.Path) float64 { return linalg.Abs2(path.Gain) * b.unitEnergy }

// cellsApart returns the distance of two paths, in resolution cells.
func (e extent) cellsApart(p, q fisher.Path) float64 {
	squared := 0.0
	for axis := range e.cells {
		cells := e.cellsAlong(axis, p, q)
		squared += cells * cells
	}
	return math.Sqrt(squared)
}

func (e extent) cellsAlong(axis int, p, q fisher.Path) float64 {
	if e.cells[axis] == 1 {
		return 0
	}
	return math.Abs(linalg.Wrap(p.Step[axis]-q.Step[axis])) * float64(e.cells[axis])
}

// exported converts paths of the subband to the units of package csi.
func (e extent) exported(frame fisher.Frame, paths []fisher.Path) []csi.Path {
	list := make([]csi.Path, len(paths))
	for i, path := range paths {
		path.Step[fisher.Delay] += e.centre
		list[i] = frame.ToCSI(path)
	}
	return list
}
