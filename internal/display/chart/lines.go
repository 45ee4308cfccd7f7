package chart

import (
	"math"
	"slices"
	"strings"

	"github.com/guptarohit/asciigraph"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// heights resamples a curve over rising X to a few positions in each column, NaN where it has none.
// Where several points fall together it keeps a peak or a trough, so that no spike is lost. A height may be off the scale.
func (p Plot) heights(xs, ys []float64, perColumn int) []float64 {
	slots := p.sweptHeights(xs, ys, perColumn)
	heights := make([]float64, len(slots))
	for i, slot := range slots {
		before := slots[max(i-1, 0)]
		after := slots[min(i+1, len(slots)-1)]
		peak := slot.high - max(before.high, after.high) // NaN beside a gap
		trough := min(before.low, after.low) - slot.low
		switch {
		case peak >= max(0, trough) || math.IsNaN(peak):
			heights[i] = slot.high
		case trough >= 0:
			heights[i] = slot.low
		default:
			heights[i] = (slot.low + slot.high) / 2
		}
	}
	return heights
}

// swept is the range of heights that a curve has in one slot. Both are NaN if it has none.
type swept struct{ low, high float64 }

func (s swept) with(height float64) swept {
	if math.IsNaN(s.low) {
		return swept{height, height}
	}
	return swept{min(s.low, height), max(s.high, height)}
}

func (p Plot) sweptHeights(xs, ys []float64, perColumn int) []swept {
	slots := slices.Repeat([]swept{{math.NaN(), math.NaN()}}, p.Area.W*perColumn)
	before := point{x: math.NaN()}
	for i, x := range xs {
		at := p.point(x, ys[i])
		if before.isMissing() {
			before = at
		}
		enter, leave := p.x.crossing(before.x, at.x)
		from := before.towards(at, enter)
		to := before.towards(at, leave)
		before = at
		if at.isMissing() || enter > leave {
			continue
		}
		first := p.x.subcell(from.x, perColumn)
		last := p.x.subcell(to.x, perColumn)
		slots[first] = slots[first].with(from.y)
		for slot := first + 1; slot < last; slot++ {
			share := float64(slot-first) / float64(last-first)
			slots[slot] = slots[slot].with(from.towards(to, share).y)
		}
		slots[last] = slots[last].with(to.y)
	}
	return slots
}

// trace has asciigraph draw one series. It is given whole rows within the plot, as it neither
// clips nor bears an infinity, and one series at a time, to keep their styles apart.
func (p Plot) trace(s Series, stroke rune) {
	heights := p.heights(s.X, s.Y, 1)
	rows := make([]float64, len(heights))
	for column, height := range heights {
		edge := p.y.clamp(height)
		rows[column] = math.Abs(math.Round(edge))
		// A curve that is off the scale keeps only the columns in which it leaves and returns.
		before := p.y.clamp(heights[max(column-1, 0)])
		after := p.y.clamp(heights[min(column+1, len(heights)-1)])
		if edge != height && (s.Kind == Dotted || before == edge && after == edge) {
			rows[column] = math.NaN()
		}
	}
	lowest, highest, ok := extent(-1, [][]float64{rows})
	if !ok {
		return
	}
	if s.Kind == Dotted {
		for column, row := range rows {
			if !math.IsNaN(row) && p.isVacant(column, int(row)) {
				p.set(column, int(row), stroke, s.Style)
			}
		}
		return
	}
	glyphs := asciigraph.CharSet{Horizontal: string(stroke), EndCap: string(stroke), StartCap: " "}
	if s.Kind == Dashed {
		glyphs.VerticalLine = "╎"
	}
	// It draws a column for each step from one point to the next, so the last point is given twice.
	traced := asciigraph.Plot(append(rows, rows[len(rows)-1]),
		asciigraph.Height(max(1, int(highest-lowest))),
		asciigraph.SeriesChars(glyphs),
		asciigraph.YAxisValueFormatter(func(float64) string { return "" }))
	const margin = 3 // an empty label and the axis
	row := int(highest)
	for line := range strings.SplitSeq(traced, "\n") {
		column := -margin
		for _, glyph := range line {
			if column >= 0 && column < p.Area.W && glyph != ' ' {
				p.set(column, row, glyph, s.Style)
			}
			column++
		}
		row--
	}
}

// coarseSegment draws a segment in whole cells, with the glyph that is nearest to its slope.
func (p Plot) coarseSegment(from, to point, style screen.Style) {
	from, to, ok := p.clip(from, to)
	if !ok {
		return
	}
	across := to.x - from.x
	up := to.y - from.y
	glyph := '╲'
	switch {
	case math.Abs(up) <= math.Abs(across)/2:
		glyph = '─'
	case math.Abs(across) <= math.Abs(up)/2:
		glyph = '│'
	case across*up > 0:
		glyph = '╱'
	}
	steps := int(math.Ceil(max(1, math.Abs(across), math.Abs(up))))
	for i := 0; i <= steps; i++ {
		at := from.towards(to, float64(i)/float64(steps))
		p.set(p.x.subcell(at.x, 1), p.y.subcell(at.y, 1), glyph, style)
	}
}
