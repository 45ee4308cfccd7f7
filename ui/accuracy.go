package ui

import (
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// accuracyBox is "How far off": a bar for each error, with its numbers.
type accuracyBox struct {
	report.Accuracy
	// roomy boxes name their columns in a row, and have the axis on their bottom edge.
	// Others have a legend on the top edge, and leave the bottom one to the charts below.
	roomy bool
	// change says what the last change did, if the footer is taken by a warning.
	change []string
}

// barRows is the same for every result, so that the charts around the box stay where they are.
const barRows = 4

func newAccuracyBox(s *session, a report.Accuracy, area screen.Rect) accuracyBox {
	const roomyWidth, roomyHeight, leastHeightForChange = 84, 24, 19
	box := accuracyBox{Accuracy: a, roomy: area.W >= roomyWidth && area.H >= roomyHeight}
	if len(s.warnings()) > 0 && area.H >= leastHeightForChange {
		box.change = s.summary.change
	}
	return box
}

func (b accuracyBox) rows() int {
	rows := 1 + barRows
	if b.roomy {
		rows += 2
	}
	if b.change != nil {
		rows++
	}
	return rows
}

// barColumns are the parts of a row. One that there is no room or use for is empty.
type barColumns struct{ name, value, yardstick, earlier, gauge, change, share, shareBar screen.Rect }

func (b accuracyBox) columns(row screen.Rect) (columns barColumns) {
	const valueWidth, shareWidth = 10, 6
	nameWidth := 0
	for _, bar := range b.Bars {
		nameWidth = max(nameWidth, screen.Width(bar.Name))
	}
	hasYardstick := b.Yardstick != ""
	changeWidth := screen.Width(" ▲12.3 dB")
	if hasYardstick {
		changeWidth = screen.Width(" ▲1.7×")
	}
	wholeWidth := row.W
	fromLeft := func(width int) (part screen.Rect) {
		part, row = row.CutLeft(width)
		return part
	}
	fromRight := func(width int) (part screen.Rect) {
		row, part = row.CutLeft(row.W - width)
		return part
	}
	columns.name = fromLeft(nameWidth)
	columns.value = fromLeft(valueWidth)
	if b.roomy {
		columns.earlier = fromLeft(valueWidth + 1)
		columns.change = fromLeft(changeWidth + 1)
	}
	if b.roomy && hasYardstick {
		columns.yardstick = fromLeft(valueWidth + 3)
		columns.shareBar = fromRight(wholeWidth / 10)
	}
	if hasYardstick {
		columns.share = fromRight(shareWidth)
	}
	if !b.roomy {
		columns.change = fromRight(changeWidth)
	}
	fromLeft(1)
	columns.gauge = row
	return columns
}

func (b accuracyBox) draw(c *canvas, area screen.Rect) {
	frame := area
	sharesEdge := !b.roomy && b.change == nil
	if sharesEdge {
		frame.H++
	}
	inside := b.drawFrame(c, frame, sharesEdge).Inset(1, 0)
	if b.roomy {
		b.drawHeadings(c, inside.Row(0))
		b.drawAxis(c, b.columns(inside).gauge, frame.Y+frame.H-1)
		_, inside = inside.CutTop(1)
	}
	for i, bar := range b.Bars {
		joined := i > 0 && b.Bars[i-1].SharesWithNext
		drawBar(c, b.columns(inside.Row(i)), bar, joined)
	}
	for i, remark := range b.Remarks {
		style := screen.Plain
		if i == len(b.Remarks)-1 {
			style = screen.Dim
		}
		c.Text(inside.Row(len(b.Bars)+i), chart.Fitting(remark, inside.W), style)
	}
	if b.change != nil && b.roomy {
		c.Text(inside.Row(barRows), chart.Fitting(b.change, inside.W), screen.Plain)
	} else if b.change != nil {
		edge := frame.Inset(1, 0).Row(frame.H - 1)
		c.Text(edge, " "+chart.Fitting(b.change, edge.W-2)+" ", screen.Plain)
	}
}

// drawFrame returns the inside. A shared bottom edge is the top of the charts below, which are drawn already.
func (b accuracyBox) drawFrame(c *canvas, frame screen.Rect, sharesEdge bool) screen.Rect {
	legend := b.legend()
	titles := append(slices.Clone(b.Titles), "How far off")
	title := chart.Fitting(titles, frame.W-screen.SpansWidth(legend)-5)
	if sharesEdge {
		sides, edge := frame.CutTop(frame.H - 1)
		c.OpenBox(sides, title, screen.Frame)
		c.Set(edge.X, edge.Y, '├', screen.Frame)
		c.Set(edge.X+edge.W-1, edge.Y, '┤', screen.Frame)
	} else {
		c.Box(frame, title, screen.Frame)
	}
	_, beside := frame.Inset(1, 0).Row(0).CutLeft(screen.Width(title) + 2)
	for screen.SpansWidth(legend) > beside.W {
		legend = legend[:len(legend)-2] // an entry is a mark and its name
	}
	c.Right(beside, legend...)
	return frame.Inset(1, 1)
}

// legend is for the top edge.
func (b accuracyBox) legend() (spans []screen.Span) {
	const notableShare = 0.05
	add := func(mark string, style screen.Style, name string) {
		spans = append(spans, screen.Span{Text: mark, Style: style}, screen.Span{Text: name + " ", Style: screen.Dim})
	}
	if b.roomy {
		if b.OtherShare >= notableShare {
			add(" "+report.Percent(b.OtherShare), screen.Plain, " of the NMSE is from "+b.OtherCause)
		}
		return spans
	}
	if b.Yardstick != "" {
		add(" "+string(report.YardstickMark), screen.Bound, b.Yardstick)
	}
	if b.Earlier != "" {
		add(" "+string(report.EarlierMark), screen.Strong, b.Earlier)
	}
	if !math.IsNaN(b.OtherShare) {
		add("─", screen.Frame, " of NMSE")
	}
	return spans
}

func (b accuracyBox) drawHeadings(c *canvas, row screen.Rect) {
	columns := b.columns(row)
	heading := func(text string) screen.Span { return screen.Span{Text: text, Style: screen.Dim} }
	c.Right(columns.value, heading("now"))
	if b.Earlier != "" {
		mark := screen.Span{Text: string(report.EarlierMark), Style: screen.Strong}
		c.Right(columns.earlier, mark, heading(b.Earlier))
	} else {
		c.Right(columns.earlier, heading("before"))
	}
	if b.Yardstick == "" {
		c.Text(columns.gauge, " in dB: shorter is better", screen.Dim)
		return
	}
	mark := screen.Span{Text: string(report.YardstickMark), Style: screen.Bound}
	c.Right(columns.yardstick, mark, heading(b.Yardstick))
	meanings := []string{" times the " + b.Yardstick}
	if b.Yardstick == "bound" {
		meanings = slices.Insert(meanings, 0, " times the Cramér–Rao bound (CRB), the least error possible",
			" times the Cramér–Rao bound")
	} else {
		meanings = slices.Insert(meanings, 0, " times the grid's resolution, as there is no bound")
	}
	c.Text(columns.gauge, chart.Fitting(meanings, columns.gauge.W), screen.Dim)
	c.Right(row, heading("share of NMSE"))
}

// drawAxis writes the ticks of the bars' axis on a row of the canvas.
func (b accuracyBox) drawAxis(c *canvas, gauge screen.Rect, y int) {
	const columnsPerTick = 8
	edge := screen.Rect{X: gauge.X, Y: y, W: gauge.W + 1, H: 1}
	for _, tick := range b.Axis.Ticks(gauge.W / columnsPerTick) {
		label := chart.Label(tick)
		if b.Yardstick != "" {
			label = report.Multiple(tick)
		}
		column := min(gauge.W-1, int(b.Axis.Share(tick)*float64(gauge.W)))
		_, rest := edge.CutLeft(column - (screen.Width(label)-1)/2)
		rest.W = screen.Width(label)
		c.Text(rest, label, screen.Dim)
	}
}

// drawBar writes one row. A joined one has its share counted with the row above.
func drawBar(c *canvas, columns barColumns, bar report.ErrorBar, joined bool) {
	style := bar.Gauge.Style
	c.Text(columns.name, bar.Name, style)
	c.Right(columns.value, screen.Span{Text: bar.Error, Style: screen.Strong})
	c.Right(columns.earlier, screen.Span{Text: bar.Earlier, Style: screen.Dim})
	c.Right(columns.yardstick, screen.Span{Text: bar.Yardstick, Style: screen.Dim})
	bar.Gauge.Draw(c.Canvas, columns.gauge)
	c.Right(columns.change, bar.Change)
	if joined {
		c.Text(columns.share, " ╯", screen.Frame)
	} else if bar.SharesWithNext {
		c.Text(columns.share, " ╮", screen.Frame)
	}
	if !math.IsNaN(bar.Share) {
		c.Right(columns.share, screen.Span{Text: report.Percent(bar.Share), Style: style})
		_, track := columns.shareBar.CutLeft(1)
		chart.Gauge{Axis: chart.Axis{Max: 1}, Value: bar.Share, Style: style}.Draw(c.Canvas, track)
	}
}
