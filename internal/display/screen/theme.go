package screen

import (
	"fmt"
	"strings"

	"github.com/charmbracelet/lipgloss"
)

// Style is a role that a theme gives a look.
type Style uint8

// The styles. Series and Heat are each the first of a run.
const (
	Plain Style = iota
	Dim
	Frame
	Strong
	Accent
	Selected
	Cursor
	Truth
	Good
	Warn
	Bad
	Series
	Heat   = Series + SeriesCount
	styles = Heat + HeatCount
)

// The lengths of the runs of styles.
const (
	SeriesCount = 6
	HeatCount   = 7
)

// Themes lists the themes. The first reads on light and dark backgrounds, so the terminal is never asked which it has.
var Themes = []string{"auto", "dark", "light"}

// palette holds 256-colour codes.
type palette struct {
	dim, frame, accent, truth, good, warn, bad int
	series                                     [SeriesCount]int
	heat                                       [HeatCount]int
}

var palettes = map[string]palette{
	"auto":  {244, 243, 33, 37, 34, 172, 167, [...]int{166, 134, 33, 34, 168, 136}, [...]int{35, 71, 106, 142, 172, 166, 160}},
	"dark":  {246, 240, 75, 80, 114, 221, 203, [...]int{215, 177, 75, 114, 211, 186}, [...]int{42, 78, 149, 185, 215, 209, 203}},
	"light": {241, 248, 26, 30, 28, 130, 160, [...]int{166, 91, 26, 28, 162, 94}, [...]int{29, 64, 100, 136, 130, 166, 124}},
}

// Theme turns styles into the codes that one terminal understands.
type Theme struct {
	open  [styles]string
	ascii bool
}

// NewTheme prepares a theme for the renderer's colour profile. With ascii, only ASCII characters are drawn.
func NewTheme(r *lipgloss.Renderer, name string, ascii bool) (*Theme, error) {
	p, ok := palettes[name]
	if !ok {
		return nil, fmt.Errorf("theme = %.40q, but it must be one of %s", name, strings.Join(Themes, ", "))
	}
	colour := func(code int) lipgloss.Style { return r.NewStyle().Foreground(lipgloss.Color(fmt.Sprint(code))) }
	looks := []lipgloss.Style{
		Plain: r.NewStyle(), Dim: colour(p.dim), Frame: colour(p.frame), Strong: r.NewStyle().Bold(true),
		Accent: colour(p.accent), Selected: colour(p.accent).Bold(true), Cursor: r.NewStyle().Reverse(true),
		Truth: colour(p.truth), Good: colour(p.good).Bold(true), Warn: colour(p.warn), Bad: colour(p.bad).Bold(true),
	}
	for _, code := range append(p.series[:], p.heat[:]...) {
		looks = append(looks, colour(code))
	}
	// Rendering each cell through lipgloss is too slow for a whole screen, so each style's opening code is taken once.
	t := &Theme{ascii: ascii}
	for i, look := range looks {
		t.open[i], _, _ = strings.Cut(look.Render("x"), "x")
	}
	return t, nil
}

// asciiTwins gives each glyph a stand-in of the same width.
var asciiTwins = func() map[rune]byte {
	twins := map[rune]byte{}
	for twin, glyphs := range map[byte]string{
		'-': "─−╴╶–", '|': "│┃", '+': "╭╮╰╯├┤┬┴└┼±", '=': "━═", '.': "┈·…░▁▂", ':': "┊╎▒▃▄", '#': "█▇▆▅■", '%': "▓",
		'o': "○◌°□", 'x': "×", '@': "◉", '*': "●◆", '>': "▸→≥▶", '<': "←≤◀", '^': "↑▲", 'v': "↓▼", 'w': "λ", '~': "╌┅", '_': "≈", 'u': "µ", '"': "“”▀",
	} {
		for _, glyph := range glyphs {
			twins[glyph] = twin
		}
	}
	return twins
}()
