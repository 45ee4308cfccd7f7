package report

import (
	"math"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/num/match"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/model"
)

// PathValue is one of the four values of a path.
type PathValue struct {
	match.Value
	Label, Word string // at the start of a line, and inside a sentence
	Style       screen.Style
	Units       Units
	// Controls are those that move its error more than the others'.
	Controls []param.ID
	// Resolution is the least gap at which a Fourier transform parts two paths, or 0 if the grid cannot show the value.
	Resolution func(csi.Grid) float64
}

// PathValues are in the order of the tables, so that a match.Value is the index of its own.
var PathValues = []PathValue{
	{
		Value: match.AOD, Label: "AOD", Word: "AOD", Style: screen.Angles, Units: Degrees,
		Controls:   []param.ID{param.L, param.Cols, param.ColGap},
		Resolution: func(g csi.Grid) float64 { return 180 / math.Pi * overAperture(g.Cols, g.ColSpacing) },
	},
	{
		Value: match.EOD, Label: "EOD", Word: "EOD", Style: screen.Elevation, Units: Degrees,
		Controls:   []param.ID{param.R, param.Rows, param.RowGap},
		Resolution: func(g csi.Grid) float64 { return 180 / math.Pi * overAperture(g.Rows, g.RowSpacing) },
	},
	{
		Value: match.Delay, Label: "Delay", Word: "delay", Style: screen.Delay, Units: Nanoseconds,
		Controls:   []param.ID{param.K, param.Subcarriers, param.Spacing},
		Resolution: func(g csi.Grid) float64 { return 1e9 * overAperture(g.Subcarriers, g.SpacingHz) },
	},
	{
		Value: match.Doppler, Label: "Doppler", Word: "Doppler", Style: screen.Doppler, Units: Hertz,
		Controls:   []param.ID{param.Q, param.Samples, param.Interval},
		Resolution: func(g csi.Grid) float64 { return overAperture(g.Samples, g.IntervalS) },
	},
}

func overAperture(count int, spacing float64) float64 {
	if count < 2 {
		return 0
	}
	return 1 / (float64(count) * spacing)
}

// In returns the value's part of a deviation, or NaN if there is none.
func (v PathValue) In(d *model.Deviation) float64 {
	if d == nil {
		return math.NaN()
	}
	return v.Of(*d)
}

// LeastFoundShare is the share of the true paths that must be found for their errors to speak for the rest.
const LeastFoundShare = 0.1

// HasPathErrors is false unless enough of the true paths were found for their errors to say anything of the rest.
func HasPathErrors(r *model.Result) bool {
	o := r.Outcomes[0]
	return o.RMSE != nil && float64(o.Found()) >= LeastFoundShare*float64(len(r.Truth))
}

// roundingLevel is the error, as a share of the resolution, under which only the arithmetic is left.
const roundingLevel = 1e-9

// RMSE returns the first method's error in this value. It is 0 if that is mere rounding, and NaN if it is unknown.
func (v PathValue) RMSE(r *model.Result) float64 {
	if r == nil || !HasPathErrors(r) {
		return math.NaN()
	}
	rmse := v.In(r.Outcomes[0].RMSE)
	resolution := v.Resolution(r.Scenario.Grid())
	switch {
	case resolution == 0:
		return math.NaN()
	case rmse < roundingLevel*resolution:
		return 0
	}
	return rmse
}

// Text writes an error in this value, with its unit.
func (v PathValue) Text(rmse float64) string {
	if rmse == 0 {
		return "exact"
	}
	return v.Units.Format(rmse)
}

// RoundingDB is the NMSE under which only the arithmetic is left, so that its shares say nothing.
const RoundingDB = -180
