// Package chart describes charts as data, and draws them in a terminal.
package chart

import (
	"math"
	"strconv"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// Chart is one picture. The terminal, the image files and the CSV are all made from it.
type Chart struct {
	Name string // a word, for files
	// Titles say the same in fewer and fewer words; the first that fits is drawn.
	Titles []string
	X, Y   Axis
	Series []Series // later ones are drawn on top
	// Backdrop, if set, is shaded behind the series.
	Backdrop *Field
	// Note is shown when there is nothing to draw.
	Note string
}

// Axis is a range and what it measures. Values outside it are drawn on its edge.
type Axis struct {
	Label    string // with the unit
	Min, Max float64
}

// Kind is how a series is drawn.
type Kind int

// The kinds of series.
const (
	Line    Kind = iota
	Dashed       // a line to compare with
	Dotted       // a limit
	Rings        // true values
	Crosses      // estimates; on a ring, the two show as one glyph
	Dots         // earlier values
	Bars
	Upright // a vertical line at each X
)

// Series is a set of points.
type Series struct {
	Name  string // "" keeps it out of the legend
	Kind  Kind
	Style screen.Style
	X, Y  []float64
	// Low and High, if set, are a spread about a line.
	Low, High []float64
}

// Add appends a point.
func (s *Series) Add(x, y float64) { s.X, s.Y = append(s.X, x), append(s.Y, y) }

// Field is a value on a grid, as Values[row][column] with row 0 at the bottom. NaN marks a cell without one.
type Field struct {
	Label    string
	X, Y     []float64 // rising
	Values   [][]float64
	Min, Max float64 // the ends of the scale
	// Table fields are a few cells of equal size, each with its number. Others are pictures.
	Table bool
}

// Level places a value on a scale of that many shades.
func (f *Field) Level(value float64, shades int) int {
	if f.Max <= f.Min {
		return 0
	}
	return int(max(0, min(float64(shades-1), (value-f.Min)/(f.Max-f.Min)*float64(shades))))
}

// niceStep returns the smallest of 1, 2 or 5 times a power of ten that is at least rough.
func niceStep(rough float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= rough*(1-1e-9) {
			return factor * power
		}
	}
	return 10 * power
}

// Around returns an axis with round ends that holds the finite values.
func Around(label string, values ...[]float64) Axis {
	low, high := math.Inf(1), math.Inf(-1)
	for _, list := range values {
		for _, v := range list {
			if !math.IsNaN(v) && !math.IsInf(v, 0) {
				low, high = min(low, v), max(high, v)
			}
		}
	}
	if low > high {
		return Axis{label, 0, 1}
	}
	if pad := max(1, math.Abs(low)/10); high-low < 1e-9*pad {
		low, high = low-pad, high+pad
	}
	step := niceStep((high - low) / 8)
	return Axis{label, math.Floor(low/step+1e-9) * step, math.Ceil(high/step-1e-9) * step}
}

// Steady returns a if it holds wanted and is not mostly empty, so that an axis stays put while a value is adjusted.
func (a Axis) Steady(wanted Axis) Axis {
	if a.Label == wanted.Label && a.Min <= wanted.Min && a.Max >= wanted.Max && wanted.Max-wanted.Min >= (a.Max-a.Min)/4 {
		return a
	}
	return wanted
}

// Ticks returns at most about that many round values on the axis.
func (a Axis) Ticks(most int) (ticks []float64) {
	if !(a.Max > a.Min) || math.IsInf(a.Max-a.Min, 0) {
		return nil
	}
	rough := (a.Max - a.Min) / float64(max(most, 2))
	step := niceStep(rough)
	if a.Min == -a.Max && math.Mod(a.Max, 15) == 0 && a.Max <= 180 { // angles
		step = 15 * math.Ceil(rough/15)
	}
	for i := math.Ceil(a.Min/step - 1e-9); i*step <= a.Max+1e-9*step && len(ticks) <= most+1; i++ {
		ticks = append(ticks, i*step+0)
	}
	return ticks
}

// Label writes a tick's value briefly.
func Label(value float64) string {
	if value == 0 {
		return "0"
	}
	return strconv.FormatFloat(value, 'g', 6, 64)
}

// place returns where a value lies among that many cells, and on which side it left the axis, if it did.
func (a Axis) place(value float64, cells int) (cell, outside int) {
	at := math.Round((value - a.Min) / (a.Max - a.Min) * float64(cells-1))
	switch {
	case !(at >= 0):
		return 0, -1
	case at > float64(cells-1):
		return cells - 1, 1
	}
	return int(at), 0
}
