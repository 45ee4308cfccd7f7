// Package screen is a grid of styled cells. Nothing drawn on it can leave its
// rectangle or send a control code, whatever the size or the text.
package screen

import (
	"strings"
	"unicode"

	"github.com/mattn/go-runewidth"
)

// Rect is an area of cells.
type Rect struct{ X, Y, W, H int }

// Inset returns the area less a margin.
func (r Rect) Inset(x, y int) Rect { return Rect{r.X + x, r.Y + y, max(0, r.W-2*x), max(0, r.H-2*y)} }

// Contains reports whether the cell is inside.
func (r Rect) Contains(x, y int) bool { return x >= r.X && x < r.X+r.W && y >= r.Y && y < r.Y+r.H }

// Row returns one row of the area, which is empty if the area has no such row.
func (r Rect) Row(i int) Rect {
	if i < 0 || i >= r.H {
		return Rect{}
	}
	return Rect{r.X, r.Y + i, r.W, 1}
}

// CutLeft splits the area after that many columns.
func (r Rect) CutLeft(w int) (left, rest Rect) {
	w = max(0, min(w, r.W))
	return Rect{r.X, r.Y, w, r.H}, Rect{r.X + w, r.Y, r.W - w, r.H}
}

// CutTop splits the area after that many rows.
func (r Rect) CutTop(h int) (top, rest Rect) {
	h = max(0, min(h, r.H))
	return Rect{r.X, r.Y, r.W, h}, Rect{r.X, r.Y + h, r.W, r.H - h}
}

// Centred returns an area of at most that size in the middle.
func (r Rect) Centred(w, h int) Rect {
	w, h = min(w, r.W), min(h, r.H)
	return Rect{r.X + (r.W-w)/2, r.Y + (r.H-h)/2, w, h}
}

type cell struct {
	glyph rune // 0 is a blank
	style Style
}

// covered is the second cell of a wide glyph.
const covered = -1

// Canvas is a screen being drawn.
type Canvas struct {
	Rect
	cells []cell
}

// New returns a blank canvas.
func New(w, h int) *Canvas {
	w, h = max(w, 0), max(h, 0)
	return &Canvas{Rect{W: w, H: h}, make([]cell, w*h)}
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
	c.cells[i] = cell{glyph, style}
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

// Box clears an area, frames it, and returns the inside.
func (c *Canvas) Box(r Rect, title string, style Style) Rect {
	if r.W < 2 || r.H < 2 {
		return Rect{}
	}
	c.Fill(r, '│', style)
	c.Fill(r.Inset(1, 1), 0, Plain)
	c.Rule(r.Row(0), '╭', '╮', title, style)
	c.Rule(r.Row(r.H-1), '╰', '╯', "", style)
	return r.Inset(1, 1)
}

// Rule draws a horizontal edge with a title.
func (c *Canvas) Rule(row Rect, left, right rune, title string, style Style) {
	if row.W < 2 {
		return
	}
	c.Fill(row, '─', style)
	c.Set(row.X, row.Y, left, style)
	c.Set(row.X+row.W-1, row.Y, right, style)
	if title != "" {
		c.Line(row.Inset(1, 0), Span{" " + title + " ", Strong})
	}
}

// Span is text in one style.
type Span struct {
	Text  string
	Style Style
}

var widths = &runewidth.Condition{StrictEmojiNeutral: true}

func runeWidth(r rune) int {
	if r < unicode.MaxASCII || !unicode.IsGraphic(r) {
		return 1
	}
	return widths.RuneWidth(r)
}

// Width returns the number of cells that text takes.
func Width(text string) (width int) {
	for _, r := range text {
		width += runeWidth(r)
	}
	return width
}

// SpansWidth returns the number of cells that spans take.
func SpansWidth(spans []Span) (width int) {
	for _, span := range spans {
		width += Width(span.Text)
	}
	return width
}

// Line writes spans from the left of a row, ending in … if they do not fit, and returns the rest of the row.
func (c *Canvas) Line(row Rect, spans ...Span) Rect {
	x, end := row.X, row.X+row.W
	for _, span := range spans {
		for _, r := range span.Text {
			width := runeWidth(r)
			if row.H == 0 || x+width > end {
				if row.H > 0 && row.W > 0 && r != ' ' {
					c.Set(end-1, row.Y, '…', span.Style)
				}
				return Rect{}
			}
			if !unicode.IsGraphic(r) {
				r = '?'
			}
			if width == 2 && c.Contains(x, row.Y) && c.Contains(x+1, row.Y) {
				c.Set(x+1, row.Y, 0, Plain)
				c.Set(x, row.Y, r, span.Style)
				c.cells[row.Y*c.W+x+1].glyph = covered
			} else if width == 1 {
				c.Set(x, row.Y, r, span.Style)
			}
			x += width
		}
	}
	return Rect{x, row.Y, end - x, row.H}
}

// Text is Line for one span.
func (c *Canvas) Text(row Rect, text string, style Style) Rect { return c.Line(row, Span{text, style}) }

// Right writes spans at the right of a row, and returns the area that they take.
func (c *Canvas) Right(row Rect, spans ...Span) Rect {
	_, end := row.CutLeft(row.W - SpansWidth(spans))
	c.Line(end, spans...)
	return end
}

// Paragraph wraps text into an area and returns the rows below it.
func (c *Canvas) Paragraph(r Rect, text string, style Style) Rect {
	lines := Wrap(text, r.W)
	if len(lines) > r.H && r.H > 0 {
		lines[r.H-1] += " " + strings.Join(lines[r.H:], " ") // so that it ends in …
	}
	for i, line := range lines {
		c.Text(r.Row(i), line, style)
	}
	_, rest := r.CutTop(len(lines))
	return rest
}

// Wrap breaks text into lines at spaces, and inside a word that is longer than a line.
func Wrap(text string, width int) (lines []string) {
	width = max(width, 2)
	var line strings.Builder
	used := 0
	flush := func() {
		lines, used = append(lines, line.String()), 0
		line.Reset()
	}
	for word := range strings.FieldsSeq(text) {
		if used > 0 && used+1+Width(word) > width {
			flush()
		} else if used > 0 {
			word = " " + word
		}
		for _, r := range word {
			if used+runeWidth(r) > width {
				flush()
			}
			line.WriteRune(r)
			used += runeWidth(r)
		}
	}
	if used > 0 {
		flush()
	}
	return lines
}

// Render returns the canvas as lines for a terminal.
func (c *Canvas) Render(t *Theme) string {
	const reset = "\x1b[0m"
	var out strings.Builder
	out.Grow(2 * len(c.cells))
	for y := range c.H {
		if y > 0 {
			out.WriteByte('\n')
		}
		row, open := c.cells[y*c.W:][:c.W], ""
		for len(row) > 0 && row[len(row)-1].glyph == 0 {
			row = row[:len(row)-1]
		}
		for _, cell := range row {
			if code := t.open[cell.style]; code != open && cell.glyph != covered {
				if open != "" {
					out.WriteString(reset)
				}
				out.WriteString(code)
				open = code
			}
			switch {
			case cell.glyph == 0:
				out.WriteByte(' ')
			case t.ascii && (cell.glyph > unicode.MaxASCII || cell.glyph == covered):
				out.WriteByte(asciiTwin(cell.glyph))
			case cell.glyph != covered:
				out.WriteRune(cell.glyph)
			}
		}
		if open != "" {
			out.WriteString(reset)
		}
	}
	return out.String()
}

func asciiTwin(glyph rune) byte {
	if twin, ok := asciiTwins[glyph]; ok {
		return twin
	}
	return '?'
}
