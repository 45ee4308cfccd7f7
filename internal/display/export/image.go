package export

import (
	"image/color"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	plottext "gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
)

// Sizes, in points, that suit a journal: one chart fills a column of 3.5 inches, and two fill the page's width.
const (
	chartWidth, chartHeight = 252, 180 // the legend comes on top of this height
	margin                  = 4
	lineHeight              = 9.5
	labelSize, smallSize    = 8, 7
)

func lettering(points vg.Length) plottext.Style {
	return plottext.Style{
		Color:   color.Black,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: points},
		Handler: plot.DefaultTextHandler,
	}
}

// writeImage lays the charts out two to a row, under the title.
func writeImage(w io.Writer, format string, page Page) error {
	charts := slices.DeleteFunc(slices.Clone(page.Charts), func(c chart.Chart) bool { return c.TableOnly })
	tiles := draw.Tiles{
		Rows: max(1, (len(charts)+1)/2), Cols: max(1, min(2, len(charts))),
		PadBottom: margin, PadLeft: margin, PadRight: margin, PadX: 2 * margin, PadY: 2 * margin,
	}
	width := vg.Length(chartWidth * tiles.Cols)
	heading := wrap(text.Printable(page.Title), width-2*margin)
	tiles.PadTop = lineHeight*vg.Length(len(heading)) + 2*margin
	var legendHeight vg.Length
	for _, c := range charts {
		legendHeight = max(legendHeight, legendOf(c).height)
	}
	height := tiles.PadTop + (chartHeight+legendHeight)*vg.Length(tiles.Rows)

	file := newFile(format, width, height, page)
	canvas := draw.NewCanvas(file, width, height)
	fillBox(canvas, color.White, canvas.Min, canvas.Max)
	for i, line := range heading {
		canvas.FillText(lettering(smallSize), vg.Point{X: margin, Y: height - lineHeight*vg.Length(i+1)}, line)
	}
	for i, c := range charts {
		area, foot := splitFoot(tiles.At(canvas, i%tiles.Cols, i/tiles.Cols), legendHeight)
		drawChart(area, c)
		legendOf(c).draw(foot)
	}
	return file.save(w)
}

func splitFoot(tile draw.Canvas, height vg.Length) (rest, foot draw.Canvas) {
	return draw.Crop(tile, 0, 0, height, 0), draw.Crop(tile, 0, 0, 0, height-tile.Size().Y)
}

// wrap breaks the heading into lines of at most that width.
func wrap(heading string, width vg.Length) (lines []string) {
	for word := range strings.FieldsSeq(heading) {
		last := len(lines) - 1
		if last >= 0 && lettering(smallSize).Width(lines[last]+" "+word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

// drawChart gives gonum axes from 0 to 1, and places the ticks and the data on them with chart.Axis.
// So an image has the terminal's ticks, and no value can upset gonum's logarithmic scale.
func drawChart(area draw.Canvas, c chart.Chart) {
	if c.Map != nil || c.Axes == chart.Diagram { // room for the words on its edges
		c.X = widened(c.X)
		c.Y = widened(c.Y)
	}
	if c.Axes == chart.ComplexPlane {
		const wider = 1.2 // for the labels
		c.X, c.Y = c.AtOneScale(1, 1, wider)
	}
	p := plot.New()
	p.Title.TextStyle.Font = lettering(labelSize).Font
	p.Title.Padding = margin
	for _, title := range c.Titles {
		p.Title.Text = title
		if p.Title.TextStyle.Width(title) <= area.Size().X {
			break
		}
	}
	gridLine := draw.LineStyle{Color: rgb(0xE0E0E0), Width: 0.4}
	p.Add(&plotter.Grid{Vertical: gridLine, Horizontal: gridLine}, painter{Chart: c})
	setAxis(&p.X, c.X)
	setAxis(&p.Y, c.Y)
	if c.Axes == chart.Diagram || c.Tiles != nil {
		p.X.Label.Text, p.Y.Label.Text = "", ""
		p.HideAxes()
	}

	area = draw.Crop(area, 0, -margin, 0, 0) // for a mark on the edge
	if c.Map != nil {
		const barRoom = 32
		area = draw.Crop(area, 0, -barRoom, 0, 0)
		drawColourBar(p.DataCanvas(area), c.Map)
	}
	if c.Axes == chart.ComplexPlane {
		size := p.DataCanvas(area).Size()
		spare := max(0, size.X-size.Y) / 2
		area = draw.Crop(area, spare, -spare, 0, 0)
	}
	p.Draw(area)
}

func widened(a chart.Axis) chart.Axis {
	const padding = 0.06
	a.Min, a.Max = a.At(-padding), a.At(1+padding)
	return a
}

func setAxis(to *plot.Axis, from chart.Axis) {
	const mostTicks = 8
	to.Min, to.Max = 0, 1
	to.Padding = 3
	to.Label.Text = from.Label
	to.Label.TextStyle.Font = lettering(labelSize).Font
	to.Tick.Label.Font = lettering(smallSize).Font
	to.Tick.Length = 3
	var ticks plot.ConstantTicks
	for _, value := range from.Ticks(mostTicks) {
		ticks = append(ticks, plot.Tick{Value: max(0, min(1, share(from, value))), Label: label(value)})
	}
	to.Tick.Marker = ticks
}

// label writes a number with a printer's minus sign.
func label(value float64) string { return strings.ReplaceAll(chart.Label(value), "-", "−") }

// share places a value on an axis that runs from 0 to 1. It is finite, so that lines to it can be clipped.
func share(a chart.Axis, value float64) float64 {
	const farAway = 1e4
	along := a.Share(value)
	if math.IsNaN(along) {
		return 0
	}
	return max(-farAway, min(farAway, along))
}

// beyond returns −1 for a value below an axis, 1 for one above it, and else 0.
func beyond(a chart.Axis, value float64) float64 {
	const slack = 0.005 // of the axis: about the width of a line
	along := share(a, value)
	if along > -slack && along < 1+slack {
		return 0
	}
	return math.Copysign(1, along)
}
