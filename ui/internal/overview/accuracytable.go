package overview

import (
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// table returns a row for each bar, and the place of the bars' own column.
func (b accuracyBox) table(width int) (table widget.Table, gaugeAt int) {
	const valueWidth = 10
	column := func(width int, cell func(errorBar) widget.Cell) widget.Column {
		return widget.Column{Width: width, Cells: widget.CellsOf(b.Bars, cell)}
	}
	name := column(0, func(bar errorBar) widget.Cell { return widget.TextCell(bar.Name, bar.Gauge.Style) })
	name.Left = true
	for _, bar := range b.Bars {
		name.Width = max(name.Width, screen.Width(bar.Name))
	}
	value := column(valueWidth, func(bar errorBar) widget.Cell { return widget.TextCell(bar.Error, screen.Strong) })
	change := column(screen.Width(" ▲12.3 dB"), func(bar errorBar) widget.Cell {
		return widget.Cell{Text: []screen.Span{bar.Change}}
	})
	gauge := column(0, func(bar errorBar) widget.Cell { return widget.Cell{Gauge: &bar.Gauge} })
	gauge.Stretches = true
	gauge.Gap = 1
	gauge.Left = true

	var shares widget.Table
	if b.Yardstick != "" {
		change.Width = screen.Width(" ▲1.7×")
		shares = b.shareColumns(width)
	}
	if !b.roomy {
		return slices.Concat(widget.Table{name, value, gauge, change}, shares), 2
	}

	value.Heading = widget.Heading("now")
	earlier := column(valueWidth+1, func(bar errorBar) widget.Cell { return widget.TextCell(bar.Earlier, screen.Dim) })
	earlier.Heading = widget.Heading("before")
	if b.Earlier != "" {
		earlier.Heading = markedHeading(earlierMark, screen.Strong, b.Earlier)
	}
	change.Gap = 1
	table = widget.Table{name, value, earlier, change}
	if b.Yardstick != "" {
		least := column(valueWidth+1, func(bar errorBar) widget.Cell { return widget.TextCell(bar.Yardstick, screen.Dim) })
		least.Heading = markedHeading(report.BoundMark.Glyph, screen.Bound, string(b.Yardstick))
		table = append(table, least)
	}
	if b.IsSplit {
		table = append(table, b.splitColumns()...)
	}
	gaugeAt = len(table)
	table = slices.Concat(table, widget.Table{gauge}, shares)
	table[gaugeAt].Heading = widget.Heading(chart.Fitting(gaugeHeadings[b.Yardstick], table.Spare(width)))
	return table, gaugeAt
}

// splitColumns give the theory's two factors of each bar. What the bar has beyond their product is this draw's luck.
func (b accuracyBox) splitColumns() widget.Table {
	column := func(glyph rune, heading string, factor func(report.Split) float64) widget.Column {
		cells := widget.CellsOf(b.Bars, func(bar errorBar) widget.Cell {
			if bar.Split == (report.Split{}) {
				return widget.Cell{}
			}
			return widget.TextCell(report.Multiple(factor(bar.Split)), screen.Plain)
		})
		return widget.Column{Heading: markedHeading(glyph, screen.Plain, heading), Cells: cells, Width: 8}
	}
	return widget.Table{
		column(chart.BaseGlyph, "unread", func(s report.Split) float64 { return s.Unread }),
		column('█', "window", func(s report.Split) float64 { return s.Window }),
	}
}

// gaugeHeadings say what the bars measure, in fewer and fewer words.
var gaugeHeadings = map[yardstick][]string{
	"": {" in dB: shorter is better"},
	bound: {
		" times the Cramér–Rao bound (CRB), the least error possible", " times the Cramér–Rao bound", " times the bound",
	},
	resolution: {" times the grid's resolution, as there is no bound", " times the resolution"},
}

func markedHeading(mark rune, style screen.Style, text string) []screen.Span {
	return append([]screen.Span{{Text: string(mark), Style: style}}, widget.Heading(text)...)
}

// shareColumns give each bar's share of the NMSE. A bracket joins two rows that are counted together.
func (b accuracyBox) shareColumns(width int) widget.Table {
	bracket := widget.Column{Width: 2}
	percent := widget.Column{Width: 4}
	track := widget.Column{Width: width/10 - 1, Gap: 1}
	for i, bar := range b.Bars {
		var joint, written, drawn widget.Cell
		if i > 0 && b.Bars[i-1].SharesWithNext {
			joint = widget.TextCell("╯", screen.Frame)
		} else if bar.SharesWithNext {
			joint = widget.TextCell("╮", screen.Frame)
		}
		if !math.IsNaN(bar.Share) {
			written = widget.TextCell(report.Percent(bar.Share), bar.Gauge.Style)
			drawn.Gauge = &chart.Gauge{Axis: chart.Axis{Max: 1}, Value: bar.Share, Style: bar.Gauge.Style}
		}
		bracket.Cells = append(bracket.Cells, joint)
		percent.Cells = append(percent.Cells, written)
		track.Cells = append(track.Cells, drawn)
	}
	if b.roomy {
		return widget.Table{bracket, percent, track}
	}
	return widget.Table{bracket, percent}
}
