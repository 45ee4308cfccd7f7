// Package joint fits the angles, delay, Doppler and gain of every path to the whole CSI tensor at once, by
// maximum likelihood, and predicts the channel from them. It is this project's extension, and not the paper's method.
//
// It reads only what was observed, at the samples' true times. It chooses the length of the history from the
// data, and fits a complex factor per antenna, subcarrier or sample where the data needs one.
//
// The algorithm is converge, in fit.go. It repeats the sweep of sweep.go, which cuts the delay axis into gates
// (partition.go), gives each its part of the residual (project.go), and has package gate improve their paths.
// history.go chooses the samples, calibrate.go the factors and drift.go the kind of delays.
// docs/joint.md gives the mathematics and the sources.
package joint

import (
	"context"
	"errors"

	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Options are the estimator's settings. The zero value suits any tensor.
type Options struct {
	// MaxPaths is the most paths to keep, or 0 for mdmpcore.MaxOrder.
	MaxPaths int
	// Drift says whether delays drift with their Dopplers. With mdmpcore.DriftMeasured the data decides.
	Drift mdmpcore.Drift
	// Aligned says that the samples were turned to match each other, so that an error of their common phase is none.
	Aligned bool
	// OnDraft, unless nil, is called with the first port's rough models on the way to the final one.
	// Estimate waits for it to return, and gives the same result without it.
	OnDraft func(*Model)
}

// Estimate fits paths to a tensor, which it does not change. The result is the same on any number of cores.
// It fails if the tensor or the options are invalid, or if ctx ends.
func Estimate(ctx context.Context, h *csi.Tensor, o Options) (*Model, error) {
	models, err := EstimatePorts(ctx, []*csi.Tensor{h}, o)
	if err != nil {
		return nil, err
	}
	return models[0], nil
}

// EstimatePorts is Estimate for several ports on one grid, such as polarisations or a user's antennas, in noise of
// about the same power. Their models list the same paths in the same order, and differ in the gains.
// What is missing from one port is left out of all, and they share the receiver's factors.
func EstimatePorts(ctx context.Context, ports []*csi.Tensor, o Options) ([]*Model, error) {
	if err := validate(ports, o); err != nil {
		return nil, err
	}
	ports = observed.InCommon(ports)
	if observed.Of(ports[0]).Empty() {
		return nil, errors.New("nothing was observed: every sample, subcarrier or antenna is missing")
	}
	best, err := fitBestHistory(ctx, newProblem(ports, o))
	if err != nil {
		return nil, err
	}
	return best.models(ctx, false)
}

func validate(ports []*csi.Tensor, o Options) error {
	if _, err := mdmpcore.NewPortsEstimator(ports); err != nil {
		return err
	}
	for _, h := range ports {
		if err := observed.Validate(h); err != nil {
			return err
		}
	}
	return (mdmpcore.Options{Order: o.MaxPaths, Drift: o.Drift}).Validate(ports[0].Grid)
}
