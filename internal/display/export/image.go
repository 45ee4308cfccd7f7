package export

import (
	"image/color"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	plottext "gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
)

func rgb(code uint32) color.NRGBA {
	return color.NRGBA{uint8(code >> 16), uint8(code >> 8), uint8(code), 255}
}

// ink uses Okabe and Ito's colours, which colour-blind readers can tell apart.
func ink(style screen.Style) color.NRGBA {
	switch {
	case style >= screen.Series:
		return rgb([screen.SeriesCount]uint32{0xD55E00, 0x8E44AD, 0x0072B2, 0x009E73, 0xCC79A7, 0xE69F00}[style-screen.Series])
	case style == screen.Truth || style == screen.Accent:
		return rgb(0x0072B2)
	case style == screen.Dim || style == screen.Frame:
		return rgb(0x8C8C8C)
	}
	return rgb(0x222222)
}

func lettering(points vg.Length) plottext.Style {
	return plottext.Style{Color: color.Black, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: points}, Handler: plot.DefaultTextHandler}
}

func writeImage(w io.Writer, format, title string, charts []chart.Chart) error {
	const tileWidth, tileHeight, heading, pad = 430, 320, 26, 12
	cols := max(1, min(2, len(charts)))
	rows := max(1, (len(charts)+1)/2)
	width, height := vg.Length(max(tileWidth*cols, 620)), vg.Length(tileHeight*rows+heading)
	if len(charts) == 1 {
		height += 100
	}
	var canvas vg.CanvasWriterTo = vgsvg.New(width, height)
	if format == "png" {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(120))}
	}
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	page.FillText(lettering(10), vg.Point{X: pad, Y: height - heading*2/3}, text.Printable(title))
	tiles := draw.Tiles{Rows: rows, Cols: cols, PadTop: heading, PadBottom: pad, PadLeft: pad, PadRight: pad, PadX: 2 * pad, PadY: pad}
	for i, c := range charts {
		drawChart(tiles.At(page, i%cols, i/cols), c)
	}
	_, err := canvas.WriteTo(w)
	return err
}

func drawChart(tile draw.Canvas, c chart.Chart) {
	p := plot.New()
	if p.X.Label.Text, p.Y.Label.Text = c.X.Label, c.Y.Label; len(c.Titles) > 0 {
		p.Title.Text = c.Titles[0]
	}
	for _, style := range []*plottext.Style{&p.Title.TextStyle, &p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label} {
		style.Font = lettering(10).Font
	}
	p.Title.TextStyle.Font.Size, p.Title.Padding = 12, 6
	p.X.Tick.Marker, p.Y.Tick.Marker = ticks(c.X.Ticks(8), nil), ticks(c.Y.Ticks(8), nil)
	if f := c.Backdrop; f != nil && f.Table {
		c.X.Min, c.X.Max, c.Y.Min, c.Y.Max = -0.5, float64(len(f.X))-0.5, -0.5, float64(len(f.Y))-0.5
		p.X.Tick.Marker, p.Y.Tick.Marker = ticks(f.X, indices(f.X)), ticks(f.Y, indices(f.Y))
	} else {
		p.Add(&plotter.Grid{Vertical: draw.LineStyle{Color: rgb(0xE6E6E6), Width: 0.5}, Horizontal: draw.LineStyle{Color: rgb(0xE6E6E6), Width: 0.5}})
	}
	p.Add(painter{c})
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = c.X.Min, c.X.Max, c.Y.Min, c.Y.Max
	p.Draw(draw.Crop(tile, 0, 0, drawLegend(tile, c), 0))
}

func indices(values []float64) (places []float64) {
	for i := range values {
		places = append(places, float64(i))
	}
	return places
}

// ticks labels the values, at the given places or else at their own.
func ticks(values, places []float64) (list plot.ConstantTicks) {
	if places == nil {
		places = values
	}
	for i, value := range values {
		list = append(list, plot.Tick{Value: places[i], Label: chart.Label(value)})
	}
	return list
}

// drawLegend writes under the chart, where it hides no data, and returns the height that it took.
func drawLegend(tile draw.Canvas, c chart.Chart) vg.Length {
	const lineHeight, sample, gap = 13, 22, 12
	style := lettering(9)
	style.YAlign = draw.YCenter
	var places []vg.Point // from the top left
	var at vg.Point
	named := slices.DeleteFunc(slices.Clone(c.Series), func(s chart.Series) bool { return s.Name == "" })
	for _, s := range named {
		width := sample + 4 + style.Width(s.Name) + gap
		if at.X > 0 && at.X+width > tile.Size().X {
			at = vg.Point{Y: at.Y + lineHeight}
		}
		places, at.X = append(places, at), at.X+width
	}
	for i, s := range named {
		x, y := tile.Min.X+places[i].X, tile.Min.Y+at.Y-places[i].Y+lineHeight/2
		if shape := glyph(s); shape.Shape != nil {
			tile.DrawGlyph(shape, vg.Point{X: x + sample/2, Y: y})
		} else {
			tile.StrokeLine2(stroke(s), x, y, x+sample, y)
		}
		tile.FillText(style, vg.Point{X: x + sample + 4, Y: y}, text.Printable(s.Name))
	}
	return at.Y + lineHeight + 4
}

func glyph(s chart.Series) draw.GlyphStyle {
	style := draw.GlyphStyle{Color: ink(s.Style), Radius: 3.5}
	switch s.Kind {
	case chart.Rings:
		style.Shape, style.Radius = draw.RingGlyph{}, 4.5
	case chart.Crosses, chart.DataOnly:
		style.Shape = draw.CrossGlyph{}
	case chart.Marks:
		style.Shape = draw.PlusGlyph{}
	case chart.Dots, chart.Specks:
		style.Shape, style.Radius = draw.CircleGlyph{}, 1.5
	case chart.Bars:
		style.Shape = draw.BoxGlyph{}
	}
	return style
}

func stroke(s chart.Series) draw.LineStyle {
	style := draw.LineStyle{Color: ink(s.Style), Width: 1.5}
	switch s.Kind {
	case chart.Dashed:
		style.Dashes = []vg.Length{5, 3}
	case chart.Dotted, chart.Upright:
		style.Dashes, style.Width = []vg.Length{1.5, 2.5}, 1
	}
	return style
}

// painter draws a chart's data inside gonum's axes. As in the terminal, a value off an axis is put on its edge.
type painter struct{ chart.Chart }

// Plot implements plot.Plotter.
func (c painter) Plot(canvas draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&canvas)
	at := func(x, y float64) vg.Point {
		return vg.Point{X: toX(max(c.X.Min, min(c.X.Max, x))), Y: toY(max(c.Y.Min, min(c.Y.Max, y)))}
	}
	box := func(fill color.Color, low, high vg.Point) {
		canvas.FillPolygon(fill, []vg.Point{low, {X: high.X, Y: low.Y}, high, {X: low.X, Y: high.Y}})
	}
	if f := c.Backdrop; f != nil {
		paintField(canvas, f, at, box)
	}
	// A dashed line shows through what it covers, so it goes on top.
	dashed := func(s chart.Series) bool { return s.Kind == chart.Dashed }
	solid := func(s chart.Series) bool { return !dashed(s) }
	for _, s := range append(slices.DeleteFunc(slices.Clone(c.Series), dashed), slices.DeleteFunc(slices.Clone(c.Series), solid)...) {
		var line, band []vg.Point
		for i, x := range s.X {
			switch {
			case s.Kind == chart.Upright:
				canvas.StrokeLines(stroke(s), []vg.Point{at(x, c.Y.Min), at(x, c.Y.Max)})
			case math.IsNaN(s.Y[i]):
			case s.Kind == chart.Tails:
				tail := []vg.Point{{X: toX(x), Y: toY(s.Y[i])}, {X: toX(s.ToX[i]), Y: toY(s.ToY[i])}}
				canvas.StrokeLines(stroke(s), canvas.ClipLinesXY(tail)...)
			case s.Kind == chart.Bars:
				box(ink(s.Style), at(x-0.4, c.Y.Min), at(x+0.4, s.Y[i]))
			case glyph(s).Shape != nil:
				canvas.DrawGlyphNoClip(glyph(s), at(x, s.Y[i]))
			default:
				if line = append(line, at(x, s.Y[i])); s.Low != nil {
					band = append(slices.Insert(band, 0, at(x, s.Low[i])), at(x, s.High[i]))
				}
			}
		}
		faint := ink(s.Style)
		faint.A = 45
		canvas.FillPolygon(faint, band)
		if canvas.StrokeLines(stroke(s), line); len(line) == 1 {
			canvas.DrawGlyphNoClip(draw.GlyphStyle{Color: ink(s.Style), Radius: 2.5, Shape: draw.CircleGlyph{}}, line[0])
		}
	}
}

func paintField(canvas draw.Canvas, f *chart.Field, at func(x, y float64) vg.Point, box func(color.Color, vg.Point, vg.Point)) {
	const shades = 32
	style := lettering(9)
	style.XAlign, style.YAlign = draw.XCenter, draw.YCenter
	edges := func(values []float64, i int) (low, high float64) {
		if f.Table {
			return float64(i) - 0.5, float64(i) + 0.5
		}
		return (values[max(i-1, 0)] + values[i]) / 2, (values[min(i+1, len(values)-1)] + values[i]) / 2
	}
	for row, values := range f.Values {
		bottom, top := edges(f.Y, row)
		for col, value := range values {
			left, right := edges(f.X, col)
			fill, label := rgb(0xEEEEEE), "×"
			if !math.IsNaN(value) {
				level := f.Level(value, shades)
				if fill = rgb(0xFFFFFF - 0x040404*uint32(level)); f.Table { // from blue, the best, to near white
					fill, label = rgb(0x56A0D8+0x050301*uint32(level)), chart.Label(math.Round(value*10)/10)
				} else if level == 0 {
					continue
				}
			}
			if box(fill, at(left, bottom), at(right, top)); f.Table {
				canvas.FillText(style, at(float64(col), float64(row)), label)
			}
		}
	}
}
