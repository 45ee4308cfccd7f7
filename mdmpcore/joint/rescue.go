package joint

import (
	"context"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/mdmpcore/joint/internal/gate"
)

// splitRays has the gates look for rays that the converged fit has merged.
func (f *fit) splitRays(ctx context.Context) error {
	const matters = 0.1 // of the energy; under it the other gates' errors decide
	candidates := slices.DeleteFunc(slices.Clone(f.last.gates), func(g *gate.Gate) bool { return !g.MayHideRays() })
	if f.rough || energyOf(candidates) <= matters*energyOf(f.last.gates) {
		return nil
	}
	err := work.For(ctx, len(candidates), func(i int) { candidates[i].SplitRays(work.Serial(ctx)) })
	if err != nil {
		return err
	}
	f.collect()
	return f.subtract(ctx)
}

func energyOf(gates []*gate.Gate) (energy float64) {
	for _, g := range gates {
		energy += g.Energy()
	}
	return energy
}

// confirmDrift returns f, or a fit with drifting delays and no carrier offset if that describes the data better.
// Close paths blur each other's drift, and further paths then hide the mistake. Few paths are quick to fit again.
func (f *fit) confirmDrift(ctx context.Context) (*fit, error) {
	const decisive = 10 // times the misfit; with less, blurred drifts pass for fixed delays
	surelyFixed := !f.frame.Drifting && decisive*f.last.drift.Fixed <= f.last.drift.Drifting
	plainDrift := f.frame.Drifting && f.frame.ShiftHz == 0
	if surelyFixed || plainDrift || len(f.paths) > gate.Full {
		return f, nil
	}
	trial := f.restarted()
	trial.drift = mdmpcore.DriftDoppler
	trial.frame.Drifting = true
	trial.frame.ShiftHz = 0
	return f.unlessBeatenBy(ctx, trial)
}

// restarted returns a fit on the same window with the same factors, and no paths.
func (f *fit) restarted() *fit {
	return &fit{problem: f.problem, window: f.window, drift: f.options.Drift, rough: f.rough, factors: f.factors}
}

// unlessBeatenBy converges a trial, and returns it if it describes the data better than f. Else it returns f.
func (f *fit) unlessBeatenBy(ctx context.Context, trial *fit) (*fit, error) {
	trial, err := trial.converge(ctx, fitWork/2)
	if err != nil || trial.descriptionLength() < f.descriptionLength() {
		return trial, err
	}
	return f, nil
}

// planeWaves is the most that noise-free plane waves leave unexplained, over their power. Paths that change leave more.
const planeWaves = 1e-7

// restartIfStalled returns f, or a fit from MDMP's paths if that describes the data better. Without noise, gates
// that touch can each fit what leaks in from the other, and stall. MDMP's pencils see the whole band at once.
func (f *fit) restartIfStalled(ctx context.Context) (*fit, error) {
	stalled := !f.residual.profile.flat && f.noise() > gate.Quietest && f.noise() < planeWaves
	if !stalled || !f.suitsMDMP() {
		return f, nil
	}
	trial := f.restarted()
	trial.drift = mdmpcore.DriftDoppler
	trial.paths = f.pathsOfMDMP(ctx)
	if err := trial.open(ctx); err != nil {
		return nil, err
	}
	trial.residual.release()
	if trial.noise() > planeWaves || len(trial.paths) > f.mostPaths() {
		return f, nil
	}
	return f.unlessBeatenBy(ctx, trial)
}

// suitsMDMP reports whether the window is a full, even grid of plane waves whose drift parts their rays.
func (f *fit) suitsMDMP() bool {
	full := f.entries == len(f.tensor.Data) && f.frame.Layout().Regular()
	return full && f.factors.unknowns() == 0 && f.frame.Drifting && f.frame.ShiftHz == 0
}

// pathsOfMDMP returns none if it fails.
func (f *fit) pathsOfMDMP(ctx context.Context) (paths []csi.Path) {
	estimator, err := mdmpcore.NewEstimator(f.tensor)
	if err != nil {
		return nil
	}
	found, err := estimator.MDMP(ctx, mdmpcore.Options{Drift: mdmpcore.DriftDoppler})
	if err != nil {
		return nil
	}
	for _, path := range found.Paths {
		path.Gain = divided(path.Gain, f.scale)
		paths = append(paths, path)
	}
	return paths
}
