package screen

import (
	"strings"
	"unicode"

	"github.com/mattn/go-runewidth"
)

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
	if row.H == 0 {
		return Rect{}
	}
	x := row.X
	end := row.X + row.W
	for _, span := range spans {
		for _, r := range span.Text {
			width := runeWidth(r)
			if x+width <= end {
				c.write(x, row.Y, r, width, span.Style)
			} else if r != ' ' { // spaces alone are no loss
				if row.W > 0 {
					c.Set(end-1, row.Y, '…', span.Style)
				}
				return Rect{}
			}
			x += width
		}
	}
	if x > end {
		return Rect{}
	}
	return Rect{x, row.Y, end - x, row.H}
}

// write draws any character of a text. A control code becomes a question mark.
func (c *Canvas) write(x, y int, r rune, width int, style Style) {
	switch {
	case !unicode.IsGraphic(r):
		c.Set(x, y, '?', style)
	case width == 1:
		c.Set(x, y, r, style)
	case width == 2 && c.Contains(x, y) && c.Contains(x+1, y):
		c.Set(x+1, y, 0, Plain)
		c.Set(x, y, r, style)
		c.cells[y*c.W+x+1].glyph = covered
	}
}

// Text is Line for one span.
func (c *Canvas) Text(row Rect, text string, style Style) Rect {
	return c.Line(row, Span{text, style})
}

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
// lipgloss would also break after a hyphen, which parts a number from its minus sign.
func Wrap(text string, width int) (lines []string) {
	width = max(width, 2)
	var line strings.Builder
	used := 0
	flush := func() {
		lines = append(lines, line.String())
		line.Reset()
		used = 0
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
