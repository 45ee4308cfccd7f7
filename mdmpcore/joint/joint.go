// Package joint fits the angles, delay, Doppler and gain of every path to the whole CSI tensor at once, by
// maximum likelihood, and predicts the channel from them. It is this project's extension, and not the paper's method.
//
// It reads only what was observed, at the samples' true times. It chooses the length of the history from the
// data, and fits a complex factor per antenna, subcarrier or sample where the data needs one.
//
// The algorithm is converge, in fit.go, and Improve, in internal/gate. docs/joint.md gives the mathematics.
package joint

import (
	"context"
	"errors"
	"fmt"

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
	// OnDraft, unless nil, is called with the rough models on the way to the final one.
	// Estimate waits for it to return, and gives the same result without it.
	OnDraft func(*Model)
}

// Estimate fits paths to a tensor, which it does not change. The result is the same on any number of cores.
// It fails if the tensor or the options are invalid, or if ctx ends.
func Estimate(ctx context.Context, h *csi.Tensor, o Options) (*Model, error) {
	if err := validate(h, o); err != nil {
		return nil, err
	}
	best, err := fitBestHistory(ctx, newProblem(h, o))
	if err != nil {
		return nil, err
	}
	return best.model(ctx, false)
}

func validate(h *csi.Tensor, o Options) error {
	if _, err := mdmpcore.NewEstimator(h); err != nil {
		return err
	}
	if err := (mdmpcore.Options{Order: o.MaxPaths, Drift: o.Drift}).Validate(h.Grid); err != nil {
		return err
	}
	for _, axis := range observed.Axes {
		if err := checkIndices(*axis.Missing(&h.Missing), axis.Length(h.Grid)); err != nil {
			return err
		}
	}
	if err := checkIndices(h.Missing.Entries, len(h.Data)); err != nil {
		return err
	}
	if observed.Of(h).Empty() {
		return errors.New("nothing was observed: every sample, subcarrier or antenna is missing")
	}
	return nil
}

func checkIndices(indices []int, length int) error {
	before := -1
	for _, index := range indices {
		if index <= before || index >= length {
			return fmt.Errorf("the missing index %d is out of place: they must rise from 0 to %d", index, length-1)
		}
		before = index
	}
	return nil
}
