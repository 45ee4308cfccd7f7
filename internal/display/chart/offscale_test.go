package chart

import (
	"strings"
	"testing"

	"github.com/muesli/termenv"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

func TestACurveOffTheScaleIsNotDrawnAlongTheEdge(t *testing.T) {
	theme := themeFor(t, termenv.Ascii, false)
	c := Chart{X: Axis{Max: 4}, Y: Axis{Max: 10}}
	c.Series = []Series{{X: []float64{0, 2, 3, 4}, Y: []float64{500, 400, 5, -90}}}
	for _, curves := range []screen.Curves{screen.BrailleCurves, screen.LineCurves} {
		canvas := theme.NewCanvas(45, 12, curves)
		area := c.DrawBare(canvas, canvas.Rect).Area
		var top strings.Builder
		for x := area.X; x <= area.X+area.W/2; x++ {
			if !canvas.Vacant(x, area.Y) {
				top.WriteRune(canvas.Glyph(x, area.Y))
			}
		}
		if top.String() != "▲▲" || canvas.Glyph(area.X+area.W-1, area.Y+area.H-1) != '▼' {
			t.Errorf("got\n%s", canvas.Render(theme))
		}
	}
}
