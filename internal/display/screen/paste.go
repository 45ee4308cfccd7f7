package screen

import (
	"io"
	"strconv"
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/muesli/termenv"
)

// A lipgloss style from Look carries its Style as a 256-colour code, which Paste reads back. So a component is
// styled once for every visitor, and the canvas applies each one's theme and colour profile.
// The codes begin after the 16 basic colours, which are written in another form.
const firstLookCode = 16

var lookRenderer = func() *lipgloss.Renderer {
	r := lipgloss.NewRenderer(io.Discard)
	r.SetColorProfile(termenv.ANSI256)
	r.SetHasDarkBackground(true) // so that it never asks
	return r
}()

func lookCode(style Style) string { return strconv.Itoa(firstLookCode + int(style)) }

// Look returns a style for lipgloss's layout and for bubbles' components, whose output goes to Paste.
func Look(style Style) lipgloss.Style {
	return lookRenderer.NewStyle().Foreground(lipgloss.Color(lookCode(style)))
}

// Paste draws a block of text that was styled with Look, cut to the area. Other styling is dropped.
func (c *Canvas) Paste(area Rect, block string) {
	style := Plain
	y := 0
	for line := range strings.SplitSeq(block, "\n") {
		row := area.Row(y)
		for line != "" {
			text, rest, _ := strings.Cut(line, "\x1b[")
			row = c.Text(row, text, style)
			codes, rest, ended := strings.Cut(rest, "m")
			if ended {
				style = styleOf(codes)
			}
			line = rest
		}
		y++
	}
}

// styleOf reads the parameters of a colour code.
func styleOf(codes string) Style {
	_, colour, _ := strings.Cut(codes, "38;5;")
	colour, _, _ = strings.Cut(colour, ";")
	code, err := strconv.ParseUint(colour, 10, 8)
	if err != nil || code < firstLookCode {
		return Plain
	}
	return Style(code - firstLookCode)
}
