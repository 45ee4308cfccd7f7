package export

import (
	"image/color"
	"slices"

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
	screen.Truth: 0x0072B2, screen.Accent: 0x0072B2, screen.Dim: 0x8C8C8C, screen.Frame: 0xC4C4C4,
	screen.Plain.Faded(): 0x8C8C8C, screen.Bound: 0x009E73, screen.Warn: 0xE69F00, screen.Bad: 0xC0392B,
	screen.Angles: 0x8E44AD, screen.Elevation: 0x5B4FC4, screen.Delay: 0x0072B2, screen.Doppler: 0xCC79A7,
	screen.Series: 0xD55E00, screen.Series + 1: 0x8E44AD, screen.Series + 2: 0x0072B2,
	screen.Series + 3: 0xCC79A7, screen.Series + 4: 0xE69F00, screen.Series + 5: 0x56B4E9,
}

func ink(style screen.Style) color.NRGBA {
	if code, ok := inks[style]; ok {
		return rgb(code)
	}
	return rgb(0x222222)
}

// faint is the ink of the band about a curve.
func faint(style screen.Style) color.NRGBA {
	colour := ink(style)
	colour.A = 45
	return colour
}

// hasBands is false where so many bands would blend into grey.
func hasBands(c chart.Chart) bool {
	const mostBands = 2
	bands := 0
	for _, s := range c.Series {
		if s.Low != nil {
			bands++
		}
	}
	return bands <= mostBands
}

// markers tell curves apart without colour. There is one more than there are colours, so that pairs seldom repeat.
var markers = []draw.GlyphDrawer{
	draw.CircleGlyph{}, draw.SquareGlyph{}, draw.CrossGlyph{}, draw.BoxGlyph{},
	draw.RingGlyph{}, draw.PlusGlyph{}, draw.PyramidGlyph{},
}

// marker returns the glyph along a chart's index-th series. It has no shape unless another is stroked alike.
func marker(c chart.Chart, index int) draw.GlyphStyle {
	needsOne := func(s chart.Series) bool {
		isTwin := func(other chart.Series) bool { return other.Kind == s.Kind && other.Name != s.Name && other.Name != "" }
		isReference := s.Style == screen.Plain || s.Style == screen.Dim // its markers would hide a curve that meets it
		return s.Kind.IsCurve() && s.Name != "" && !isReference && slices.ContainsFunc(c.Series, isTwin)
	}
	if !needsOne(c.Series[index]) {
		return draw.GlyphStyle{}
	}
	earlier := 0
	for _, s := range c.Series[:index] {
		if needsOne(s) {
			earlier++
		}
	}
	return draw.GlyphStyle{Color: ink(c.Series[index].Style), Shape: markers[earlier%len(markers)], Radius: 2}
}

// shapes stand for the terminal's glyphs. Any other is a disc.
var shapes = map[rune]draw.GlyphDrawer{
	'×': draw.CrossGlyph{}, '+': draw.PlusGlyph{}, '△': draw.TriangleGlyph{}, '○': draw.RingGlyph{},
	'◆': draw.PyramidGlyph{}, '■': draw.BoxGlyph{},
}

// glyph has no shape for a series that is stroked.
func glyph(s chart.Series) draw.GlyphStyle {
	const small, usual, large = 1, 2.4, 3.2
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
	style := draw.LineStyle{Color: ink(s.Style), Width: 1}
	switch {
	case s.Kind == chart.Dashed || s.Interleaved:
		style.Dashes = []vg.Length{4, 2}
	case s.Kind == chart.Dotted || s.Kind == chart.Level || s.Kind == chart.Upright:
		style.Dashes = []vg.Length{1, 1.5}
	}
	return style
}

// hatch covers an area with slanting lines, which differ from a band in grey too.
func hatch(area draw.Canvas) {
	const pitch = 3.5
	pen := draw.LineStyle{Color: rgb(0xE0A59E), Width: 0.5}
	rise := area.Size().Y
	for x := area.Min.X - rise; x < area.Max.X; x += pitch {
		line := []vg.Point{{X: x, Y: area.Min.Y}, {X: x + rise, Y: area.Max.Y}}
		area.StrokeLines(pen, area.ClipLinesX(line)...)
	}
}

// drawArrow draws a small one about a point. Its direction has a length of 1.
func drawArrow(canvas draw.Canvas, fill color.Color, at, direction vg.Point) {
	along := direction.Scale(3.5)
	across := vg.Point{X: direction.Y, Y: -direction.X}.Scale(2.2)
	canvas.FillPolygon(fill, []vg.Point{at.Add(along), at.Add(across), at.Sub(across)})
	tail := at.Sub(along)
	canvas.StrokeLine2(draw.LineStyle{Color: fill, Width: 1}, at.X, at.Y, tail.X, tail.Y)
}

func fillBox(canvas draw.Canvas, fill color.Color, low, high vg.Point) {
	canvas.FillPolygon(fill, []vg.Point{low, {X: high.X, Y: low.Y}, high, {X: low.X, Y: high.Y}})
}
