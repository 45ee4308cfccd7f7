// Package intermediate lets a caller see what MDMP works out on its way from the CSI to the paths. The request
// travels in the context, so it passes through every layer and is no part of the public API.
package intermediate

import (
	"context"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Values are those of one estimate.
type Values struct {
	Grid csi.Grid
	// Pencils holds Algorithm 1's and Algorithm 2's. One that did not run is nil.
	// The first that ran lists its modes in the order of the estimate's paths.
	Pencils [2]*Pencil
	// Partners holds, for each of the estimate's paths, the mode of Algorithm 2 that gave it its Doppler.
	// It is empty unless both algorithms found modes.
	Partners []int
}

// Pencil is one algorithm's work on a slice of the CSI.
// Its axes are the long one (subcarriers in Algorithm 1, samples in Algorithm 2), the rows and the columns.
type Pencil struct {
	Index         int          // the sample that Algorithm 1 reads, or the subcarrier that Algorithm 2 does
	Data          []complex128 // the slice, which must not be changed
	Shape, Window linalg.Shape
	StepS         float64 // from one of Algorithm 2's samples to the next

	// SingularDB and ThresholdDB count from the largest singular value.
	SingularDB  []float64
	ThresholdDB float64
	// Basis holds the singular vectors that were kept, as the columns of Q·U_s.
	Basis []Lines
	Modes []Mode
}

// Lines is a part of a vector that has an entry for each point of the window: along each axis, the entries from the first corner.
type Lines [3][]complex128

// Mode is one path as a pencil sees it.
type Mode struct {
	// Cycles is the turn of its phase per step along each axis, which the eigenvalues give.
	Cycles [3]float64
	// Vector is the mix of the Basis that its eigenvector stands for: a column of Q·U_s·W.
	Vector Lines
}

type contextKey struct{}

// Into returns a context under which an MDMP estimate fills in v. It suits one estimate at a time.
func Into(ctx context.Context, v *Values) context.Context {
	return context.WithValue(ctx, contextKey{}, v)
}

// Wanted returns the values to fill in, or nil if nobody asked for them.
func Wanted(ctx context.Context) *Values {
	v, _ := ctx.Value(contextKey{}).(*Values)
	return v
}
