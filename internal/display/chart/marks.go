package chart

import (
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// both marks a cell that holds a true value and an estimate.
const both = '◉'

// marks draws a glyph at each point. One that is off the plot becomes an arrow on its edge.
func (p Plot) marks(s Series, glyph rune) {
	for i, x := range s.X {
		if math.IsNaN(x) || math.IsNaN(s.Y[i]) {
			continue
		}
		column, beside := p.x.place(x)
		row, beyond := p.y.place(s.Y[i])
		if s.MakesWay {
			column = p.freeColumn(column, row)
		}
		under := p.glyphAt(column, row)
		onTruth := under == '○' || under == both
		inside := beside == 0 && beyond == 0
		switch {
		case inside && onTruth && s.Kind == Crosses:
			p.set(column, row, both, screen.Good)
		case inside:
			p.set(column, row, glyph, s.Style)
		case onTruth:
		case beside < 0:
			p.set(column, row, '◀', s.Style)
		case beside > 0:
			p.set(column, row, '▶', s.Style)
		case beyond < 0:
			p.set(column, row, '▼', s.Style)
		default:
			p.set(column, row, '▲', s.Style)
		}
	}
}

// offScale puts an arrow on the edge for each point of a curve, or each bar, that lies above or below the plot.
func (p Plot) offScale(s Series) {
	for i, x := range s.X {
		column, beside := p.x.place(x)
		row, beyond := p.y.place(s.Y[i])
		switch {
		case beside != 0 || math.IsNaN(s.Y[i]):
		case beyond < 0:
			p.set(column, row, '▼', s.Style)
		case beyond > 0:
			p.set(column, row, '▲', s.Style)
		}
	}
}

// labels writes each mark's label on the first side of it where that hides nothing, or else no other mark.
func (p Plot) labels(s Series) {
	for i, label := range s.Labels {
		x, y, isInside := p.CellOf(s.X[i], s.Y[i])
		if !isInside {
			continue
		}
		width := screen.Width(label)
		centred := max(p.Area.X, min(x-width/2, p.Area.X+p.Area.W-width))
		var rooms []screen.Rect
		for _, start := range [][2]int{{x + 1, y}, {x - width, y}, {centred, y - 1}, {centred, y + 1}} {
			rooms = append(rooms, screen.Rect{X: start[0], Y: start[1], W: width, H: 1})
		}
		if at := slices.IndexFunc(rooms, p.isClear); at >= 0 {
			p.canvas.Text(rooms[at], label, s.Style)
		} else if at := slices.IndexFunc(rooms, p.isUnmarked); at >= 0 && width == len(label) {
			for j, glyph := range label {
				p.canvas.Mark(rooms[at].X+j, rooms[at].Y, glyph, s.Style)
			}
		}
	}
}

func (p Plot) isClear(row screen.Rect) bool { return p.holdsOnly(row, p.canvas.Vacant) }

func (p Plot) isUnmarked(row screen.Rect) bool { return p.holdsOnly(row, p.canvas.Unmarked) }

func (p Plot) holdsOnly(row screen.Rect, allowed func(x, y int) bool) bool {
	for x := row.X; x < row.X+row.W; x++ {
		if !p.Area.Contains(x, row.Y) || !allowed(x, row.Y) {
			return false
		}
	}
	return true
}

// freeColumn returns the column itself or one beside it, whichever is the first to hold no mark.
func (p Plot) freeColumn(column, row int) int {
	for _, candidate := range []int{column, column + 1, column - 1} {
		if x, y := p.cell(candidate, row); p.isUnmarked(screen.Rect{X: x, Y: y, W: 1, H: 1}) {
			return candidate
		}
	}
	return column
}

// uprights pass behind the curves.
func (p Plot) uprights(s Series, glyph rune) {
	for _, x := range s.X {
		column, outside := p.x.place(x)
		for row := 0; row < p.Area.H && outside == 0; row++ {
			if p.isVacant(column, row) {
				p.set(column, row, glyph, s.Style)
			}
		}
	}
}

// uprightLabels writes each label beside its line, as near to the top or the bottom as it hides nothing.
func (p Plot) uprightLabels(s Series) {
	for i, label := range s.Labels {
		column, outside := p.x.place(s.X[i])
		if outside != 0 {
			continue
		}
		width := screen.Width(label)
		x, bottom := p.cell(column, 0)
		var rooms []screen.Rect
		for inward := range (p.Area.H + 1) / 2 {
			for _, y := range []int{p.Area.Y + inward, bottom - inward} {
				rooms = append(rooms,
					screen.Rect{X: x + 1, Y: y, W: width, H: 1},
					screen.Rect{X: x - width, Y: y, W: width, H: 1})
			}
		}
		if clear := slices.IndexFunc(rooms, p.isClear); clear >= 0 {
			p.canvas.Text(rooms[clear], label, s.Style)
		}
	}
}

const shadeGlyph = '╱'

var shadeStyle = screen.Bad.Faded()

// shade hatches the columns whose middles are in the range, and at least one.
func (p Plot) shade(s Shade) {
	from := p.x.position(s.From)
	to := p.x.position(s.To)
	if !(from <= to) || to < -reach || from > p.x.clamp(farAway) {
		return
	}
	first := min(int(math.Ceil(p.x.clamp(from))), p.Area.W-1)
	last := max(int(math.Floor(p.x.clamp(to))), first)
	columns := screen.Rect{X: p.Area.X + first, Y: p.Area.Y, W: last - first + 1, H: p.Area.H}
	p.canvas.Fill(columns, shadeGlyph, shadeStyle)
}
