package overview

import (
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// accuracyBox is "How far off": a bar for each error, with its numbers.
type accuracyBox struct {
	accuracy
	// roomy boxes name their columns in a row, and have the axis on their bottom edge.
	// Others have a legend on the top edge, and leave the bottom one to the charts below.
	roomy bool
	// change says what the last change did, if the footer is taken by a warning.
	change []string
}

// barRows is the same for every result, so that the charts around the box stay where they are.
const barRows = 4

func newAccuracyBox(s view.Scene, a accuracy, area screen.Rect) accuracyBox {
	// In a narrower box, the columns of numbers would leave the bars no room.
	const roomyWidth, roomyHeight, leastHeightForChange = 104, 24, 19
	box := accuracyBox{accuracy: a, roomy: area.W >= roomyWidth && area.H >= roomyHeight}
	if len(s.Warnings()) > 0 && area.H >= leastHeightForChange {
		box.change = s.Summary.Change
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

func (b accuracyBox) draw(c *widget.Canvas, area screen.Rect) {
	frame := area
	sharesEdge := !b.roomy && b.change == nil
	if sharesEdge {
		frame.H++
	}
	inside := b.drawFrame(c, frame, sharesEdge).Inset(1, 0)
	table, gauge := b.table(inside.W)
	areas := table.Draw(c.Canvas, inside)
	if b.roomy {
		if b.Yardstick != "" {
			c.Right(inside.Row(0), widget.Heading("share of NMSE")...)
		}
		b.drawAxis(c, areas[gauge], frame.Y+frame.H-1)
		_, inside = inside.CutTop(1)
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
func (b accuracyBox) drawFrame(c *widget.Canvas, frame screen.Rect, sharesEdge bool) screen.Rect {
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
		add(" "+string(report.BoundMark.Glyph), screen.Bound, string(b.Yardstick))
	}
	if b.IsSplit {
		add(string(chart.BaseGlyph), screen.Plain, "unread")
		add("█", screen.Plain, "window")
	}
	if b.Earlier != "" {
		add(" "+string(earlierMark), screen.Strong, b.Earlier)
	}
	if !math.IsNaN(b.OtherShare) {
		add("─", screen.Frame, " of NMSE")
	}
	return spans
}

// drawAxis writes the ticks of the bars' axis on a row of the canvas.
func (b accuracyBox) drawAxis(c *widget.Canvas, gauge screen.Rect, y int) {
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
