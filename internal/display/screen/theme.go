package screen

import (
	"fmt"
	"strconv"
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
	Bound // the Cramér–Rao bound
	// Each kind of path parameter has one colour, wherever its error is shown.
	Angles
	Elevation // where it stands apart from azimuth
	Delay
	Doppler
	onDark   // a mark on the dark end of a heat map
	onBright // and on its bright end
	Series
	Heat = Series + SeriesCount

	faded Style = 1 << 7
	// Faint is for what should barely be seen.
	Faint = Frame | faded
)

// The lengths of the runs of styles.
const (
	SeriesCount = 6
	HeatCount   = 45
)

// Faded returns the style at half its strength, for background such as a spread about a curve.
func (s Style) Faded() Style { return s | faded }

// Themes lists the themes. The first reads on light and dark backgrounds, so the terminal is never asked which it has.
var Themes = []string{"auto", "dark", "light"}

// Theme turns styles into the codes that one terminal understands.
// Rendering each cell through lipgloss is too slow for a whole screen, so each style's code is taken from it once.
type Theme struct {
	front, back [256]string
	ascii       bool
}

// NewTheme prepares a theme for the renderer's colour profile. With ascii, only ASCII characters are drawn.
func NewTheme(r *lipgloss.Renderer, name string, ascii bool) (*Theme, error) {
	inks, ok := palettes[name]
	if !ok {
		return nil, fmt.Errorf("theme = %.40q, but it must be one of %s", name, strings.Join(Themes, ", "))
	}
	t := &Theme{ascii: ascii}
	for style := range Heat {
		look := r.NewStyle().Bold(isBold(style)).Reverse(style == Cursor)
		if inks[style] != 0 {
			code := strconv.Itoa(inks[style])
			look = look.Foreground(lipgloss.CompleteColor{TrueColor: code, ANSI256: code, ANSI: basicInks[style]})
		}
		t.front[style] = openingCode(look)
		t.front[style.Faded()] = openingCode(look.Bold(false).Faint(true))
	}
	for level := range HeatCount {
		colour := heatColour(level)
		t.front[heatStyle(level)] = openingCode(r.NewStyle().Foreground(colour))
		t.back[heatStyle(level)] = openingCode(r.NewStyle().Background(colour))
	}
	return t, nil
}

func isBold(style Style) bool {
	return style == Strong || style == Selected || style == Good || style == Bad
}

func openingCode(look lipgloss.Style) string {
	code, _, _ := strings.Cut(look.Render("x"), "x")
	return code
}

// NewCanvas returns a blank canvas whose charts draw their curves as wanted, if the theme has the glyphs.
func (t *Theme) NewCanvas(w, h int, wanted Curves) *Canvas {
	c := New(w, h)
	c.Curves = wanted
	if t.ascii {
		c.Curves = LineCurves
	}
	return c
}
