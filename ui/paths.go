package ui

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/model"
)

// pathsView lists the paths with their errors, and marks the selected one in the charts.
type pathsView struct {
	choices[pathChoices]
	listing pathListing
	rows    []report.PathRow
	columns []report.PathColumn
	parts   pathsLayout
	first   int // the row at the top of the table
}

type pathChoices struct {
	selected int // a path's number, which outlasts sorting; 0 for the first row
	order    *report.PathOrder
	reversed bool
}

// pathListing is all that the rows and columns are made from.
type pathListing struct {
	result   *model.Result
	order    *report.PathOrder
	reversed bool
	area     screen.Rect
}

// pathsLayout holds the parts of the Paths view. One that is not shown is empty.
type pathsLayout struct {
	table, details screen.Rect
	charts         []screen.Rect
}

func (*pathsView) name() string { return "Paths" }

func (v *pathsView) keys(*session) []command {
	listed := len(v.rows) > 0
	next := bind("] [  . ,", "next, previous path", "]", ".").hinted("[ ]", "path")
	page := v.parts.table.H - tableFrameRows
	return []command{
		next.when(listed).does(func() { v.move(1) }),
		unlisted("[", ",").when(listed).does(func() { v.move(-1) }),
		keyPageUp.listed("pgup pgdn", "a page of paths").when(listed).does(func() { v.move(-page) }),
		keyPageDown.when(listed).does(func() { v.move(page) }),
		bind("o O", "sort; reverse", "o").hinted("o", "sort").when(listed).does(v.nextOrder),
		unlisted("O").when(listed).does(func() { v.chosen.reversed = !v.chosen.reversed }),
	}
}

// cursor returns the index of the selected row. If its path has gone, that is the first.
func (v *pathsView) cursor() int {
	return max(0, slices.IndexFunc(v.rows, func(row report.PathRow) bool { return row.Number == v.chosen.selected }))
}

func (v *pathsView) move(by int) {
	index := max(0, min(v.cursor()+by, len(v.rows)-1))
	v.chosen.selected = v.rows[index].Number
}

func (v *pathsView) order() *report.PathOrder { return cmp.Or(v.chosen.order, v.columns[0].Order) }

func (v *pathsView) nextOrder() {
	var orders []*report.PathOrder
	for _, column := range v.columns {
		if column.Order != nil {
			orders = append(orders, column.Order)
		}
	}
	v.sortBy(orders[(slices.Index(orders, v.order())+1)%len(orders)])
}

// sortBy selects the first row, and turns round an order that is already in force.
func (v *pathsView) sortBy(order *report.PathOrder) {
	v.chosen = pathChoices{order: order, reversed: order == v.order() && !v.chosen.reversed}
}

func (v *pathsView) update(s *session, area screen.Rect) {
	if s.result == nil || area.H == 0 {
		return
	}
	listing := pathListing{result: s.result, order: v.chosen.order, reversed: v.chosen.reversed, area: area}
	if listing != v.listing {
		v.listing = listing
		v.rows = report.PathRows(s.result, s.result.Outcomes[0])
		listing.order.Sort(v.rows, listing.reversed)
		v.parts = layOutPaths(area, len(v.rows), len(s.result.Truth) > 0)
		v.columns = report.PathColumns(v.rows, v.parts.table.W-2)
	}
	visible := max(1, v.parts.table.H-tableFrameRows)
	v.first = max(v.cursor()-visible+1, min(v.first, v.cursor()))
	v.first = max(0, min(v.first, len(v.rows)-visible))
}

// layOutPaths gives the table the rows that it needs, up to half. A longer one gets the left of a wide area.
// Without true paths, the details would only repeat the table's row.
func layOutPaths(area screen.Rect, paths int, hasTruth bool) (l pathsLayout) {
	const (
		leastChartRows = 8
		roomyChartRows = 11
		wideWidth      = 140
	)
	detailRows := 0
	if hasTruth {
		detailRows = 7
	}
	needed := paths + tableFrameRows
	if area.W >= wideWidth && needed > area.H/2 && area.H >= 2*roomyChartRows {
		left, right := area.CutLeft(area.W * 3 / 5)
		l.table, l.details = left.CutTop(left.H - detailRows)
		l.charts = right.Rows(2)
		return l
	}
	if area.H < 2*leastChartRows {
		l.table = area
		return l
	}
	var rest screen.Rect
	l.table, rest = area.CutTop(min(needed, (area.H+2)/2, area.H-leastChartRows))
	if rest.H >= roomyChartRows+detailRows {
		rest, l.details = rest.CutTop(rest.H - detailRows)
	}
	l.charts = rest.Columns(2)
	return l
}

// charts returns the Overview's two charts of the paths, with the selected one marked.
func (v *pathsView) charts(s *session) []chart.Chart {
	overview, _ := s.viewNamed("Overview").(charter)
	charts := overview.charts(s)
	switch {
	case len(charts) == 0:
		return nil
	case len(v.rows) == 0:
		return charts[:2]
	}
	return report.MarkPath(charts[0], charts[1], v.rows[v.cursor()])
}

// advice explains the status of a path that the user has picked.
func (v *pathsView) advice(*session) string {
	if v.chosen.selected == 0 || len(v.rows) == 0 {
		return ""
	}
	row := v.rows[v.cursor()]
	if row.Meaning() == "" {
		return ""
	}
	return fmt.Sprintf("Path %d: %s", row.Number, row.Meaning())
}

func (v *pathsView) draw(s *session, c *canvas, area screen.Rect) {
	r := v.listing.result
	switch {
	case r == nil:
		c.waiting(area, v.name(), "Estimating…")
		return
	case r.Outcomes[0].Estimate == nil:
		title := method.Named(r.Outcomes[0].Method).Title
		c.waiting(area, v.name(), title+" finds no paths. Press m for a method that does.")
		return
	case len(v.rows) == 0:
		c.waiting(area, v.name(), "There are no paths, true or estimated.")
		return
	}
	v.drawTable(c, v.parts.table, r)
	if charts := v.charts(s); len(charts) >= len(v.parts.charts) {
		for i, part := range v.parts.charts {
			c.chart(part, charts[i])
		}
	}
	if v.parts.details.H > 0 {
		drawPathDetails(c, v.parts.details, v.rows[v.cursor()])
	}
}

// drawPathDetails gives each of a path's values a row, and its error a bar if there is a bound to set it against.
func drawPathDetails(c *canvas, area screen.Rect, row report.PathRow) {
	const nameWidth, valueWidth, errorWidth = 8, 14, 12
	title := fmt.Sprintf("Path %d, %s dB", row.Number, report.Fixed(row.Path().PowerDB, 1))
	title = strings.TrimSuffix(title+": "+row.Status.String(), ": ")
	names, rest := c.Box(area, title, screen.Frame).Inset(1, 0).CutLeft(nameWidth)
	details := row.Details()

	column := func(heading string, width int, style screen.Style, text func(report.PathDetail) string) {
		isKnown := slices.ContainsFunc(details, func(d report.PathDetail) bool { return text(d) != "" })
		if !isKnown || rest.W < width {
			return
		}
		var cells screen.Rect
		cells, rest = rest.CutLeft(width)
		c.Right(cells.Row(0), screen.Span{Text: heading, Style: screen.Dim})
		for i, d := range details {
			c.Right(cells.Row(1+i), screen.Span{Text: text(d), Style: style})
		}
	}
	column("true", valueWidth, screen.Truth, func(d report.PathDetail) string { return d.True })
	column("estimated", valueWidth, screen.Plain, func(d report.PathDetail) string { return d.Estimate })
	column("error", errorWidth, screen.Strong, func(d report.PathDetail) string { return d.Error })
	column("bound", errorWidth, screen.Bound, func(d report.PathDetail) string { return d.Bound })

	_, bars := rest.CutLeft(2)
	heading := chart.Fitting([]string{"times the bound, on a log scale", "times the bound", ""}, bars.W)
	for i, d := range details {
		c.Text(names.Row(1+i), d.Name, d.Gauge.Style)
		if d.Gauge.Marks != nil {
			c.Text(bars.Row(0), heading, screen.Dim)
			d.Gauge.Draw(c.Canvas, bars.Row(1+i))
		}
	}
}
