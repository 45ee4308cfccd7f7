package joint

import (
	"context"

	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// planeWaves is the most that noise-free plane waves leave unexplained, over their power. Paths that change leave more.
const planeWaves = 1e-7

// restartIfStalled returns f, or a fit from MDMP's paths if that describes the data better. Without noise, subbands
// that touch can each fit what leaks in from the other, and stall. MDMP's pencils see the whole band at once.
func (f *fit) restartIfStalled(ctx context.Context) (*fit, error) {
	stalled := !f.residual.flat && f.noise() > quietest && f.noise() < planeWaves
	if !stalled || !f.suitsMDMP() {
		return f, nil
	}
	trial := f.restarted()
	trial.driftHeld = true
	trial.paths = f.pathsOfMDMP(ctx)
	if err := trial.open(ctx); err != nil {
		return nil, err
	}
	trial.close()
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
