package joint

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/mdmpcore/joint/internal/gate"
)

const (
	// Factors along an axis are tried if they explain factorShare of what is left above the noise, and factorSpread
	// times as much as a path would. Less wastes a second fit on clean data; more leaves a fault to false paths.
	factorShare  = 0.25
	factorSpread = 2.0
	// factorPrice is what a factor must explain, over the noise. Noise alone gives it 1.
	factorPrice = 3.0
)

// regression holds, for each index of an axis, the inner product of the model with the residual, and with itself.
type regression struct {
	matched []complex128
	energy  []float64
}

// saving returns the energy that a factor at each index would explain.
func (r regression) saving() (energy float64) {
	for i, matched := range r.matched {
		if r.energy[i] > 0 {
			energy += linalg.Abs2(matched) / r.energy[i]
		}
	}
	return energy
}

// regress returns the regression along each axis.
func (f *fit) regress(ctx context.Context) ([axes]regression, error) {
	newRegression := func(n int) regression { return regression{make([]complex128, n), make([]float64, n)} }
	g := f.frame.Grid
	samples := newRegression(f.frame.Samples())
	bySample, err := work.Map(ctx, f.frame.Samples(), func(t int) ([2]regression, error) {
		tones := newRegression(g.Subcarriers)
		antennas := newRegression(g.Antennas())
		for port, h := range f.tensors {
			data := h.Sample(t)
			residual := f.residual.sample(port, t)
			for k, ofTone := range f.factors.byAxis[observed.Subcarriers] {
				turn := cmplx.Conj(ofTone.phase * f.factors.byAxis[observed.Samples][t].phase)
				for a, left := range residual.Col(k) {
					entry := divided(data[k*residual.Rows+a], f.scale)
					model := entry*turn*cmplx.Conj(f.factors.byAxis[observed.Antennas][a].phase) - left
					matched := cmplx.Conj(model) * left
					energy := linalg.Abs2(model)
					tones.matched[k] += matched
					tones.energy[k] += energy
					antennas.matched[a] += matched
					antennas.energy[a] += energy
				}
			}
		}
		for k, matched := range tones.matched {
			samples.matched[t] += matched
			samples.energy[t] += tones.energy[k]
		}
		return [2]regression{tones, antennas}, nil
	})
	total := [axes]regression{samples, newRegression(g.Subcarriers), newRegression(g.Antennas())}
	if err != nil {
		return total, err
	}
	for _, sample := range bySample {
		for i, axis := range []observed.Axis{observed.Subcarriers, observed.Antennas} {
			linalg.Axpy(1, linalg.Floats(sample[i].matched), linalg.Floats(total[axis].matched))
			linalg.Axpy(1, sample[i].energy, total[axis].energy)
		}
	}
	return total, nil
}

// updateFactors refits those of each fitted axis by least squares, with the paths held still.
// It reports whether they are still moving: whether that has explained much of the residual.
func (f *fit) updateFactors(ctx context.Context) (moving bool, err error) {
	const much = 0.1 // of the residual
	before := f.residual.energy
	for _, axis := range observed.Axes {
		if !f.factors.fitted[axis] {
			continue
		}
		regressions, err := f.regress(ctx)
		if err != nil {
			return false, err
		}
		f.factors.byAxis[axis] = corrected(f.factors.byAxis[axis], regressions[axis])
		if err := f.subtract(ctx); err != nil {
			return false, err
		}
	}
	saved := before - f.residual.energy
	return saved > much*before && f.noise() > gate.Quietest, nil
}

func corrected(list []factor, r regression) []factor {
	list = slices.Clone(list)
	for i, matched := range r.matched {
		if r.energy[i] > 0 {
			list[i] = list[i].times(newFactor(1 + divided(matched, r.energy[i])))
		}
	}
	return list
}

// tryFactor fits anew with factors along the axis that seems to need them most, or returns nil if none does.
func (f *fit) tryFactor(ctx context.Context) (*fit, error) {
	const deviations = 5 // of the profile; a residual that stands no higher is noise
	if len(f.paths) == 0 || f.residual.profile.height() < deviations*f.residual.profile.deviation {
		return nil, nil
	}
	regressions, err := f.regress(ctx)
	if err != nil {
		return nil, err
	}
	suspects := slices.DeleteFunc(slices.Clone(observed.Axes[:]), func(axis observed.Axis) bool {
		return !f.needsFactors(axis, regressions[axis])
	})
	if len(suspects) == 0 {
		return nil, nil
	}
	axis := slices.MaxFunc(suspects, func(a, b observed.Axis) int {
		return int(math.Copysign(1, regressions[a].saving()-regressions[b].saving()))
	})

	trial := &fit{problem: f.problem, window: f.window, rough: f.rough, factors: f.factors}
	trial.factors.fitted[axis] = true
	trial.factors.byAxis[axis] = corrected(f.factors.byAxis[axis], regressions[axis])
	const trialShare = 0.1 // enough to settle on a few paths, and to show whether the factors help with many
	return trial.converge(ctx, trialShare*fitWork)
}

// betterOf returns f, or else the trial of tryFactor, with its work finished.
func (f *fit) betterOf(ctx context.Context, trial *fit) (*fit, error) {
	if trial == nil || trial.descriptionLength() >= f.descriptionLength() {
		return f, nil
	}
	if f.exhausted() && !trial.reachedNoise() { // neither describes the data, so their lengths prove nothing
		return f, nil
	}
	if trial.work <= trial.mostWork {
		return trial, nil
	}
	return trial.converge(ctx, fitWork/2)
}

// needsFactors reports whether they would explain much of what is left above the noise, and far more than one
// shifted copy of the paths could. The rays of a cluster are such copies.
func (f *fit) needsFactors(axis observed.Axis, r regression) bool {
	const leastEntriesEach = 100 // with fewer, factors stand in for paths
	const matters = 1e-4         // of the data. Less is the error of close paths that have yet to settle.
	count := len(f.part[axis])
	if f.factors.fitted[axis] || f.entries < leastEntriesEach*count {
		return false
	}
	saving := r.saving() - float64(count)*f.noise()
	unexplained := f.residual.energy - float64(f.entries)*f.noiseFloor()
	return saving > matters*float64(f.entries) &&
		saving > factorPrice*float64(count)*f.noise() &&
		saving > factorShare*unexplained &&
		saving > factorSpread*bestShift(f.frame.Grid, axis, r)
}

// bestShift returns the most energy that one copy of the model, shifted along the axis, would explain.
func bestShift(g csi.Grid, axis observed.Axis, r regression) float64 {
	shape := linalg.Shape{len(r.matched), 1, 1}
	if axis == observed.Antennas {
		shape = linalg.Shape{g.Rows, g.Cols, 1}
	}
	padded := linalg.Shape{linalg.SmoothLength(2 * shape[0]), linalg.SmoothLength(2 * shape[1]), 1}
	total := 0.0
	for _, energy := range r.energy {
		total += energy
	}
	best := 0.0
	for _, peak := range linalg.SpectralPeaks(r.matched, shape, padded, 0, 1) {
		best = max(best, peak.Power/total)
	}
	return best
}

// outweighs reports whether a fit that is still adding paths has already lost:
// it pays more, and f has reached the noise.
func (f *fit) outweighs(other *fit) bool {
	return f.price() < other.price() && f.noise() < min(other.noise(), nearNoise*other.noiseFloor())
}
