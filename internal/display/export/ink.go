package export

import (
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

func rgb(code uint32) color.NRGBA {
	return color.NRGBA{R: uint8(code >> 16), G: uint8(code >> 8), B: uint8(code), A: 255}
}

// inks are mostly Okabe and Ito's colours, which colour-blind readers can tell apart.
var inks = map[screen.Style]uint32{
	screen.Truth: 0x0072B2, screen.Accent: 0x0072B2, screen.Dim: 0x8C8C8C, screen.Frame: 0x8C8C8C,
	screen.Plain.Faded(): 0x8C8C8C, screen.Bound: 0x009E73, screen.Warn: 0xE69F00, screen.Bad: 0xC0392B,
	screen.Angles: 0x8E44AD, screen.Elevation: 0x5B4FC4, screen.Delay: 0x0072B2, screen.Doppler: 0xCC79A7,
	screen.Series: 0xD55E00, screen.Series + 1: 0x8E44AD, screen.Series + 2: 0x0072B2,
	screen.Series + 3: 0xCC79A7, screen.Series + 4: 0xE69F00, screen.Series + 5: 0x56B4E9,
}

var shadeInk = rgb(0xF3D5D1)

func ink(style screen.Style) color.NRGBA {
	if code, ok := inks[style]; ok {
		return rgb(code)
	}
	return rgb(0x222222)
}

// shapes stand for the terminal's glyphs. Any other is a disc.
var shapes = map[rune]draw.GlyphDrawer{
	'×': draw.CrossGlyph{}, '+': draw.PlusGlyph{}, '△': draw.TriangleGlyph{}, '○': draw.RingGlyph{},
	'◆': draw.PyramidGlyph{}, '■': draw.BoxGlyph{},
}

// glyph has no shape for a series that is stroked.
func glyph(s chart.Series) draw.GlyphStyle {
	const small, usual, large = 1.5, 3.5, 4.5
	styled := func(shape draw.GlyphDrawer, radius vg.Length) draw.GlyphStyle {
		return draw.GlyphStyle{Color: ink(s.Style), Shape: shape, Radius: radius}
	}
	switch {
	case s.Kind == chart.Rings:
		return styled(draw.RingGlyph{}, large)
	case s.Kind == chart.Crosses || s.Kind == chart.DataOnly:
		return styled(draw.CrossGlyph{}, usual)
	case s.Kind == chart.Dots || s.Kind == chart.Specks || s.Glyph == '•':
		return styled(draw.CircleGlyph{}, small)
	case s.Kind == chart.Bars:
		return styled(draw.BoxGlyph{}, usual)
	case s.Kind != chart.Marks:
		return draw.GlyphStyle{}
	case shapes[s.Glyph] != nil:
		return styled(shapes[s.Glyph], usual)
	}
	return styled(draw.CircleGlyph{}, usual)
}

func stroke(s chart.Series) draw.LineStyle {
	style := draw.LineStyle{Color: ink(s.Style), Width: 1.5}
	switch {
	case s.Kind == chart.Dashed || s.Interleaved:
		style.Dashes = []vg.Length{5, 3}
	case s.Kind == chart.Dotted || s.Kind == chart.Level || s.Kind == chart.Upright:
		style.Dashes = []vg.Length{1.5, 2.5}
		style.Width = 1
	}
	return style
}

func fillBox(canvas draw.Canvas, fill color.Color, low, high vg.Point) {
	canvas.FillPolygon(fill, []vg.Point{low, {X: high.X, Y: low.Y}, high, {X: low.X, Y: high.Y}})
}
