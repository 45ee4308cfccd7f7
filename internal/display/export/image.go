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
	"github.com/mdmp-explorer/mdmp/internal/file/text"
)

func lettering(points vg.Length) plottext.Style {
	return plottext.Style{
		Color:   color.Black,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: points},
		Handler: plot.DefaultTextHandler,
	}
}

// writeImage lays the charts out two to a row, under a title.
func writeImage(w io.Writer, format, title string, charts []chart.Chart) error {
	const ( // in points
		tileWidth, tileHeight   = 430, 320
		aloneWidth, aloneHeight = 620, 420
		heading, pad            = 26, 12
	)
	charts = slices.DeleteFunc(slices.Clone(charts), func(c chart.Chart) bool { return c.TableOnly })
	tiles := draw.Tiles{
		Rows: max(1, (len(charts)+1)/2), Cols: max(1, min(2, len(charts))),
		PadTop: heading, PadBottom: pad, PadLeft: pad, PadRight: pad, PadX: 2 * pad, PadY: pad,
	}
	width := vg.Length(tileWidth * tiles.Cols)
	height := vg.Length(tileHeight*tiles.Rows + heading)
	if len(charts) <= 1 {
		width = aloneWidth
		height = aloneHeight + heading
	}

	var canvas vg.CanvasWriterTo = vgsvg.New(width, height)
	if format == "png" {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(120))}
	}
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	page.FillText(lettering(10), vg.Point{X: pad, Y: height - heading*2/3}, text.Printable(title))
	for i, c := range charts {
		drawChart(tiles.At(page, i%tiles.Cols, i/tiles.Cols), c)
	}
	_, err := canvas.WriteTo(w)
	return err
}

// drawChart gives gonum axes from 0 to 1, and places the ticks and the data on them with chart.Axis.
// So an image has the terminal's ticks, and no value can upset gonum's logarithmic scale.
func drawChart(tile draw.Canvas, c chart.Chart) {
	p := plot.New()
	p.Title.TextStyle.Font = lettering(12).Font
	p.Title.Padding = 6
	for _, title := range c.Titles {
		p.Title.Text = title
		if p.Title.TextStyle.Width(title) <= tile.Size().X {
			break
		}
	}
	gridLine := draw.LineStyle{Color: rgb(0xE6E6E6), Width: 0.5}
	p.Add(&plotter.Grid{Vertical: gridLine, Horizontal: gridLine}, painter{Chart: c})
	setAxis(&p.X, c.X)
	setAxis(&p.Y, c.Y)

	legendHeight := drawLegend(tile, c)
	area := draw.Crop(tile, 0, 0, legendHeight, 0)
	if c.Map != nil {
		const barRoom = 62
		area = draw.Crop(area, 0, -barRoom, 0, 0)
		drawColourBar(p.DataCanvas(area), c.Map)
	}
	p.Draw(area)
}

func setAxis(to *plot.Axis, from chart.Axis) {
	const mostTicks = 8
	to.Min, to.Max = 0, 1
	to.Label.Text = from.Label
	to.Label.TextStyle.Font = lettering(10).Font
	to.Tick.Label.Font = lettering(10).Font
	var ticks plot.ConstantTicks
	for _, value := range from.Ticks(mostTicks) {
		ticks = append(ticks, plot.Tick{Value: share(from, value), Label: chart.Label(value)})
	}
	to.Tick.Marker = ticks
}

// share places a value from 0 to 1. As in the terminal, one that is off the axis is put on its edge.
func share(a chart.Axis, value float64) float64 {
	along := a.Share(value)
	if math.IsNaN(along) {
		return 0
	}
	return max(0, min(1, along))
}

// legendEntry is a name, and what draws its sample about a point.
type legendEntry struct {
	name   string
	sample func(middle vg.Point)
}

const sampleWidth = 22

func legendEntries(tile draw.Canvas, c chart.Chart) (entries []legendEntry) {
	half := vg.Point{X: sampleWidth / 2, Y: 4}
	patch := func(name string) {
		isListed := slices.ContainsFunc(entries, func(e legendEntry) bool { return e.name == name })
		if name != "" && !isListed {
			sample := func(middle vg.Point) { fillBox(tile, shadeInk, middle.Sub(half), middle.Add(half)) }
			entries = append(entries, legendEntry{name, sample})
		}
	}
	for _, s := range c.Series {
		if s.Name == "" {
			continue
		}
		entries = append(entries, legendEntry{s.Name, func(middle vg.Point) {
			if shape := glyph(s); shape.Shape != nil {
				tile.DrawGlyph(shape, middle)
			} else {
				tile.StrokeLine2(stroke(s), middle.X-half.X, middle.Y, middle.X+half.X, middle.Y)
			}
		}})
	}
	for _, shade := range c.Shades {
		patch(shade.Name)
	}
	if c.Map != nil {
		patch(c.Map.BarredName)
	}
	if c.Caption != "" {
		entries = append(entries, legendEntry{c.Caption, func(vg.Point) {}})
	}
	return entries
}

// drawLegend writes under the chart, where it hides no data, and returns the height that it took.
func drawLegend(tile draw.Canvas, c chart.Chart) vg.Length {
	const lineHeight, nameGap, entryGap = 13, 4, 12
	style := lettering(9)
	style.YAlign = draw.YCenter
	entries := legendEntries(tile, c)

	var places []vg.Point // from the top left
	var next vg.Point
	for _, e := range entries {
		width := sampleWidth + nameGap + style.Width(e.name) + entryGap
		if next.X > 0 && next.X+width > tile.Size().X {
			next = vg.Point{Y: next.Y + lineHeight}
		}
		places = append(places, next)
		next.X += width
	}
	for i, e := range entries {
		left := tile.Min.X + places[i].X
		middle := tile.Min.Y + next.Y - places[i].Y + lineHeight/2
		e.sample(vg.Point{X: left + sampleWidth/2, Y: middle})
		tile.FillText(style, vg.Point{X: left + sampleWidth + nameGap, Y: middle}, text.Printable(e.name))
	}
	return next.Y + lineHeight + nameGap
}
