// Package stage names the stages of MDMP that the explorer shows and a lesson may choose.
package stage

// View is the name of the view that shows them.
const View = "Steps"

// Stage is one part of the method.
type Stage int

// The stages, in the method's order.
const (
	Data Stage = iota
	Matrix
	SVD
	Shift
	Eigenvalues
	Pairing
	Prediction
)

// Names has each stage's name.
var Names = []string{"Data", "Matrix", "SVD", "Shift", "Eigenvalues", "Pairing", "Prediction"}

// Axis is one along which a window slides.
type Axis int

// The axes. Algorithm 1 has all but the samples, and Algorithm 2 all but the subcarriers.
const (
	Subcarriers Axis = iota
	Samples
	Rows
	Columns
)

// AxisNames has each axis's name.
var AxisNames = []string{"subcarriers", "samples", "rows", "columns"}
