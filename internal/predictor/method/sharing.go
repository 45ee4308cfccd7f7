package method

import (
	"context"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/internal/predictor/backtest"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/mdmpcore/joint"
)

// UnrelatedPorts counts the ports that a backtest shows not to have the first one's paths, as other users would not.
// It fits the paths to the first port's early samples, and then only their gains to each port's. A port is unrelated
// if those predict far less of its last samples than of the first port's. The count is 0 if the test shows nothing.
func (in Input) UnrelatedPorts(ctx context.Context) (int, error) {
	const (
		// mostHeld samples are predicted. With more, rich channels cannot be; with fewer, one sample's luck decides.
		mostHeld = 3
		// leastShare of the first port's energy must be predicted. With less, noise decides.
		leastShare = 0.25
		// farLess is of that share. With more, a polarisation without the direct ray fails; with less, near users pass.
		farLess = 0.4
	)
	samples := in.Tensor.Grid.Samples
	if in.ports == nil || samples < LeastForBacktest {
		return 0, nil
	}
	return remembered(ctx, in.unrelated, struct{}{}, func() (count int, err error) {
		origin := samples - max(1, min(mostHeld, samples/5))
		first, err := joint.Estimate(ctx, observed.Window(in.ports[0], 0, origin), joint.Options{})
		if err != nil || len(first.Paths) == 0 { // the early samples hold nothing
			return 0, ctx.Err()
		}
		shares := make([]float64, len(in.ports))
		for port, h := range in.ports {
			early := observed.Window(h, 0, origin)
			paths, err := withGainsOf(ctx, early, first.Paths, first.SNRDB)
			if err != nil {
				return 0, err
			}
			misses := backtest.Misses(ctx, PathSum(early.Grid, paths).Predict, h, in.Aligned, origin, samples)
			shares[port] = 1 - backtest.ErrorRatio(misses)
			if shares[0] > leastShare && shares[port] < farLess*shares[0] {
				count++
			}
		}
		return count, ctx.Err()
	})
}

// withGainsOf returns the paths with the gains that fit a tensor, by least squares with the ridge that the noise calls for.
func withGainsOf(ctx context.Context, h *csi.Tensor, paths []csi.Path, snrDB float64) ([]csi.Path, error) {
	const highestDB = 30 // under a smaller ridge, another user's paths take huge gains that cancel only in the history
	matched, err := wave.Matched(ctx, h, paths)
	if err != nil {
		return nil, err
	}
	gram, err := wave.Gram(ctx, h.Grid, paths)
	ridge := float64(len(paths)) * stats.PowerRatio(-min(snrDB, highestDB))
	gains := linalg.SolveHermitian(ctx, gram, ridge, linalg.CMatrix{Rows: len(paths), Cols: 1, Data: matched})
	paths = slices.Clone(paths)
	for p, gain := range gains.Data {
		paths[p].Gain = gain
	}
	return paths, err
}
