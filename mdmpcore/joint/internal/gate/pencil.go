package gate

import (
	"cmp"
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
	const leastPaths = 3
	quiet := g.misfit < lowNoise*g.dataEnergy
	if !quiet || len(g.paths) < leastPaths || !g.layout.Regular() {
		return false
	}
	paths := g.pencilPaths(ctx)
	if len(paths) == 0 {
		return false
	}

	// One tone shows no delays, so they are borrowed from the present paths, shared by clusters, or measured.
	trial := g.trial(g.solve(ctx, paths))
	trial.adoptIfCloser(g.withSharedDelays(ctx, paths))
	trial.adoptIfCloser(g.withMeasuredDelays(ctx, paths))
	trial.refine(ctx)
	trial.refine(ctx)
	trial.prune(ctx)

	if trial.farSimplerThan(g) {
		g.takeOver(trial)
		return true
	}
	before := g.excess()
	return g.adoptIfBetter(trial) && g.excess() < before/2
}

func (g *Gate) adoptIfCloser(other solution) {
	if other.misfit < g.misfit {
		g.adopt(other)
		return
	}
	other.release()
}

// farSimplerThan reports whether far fewer paths fit noise-free plane waves nearly as well. What
// is left there has leaked in from other gates, and the surplus paths only hide it from them.
func (g *Gate) farSimplerThan(other *Gate) bool {
	const fewer, nearly = 0.6, 10
	const tiny = 1e-8 // of the energy. Paths that change leave more, and need the surplus.
	exact := !g.given.White && g.misfit < tiny*g.dataEnergy
	return exact && float64(len(g.paths)) <= fewer*float64(len(other.paths)) && g.misfit < nearly*other.misfit
}

// pencilPaths returns none if the tone is silent or ctx has ended.
func (g *Gate) pencilPaths(ctx context.Context) (paths []fisher.Path) {
	const spareOrder, mostOrder = 8, 64
	l := g.layout
	middle := len(l.Tones) / 2
	grid := csi.Grid{
		Samples: len(l.Times), Subcarriers: 1, Rows: l.Rows, Cols: l.Cols,
		IntervalS: 1, CarrierHz: 1, SpacingHz: 1, RowSpacing: 1, ColSpacing: 1,
	}
	estimator, err := mdmpcore.NewEstimator(&csi.Tensor{Grid: grid, Data: g.tone(middle).Data})
	if err != nil {
		return nil
	}
	options := mdmpcore.Options{Drift: mdmpcore.DriftOff, Order: min(len(g.paths)+spareOrder, mostOrder)}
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

// withSharedDelays fits the paths as the rays of clusters, each of which has one delay at some time.
// They drift apart from there, so a cluster's delays are a line over its Dopplers.
func (g *Gate) withSharedDelays(ctx context.Context, paths []fisher.Path) solution {
	const steps = 3
	const clusterGapCells = 0.1
	paths = slices.Clone(paths)
	slices.SortStableFunc(paths, func(p, q fisher.Path) int {
		return cmp.Compare(p.Step[fisher.Delay], q.Step[fisher.Delay])
	})
	firsts := []int{0} // of each cluster, and then the end
	for p := 1; p < len(paths); p++ {
		if g.cellsAlong(fisher.Delay, paths[p-1], paths[p]) > clusterGapCells {
			firsts = append(firsts, p)
		}
	}
	firsts = append(firsts, len(paths))

	line := linalg.New(fisher.Params*len(paths), 2*len(firsts)-2) // what each offset and slope adds to the Params
	for cluster, end := range firsts[1:] {
		first := firsts[cluster]
		median := paths[(first+end)/2].Step[fisher.Delay]
		for p := first; p < end; p++ {
			paths[p].Step[fisher.Delay] = median
			row := fisher.Params*p + fisher.GainParams + fisher.Delay
			line.Set(row, 2*cluster, 1)
			line.Set(row, 2*cluster+1, paths[p].Step[fisher.Doppler])
		}
	}

	shared := g.trial(g.solve(ctx, paths))
	for range steps {
		normal := shared.basis.Normal(ctx, shared.paths)
		linalg.MirrorLower(normal)
		gradient := linalg.Vector(shared.basis.Gradient(ctx, shared.residual, shared.paths))
		change := linalg.TMul(ctx, line, gradient)
		linalg.FactorCholesky(ctx, linalg.TMul(ctx, line, linalg.Mul(ctx, normal, line)), 0).Solve(ctx, change)
		normal.Release()
		shared.adopt(g.solve(ctx, shared.moved(linalg.Mul(ctx, line, change).Col(0))))
	}
	return shared.solution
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
		radians := cmplx.Phase(at[p]*cmplx.Conj(below[p])) + cmplx.Phase(above[p]*cmplx.Conj(at[p]))
		delay := radians / (2 * math.Pi * (tones[middle+1] - tones[middle-1]))
		paths[p].Step[fisher.Delay] = max(-limit, min(limit, delay))
	}
	return g.solve(ctx, paths)
}

// gainsOnTone fits the paths' gains to one of the gate's tones alone.
func (g *Gate) gainsOnTone(ctx context.Context, paths []fisher.Path, k int) []complex128 {
	layout := g.layout
	layout.Tones = layout.Tones[k : k+1]
	layout.ToneWeights = nil
	basis := layout.Basis(paths)
	defer basis.Release()
	return ridgeGains(ctx, basis, g.tone(k), g.ridge(len(paths)))
}

// tone returns the data of one tone as antennas × times, sharing memory.
func (g *Gate) tone(k int) linalg.CMatrix {
	size := g.data.Rows * len(g.layout.Times)
	return linalg.CMatrix{Rows: g.data.Rows, Cols: len(g.layout.Times), Data: g.data.Data[k*size:][:size]}
}
