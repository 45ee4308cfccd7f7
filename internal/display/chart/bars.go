package chart

import (
	"math"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// Blocks that fill one to eight eighths of a cell.
var (
	risingEighths   = []rune("▁▂▃▄▅▆▇█")
	wideningEighths = []rune("▏▎▍▌▋▊▉█")
)

const eighths = 8

// bars stand at whole X values. Where several share a column, the tallest shows.
func (p Plot) bars(s Series) {
	const widest = 6
	pitch := p.x.position(p.x.Min+1) + tolerance
	if math.IsNaN(pitch) {
		return
	}
	width := int(max(1, min(widest, pitch-1)))
	heights := make([]int, p.Area.W)
	for i, x := range s.X {
		middle, outside := p.x.place(x)
		if outside != 0 || math.IsNaN(s.Y[i]) {
			continue
		}
		height := p.y.subcell(p.y.position(s.Y[i]), eighths) + 1
		left := middle - width/2
		for column := max(0, left); column < min(p.Area.W, left+width); column++ {
			heights[column] = max(heights[column], height)
		}
	}
	for column, height := range heights {
		for row := 0; eighths*row < height; row++ {
			p.set(column, row, risingEighths[min(eighths, height-eighths*row)-1], s.Style)
		}
	}
}

// Gauge is one value as a horizontal bar, with marks to compare it with.
type Gauge struct {
	Axis  Axis    // from the row's left edge to its right
	Value float64 // NaN draws only the marks
	Style screen.Style
	// Base, if set, is the value up to which the bar is hatched: a part of it with another cause.
	Base  float64
	Marks []GaugeMark // later ones are drawn on top
	Label string      // written in the first room after the bar
}

// BaseGlyph fills a gauge up to its Base.
const BaseGlyph = '▒'

// GaugeMark is a glyph at a value. One that is off the axis is an arrow at its end.
type GaugeMark struct {
	Value float64
	Glyph rune
	Style screen.Style
}

// Draw fills a row in eighths of a cell. A bar that runs off the axis ends in an arrow.
// A mark gives way to the bar's tip, so that the least change of the value shows.
func (g Gauge) Draw(canvas *screen.Canvas, row screen.Rect) {
	if row.W < 1 || row.H < 1 {
		return
	}
	tip := -1
	if share := g.Axis.Share(g.Value); !math.IsNaN(share) {
		length := int(max(1, math.Round(min(1, share)*float64(eighths*row.W))))
		tip = (length - 1) / eighths
		for column := 0; column <= tip; column++ {
			canvas.Set(row.X+column, row.Y, wideningEighths[min(eighths, length-eighths*column)-1], g.Style)
		}
		for column := 0; g.Base != 0 && column < tip && float64(column)+0.5 < g.Axis.Share(g.Base)*float64(row.W); column++ {
			canvas.Set(row.X+column, row.Y, BaseGlyph, g.Style)
		}
		if share > 1 {
			canvas.Set(row.X+tip, row.Y, '▶', g.Style)
		}
	}
	for _, mark := range g.Marks {
		share := g.Axis.Share(mark.Value)
		if math.IsNaN(share) {
			continue
		}
		switch {
		case share < -tolerance:
			mark.Glyph = '◀'
		case share > 1+tolerance:
			mark.Glyph = '▶'
		}
		if column := int(max(0, min(float64(row.W-1), share*float64(row.W)))); column != tip {
			canvas.Set(row.X+column, row.Y, mark.Glyph, mark.Style)
		}
	}
	vacant := 0
	for column := tip + 1; column < row.W && g.Label != ""; column++ {
		vacant++
		if !canvas.Vacant(row.X+column, row.Y) {
			vacant = 0
		}
		if vacant == screen.Width(g.Label) {
			_, room := row.CutLeft(column + 1 - vacant)
			canvas.Text(room, g.Label, screen.Dim)
			return
		}
	}
}
