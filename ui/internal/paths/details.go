package paths

import (
	"fmt"
	"math"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// drawDetails gives each of a path's values a row, and its error a bar if there is a bound to set it against.
func drawDetails(c *widget.Canvas, area screen.Rect, row report.PathRow) {
	title := fmt.Sprintf("Path %d, %s dB", row.Number, report.Fixed(row.Path().PowerDB, 1))
	title = strings.TrimSuffix(title+": "+row.Status.String(), ": ")
	inside := c.Box(area, title, screen.Frame).Inset(1, 0)

	names := func(v report.PathValue) widget.Cell { return widget.TextCell(v.Label, v.Style) }
	table := widget.Table{{Width: 8, Left: true, Cells: widget.CellsOf(report.PathValues, names)}}
	// add leaves out a column that is unknown, or has no room.
	add := func(heading string, width int, style screen.Style, of func(report.PathValue) float64, write writer) {
		column := widget.Column{Heading: widget.Heading(heading), Width: width}
		isKnown := false
		for _, v := range report.PathValues {
			var cell widget.Cell
			if value := of(v); !math.IsNaN(value) {
				cell = widget.TextCell(write(v, row, value), style)
				isKnown = true
			}
			column.Cells = append(column.Cells, cell)
		}
		if isKnown && table.Spare(inside.W) >= width {
			table = append(table, column)
		}
	}
	add("true", 14, screen.Truth, func(v report.PathValue) float64 { return v.OfPath(row.Actual()) }, writeValue)
	add("estimated", 14, screen.Plain, func(v report.PathValue) float64 { return v.OfPath(row.Estimate) }, writeValue)
	add("error", 12, screen.Strong, func(v report.PathValue) float64 { return v.ErrorIn(row) }, writeError)
	add("bound", 12, screen.Bound, func(v report.PathValue) float64 { return v.In(row.Bound) }, writeError)

	table = append(table, multiples(row, table.Spare(inside.W)))
	table.Draw(c.Canvas, inside)
}

type writer func(v report.PathValue, row report.PathRow, value float64) string

// writeValue gives a value the digits that its error needs.
func writeValue(v report.PathValue, row report.PathRow, value float64) string {
	decimals := 2
	if size := math.Abs(v.ErrorIn(row)); size > 0 {
		decimals = int(max(1, min(4, 1-math.Floor(math.Log10(size)))))
	}
	return v.Units.UnitFor(1).After(report.Fixed(value, decimals))
}

func writeError(v report.PathValue, _ report.PathRow, value float64) string {
	return v.Units.Format(value)
}

// multiples has a bar for each error over its bound.
func multiples(row report.PathRow, width int) widget.Column {
	column := widget.Column{Stretches: true, Gap: 2, Left: true}
	headings := []string{"times the bound, on a log scale", "times the bound", ""}
	for _, v := range report.PathValues {
		var cell widget.Cell
		if multiple := math.Abs(v.ErrorIn(row)) / v.In(row.Bound); multiple >= 0 && !math.IsInf(multiple, 0) {
			cell.Gauge = &chart.Gauge{
				Axis: report.MultiplesAxis(0.4, 100), Value: multiple, Style: v.Style,
				Label: " " + report.Digits(multiple) + "×", Marks: []chart.GaugeMark{report.BoundMark},
			}
			column.Heading = widget.Heading(chart.Fitting(headings, width-column.Gap))
		}
		column.Cells = append(column.Cells, cell)
	}
	return column
}
