package joint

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
func (b *subband) restartFromPencil(ctx context.Context) bool {
	const leastPaths = 3
	quiet := b.misfit < lowNoise*b.dataEnergy
	if !quiet || len(b.paths) < leastPaths || !b.layout.Regular() {
		return false
	}
	paths := b.pencilPaths(ctx)
	if len(paths) == 0 {
		return false
	}

	// One tone shows no delays, so they are borrowed from the present paths, shared by clusters, or measured.
	trial := b.trial(b.solve(ctx, paths))
	trial.adoptIfCloser(b.withSharedDelays(ctx, paths))
	trial.adoptIfCloser(b.withMeasuredDelays(ctx, paths))
	trial.refine(ctx)
	trial.refine(ctx)
	trial.prune(ctx)

	var better bool
	if trial.farSimplerThan(b) {
		b.takeOver(trial)
		better = true
	} else {
		before := b.excess()
		better = b.adoptIfBetter(trial) && b.excess() < before/2
	}
	b.pending = b.pending || better
	return better
}

func (b *subband) adoptIfCloser(other solution) {
	if other.misfit < b.misfit {
		b.adopt(other)
		return
	}
	other.release()
}

// farSimplerThan reports whether far fewer paths fit noise-free plane waves nearly as well. What
// is left there has leaked in from other subbands, and the surplus paths only hide it from them.
func (b *subband) farSimplerThan(other *subband) bool {
	const fewer, nearly = 0.6, 10
	const tiny = 1e-8 // of the energy. Paths that change leave more, and need the surplus.
	exact := !b.white && b.misfit < tiny*b.dataEnergy
	return exact && float64(len(b.paths)) <= fewer*float64(len(other.paths)) && b.misfit < nearly*other.misfit
}

// pencilPaths returns none if the tone is silent or ctx has ended.
func (b *subband) pencilPaths(ctx context.Context) (paths []fisher.Path) {
	const spareOrder, mostOrder = 8, 64
	l := b.layout
	middle := len(l.Tones) / 2
	grid := csi.Grid{
		Samples: len(l.Times), Subcarriers: 1, Rows: l.Rows, Cols: l.Cols,
		IntervalS: 1, CarrierHz: 1, SpacingHz: 1, RowSpacing: 1, ColSpacing: 1,
	}
	estimator, err := mdmpcore.NewEstimator(&csi.Tensor{Grid: grid, Data: b.tone(middle).Data})
	if err != nil {
		return nil
	}
	options := mdmpcore.Options{Drift: mdmpcore.DriftOff, Order: min(len(b.paths)+spareOrder, mostOrder)}
	found, err := estimator.MDMP(ctx, options)
	if err != nil {
		return nil
	}
	options.Order = min(knee(found.SingularDB), b.mostPaths)
	found, err = estimator.MDMP(ctx, options)
	if err != nil {
		return nil
	}

	for _, p := range found.Paths {
		var path fisher.Path
		path.Step[fisher.U] = p.U
		path.Step[fisher.V] = p.V
		path.Step[fisher.Doppler] = p.DopplerHz
		path.Step[fisher.Delay] = b.nearbyDelay(path)
		path = b.withNearbyCycles(path)
		path.Step[fisher.Doppler] -= l.Drift(path) * l.Tones[middle] / (1 + l.Stretch*l.Tones[middle])
		paths = append(paths, path)
	}
	return paths
}

// knee counts the singular values before they level off. A threshold would not do:
// what the other subbands leak is not white, and too high an order spoils every path.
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

// nearbyDelay returns the mean delay of the subband's paths that are near a path on the other axes.
func (b *subband) nearbyDelay(path fisher.Path) float64 {
	sum := 0.0
	total := 0.0
	for _, other := range b.paths {
		path.Step[fisher.Delay] = other.Step[fisher.Delay]
		weight := b.weightAt(other, path)
		sum += weight * other.Step[fisher.Delay]
		total += weight
	}
	return sum / total
}

// withSharedDelays fits the paths as the rays of clusters, each of which has one delay at some time.
// They drift apart from there, so a cluster's delays are a line over its Dopplers.
func (b *subband) withSharedDelays(ctx context.Context, paths []fisher.Path) solution {
	const steps = 3
	const clusterGapCells = 0.1
	paths = slices.Clone(paths)
	slices.SortStableFunc(paths, func(p, q fisher.Path) int {
		return cmp.Compare(p.Step[fisher.Delay], q.Step[fisher.Delay])
	})
	firsts := []int{0} // of each cluster, and then the end
	for p := 1; p < len(paths); p++ {
		if b.cellsAlong(fisher.Delay, paths[p-1], paths[p]) > clusterGapCells {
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

	shared := b.trial(b.solve(ctx, paths))
	for range steps {
		normal := shared.basis.Normal(ctx, shared.paths)
		linalg.MirrorLower(normal)
		gradient := linalg.Vector(shared.basis.Gradient(ctx, shared.residual, shared.paths))
		change := linalg.TMul(ctx, line, gradient)
		linalg.FactorCholesky(ctx, linalg.TMul(ctx, line, linalg.Mul(ctx, normal, line)), 0).Solve(ctx, change)
		normal.Release()
		shared.adopt(b.solve(ctx, shared.moved(linalg.Mul(ctx, line, change).Col(0))))
	}
	return shared.solution
}

// withMeasuredDelays gives each path the delay by which its gain turns over the three middle tones.
func (b *subband) withMeasuredDelays(ctx context.Context, paths []fisher.Path) solution {
	paths = slices.Clone(paths)
	tones := b.layout.Tones
	if len(tones) < 3 {
		return b.solve(ctx, paths)
	}
	for p := range paths {
		paths[p].Step[fisher.Delay] = 0
	}
	middle := len(tones) / 2
	below := b.gainsOnTone(ctx, paths, middle-1)
	at := b.gainsOnTone(ctx, paths, middle)
	above := b.gainsOnTone(ctx, paths, middle+1)
	limit := b.delayLimit()
	for p := range paths {
		radians := cmplx.Phase(at[p]*cmplx.Conj(below[p])) + cmplx.Phase(above[p]*cmplx.Conj(at[p]))
		delay := radians / (2 * math.Pi * (tones[middle+1] - tones[middle-1]))
		paths[p].Step[fisher.Delay] = max(-limit, min(limit, delay))
	}
	return b.solve(ctx, paths)
}

// gainsOnTone fits the paths' gains to one of the subband's tones alone.
func (b *subband) gainsOnTone(ctx context.Context, paths []fisher.Path, k int) []complex128 {
	layout := b.layout
	layout.Tones = layout.Tones[k : k+1]
	layout.ToneWeights = nil
	basis := layout.Basis(paths)
	defer basis.Release()
	return ridgeGains(ctx, basis, b.tone(k), b.ridge(len(paths)))
}

// tone returns the data of one tone as antennas × times, sharing memory.
func (b *subband) tone(k int) linalg.CMatrix {
	size := b.data.Rows * len(b.layout.Times)
	return linalg.CMatrix{Rows: b.data.Rows, Cols: len(b.layout.Times), Data: b.data.Data[k*size:][:size]}
}
