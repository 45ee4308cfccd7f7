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
	"github.com/mdmp-explorer/mdmp/internal/num/quantity"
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
	if p.Tiles != nil {
		p.tiles(p.Tiles)
	}
	for _, shade := range p.Shades {
		area := canvas
		area.Rectangle = vg.Rectangle{Min: p.within(shade.From, p.Y.Min), Max: p.within(shade.To, p.Y.Max)}
		hatch(area)
	}
	// A dashed line shows through what it covers, so it goes on top.
	for _, dashed := range []bool{false, true} {
		for i, s := range p.Series {
			if (s.Kind == chart.Dashed) == dashed {
				p.series(s, marker(p.Chart, i))
			}
		}
	}
	p.offScale()
}

func (p painter) at(x, y float64) vg.Point {
	return vg.Point{X: p.canvas.X(share(p.X, x)), Y: p.canvas.Y(share(p.Y, y))}
}

// within is at, or else the nearest point of the edge.
func (p painter) within(x, y float64) vg.Point {
	at := p.at(x, y)
	area := p.canvas.Rectangle
	return vg.Point{X: max(area.Min.X, min(area.Max.X, at.X)), Y: max(area.Min.Y, min(area.Max.Y, at.Y))}
}

func (p painter) holds(x, y float64) bool {
	return !math.IsNaN(x) && !math.IsNaN(y) && beyond(p.X, x) == 0 && beyond(p.Y, y) == 0
}

// line is cut where it leaves the axes, so that it keeps its direction.
func (p painter) line(s chart.Series, points ...vg.Point) {
	wider := draw.Crop(p.canvas, -1, 1, -1, 1) // so that a line along the edge stays
	wider.StrokeLines(stroke(s), wider.ClipLinesXY(points)...)
}

func (p painter) series(s chart.Series, marker draw.GlyphStyle) {
	if s.Kind.IsCurve() {
		p.curve(s, marker)
		return
	}
	for _, y := range s.Y {
		if s.Kind == chart.Level && !math.IsNaN(y) {
			p.line(s, p.at(p.X.Min, y), p.at(p.X.Max, y))
		}
	}
	for i, x := range s.X {
		switch {
		case s.Kind == chart.Level || !p.holds(x, p.Y.Min):
		case s.Kind == chart.Upright:
			top := p.at(x, p.Y.Max)
			p.line(s, p.at(x, p.Y.Min), top)
			p.label(s, i, top.Sub(vg.Point{Y: lineHeight}))
		case math.IsNaN(s.Y[i]):
		case s.Kind == chart.Bars:
			fillBox(p.canvas, ink(s.Style), p.within(x-0.4, p.Y.Min), p.within(x+0.4, s.Y[i]))
			if len(s.X) == 1 && s.Y[i] < p.Y.Max { // without colour, the legend could not tell lone bars apart
				p.canvas.FillText(lettering(smallSize), p.within(x-0.4, s.Y[i]).Add(vg.Point{Y: 2}), text.Printable(s.Name))
			}
		case s.Kind == chart.Tails && !math.IsNaN(s.ToX[i]+s.ToY[i]):
			p.line(s, p.at(x, s.Y[i]), p.at(s.ToX[i], s.ToY[i]))
		case p.holds(x, s.Y[i]):
			p.canvas.DrawGlyphNoClip(glyph(s), p.at(x, s.Y[i]))
			p.label(s, i, p.at(x, s.Y[i]))
		}
	}
}

// offScale draws an arrow on the edge for each point beyond it, and writes its value, where they hide no other.
func (p painter) offScale() {
	const arrowRoom, valueRoom = 5, 24
	var arrows []vg.Point
	hasRoom := func(at vg.Point, room vg.Length) bool {
		isNear := func(other vg.Point) bool {
			return math.Hypot(float64(at.X-other.X), float64(at.Y-other.Y)) < float64(room)
		}
		return !slices.ContainsFunc(arrows, isNear)
	}
	for _, s := range p.Series {
		for i, y := range s.Y {
			x := p.X.Min
			if s.Kind != chart.Level {
				x = s.X[i]
			}
			at := p.within(x, y)
			if math.IsNaN(x+y) || s.Kind == chart.Tails || p.holds(x, y) || !hasRoom(at, arrowRoom) {
				continue
			}
			direction := vg.Point{Y: vg.Length(beyond(p.Y, y))}
			if sideways := beyond(p.X, x); sideways != 0 {
				if s.Kind.IsCurve() || s.Kind == chart.Bars { // these just go on past the end of the axis
					continue
				}
				direction = vg.Point{X: vg.Length(sideways)}
			}
			drawArrow(p.canvas, ink(s.Style), at, direction)
			if direction.Y != 0 && !math.IsInf(y, 0) && hasRoom(at, valueRoom) {
				p.value(y, at.Sub(direction.Scale(3)))
			}
			arrows = append(arrows, at)
		}
	}
}

// value writes a number on white beside a point, towards the middle of the chart.
func (p painter) value(number float64, beside vg.Point) {
	const gap = 4
	written := label(quantity.Rounded(number, 3))
	style := lettering(smallSize)
	size := vg.Point{X: style.Width(written), Y: smallSize}
	corner := beside.Add(vg.Point{X: gap, Y: -size.Y / 2})
	if beside.X > p.canvas.Center().X {
		corner.X -= size.X + 2*gap
	}
	fillBox(p.canvas, rgb(0xFFFFFF), corner, corner.Add(size))
	p.canvas.FillText(style, corner, written)
}

func (p painter) label(s chart.Series, index int, beside vg.Point) {
	if index < len(s.Labels) {
		p.canvas.FillText(lettering(smallSize), beside.Add(vg.Point{X: 3, Y: 1}), text.Printable(s.Labels[index]))
	}
}

func (p painter) curve(s chart.Series, marker draw.GlyphStyle) {
	const markerGap = 14 // closer ones would hide the line
	var line, lows, highs, marked []vg.Point
	for i, x := range s.X {
		if math.IsNaN(x) || math.IsNaN(s.Y[i]) {
			continue
		}
		at := p.at(x, s.Y[i])
		line = append(line, at)
		if p.holds(x, s.Y[i]) && (len(marked) == 0 || at.X >= marked[len(marked)-1].X+markerGap) {
			marked = append(marked, at)
		}
		if s.Low != nil && hasBands(p.Chart) {
			lows = append(lows, p.at(x, s.Low[i]))
			highs = append(highs, p.at(x, s.High[i]))
		}
	}
	slices.Reverse(lows)
	p.canvas.FillPolygon(faint(s.Style), p.canvas.ClipPolygonXY(append(lows, highs...)))
	p.line(s, line...)
	if len(line) == 1 && marker.Shape == nil {
		marker = draw.GlyphStyle{Color: ink(s.Style), Radius: 2, Shape: draw.CircleGlyph{}}
	}
	for _, at := range marked {
		p.canvas.DrawGlyphNoClip(marker, at)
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
				fillBox(p.canvas, rgb(0xFFFFFF-0x040404*uint32(level)), p.within(left, bottom), p.within(right, top))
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
			if heat == chart.Unknown {
				picture.SetNRGBA(x, y, rgb(0xFFFFFF))
			} else if heat != chart.Barred {
				picture.SetNRGBA(x, y, screen.HeatRGB(int(heat)))
			}
		}
	}
	hatch(p.canvas) // it shows through where the map is barred
	p.canvas.DrawImage(p.canvas.Rectangle, picture)
	p.mapValues(f)
}

// mapValues leaves out a value that would run into the one before it.
func (p painter) mapValues(f *chart.Field) {
	const leastWidth, leastHeight = 19, 8
	style := lettering(smallSize - 1)
	style.XAlign = draw.XCenter
	style.YAlign = draw.YCenter
	last := vg.Point{Y: vg.Length(math.Inf(-1))}
	for row, values := range f.Values {
		y := p.at(0, f.Y[row]).Y
		if y < last.Y+leastHeight {
			continue
		}
		last = vg.Point{X: vg.Length(math.Inf(-1)), Y: y}
		for col, value := range values {
			x := p.at(f.X[col], 0).X
			if x < last.X+leastWidth {
				continue
			}
			last.X = x
			written := "×"
			style.Color = rgb(0)
			if !math.IsNaN(value) {
				written = label(quantity.Rounded(value, 3))
				if f.Level(value, 2) == 0 {
					style.Color = rgb(0xFFFFFF)
				}
			}
			p.canvas.FillText(style, last, written)
		}
	}
}

// drawColourBar draws a map's scale to the right of its data.
func drawColourBar(data draw.Canvas, f *chart.Field) {
	const gap, width, bands = 5, 7, 2 * screen.HeatCount
	scale := f.Scale()
	left := data.Max.X + gap
	for i := range bands {
		level := f.Level(scale.At((float64(i)+0.5)/bands), screen.HeatCount)
		// Each band runs to the top, under the next, so that no seam shows.
		low := vg.Point{X: left, Y: data.Y(float64(i) / bands)}
		fillBox(data, screen.HeatRGB(level), low, vg.Point{X: left + width, Y: data.Max.Y})
	}
	if f.Overflows() {
		peak := []vg.Point{{X: left, Y: data.Max.Y}, {X: left + width, Y: data.Max.Y}, {X: left + width/2.0, Y: data.Max.Y + width}}
		data.FillPolygon(screen.HeatRGB(f.Level(f.Max, screen.HeatCount)), peak)
	}
	style := lettering(smallSize)
	style.YAlign = draw.YCenter
	for _, tick := range scale.Ticks(6) {
		data.FillText(style, vg.Point{X: left + width + 3, Y: data.Y(share(scale, tick))}, label(tick))
	}
}
