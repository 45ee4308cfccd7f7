package paths

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// tableFrameRows are the table's frame and its two rows of headings.
const tableFrameRows = 4

func (v *View) tableTitles(r *model.Result) []string {
	switch {
	case !report.HasTruePaths(r):
		return []string{"Estimated paths: the file has no true ones", "Estimated paths"}
	case len(r.Truth) == 0:
		return []string{"Estimated paths: the channel has none", "Estimated paths"}
	case !slices.ContainsFunc(v.columns, func(c report.PathColumn) bool { return c.IsTruth }):
		return []string{"Paths: errors Δ of the estimates"}
	case slices.ContainsFunc(v.columns, func(c report.PathColumn) bool { return c.IsBound }):
		return []string{
			"Paths: true values, the errors Δ of their estimates, and ± the Cramér–Rao bound",
			"Paths: true values, errors Δ, and ± the Cramér–Rao bound",
		}
	}
	return []string{"Paths: true values, and errors Δ of the estimates", "Paths: true values and errors Δ"}
}

// table returns the rows that are in view. It shares out the spare width, most of it between one value's columns and the next one's.
func (v *View) table(width, visible int) widget.Table {
	const mostInGroup, mostBetweenGroups = 3, 12
	startsGroup := func(c report.PathColumn) bool { return c.Group != "" || c.IsStatus }
	groups := 0
	for _, column := range v.columns {
		if startsGroup(column) {
			groups++
		}
	}
	spare := max(0, width-1-report.TableWidth(v.columns))
	inGroup := min(mostInGroup, spare/(len(v.columns)+3*groups))
	betweenGroups := min(mostBetweenGroups, (spare-inGroup*len(v.columns))/groups)

	table := make(widget.Table, len(v.columns))
	for i, column := range v.columns {
		table[i] = widget.Column{Heading: widget.Heading(column.Title), Width: column.Width(), Gap: 1 + inGroup}
		if startsGroup(column) {
			table[i].Gap += betweenGroups
		}
		if column.Order == v.order() {
			table[i].Heading[0].Style = screen.Strong
		}
		for index := v.first; index < v.first+visible; index++ {
			table[i].Cells = append(table[i].Cells, widget.TextCell(column.Cells[index], v.styleOf(column, index)))
		}
	}
	return table
}

func (v *View) styleOf(column report.PathColumn, index int) screen.Style {
	switch {
	case column.IsStatus:
		return v.rows[index].Status.Style()
	case index == v.cursor():
		return screen.Selected
	}
	return screen.Plain
}

func (v *View) drawTable(c *widget.Canvas, area screen.Rect, r *model.Result) {
	inside := c.Box(area, chart.Fitting(v.tableTitles(r), area.W-4), screen.Frame)
	visible := min(len(v.rows)-v.first, area.H-tableFrameRows)
	if visible < 1 {
		return
	}
	groups, body := inside.CutTop(1)
	areas := v.table(body.W, visible).Draw(c.Canvas, body)
	v.drawHeadings(c, groups, areas)

	for i, row := range v.rows[v.first:][:visible] {
		if v.first+i == v.cursor() {
			c.Set(body.X, body.Y+1+i, '▸', screen.Selected)
		}
		c.OnClick(body.Row(1+i), func() { v.pick(row.Number) })
	}
	c.OnWheel(area, func(up int) { v.move(-up) })
	v.drawTableFoot(c, area.Inset(1, 0).Row(area.H-1), r, visible)
}

// drawHeadings names each value over its columns, and lets a click on a column sort by it.
func (v *View) drawHeadings(c *widget.Canvas, groups screen.Rect, areas []screen.Rect) {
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
		heading := screen.Rect{X: areas[i].X, Y: groups.Y, W: areas[i].W, H: 2}
		c.OnClick(heading, func() { v.sortBy(column.Order) })
	}
}

func (v *View) drawTableFoot(c *widget.Canvas, edge screen.Rect, r *model.Result, visible int) {
	position := "by " + v.order().Name
	if v.Chosen.reversed {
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
