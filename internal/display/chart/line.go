package chart

import (
	"math"
	"slices"
	"strings"

	"github.com/guptarohit/asciigraph"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// rows resamples a curve to one row per column, NaN where it has none. A column
// that holds several points takes the highest, so that no spike of error is lost.
func (p plot) rows(xs, ys []float64) []float64 {
	rows := slices.Repeat([]float64{math.NaN()}, p.area.W)
	rowOf := func(y float64) float64 {
		row, _ := p.y.place(y, p.area.H)
		return float64(row)
	}
	before := -1
	for i, x := range xs {
		column, outside := p.x.place(x, p.area.W)
		if outside != 0 || math.IsNaN(ys[i]) {
			before = -1
			continue
		}
		if row := rowOf(ys[i]); !(rows[column] > row) {
			rows[column] = row
		}
		for c := before + 1; before >= 0 && c < column; c++ {
			rows[c] = rowOf(ys[i-1] + (ys[i]-ys[i-1])*float64(c-before)/float64(column-before))
		}
		before = column
	}
	return rows
}

// line has asciigraph trace one series. It is given whole rows within the bounds,
// as it neither clips nor bears an infinity, and one series at a time, to keep their styles apart.
func (p plot) line(s Series, stroke rune) {
	rows := p.rows(s.X, s.Y)
	if !slices.ContainsFunc(rows, func(row float64) bool { return row >= 0 }) {
		return
	}
	if s.Kind == Dotted {
		for column, row := range rows {
			if row >= 0 && p.glyphAt(column, int(row)) == 0 {
				p.set(column, int(row), stroke, s.Style)
			}
		}
		return
	}
	glyphs := asciigraph.CharSet{Horizontal: string(stroke), EndCap: string(stroke), StartCap: " "}
	if s.Kind == Dashed {
		glyphs.VerticalLine = "╎"
	}
	const margin = 3 // an empty label and the axis
	top := p.area.H - 1
	traced := asciigraph.Plot(append(rows, rows[len(rows)-1]), asciigraph.Height(top), asciigraph.LowerBound(0), asciigraph.UpperBound(float64(top)),
		asciigraph.SeriesChars(glyphs), asciigraph.YAxisValueFormatter(func(float64) string { return "" }))
	for i, line := range strings.Split(traced, "\n") {
		column := -margin
		for _, glyph := range line {
			if column >= 0 && column < p.area.W && glyph != ' ' {
				p.set(column, top-i, glyph, s.Style)
			}
			column++
		}
	}
}

// spread shades between a series' Low and High.
func (p plot) spread(s Series) {
	if s.Low == nil {
		return
	}
	highs := p.rows(s.X, s.High)
	for column, low := range p.rows(s.X, s.Low) {
		for row := low; row <= highs[column]; row++ {
			p.set(column, int(row), '░', screen.Frame)
		}
	}
}
