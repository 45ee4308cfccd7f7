package screen

import (
	"strings"
	"unicode"
)

const reset = "\x1b[0m"

// Render returns the canvas as lines for a terminal.
func (c *Canvas) Render(t *Theme) string {
	const bytesPerCell = 4 // most cells of a chart are blank, and the others take a colour code and three bytes
	var out strings.Builder
	out.Grow(bytesPerCell * len(c.cells))
	for y := range c.H {
		if y > 0 {
			out.WriteByte('\n')
		}
		t.renderRow(&out, c.cells[y*c.W:][:c.W])
	}
	return out.String()
}

func (t *Theme) renderRow(out *strings.Builder, row []cell) {
	for len(row) > 0 && row[len(row)-1].glyph == 0 {
		row = row[:len(row)-1]
	}
	var front, back string // the codes in force
	for _, at := range row {
		if at.back != Plain {
			at = t.heatCell(at)
		}
		changed := t.front[at.style] != front || t.back[at.back] != back
		if changed && at.glyph != covered {
			if front != "" || back != "" {
				out.WriteString(reset)
			}
			front = t.front[at.style]
			back = t.back[at.back]
			out.WriteString(front)
			out.WriteString(back)
		}
		switch {
		case at.glyph == 0:
			out.WriteByte(' ')
		case t.ascii && (at.glyph > unicode.MaxASCII || at.glyph == covered):
			out.WriteByte(asciiTwin(at.glyph))
		case at.glyph != covered:
			out.WriteRune(at.glyph)
		}
	}
	if front != "" || back != "" {
		out.WriteString(reset)
	}
}

// The heat levels of a terminal without colour or without half blocks, from the least to the most.
var (
	blockRamp = []rune("·░▒▓█")
	asciiRamp = []rune(".:-=+*#%")
)

// heatCell adapts a cell of a heat map to the terminal.
func (t *Theme) heatCell(at cell) cell {
	hasColour := t.back[at.back] != ""
	switch {
	case at.glyph != upperHalf:
		return at
	case hasColour && !t.ascii:
		return t.blended(at)
	}
	ramp := blockRamp
	if t.ascii {
		ramp = asciiRamp
	}
	level := (int(at.style-Heat) + int(at.back-Heat)) / 2
	return cell{glyph: ramp[level*len(ramp)/HeatCount], style: heatStyle(level)}
}

// blended mixes in the next colour where a terminal has one colour for several levels, so that a slope shows no bands.
func (t *Theme) blended(at cell) cell {
	colour := t.back[at.back]
	if t.back[at.style] != colour {
		return at
	}
	level := (at.style + at.back) / 2
	first, next := level, level
	for first > Heat && t.back[first-1] == colour {
		first--
	}
	for next < Heat+HeatCount && t.back[next] == colour {
		next++
	}
	mixes := []rune("░▒")
	third := int(level-first) * (len(mixes) + 1) / int(next-first)
	if third == 0 || next == Heat+HeatCount {
		return at
	}
	return cell{glyph: mixes[third-1], style: next, back: at.back}
}

// asciiStandIns lists, for an ASCII character, the glyphs that it stands in for.
var asciiStandIns = map[byte]string{
	'-': "─−╴╶–—╸╺", '|': "│┃", '+': "╭╮╰╯┌┐┘├┤┬┴└┼±", '=': "━═▏▎▍", '.': "┈·…▁▂", ':': "┊╎▒▃▄",
	'#': "█▇▆▅■▌▋▊▉", '%': "▓", 'o': "○◌°□◇", 'x': "×✗", '@': "◉◎", '*': "●◆★•", '>': "▸→≥▶›", '<': "←≤◀◂‹",
	'^': "↑▲△", 'v': "↓▼▽✓", 'w': "λ", '~': "╌┅", '_': "≈", 'u': "µ", '"': "“”▀", '/': "╱", '\\': "╲", 'e': "é",
	'd': "Δ", ',': "░",
}

var asciiTwins = func() map[rune]byte {
	twins := map[rune]byte{}
	for twin, glyphs := range asciiStandIns {
		for _, glyph := range glyphs {
			twins[glyph] = twin
		}
	}
	return twins
}()

func asciiTwin(glyph rune) byte {
	twin, known := asciiTwins[glyph]
	switch {
	case known:
		return twin
	case isBraille(glyph):
		return '.'
	}
	return '?'
}
