// Package screen is a grid of styled cells. Nothing drawn on it can leave its
// rectangle or send a control code, whatever the size or the text.
package screen

type cell struct {
	glyph rune // 0 is a blank
	style Style
	back  Style // a heat style, or Plain for the terminal's own background
}

// covered is the second cell of a wide glyph.
const covered = -1

// Curves says how the charts on a canvas draw their curves.
type Curves uint8

// The ways to draw curves.
const (
	AutoCurves    Curves = iota // each chart chooses
	LineCurves                  // box-drawing lines, traced by asciigraph
	BrailleCurves               // 2×4 dots to a cell
)

// Canvas is a screen being drawn.
type Canvas struct {
	Rect
	Curves Curves
	cells  []cell
}

// New returns a blank canvas.
func New(w, h int) *Canvas {
	size := Rect{W: max(w, 0), H: max(h, 0)}
	return &Canvas{Rect: size, cells: make([]cell, size.W*size.H)}
}

// Set draws a glyph that is one cell wide.
func (c *Canvas) Set(x, y int, glyph rune, style Style) {
	if !c.Contains(x, y) {
		return
	}
	i := y*c.W + x
	if c.cells[i].glyph == covered {
		c.cells[i-1] = cell{}
	} else if x+1 < c.W && c.cells[i+1].glyph == covered {
		c.cells[i+1] = cell{}
	}
	c.cells[i] = cell{glyph: glyph, style: style}
}

// Glyph returns what a cell holds, or 0.
func (c *Canvas) Glyph(x, y int) rune {
	if !c.Contains(x, y) {
		return 0
	}
	return c.cells[y*c.W+x].glyph
}

// Fill draws one glyph all over an area.
func (c *Canvas) Fill(r Rect, glyph rune, style Style) {
	for y := r.Y; y < r.Y+r.H; y++ {
		for x := r.X; x < r.X+r.W; x++ {
			c.Set(x, y, glyph, style)
		}
	}
}

// Vacant reports whether a cell is blank or holds only faded background.
func (c *Canvas) Vacant(x, y int) bool {
	if !c.Contains(x, y) {
		return false
	}
	at := c.cells[y*c.W+x]
	return at.glyph == 0 || at.style&faded != 0
}

// Unmarked reports whether a cell is vacant, or holds only dots or the colour of a heat map.
func (c *Canvas) Unmarked(x, y int) bool {
	return c.Vacant(x, y) || isBraille(c.Glyph(x, y)) || c.Glyph(x, y) == upperHalf
}

// A braille cell's dots, across and down.
const (
	DotsAcross = 2
	DotsDown   = 4
)

const brailleBlank = '\u2800'

// brailleBits holds each dot's bit in a braille character, as [down][across].
var brailleBits = [DotsDown][DotsAcross]rune{{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}}

func isBraille(glyph rune) bool { return glyph&^0xFF == brailleBlank }

// Dot draws one braille dot, counted from the canvas's top left. A cell has one colour,
// so its earlier dots take the new style, unless they are faded background, which gives way.
func (c *Canvas) Dot(dotX, dotY int, style Style) {
	x, y := dotX/DotsAcross, dotY/DotsDown
	if dotX < 0 || dotY < 0 || !c.Contains(x, y) {
		return
	}
	under := c.cells[y*c.W+x]
	glyph := brailleBlank
	if isBraille(under.glyph) && under.style&faded == style&faded {
		glyph = under.glyph
	}
	c.Mark(x, y, glyph|brailleBits[dotY%DotsDown][dotX%DotsAcross], style)
}

const upperHalf = '▀'

// SetHeat colours the two halves of a cell, each with a level from 0 to HeatCount-1.
func (c *Canvas) SetHeat(x, y, upper, lower int) {
	if !c.Contains(x, y) {
		return
	}
	c.Set(x, y, upperHalf, heatStyle(upper))
	c.cells[y*c.W+x].back = heatStyle(lower)
}

// Mark is Set, except that on a heat map the glyph keeps the colour behind it, and is black or white to stand out.
func (c *Canvas) Mark(x, y int, glyph rune, style Style) {
	if !c.Contains(x, y) {
		return
	}
	at := &c.cells[y*c.W+x]
	switch {
	case at.back == Plain:
		c.Set(x, y, glyph, style)
	case at.back < Heat+HeatCount*2/5: // in 256 colours, the ramp is bright by its middle
		*at = cell{glyph, onDark, at.back}
	default:
		*at = cell{glyph, onBright, at.back}
	}
}

func heatStyle(level int) Style { return Heat + Style(max(0, min(level, HeatCount-1))) }
