package chart

import (
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// Plot is the area inside a chart's axes, as it was drawn. It is empty if there was no room or no data.
type Plot struct {
	Area   screen.Rect
	canvas *screen.Canvas
	x, y   scale
	lines  bool // asciigraph's, and no braille
	// spared, if set, marks the cells that must keep what they hold, as [row·width + column].
	spared []bool
}

// ValueAt returns what a cell of the canvas stands for, if it is in the plot.
func (p Plot) ValueAt(cellX, cellY int) (x, y float64, ok bool) {
	column := cellX - p.Area.X
	row := p.Area.Y + p.Area.H - 1 - cellY
	return p.x.valueAt(float64(column)), p.y.valueAt(float64(row)), p.Area.Contains(cellX, cellY)
}

// CellOf returns the canvas's cell for a point, if that is in the plot.
func (p Plot) CellOf(x, y float64) (cellX, cellY int, ok bool) {
	column, beside := p.x.place(x)
	row, beyond := p.y.place(y)
	cellX, cellY = p.cell(column, row)
	return cellX, cellY, p.Area.W > 0 && beside == 0 && beyond == 0
}

// The least area in which axes and data can be told apart.
const (
	leastWidth  = 10
	leastHeight = 3
)

// Draw frames the chart in an area, with its title above and its legend below.
func (c *Chart) Draw(canvas *screen.Canvas, area screen.Rect) Plot {
	frame := screen.Frame
	if c.Focused {
		frame = screen.Accent
	}
	inside := canvas.Box(area, Fitting(c.Titles, area.W-4), frame)
	if c.Tiles != nil {
		if leftOut := c.Tiles.draw(canvas, inside); leftOut != "" {
			canvas.Right(area.Inset(1, 0).Row(area.H-1), screen.Span{Text: " " + leftOut + " ", Style: screen.Dim})
		}
		return Plot{}
	}
	if !c.IsEmpty() && inside.W >= leastWidth && inside.H >= leastHeight {
		inside = c.drawLegend(canvas, area, inside)
	}
	return c.DrawBare(canvas, inside)
}

// DrawBare draws the axes and the data on a blank area, without frame, title or legend.
func (c *Chart) DrawBare(canvas *screen.Canvas, area screen.Rect) Plot {
	if area.W < leastWidth || area.H < leastHeight {
		return Plot{}
	}
	if c.Axes != Ruled && !c.IsEmpty() {
		return c.drawUnmarked(canvas, area)
	}
	area.H-- // for the X axis
	if c.IsEmpty() {
		drawNote(canvas, area, c.Note)
		return Plot{}
	}
	p := Plot{canvas: canvas, y: upScale(c.Y, area.H), lines: c.usesLines(canvas.Curves)}
	if c.Map != nil {
		area = drawColourBar(canvas, area, c.Map)
		p.y = snugScale(c.Y, area.H)
	}
	p.Area = p.drawYAxis(area)
	if p.Area.W < 2 {
		return Plot{}
	}
	p.x = acrossScale(c.evenForBars(p.Area.W), p.Area.W)
	c.drawData(p)
	p.drawXAxis()
	return p
}

// AtOneScale returns X and Y, lengthened to fill that shape at one scale, and then by a factor.
func (c *Chart) AtOneScale(width, height, factor float64) (x, y Axis) {
	perUnit := factor * max(c.X.length()/width, c.Y.length()/height)
	return c.X.stretched(perUnit * width), c.Y.stretched(perUnit * height)
}

// drawUnmarked gives the whole area to the data.
func (c *Chart) drawUnmarked(canvas *screen.Canvas, area screen.Rect) Plot {
	const (
		cellAspect  = 2  // a cell's height over its width
		widestPitch = 3  // rows from one line of a diagram to the next
		widest      = 60 // columns of a diagram
	)
	x, y := c.X, c.Y
	if c.Axes == ComplexPlane {
		area.W -= 1 - area.W%2 // so that the middle is that of a cell
		area.H -= 1 - area.H%2
		x, y = c.AtOneScale(float64(area.W-1), cellAspect*float64(area.H-1), 1)
	} else if steps := int(y.length()); steps >= 1 && steps < area.H {
		area = area.Centred(min(widest, area.W-2), min(widestPitch, (area.H-1)/steps)*steps+1)
	}
	p := Plot{Area: area, canvas: canvas, lines: c.usesLines(canvas.Curves)}
	p.x = scale{Axis: x, cells: area.W}
	p.y = scale{Axis: y, cells: area.H}
	c.drawData(p)
	return p
}

// drawData works from the back to the front.
func (c *Chart) drawData(p Plot) {
	if c.Backdrop != nil {
		p.backdrop(c.Backdrop)
	}
	if c.Map != nil {
		p.heatMap(c.Map)
	}
	for _, s := range c.Series {
		p.spread(s)
	}
	for _, shade := range c.Shades {
		p.shade(shade)
	}
	for i, s := range c.Series {
		switch {
		case s.Kind.IsCurve() && s.Interleaved:
			p.interleaved().curve(s, c.glyph(i, p.lines))
		case s.Kind.IsCurve():
			p.curve(s, c.glyph(i, p.lines))
		case s.Kind == Level:
			p.levels(s)
		case s.Kind == Tails:
			p.tails(s)
		case s.Kind == Specks:
			p.specks(s)
		case s.Kind == Bars:
			p.bars(s)
		}
	}
	for i, s := range c.Series {
		switch {
		case s.Kind == Upright:
			p.uprights(s, c.glyph(i, p.lines))
		case s.Kind.IsMark():
			p.marks(s, c.glyph(i, p.lines))
		case s.Kind.IsCurve() || s.Kind == Bars:
			p.offScale(s)
		}
	}
	for _, s := range c.Series {
		if s.Kind == Upright {
			p.uprightLabels(s)
		} else {
			p.labels(s)
		}
	}
}

// evenForBars returns the X axis, lengthened so that bars stand a whole number of columns apart.
func (c *Chart) evenForBars(columns int) Axis {
	x := c.X
	pitch := math.Floor(float64(columns-1) / x.length())
	hasBars := slices.ContainsFunc(c.Series, func(s Series) bool { return s.Kind == Bars })
	if hasBars && pitch >= 1 {
		// A bar midway between two columns would be rounded now left, now right.
		firstBar := math.Ceil(x.Min)
		x.Min = firstBar - math.Floor((firstBar-x.Min)*pitch)/pitch
		x.Max = x.Min + float64(columns-1)/pitch
		x.Whole = true
	}
	return x
}

func drawNote(canvas *screen.Canvas, area screen.Rect, note string) {
	lines := screen.Wrap(note, area.W-2)
	for i, line := range lines {
		block := area.Centred(screen.Width(line), len(lines))
		canvas.Text(block.Row(i), line, screen.Dim)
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

// labelWidth returns the room that the ticks' labels need.
func (s scale) labelWidth() int {
	width := 3 // so that the plot does not shift whenever a label gains a digit
	for _, tick := range s.ticks {
		width = max(width, len(Label(tick)))
	}
	return width
}

// drawYAxis returns the area that is left for the data.
func (p Plot) drawYAxis(area screen.Rect) screen.Rect {
	labels, rest := area.CutLeft(p.y.labelWidth())
	line, rest := rest.CutLeft(1)
	p.canvas.Fill(line, '│', screen.Frame)
	for _, tick := range p.y.ticks {
		fromBottom, outside := p.y.place(tick)
		row := area.H - 1 - fromBottom
		if outside == 0 && p.canvas.Glyph(line.X, line.Y+row) != '┤' {
			p.canvas.Right(labels.Row(row), screen.Span{Text: Label(tick), Style: screen.Dim})
			p.canvas.Fill(line.Row(row), '┤', screen.Frame)
		}
	}
	return rest
}

func (p Plot) drawXAxis() {
	foot := screen.Rect{X: p.Area.X, Y: p.Area.Y + p.Area.H, W: p.Area.W, H: 1}
	p.canvas.Fill(foot, '─', screen.Frame)
	p.canvas.Set(foot.X-1, foot.Y, '└', screen.Frame)
	free := 0
	for _, tick := range p.x.ticks {
		label := Label(tick)
		start := p.x.labelStart(tick, len(label))
		if start >= free {
			_, rest := foot.CutLeft(start)
			p.canvas.Text(rest, label, screen.Dim)
			if tick < 0 && start > 0 { // the axis would run into the minus sign
				p.canvas.Set(rest.X-1, rest.Y, 0, screen.Plain)
			}
			free = start + len(label) + 1
		}
	}
}

// cell returns the canvas's cell for a column and a row that counts from the bottom.
func (p Plot) cell(column, row int) (x, y int) {
	return p.Area.X + column, p.Area.Y + p.Area.H - 1 - row
}

func (p Plot) set(column, row int, glyph rune, style screen.Style) {
	if !p.isSpared(column, row) {
		x, y := p.cell(column, row)
		p.canvas.Mark(x, y, glyph, style)
	}
}

// interleaved returns a plot that leaves alone what has been drawn in every other column.
func (p Plot) interleaved() Plot {
	p.spared = make([]bool, p.Area.W*p.Area.H)
	for row := range p.Area.H {
		for column := 1; column < p.Area.W; column += 2 {
			p.spared[row*p.Area.W+column] = !p.isVacant(column, row)
		}
	}
	return p
}

func (p Plot) isSpared(column, row int) bool {
	index := row*p.Area.W + column
	return index >= 0 && index < len(p.spared) && p.spared[index]
}

func (p Plot) glyphAt(column, row int) rune { return p.canvas.Glyph(p.cell(column, row)) }

func (p Plot) isVacant(column, row int) bool { return p.canvas.Vacant(p.cell(column, row)) }
