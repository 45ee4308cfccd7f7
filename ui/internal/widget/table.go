package widget

import (
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// Table is columns of text and bars, from the left. What does not fit is cut at the right.
type Table []Column

// Column is a heading over cells, which stand at its right edge unless Left is set.
type Column struct {
	Heading []screen.Span
	Cells   []Cell
	// Width is ignored if the column Stretches: those share the room that the others leave.
	Width     int
	Stretches bool
	Gap       int // blank before the column
	Left      bool
}

// Cell is text, or a bar.
type Cell struct {
	Text  []screen.Span
	Gauge *chart.Gauge
}

// TextCell is a cell in one style.
func TextCell(text string, style screen.Style) Cell {
	return Cell{Text: []screen.Span{{Text: text, Style: style}}}
}

// Heading is a column's heading in the usual style.
func Heading(text string) []screen.Span { return []screen.Span{{Text: text, Style: screen.Dim}} }

// CellsOf makes a column's cells from the table's rows.
func CellsOf[Row any](rows []Row, cell func(Row) Cell) []Cell {
	cells := make([]Cell, len(rows))
	for i, row := range rows {
		cells[i] = cell(row)
	}
	return cells
}

// Spare returns the width that is left for the columns that stretch. It is negative if the others do not fit.
func (t Table) Spare(width int) int {
	for _, column := range t {
		width -= column.Gap
		if !column.Stretches {
			width -= column.Width
		}
	}
	return width
}

// Areas returns each column's part of an area.
func (t Table) Areas(area screen.Rect) []screen.Rect {
	stretching := 0
	for _, column := range t {
		if column.Stretches {
			stretching++
		}
	}
	share := t.Spare(area.W) / max(1, stretching)

	areas := make([]screen.Rect, len(t))
	for i, column := range t {
		width := column.Width
		if column.Stretches {
			width = share
		}
		_, area = area.CutLeft(column.Gap)
		areas[i], area = area.CutLeft(width)
	}
	return areas
}

// Draw writes the headings on the area's first row, if there are any, and the cells below. It returns the Areas.
func (t Table) Draw(c *screen.Canvas, area screen.Rect) []screen.Rect {
	hasHeadings := slices.ContainsFunc(t, func(column Column) bool { return column.Heading != nil })
	areas := t.Areas(area)
	for i, column := range t {
		cells := column.Cells
		if hasHeadings {
			cells = slices.Concat([]Cell{{Text: column.Heading}}, cells)
		}
		for j, cell := range cells {
			cell.draw(c, areas[i].Row(j), column.Left)
		}
	}
	return areas
}

func (cell Cell) draw(c *screen.Canvas, row screen.Rect, left bool) {
	switch {
	case cell.Gauge != nil:
		cell.Gauge.Draw(c, row)
	case left:
		c.Line(row, cell.Text...)
	default:
		c.Right(row, cell.Text...)
	}
}
