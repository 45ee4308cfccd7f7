package method

import (
	"context"

	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/run/lru"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Predictor is a method that has been fitted to a history. It is safe for concurrent use.
type Predictor interface {
	// Predict writes the channel csiDelayS after the last sample to dst, as [subcarrier][row][column].
	// Its output is undefined once ctx has ended.
	Predict(ctx context.Context, dst []complex128, csiDelayS float64)
}

// Narrower is a Predictor that can spare itself the other subcarriers when only one is wanted.
type Narrower interface {
	// Narrow returns a Predictor of one subcarrier, which writes [row][column].
	Narrow(subcarrier int) Predictor
}

// Model is what a fit gives. Only the Predictor is needed.
type Model struct {
	Predictor Predictor
	// Bytes is about how much memory the model holds.
	Bytes int
	// Notes tell the user, in sentences, what was done to the data or could not be estimated.
	Notes []string

	// Paths is set by a method that finds paths.
	Paths *Paths
	// Pencil is set by a method that has singular values.
	Pencil *mdmpcore.Result
	// ExpectedError is set by a method that knows its own uncertainty. It returns the energy of the
	// error that it expects at a CSI delay, over that of the channel.
	ExpectedError func(ctx context.Context, csiDelayS float64) float64
	// Chosen is set by a method that chose among others. It is the one that made this model.
	Chosen *Method
}

// Paths are the plane waves that a method found.
type Paths struct {
	List []csi.Path // strongest first
	// SNRDB is the signal-to-noise ratio per CSI entry that the data suggests.
	SNRDB float64
	// WeakestDB is the level under which nothing counts as a path, from the strongest.
	WeakestDB float64
}

// Input is a history that has been checked.
type Input struct {
	Tensor *csi.Tensor
	// AheadS lists the CSI delays at which the model will be asked. Only an outside method needs to know.
	AheadS []float64
	// OnDraft, unless nil, takes the early models of a slow fit. The fit waits for it, and ends the same without it.
	OnDraft func(Model)

	// estimator remembers recent pencils. It may be nil.
	estimator *mdmpcore.Estimator
	// even remembers the tensor's repair. It may be nil.
	even *lru.Memo[struct{}, evenInput]
}

// NewInput checks a tensor. Fits to one Input share the work that they have in common.
func NewInput(h *csi.Tensor) (Input, error) {
	if nothingObserved(h) { // no fault of the tensor's: Fit finds every method unsuited
		return Input{Tensor: h}, nil
	}
	estimator, err := mdmpcore.NewEstimator(h)
	return Input{Tensor: h, estimator: estimator, even: lru.NewMemo[struct{}, evenInput](1)}, err
}

func nothingObserved(h *csi.Tensor) bool { return h.Missing.Any() && observed.Of(h).Empty() }

// Unshared returns the same history without the work of earlier fits, so that a fit to it can be timed.
func (in Input) Unshared() Input {
	in.estimator = nil
	in.even = nil
	return in
}
