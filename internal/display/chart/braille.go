package chart

import (
	"math"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// point is a position in a plot, in cells from the middle of the bottom left one.
type point struct{ x, y float64 }

func (p Plot) point(x, y float64) point { return point{p.x.position(x), p.y.position(y)} }

func (a point) isMissing() bool { return math.IsNaN(a.x) || math.IsNaN(a.y) }

func (a point) towards(b point, share float64) point {
	return point{a.x + share*(b.x-a.x), a.y + share*(b.y-a.y)}
}

// clip returns the part of a segment that is inside the plot (Liang and Barsky's method).
func (p Plot) clip(from, to point) (start, end point, ok bool) {
	enterX, leaveX := p.x.crossing(from.x, to.x)
	enterY, leaveY := p.y.crossing(from.y, to.y)
	enter := max(enterX, enterY)
	leave := min(leaveX, leaveY)
	return from.towards(to, enter), from.towards(to, leave), enter <= leave
}

// crossing returns the shares of the way from one position to another between which it is on the scale.
// If it never is, enter is above leave.
func (s scale) crossing(from, to float64) (enter, leave float64) {
	if from == to {
		if s.holds(from) {
			return 0, 1
		}
		return 1, 0
	}
	atLow := (s.clamp(-farAway) - from) / (to - from)
	atHigh := (s.clamp(farAway) - from) / (to - from)
	return max(0, min(atLow, atHigh)), min(1, max(atLow, atHigh))
}

// dot is a braille dot, counted from the plot's bottom left.
type dot struct{ x, y int }

// subcell returns which of a scale's dots holds a position.
func (s scale) subcell(position float64, dotsPerCell int) int {
	return int((s.clamp(position)+0.5)*float64(dotsPerCell) + tolerance)
}

func (p Plot) dotAt(at point) dot {
	return dot{p.x.subcell(at.x, screen.DotsAcross), p.y.subcell(at.y, screen.DotsDown)}
}

func (p Plot) setDot(d dot, style screen.Style) {
	if p.isSpared(d.x/screen.DotsAcross, d.y/screen.DotsDown) {
		return
	}
	bottom := (p.Area.Y+p.Area.H)*screen.DotsDown - 1
	p.canvas.Dot(p.Area.X*screen.DotsAcross+d.x, bottom-d.y, style)
}

// dashes holds each kind's pattern: of every period dots along a curve, the first few are inked.
var dashes = [...]struct{ inked, period int }{Line: {1, 1}, Dashed: {5, 7}, Dotted: {1, 2}}

// pen draws joined segments in dots, and carries its pattern from one to the next.
type pen struct {
	plot   Plot
	kind   Kind
	style  screen.Style
	last   dot
	passed int // dots so far
}

func (n *pen) segment(from, to point) {
	from, to, ok := n.plot.clip(from, to)
	if !ok {
		return
	}
	first := n.plot.dotAt(from)
	last := n.plot.dotAt(to)
	steps := max(1, last.x-first.x, first.x-last.x, last.y-first.y, first.y-last.y)
	for i := 0; i <= steps; i++ {
		share := float64(i) / float64(steps)
		d := dot{
			x: first.x + int(math.Round(share*float64(last.x-first.x))),
			y: first.y + int(math.Round(share*float64(last.y-first.y))),
		}
		if n.passed > 0 && d == n.last {
			continue
		}
		if pattern := dashes[n.kind]; n.passed%pattern.period < pattern.inked {
			n.plot.setDot(d, n.style)
		}
		n.last = d
		n.passed++
	}
}

// curve joins a series' points in order.
func (p Plot) curve(s Series, glyph rune) {
	if p.lines {
		p.trace(s, glyph)
		return
	}
	stroke := pen{plot: p, kind: s.Kind, style: s.Style}
	before := point{x: math.NaN()}
	for i, x := range s.X {
		at := p.point(x, s.Y[i])
		if before.isMissing() {
			before = at
		}
		if !at.isMissing() {
			stroke.segment(before, at)
		}
		before = at
	}
	if glyph != lineGlyphs[s.Kind][0] {
		p.badges(s, glyph)
	}
}

// badges puts a curve's glyph on it here and there. Each glyph has columns of its own, so that none hides another.
func (p Plot) badges(s Series, glyph rune) {
	const spacing = 17 // columns; a prime, so that the glyphs' codes spread over it
	heights := p.heights(s.X, s.Y, 1)
	for column := int(glyph) % min(spacing, len(heights)); column < len(heights); column += spacing {
		if p.y.holds(heights[column]) {
			p.set(column, int(math.Round(heights[column])), glyph, s.Style)
		}
	}
}

func (p Plot) levels(s Series) {
	for _, y := range s.Y {
		level := Series{Kind: Dotted, Style: s.Style, X: []float64{p.x.Min, p.x.Max}, Y: []float64{y, y}}
		p.curve(level, lineGlyphs[Dotted][0])
		p.offScale(level)
	}
}

func (p Plot) tails(s Series) {
	for i, x := range s.X {
		from := p.point(x, s.Y[i])
		to := p.point(s.ToX[i], s.ToY[i])
		switch {
		case from.isMissing() || to.isMissing():
		case p.lines:
			p.coarseSegment(from, to, s.Style)
		default:
			stroke := pen{plot: p, style: s.Style}
			stroke.segment(from, to)
		}
	}
}

// specks leaves out the points that are off the plot.
func (p Plot) specks(s Series) {
	for i, x := range s.X {
		column, beside := p.x.place(x)
		row, beyond := p.y.place(s.Y[i])
		switch {
		case beside != 0 || beyond != 0:
		case p.lines:
			p.set(column, row, lineGlyphs[Specks][0], s.Style)
		default:
			p.setDot(p.dotAt(p.point(x, s.Y[i])), s.Style)
		}
	}
}

func spreadGlyph(lines bool) rune {
	if lines {
		return '░'
	}
	return '⣿'
}

// spread fills in between a series' Low and High, faded.
func (p Plot) spread(s Series) {
	if s.Low == nil {
		return
	}
	perColumn := screen.DotsAcross
	if p.lines {
		perColumn = 1
	}
	highs := p.heights(s.X, s.High, perColumn)
	for x, low := range p.heights(s.X, s.Low, perColumn) {
		switch {
		case math.IsNaN(low) || math.IsNaN(highs[x]):
		case low > p.y.clamp(farAway) || highs[x] < p.y.clamp(-farAway):
		case p.lines:
			for row := p.y.subcell(low, 1); row <= p.y.subcell(highs[x], 1); row++ {
				p.set(x, row, spreadGlyph(true), s.Style.Faded())
			}
		default:
			for y := p.y.subcell(low, screen.DotsDown); y <= p.y.subcell(highs[x], screen.DotsDown); y++ {
				p.setDot(dot{x, y}, s.Style.Faded())
			}
		}
	}
}
