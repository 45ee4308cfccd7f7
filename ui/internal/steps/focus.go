package steps

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/stage"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// The axes of a pencil.
const (
	longAxis = iota
	rowAxis
	colAxis
)

// pencilAxes names those of Algorithm 1.
var pencilAxes = [3]stage.Axis{stage.Subcarriers, stage.Rows, stage.Columns}

// axisWords says how to speak of an axis. The numbers are the paper's equations.
type axisWords struct {
	step, size, reading, label string // such as subcarrier, K, "a delay" and delay
	readingEquation            int
	shiftEquations             [2]int // in Algorithms 1 and 2
	toAlias                    string // what makes its turn pass half a circle
}

var words = map[stage.Axis]axisWords{
	stage.Subcarriers: {"subcarrier", "K", "a delay", "delay", 47, [2]int{45, 0}, "Spacing"},
	stage.Samples:     {"sample", "Q", "a Doppler", "Doppler", 70, [2]int{0, 68}, "Speed"},
	stage.Rows:        {"row", "R", "an elevation", "EOD", 57, [2]int{54, 72}, "Row gap"},
	stage.Columns:     {"column", "L", "an azimuth", "AOD", 58, [2]int{53, 71}, "Column gap"},
}

// focus is the part of a run that the choices pick, with each of them in its range.
type focus struct {
	*run
	*pencil
	stage       stage.Stage
	axis, place int
	path        int // counted in the order of the labels
	mode        int // that path's, if there is any
}

func (v *View) focus() focus {
	r := v.run
	f := focus{run: r, pencil: r.first(), stage: v.Chosen.stage, axis: v.Chosen.axis}
	if v.Chosen.overTime && f.stage <= stage.Eigenvalues {
		f.pencil = cmp.Or(r.pencils[1], f.pencil)
	}
	f.axis = f.axes()[0]
	f.place = widget.Wrapped(v.Chosen.slid, f.places())
	if len(f.Modes) > 0 {
		f.path = widget.Wrapped(v.Chosen.path, len(f.Modes))
		f.mode = slices.Index(f.numbers, slices.Sorted(slices.Values(f.numbers))[f.path])
	}
	return f
}

func (f focus) page() page {
	stages := []func() page{f.dataPage, f.matrixPage, f.svdPage, f.shiftPage, f.eigenvaluesPage, f.pairingPage, f.predictionPage}
	if f.stage > stage.SVD && len(f.Modes) == 0 {
		return emptyPage(stage.Names[f.stage], "No singular value stands above the noise, so there is no path to follow.")
	}
	return stages[f.stage]()
}

// emptyPage is a stage that has nothing to work on.
func emptyPage(title, reason string, sentences ...string) page {
	return page{charts: []chart.Chart{{Name: "nothing", Titles: []string{title}, Note: reason}}, sentences: sentences}
}

// axes returns those that have more than one entry, from the focused one round. There is always one.
func (f focus) axes() (axes []int) {
	for i := range f.Shape {
		if axis := (f.axis + i) % len(f.Shape); f.Shape[axis] > 1 {
			axes = append(axes, axis)
		}
	}
	if axes == nil {
		return []int{longAxis}
	}
	return axes
}

// places returns how many stops there are to slide through.
func (f focus) places() int {
	switch f.stage {
	case stage.Data, stage.Matrix:
		return f.Shape[f.axis] - f.Window[f.axis] + 1
	case stage.Prediction:
		return len(f.moments)
	}
	return 1
}

func (f focus) along(axis int) focus {
	f.axis = axis
	return f
}

func (f focus) kind() stage.Axis {
	if f.overTime && f.axis == longAxis {
		return stage.Samples
	}
	return pencilAxes[f.axis]
}

func (f focus) words() axisWords { return words[f.kind()] }

// algorithm returns 1 or 2.
func (f focus) algorithm() int {
	if f.overTime {
		return 2
	}
	return 1
}

// entry returns the data that many steps along the axis, at the start of the other two.
func (f focus) entry(step int) complex128 {
	strides := [3]int{f.Shape[rowAxis] * f.Shape[colAxis], f.Shape[colAxis], 1}
	return f.Data[step*strides[f.axis]]
}

func (f focus) direction(mode int) (elevationDeg, azimuthDeg float64) {
	cycles := f.Modes[mode].Cycles
	return csi.Path{U: cycles[colAxis], V: cycles[rowAxis]}.AnglesDeg(f.grid)
}

// reading writes what a mode's turn along the axis stands for.
func (f focus) reading(mode int) string {
	cycles := f.Modes[mode].Cycles
	elevation, azimuth := f.direction(mode)
	switch f.kind() {
	case stage.Subcarriers:
		return report.Fixed(1e9*wave.DelayFromCycles(f.grid, cycles[longAxis]), 0) + " ns"
	case stage.Samples:
		return report.Digits(cycles[longAxis]/f.StepS) + " Hz"
	case stage.Rows:
		return report.Fixed(elevation, 1) + "°"
	}
	return report.Fixed(azimuth, 1) + "°"
}

// mostNamed is how many paths get a colour and a label of their own. More would hide each other.
const mostNamed = screen.SeriesCount

// style returns a mode's colour, which its path has at every stage.
func (p *pencil) style(mode int) screen.Style {
	return screen.Series + screen.Style((p.numbers[mode]-1)%screen.SeriesCount)
}

// turnDeg writes a turn in cycles as whole degrees.
func turnDeg(cycles float64) string { return report.Fixed(360*cycles, 0) + "°" }

// phaseDeg returns a phase in whole degrees from 0 to 359.
func phaseDeg(z complex128) float64 { return math.Mod(math.Round(cmplx.Phase(z)*180/math.Pi)+360, 360) }

// phases returns a picture of a complex matrix.
func phases(name string, rows, cols int, at func(row, col int) complex128, titles ...string) chart.Chart {
	tiles := &chart.Tiles{Label: "Phase (deg)", Rows: rows, Cols: cols, Max: 360}
	tiles.At = func(row, col int) float64 { return phaseDeg(at(row, col)) }
	return chart.Chart{Name: name, Titles: titles, Tiles: tiles, X: chart.Axis{Label: "Column"}, Y: chart.Axis{Label: "Row"}}
}

// plane returns a chart of the complex plane that has room for those numbers.
func plane(name string, points []complex128, titles ...string) chart.Chart {
	c := chart.Chart{Name: name, Titles: titles, Axes: chart.ComplexPlane}
	c.X = chart.Axis{Label: "Real part"}
	c.Y = chart.Axis{Label: "Imaginary part"}
	for _, z := range points {
		if !cmplx.IsNaN(z) {
			c.X.Min, c.X.Max = min(c.X.Min, real(z)), max(c.X.Max, real(z))
			c.Y.Min, c.Y.Max = min(c.Y.Min, imag(z)), max(c.Y.Max, imag(z))
		}
	}
	return c
}

// disc returns numbers that span a circle about 0.
func disc(radius float64) []complex128 {
	return []complex128{complex(radius, radius), complex(-radius, -radius)}
}

// marks returns a series with a glyph at each number.
func marks(name string, kind chart.Kind, style screen.Style, points ...complex128) chart.Series {
	s := chart.Series{Name: name, Kind: kind, Style: style}
	for _, z := range points {
		s.Add(real(z), imag(z))
	}
	return s
}

// stroke returns straight lines from each number to the next.
func stroke(style screen.Style, points ...complex128) chart.Series {
	s := chart.Series{Kind: chart.Tails, Style: style}
	for i, to := range points[1:] {
		s.AddTail(real(points[i]), imag(points[i]), real(to), imag(to))
	}
	return s
}

// arc returns dots along a turn from the real axis, on a radius that goes from one length to another.
func arc(style screen.Style, cycles, fromRadius, toRadius float64) chart.Series {
	const dotsPerCycle, mostDots = 240, 1000
	count := int(max(1, min(mostDots, dotsPerCycle*math.Abs(cycles))))
	s := chart.Series{Kind: chart.Specks, Style: style, Guide: true}
	for i := range count + 1 {
		share := float64(i) / float64(count)
		z := cmplx.Rect(fromRadius+share*(toRadius-fromRadius), 2*math.Pi*cycles*share)
		s.Add(real(z), imag(z))
	}
	return s
}
