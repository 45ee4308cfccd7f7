package chart

import (
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// Draw frames the chart in an area, with its title above and its legend below.
func (c *Chart) Draw(canvas *screen.Canvas, area screen.Rect) {
	inside := canvas.Box(area, Fitting(c.Titles, area.W-4), screen.Frame)
	if inside.W < 10 || inside.H < 3 {
		return
	}
	if c.Backdrop == nil && !slices.ContainsFunc(c.Series, func(s Series) bool { return len(s.Y) > 0 }) {
		lines := screen.Wrap(c.Note, inside.W-2)
		for i, line := range lines {
			canvas.Text(inside.Centred(screen.Width(line), len(lines)).Row(i), line, screen.Dim)
		}
		return
	}
	inside = c.drawLegend(canvas, area, inside)
	p := plot{canvas: canvas, x: c.X, y: c.Y}
	if p.drawYAxis(inside); p.area.W < 2 {
		return
	}
	if pitch := math.Floor(float64(p.area.W-1) / (p.x.Max - p.x.Min)); pitch >= 1 && len(c.Series) > 0 && c.Series[0].Kind == Bars {
		p.x.Max = p.x.Min + float64(p.area.W-1)/pitch // bars stand evenly
	}
	p.drawXAxis()
	if c.Backdrop != nil {
		p.shade(c.Backdrop)
	}
	for _, s := range c.Series {
		p.spread(s)
	}
	for i, s := range c.Series {
		if len(s.X) == 2 && s.Kind == Dotted && s.X[1] == c.X.Max && s.Y[0] == s.Y[1] { // a level spans an axis that bars have lengthened
			s.X = []float64{s.X[0], p.x.Max}
		}
		p.draw(s, c.glyph(i))
	}
}

// Fitting returns the first text that fits the width, or else the last.
func Fitting(texts []string, width int) string {
	for i, text := range texts {
		if screen.Width(text) <= width || i == len(texts)-1 {
			return text
		}
	}
	return ""
}

// glyph returns a series' mark. Lines differ in their stroke, so that they can be told apart without colour.
func (c *Chart) glyph(index int) rune {
	kind, earlier := c.Series[index].Kind, 0
	for _, s := range c.Series[:index] {
		if s.Kind == kind && s.Name != "" {
			earlier++
		}
	}
	glyphs := []rune([]string{Line: "─━*+o#%&", Dashed: "╌≈^=", Dotted: "┈", Rings: "○", Crosses: "×", Dots: "·", Bars: "█", Upright: "┊"}[kind])
	return glyphs[earlier%len(glyphs)]
}

// drawLegend writes on the bottom edge, and takes rows from a tall chart if that is too short. It returns what is left inside.
func (c *Chart) drawLegend(canvas *screen.Canvas, area, inside screen.Rect) screen.Rect {
	var entries [][]screen.Span
	entry := func(glyph rune, style screen.Style, name string) {
		entries = append(entries, []screen.Span{{Text: " " + string(glyph), Style: style}, {Text: " " + name + " ", Style: screen.Dim}})
	}
	rings := false
	for i, s := range c.Series {
		if s.Name != "" && s.Kind != Bars { // bars explain themselves
			entry(c.glyph(i), s.Style, s.Name)
		}
		if s.Low != nil && len(c.Series) <= 3 && i == 0 {
			entry('░', screen.Frame, "range")
		}
		if rings = rings || s.Kind == Rings; rings && s.Kind == Crosses {
			entry(both, screen.Good, "both")
		}
	}
	if c.Backdrop != nil {
		entry('▒', screen.Frame, "spectrum")
	}
	const leastPlotRows = 7
	rows, room := wrapLegend(entries, inside.W), 1+max(0, inside.H-leastPlotRows)
	if len(rows) > room { // name the series that are drawn on top
		slices.Reverse(entries)
		rows = wrapLegend(entries, inside.W)
		rows = rows[:min(room, len(rows))]
	}
	for i, row := range rows {
		canvas.Line(area.Inset(1, 0).Row(area.H-len(rows)+i), row...)
	}
	inside.H -= max(0, len(rows)-1)
	return inside
}

func wrapLegend(entries [][]screen.Span, width int) (rows [][]screen.Span) {
	for _, e := range entries {
		e = slices.Clone(e)
		if last := len(rows) - 1; last >= 0 && screen.SpansWidth(rows[last])+screen.SpansWidth(e)-1 <= width {
			e[0].Text = e[0].Text[1:]
			rows[last] = append(rows[last], e...)
		} else {
			rows = append(rows, e)
		}
	}
	return rows
}

// drawYAxis sets the plot's area to what is left for the data.
func (p *plot) drawYAxis(inside screen.Rect) {
	inside.H--
	ticks, margin := p.y.Ticks(max(min(4, inside.H-1), (inside.H+1)/3)), 3
	for _, tick := range ticks {
		margin = max(margin, len(Label(tick)))
	}
	labels, rest := inside.CutLeft(margin)
	rule, rest := rest.CutLeft(1)
	p.area = rest
	p.canvas.Fill(rule, '│', screen.Frame)
	for _, tick := range ticks {
		row, _ := p.y.place(tick, inside.H)
		row = inside.H - 1 - row
		p.canvas.Fill(labels.Row(row), 0, screen.Plain)
		p.canvas.Right(labels.Row(row), screen.Span{Text: Label(tick), Style: screen.Dim})
		p.canvas.Fill(rule.Row(row), '┤', screen.Frame)
	}
}

func (p plot) drawXAxis() {
	foot := screen.Rect{X: p.area.X, Y: p.area.Y + p.area.H, W: p.area.W, H: 1}
	p.canvas.Fill(foot, '─', screen.Frame)
	p.canvas.Set(foot.X-1, foot.Y, '└', screen.Frame)
	free := 0
	for _, tick := range p.x.Ticks(max(4, foot.W/8)) {
		label := Label(tick)
		column, _ := p.x.place(tick, foot.W)
		if start := max(0, min(column-len(label)/2, foot.W-len(label))); start >= free {
			_, rest := foot.CutLeft(start)
			p.canvas.Text(rest, label, screen.Dim)
			free = start + len(label) + 1
		}
	}
}

// both marks a cell that holds a true value and an estimate.
const both = '◉'

// plot is the area inside the axes.
type plot struct {
	canvas *screen.Canvas
	area   screen.Rect
	x, y   Axis
}

// set draws at a column and a row that counts from the bottom.
func (p plot) set(column, row int, glyph rune, style screen.Style) {
	p.canvas.Set(p.area.X+column, p.area.Y+p.area.H-1-row, glyph, style)
}

func (p plot) glyphAt(column, row int) rune {
	return p.canvas.Glyph(p.area.X+column, p.area.Y+p.area.H-1-row)
}

func (p plot) draw(s Series, glyph rune) {
	switch s.Kind {
	case Line, Dashed, Dotted:
		p.line(s, glyph)
	case Bars:
		p.bars(s)
	case Upright:
		for _, x := range s.X {
			column, outside := p.x.place(x, p.area.W)
			for row := 0; row < p.area.H && outside == 0; row++ {
				if under := p.glyphAt(column, row); under == 0 || under == '░' {
					p.set(column, row, glyph, s.Style)
				}
			}
		}
	default:
		p.points(s, glyph)
	}
}

func (p plot) points(s Series, glyph rune) {
	for i, x := range s.X {
		column, beside := p.x.place(x, p.area.W)
		row, beyond := p.y.place(s.Y[i], p.area.H)
		under := p.glyphAt(column, row)
		switch {
		case s.Kind == Crosses && beside == 0 && beyond == 0 && (under == '○' || under == both):
			p.set(column, row, both, screen.Good)
		case beside == 0 && beyond == 0:
			p.set(column, row, glyph, s.Style)
		case under == '○' || under == both:
		case beside != 0:
			p.set(column, row, []rune("◀ ▶")[beside+1], s.Style)
		default:
			p.set(column, row, []rune("▼ ▲")[beyond+1], s.Style)
		}
	}
}

// bars stand at whole X values. Where several share a column, the tallest shows.
func (p plot) bars(s Series) {
	eighths := []rune("▁▂▃▄▅▆▇█")
	heights := make([]int, p.area.W)
	width := max(1, min(6, int(float64(p.area.W-1)/(p.x.Max-p.x.Min)+1e-9)-1))
	for i, x := range s.X {
		column, outside := p.x.place(x, p.area.W)
		share := max(0, min(1, (s.Y[i]-p.y.Min)/(p.y.Max-p.y.Min)))
		for c := max(0, column-width/2); c < min(p.area.W, column-width/2+width) && outside == 0; c++ {
			heights[c] = max(heights[c], int(math.Round(8*share*float64(p.area.H-1)))+4) // a row's value is at its middle
		}
	}
	for column, height := range heights {
		for row := 0; 8*row < height; row++ {
			p.set(column, row, eighths[min(8, height-8*row)-1], s.Style)
		}
	}
}

// shade shows in each cell the strongest value of the field there, so that no peak is lost.
func (p plot) shade(f *Field) {
	shades := []rune("\x00\x00░░▒▓")
	// within returns the values of an axis that fall in each cell, or else the nearest.
	within := func(a Axis, values []float64, cells int) [][]int {
		found := make([][]int, cells)
		for i, v := range values {
			if cell, outside := a.place(v, cells); outside == 0 {
				found[cell] = append(found[cell], i)
			}
		}
		for cell := range found {
			if found[cell] == nil {
				centre := a.Min + (a.Max-a.Min)*float64(cell)/float64(cells-1)
				i, _ := slices.BinarySearch(values, centre)
				if i == len(values) || i > 0 && centre-values[i-1] < values[i]-centre {
					i--
				}
				found[cell] = []int{i}
			}
		}
		return found
	}
	columns := within(p.x, f.X, p.area.W)
	for row, is := range within(p.y, f.Y, p.area.H) {
		for column, js := range columns {
			peak := f.Min
			for _, i := range is {
				for _, j := range js {
					if v := f.Values[i][j]; v > peak {
						peak = v
					}
				}
			}
			p.set(column, row, shades[f.Level(peak, len(shades))], screen.Frame)
		}
	}
}
