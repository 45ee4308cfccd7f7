package export

import (
	"image"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
)

// painter draws a chart's data inside gonum's axes.
type painter struct {
	chart.Chart
	canvas draw.Canvas
}

// Plot implements plot.Plotter.
func (p painter) Plot(canvas draw.Canvas, _ *plot.Plot) {
	p.canvas = canvas
	if p.Backdrop != nil {
		p.backdrop(p.Backdrop)
	}
	if p.Map != nil {
		p.heatMap(p.Map)
	}
	for _, shade := range p.Shades {
		fillBox(canvas, shadeInk, p.at(shade.From, p.Y.Min), p.at(shade.To, p.Y.Max))
	}
	// A dashed line shows through what it covers, so it goes on top.
	for _, dashed := range []bool{false, true} {
		for _, s := range p.Series {
			if (s.Kind == chart.Dashed) == dashed {
				p.series(s)
			}
		}
	}
}

func (p painter) at(x, y float64) vg.Point {
	return vg.Point{X: p.canvas.X(share(p.X, x)), Y: p.canvas.Y(share(p.Y, y))}
}

func (p painter) series(s chart.Series) {
	if s.Kind.IsCurve() {
		p.curve(s)
		return
	}
	for _, y := range s.Y {
		if s.Kind == chart.Level && !math.IsNaN(y) {
			p.canvas.StrokeLines(stroke(s), []vg.Point{p.at(p.X.Min, y), p.at(p.X.Max, y)})
		}
	}
	for i, x := range s.X {
		switch {
		case s.Kind == chart.Level || math.IsNaN(x):
		case s.Kind == chart.Upright:
			top := p.at(x, p.Y.Max)
			p.canvas.StrokeLines(stroke(s), []vg.Point{p.at(x, p.Y.Min), top})
			p.label(s, i, top.Sub(vg.Point{Y: 12}))
		case math.IsNaN(s.Y[i]):
		case s.Kind == chart.Bars:
			fillBox(p.canvas, ink(s.Style), p.at(x-0.4, p.Y.Min), p.at(x+0.4, s.Y[i]))
		case s.Kind == chart.Tails:
			p.tail(s, i)
		default:
			p.canvas.DrawGlyphNoClip(glyph(s), p.at(x, s.Y[i]))
			p.label(s, i, p.at(x, s.Y[i]))
		}
	}
}

func (p painter) label(s chart.Series, index int, beside vg.Point) {
	if index < len(s.Labels) {
		p.canvas.FillText(lettering(9), beside.Add(vg.Point{X: 4, Y: 2}), text.Printable(s.Labels[index]))
	}
}

// tail is cut where it leaves the axes, so that it keeps its direction.
func (p painter) tail(s chart.Series, i int) {
	across := p.X.Share(s.ToX[i])
	up := p.Y.Share(s.ToY[i])
	if sum := across + up; math.IsNaN(sum) || math.IsInf(sum, 0) {
		return
	}
	line := []vg.Point{p.at(s.X[i], s.Y[i]), {X: p.canvas.X(across), Y: p.canvas.Y(up)}}
	p.canvas.StrokeLines(stroke(s), p.canvas.ClipLinesXY(line)...)
}

func (p painter) curve(s chart.Series) {
	var line, lows, highs []vg.Point
	for i, x := range s.X {
		if math.IsNaN(x) || math.IsNaN(s.Y[i]) {
			continue
		}
		line = append(line, p.at(x, s.Y[i]))
		if s.Low != nil {
			lows = append(lows, p.at(x, s.Low[i]))
			highs = append(highs, p.at(x, s.High[i]))
		}
	}
	faint := ink(s.Style)
	faint.A = 45
	slices.Reverse(lows)
	p.canvas.FillPolygon(faint, append(lows, highs...))
	p.canvas.StrokeLines(stroke(s), line)
	if len(line) == 1 {
		disc := draw.GlyphStyle{Color: ink(s.Style), Radius: 2.5, Shape: draw.CircleGlyph{}}
		p.canvas.DrawGlyphNoClip(disc, line[0])
	}
}

// backdrop paints each point of a field in grey, as far as halfway to its neighbours.
func (p painter) backdrop(f *chart.Field) {
	const shades = 32
	edges := func(values []float64, i int) (low, high float64) {
		previous := values[max(i-1, 0)]
		next := values[min(i+1, len(values)-1)]
		return (previous + values[i]) / 2, (next + values[i]) / 2
	}
	for row, values := range f.Values {
		bottom, top := edges(f.Y, row)
		for col, value := range values {
			left, right := edges(f.X, col)
			if level := f.Level(value, shades); level > 0 {
				fillBox(p.canvas, rgb(0xFFFFFF-0x040404*uint32(level)), p.at(left, bottom), p.at(right, top))
			}
		}
	}
}

// heatMap paints the terminal's smooth map, more finely, and writes each point's value on it.
func (p painter) heatMap(f *chart.Field) {
	if len(f.X) == 0 || len(f.Y) == 0 {
		return
	}
	const pixels = 240
	xs := make([]float64, pixels)
	ys := make([]float64, pixels)
	for i := range pixels {
		middle := (float64(i) + 0.5) / pixels
		xs[i] = p.X.At(middle)
		ys[i] = p.Y.At(1 - middle) // an image's first row is its top
	}
	picture := image.NewNRGBA(image.Rect(0, 0, pixels, pixels))
	for y, row := range f.Raster(xs, ys) {
		for x, heat := range row {
			if heat == chart.Barred {
				picture.SetNRGBA(x, y, shadeInk)
			} else if heat != chart.Unknown {
				picture.SetNRGBA(x, y, screen.HeatRGB(int(heat)))
			}
		}
	}
	p.canvas.DrawImage(p.canvas.Rectangle, picture)
	p.mapValues(f)
}

// mapValues leaves out a value that would run into the one before it.
func (p painter) mapValues(f *chart.Field) {
	const leastWidth, leastHeight = 24, 10
	style := lettering(8)
	style.XAlign = draw.XCenter
	style.YAlign = draw.YCenter
	inside := draw.Crop(p.canvas, leastWidth/2, -leastWidth/2, leastHeight/2, -leastHeight/2)
	last := vg.Point{Y: vg.Length(math.Inf(-1))}
	for row, values := range f.Values {
		y := max(inside.Min.Y, min(inside.Max.Y, p.at(0, f.Y[row]).Y))
		if y < last.Y+leastHeight {
			continue
		}
		last = vg.Point{X: vg.Length(math.Inf(-1)), Y: y}
		for col, value := range values {
			x := max(inside.Min.X, min(inside.Max.X, p.at(f.X[col], 0).X))
			if x < last.X+leastWidth {
				continue
			}
			last.X = x
			label := "×"
			style.Color = rgb(0)
			if !math.IsNaN(value) {
				label = chart.Label(threeDigits(value))
				if f.Level(value, 2) == 0 {
					style.Color = rgb(0xFFFFFF)
				}
			}
			p.canvas.FillText(style, last, label)
		}
	}
}

func threeDigits(value float64) float64 {
	if value == 0 {
		return 0
	}
	unit := math.Pow(10, math.Floor(math.Log10(math.Abs(value)))-2)
	return unit * math.Round(value/unit)
}

// drawColourBar draws a map's scale to the right of its data.
func drawColourBar(data draw.Canvas, f *chart.Field) {
	const gap, width, bands = 10, 12, 2 * screen.HeatCount
	scale := f.Scale()
	left := data.Max.X + gap
	for i := range bands {
		level := f.Level(scale.At((float64(i)+0.5)/bands), screen.HeatCount)
		// Each band runs to the top, under the next, so that no seam shows.
		low := vg.Point{X: left, Y: data.Y(float64(i) / bands)}
		fillBox(data, screen.HeatRGB(level), low, vg.Point{X: left + width, Y: data.Max.Y})
	}
	style := lettering(9)
	style.YAlign = draw.YCenter
	for _, tick := range scale.Ticks(6) {
		data.FillText(style, vg.Point{X: left + width + 3, Y: data.Y(share(scale, tick))}, chart.Label(tick))
	}
}
