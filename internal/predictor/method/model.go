package method

import (
	"context"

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
