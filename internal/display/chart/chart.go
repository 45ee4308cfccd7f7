// Package chart describes charts as data, and draws them in a terminal.
package chart

import (
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// Chart is one picture. The terminal, the image files and the CSV are all made from it.
type Chart struct {
	Name string // a word, for files
	// Titles say the same in fewer and fewer words; the first that fits is drawn.
	Titles []string
	X, Y   Axis
	Axes   Axes
	Series []Series // later ones are drawn on top, and marks on top of all curves
	Shades []Shade
	// Backdrop, if set, is shaded in grey behind the series.
	Backdrop *Field
	// Map, if set, is a heat map behind the series, with a colour bar.
	Map *Field
	// Tiles, if set, is drawn in place of axes and series.
	Tiles *Tiles
	// Caption stands after the legend, and stays where there is no room for both.
	Caption string
	// Note is shown when there is nothing to draw.
	Note string
	// Lines has asciigraph draw the curves, unless the canvas asks for braille.
	Lines bool
	// Focused marks the chart that the keys act on.
	Focused bool
	// TableOnly marks data that goes into a CSV file, but into no image.
	TableOnly bool
}

// Axes is how a chart's X and Y are laid out.
type Axes int

// The ways to lay them out.
const (
	Ruled        Axes = iota // with ticks and labels
	Diagram                  // unmarked, with the whole values of Y evenly spaced
	ComplexPlane             // unmarked, at one scale, so that a circle is round
)

// Kind is how a series is drawn.
type Kind int

// The kinds of series.
const (
	Line    Kind = iota
	Dashed       // a line to compare with
	Dotted       // a bound
	Level        // a dotted horizontal line at each Y
	Tails        // a segment from each point to its ToX and ToY
	Specks       // the smallest mark, for many points
	Rings        // true values
	Crosses      // estimates; on a ring, the two show as one glyph
	Dots         // earlier values
	Marks        // any Glyph
	Bars
	DataOnly // exported with the others, but never drawn
	Captions // Labels beside points that have no mark
	Upright  // a vertical line at each X
)

// IsCurve reports whether the points are joined.
func (k Kind) IsCurve() bool { return k == Line || k == Dashed || k == Dotted }

// IsMark reports whether each point is a glyph.
func (k Kind) IsMark() bool { return k == Rings || k == Crosses || k == Dots || k == Marks }

// Series is a set of points. A NaN breaks a curve.
type Series struct {
	Name string // "" keeps it out of the legend
	// ShortName, if set, stands in for Name where the legend would not fit on one row.
	ShortName string
	Kind      Kind
	Style     screen.Style
	X, Y      []float64
	// Low and High, if set, are a spread about a curve.
	Low, High []float64
	// ToX and ToY are where Tails end.
	ToX, ToY []float64
	// Glyph, if set, replaces the usual one of a mark.
	Glyph rune
	// MakesWay moves a mark one column aside from a cell that already has one.
	MakesWay bool
	// Labels, if set, are written beside the marks or upright lines, where there is room.
	Labels []string
	// Interleaved lets what lies under a curve show in every other column, for one that should match another.
	Interleaved bool
	// Guide keeps the series out of a CSV file, as it is part of the drawing and no data.
	Guide bool
}

// Add appends a point.
func (s *Series) Add(x, y float64) {
	s.X = append(s.X, x)
	s.Y = append(s.Y, y)
}

// AddSpread appends a point and the spread about it.
func (s *Series) AddSpread(x, y, low, high float64) {
	s.Add(x, y)
	s.Low = append(s.Low, low)
	s.High = append(s.High, high)
}

// AddTail appends a segment.
func (s *Series) AddTail(x, y, toX, toY float64) {
	s.Add(x, y)
	s.ToX = append(s.ToX, toX)
	s.ToY = append(s.ToY, toY)
}

// Here returns the mark for where the user is.
func Here(x, y float64) Series {
	return Series{Name: "now", Kind: Marks, Style: screen.Strong, X: []float64{x}, Y: []float64{y}}
}

// Shade is a range of X to keep out of.
type Shade struct {
	Name     string // "" keeps it out of the legend
	From, To float64
}

// IsEmpty reports whether there is nothing to draw but the Note.
func (c *Chart) IsEmpty() bool {
	hasPoints := slices.ContainsFunc(c.Series, func(s Series) bool { return len(s.Y) > 0 })
	return !hasPoints && c.Backdrop == nil && c.Map == nil && c.Tiles == nil
}

// Hold keeps the axes of each chart where its namesake among the earlier ones had them, if they still suit the data.
func Hold(earlier, charts []Chart) {
	for i := range charts {
		c := &charts[i]
		at := slices.IndexFunc(earlier, func(old Chart) bool { return old.Name == c.Name })
		if at >= 0 && !earlier[at].IsEmpty() {
			c.X = earlier[at].X.Steady(c.X)
			c.Y = earlier[at].Y.Steady(c.Y)
		}
	}
}

// SwitchCurves returns the other way to draw curves than the one in which the charts are showing.
func SwitchCurves(now screen.Curves, shown []Chart) screen.Curves {
	inLines := slices.ContainsFunc(shown, func(c Chart) bool { return c.usesLines(now) })
	if now == screen.LineCurves || inLines {
		return screen.BrailleCurves
	}
	return screen.LineCurves
}

func (c *Chart) usesLines(curves screen.Curves) bool {
	return curves == screen.LineCurves || curves == screen.AutoCurves && c.Lines
}
