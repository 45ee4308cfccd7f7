package ui

import (
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/table"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/model"
)

// tableFrameRows are the table's frame and its two rows of headings.
const tableFrameRows = 4

func (v *pathsView) tableTitles(r *model.Result) []string {
	hasColumn := func(title string) bool {
		return slices.ContainsFunc(v.columns, func(c report.PathColumn) bool { return c.Title == title })
	}
	switch {
	case !report.HasTruth(r):
		return []string{"Estimated paths: the file has no true ones", "Estimated paths"}
	case len(r.Truth) == 0:
		return []string{"Estimated paths: the channel has none", "Estimated paths"}
	case !hasColumn("true"):
		return []string{"Paths: errors Δ of the estimates"}
	case hasColumn("CRB"):
		return []string{
			"Paths: true values, the errors Δ of their estimates, and ± the Cramér–Rao bound",
			"Paths: true values, errors Δ, and ± the Cramér–Rao bound",
		}
	}
	return []string{"Paths: true values, and errors Δ of the estimates", "Paths: true values and errors Δ"}
}

// columnAreas shares out the spare width, most of it between one value's columns and the next one's.
func (v *pathsView) columnAreas(area screen.Rect) []screen.Rect {
	const mostInGroup, mostBetweenGroups = 3, 12
	startsGroup := func(c report.PathColumn) bool { return c.Group != "" || c.IsStatus }
	groups := 0
	for _, column := range v.columns {
		if startsGroup(column) {
			groups++
		}
	}
	spare := max(0, area.W-1-report.TableWidth(v.columns))
	inGroup := min(mostInGroup, spare/(len(v.columns)+3*groups))
	betweenGroups := min(mostBetweenGroups, (spare-inGroup*len(v.columns))/groups)

	areas := make([]screen.Rect, len(v.columns))
	for i, column := range v.columns {
		width := 1 + inGroup + column.Width()
		if startsGroup(column) {
			width += betweenGroups
		}
		areas[i], area = area.CutLeft(width)
	}
	return areas
}

func alignRight(text string, width int) string {
	return strings.Repeat(" ", max(0, width-screen.Width(text))) + text
}

// bubble returns the rows that are in view. The view scrolls them itself, since drawing must change nothing.
func (v *pathsView) bubble(areas []screen.Rect, visible int) table.Model {
	columns := make([]table.Column, len(v.columns))
	rows := make([]table.Row, visible)
	for i, column := range v.columns {
		width := areas[i].W
		columns[i] = table.Column{Title: alignRight(column.Title, width), Width: width}
		for j := range rows {
			rows[j] = append(rows[j], alignRight(column.Cells[v.first+j], width))
		}
	}
	t := table.New(
		table.WithStyles(table.Styles{Header: screen.Look(screen.Dim), Selected: screen.Look(screen.Selected)}),
		table.WithColumns(columns),
		table.WithRows(rows),
		table.WithHeight(1+visible),
	)
	t.SetCursor(v.cursor() - v.first)
	return t
}

func (v *pathsView) drawTable(c *canvas, area screen.Rect, r *model.Result) {
	inside := c.Box(area, chart.Fitting(v.tableTitles(r), area.W-4), screen.Frame)
	visible := min(len(v.rows)-v.first, area.H-tableFrameRows)
	if visible < 1 {
		return
	}
	groups, body := inside.CutTop(1)
	areas := v.columnAreas(body)
	c.Paste(body, v.bubble(areas, visible).View())
	v.drawHeadings(c, groups, areas)

	// The table has one style for a row, so a status gets its colour here.
	last := len(v.columns) - 1
	for i, row := range v.rows[v.first:][:visible] {
		if v.columns[last].IsStatus {
			status := screen.Span{Text: v.columns[last].Cells[v.first+i], Style: row.Status.Style()}
			c.Right(areas[last].Row(1+i), status)
		}
		if v.first+i == v.cursor() {
			c.Set(body.X, body.Y+1+i, '▸', screen.Selected)
		}
		c.onClick(body.Row(1+i), func() { v.chosen.selected = row.Number })
	}
	c.onWheel(area, func(up int) { v.move(-up) })
	v.drawTableFoot(c, area.Inset(1, 0).Row(area.H-1), r, visible)
}

// drawHeadings names each value over its columns, and marks the column that the rows are sorted by.
func (v *pathsView) drawHeadings(c *canvas, groups screen.Rect, areas []screen.Rect) {
	free := groups.X
	for i, column := range v.columns {
		if column.Group != "" {
			start := max(free, areas[i].X+areas[i].W-column.Width())
			start = min(start, groups.X+groups.W-screen.Width(column.Group))
			_, room := groups.CutLeft(start - groups.X)
			c.Text(room, column.Group, column.Style)
			free = start + screen.Width(column.Group) + 1
		}
		if column.Order == nil {
			continue
		}
		if column.Order == v.order() {
			c.Right(areas[i].Row(0), screen.Span{Text: column.Title, Style: screen.Strong})
		}
		heading := screen.Rect{X: areas[i].X, Y: groups.Y, W: areas[i].W, H: 2}
		c.onClick(heading, func() { v.sortBy(column.Order) })
	}
}

func (v *pathsView) drawTableFoot(c *canvas, edge screen.Rect, r *model.Result, visible int) {
	position := "by " + v.order().Name
	if v.chosen.reversed {
		position += ", reversed"
	}
	if visible < len(v.rows) {
		position += fmt.Sprintf(", %d-%d of %d", v.first+1, v.first+visible, len(v.rows))
	}
	right := c.Right(edge, screen.Span{Text: " " + position + " ", Style: screen.Dim})
	edge.W -= right.W

	count := report.PathCount(r, r.Outcomes[0])
	counts := []string{" " + strings.TrimSpace(count+"  "+report.Least(r.Bound)) + " ", " " + count + " ", ""}
	c.Text(edge, chart.Fitting(counts, edge.W), screen.Dim)
}
