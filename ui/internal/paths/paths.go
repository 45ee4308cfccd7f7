// Package paths is the Paths view.
package paths

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/overview"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// View lists the paths with their errors, marks the selected one in the charts, and lets the user edit it.
type View struct {
	view.Choices[pathChoices]
	host    view.Host
	picture func() *overview.Picture
	listing pathListing
	rows    []report.PathRow
	columns []report.PathColumn
	parts   pathsLayout
	first   int // the row at the top of the table
}

// New returns the view, which takes its charts from the Overview's picture.
func New(host view.Host, picture func() *overview.Picture) *View {
	return &View{host: host, picture: picture}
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

// Name implements view.View.
func (*View) Name() string { return "Paths" }

// Keys implements view.View.
func (v *View) Keys(s view.Scene) []widget.Command {
	listed := len(v.rows) > 0
	next := widget.Bind("] [  . ,", "next, previous path", "]", ".").Hinted("[ ]", "path")
	if s.Path == 0 && s.Scenario.Has(param.Paths) {
		next = next.Hinted("[ ]", "edit a path")
	}
	sorts := widget.Bind("o O", "sort; reverse", "o").When(listed).Does(v.nextOrder)
	if s.Path == 0 { // else the keys that edit need the room
		sorts = sorts.Hinted("o", "sort")
	}
	page := v.parts.table.H - tableFrameRows
	return slices.Concat([]widget.Command{
		next.When(listed).Does(func() { v.move(1) }),
		widget.Unlisted("[", ",").When(listed).Does(func() { v.move(-1) }),
		widget.KeyPageUp.Listed("pgup pgdn", "a page of paths").When(listed).Does(func() { v.move(-page) }),
		widget.KeyPageDown.When(listed).Does(func() { v.move(page) }),
	}, v.editKeys(s), []widget.Command{
		sorts,
		widget.Unlisted("O").When(listed).Does(func() { v.Chosen.reversed = !v.Chosen.reversed }),
		v.host.ScaleKey().When(listed && s.Path == 0 && report.HasTruePaths(v.listing.result)),
	})
}

// cursor returns the index of the selected row. If its path has gone, that is the first.
func (v *View) cursor() int {
	return max(0, slices.IndexFunc(v.rows, func(row report.PathRow) bool { return row.Number == v.Chosen.selected }))
}

func (v *View) move(by int) {
	index := max(0, min(v.cursor()+by, len(v.rows)-1))
	v.pick(v.rows[index].Number)
}

// pick selects a row, and puts its values among the controls if it is a true path of a generated channel.
func (v *View) pick(number int) {
	v.Chosen.selected = number
	if number > len(v.listing.result.Truth) {
		number = 0
	}
	v.host.ShowPath(number)
}

func (v *View) order() *report.PathOrder { return cmp.Or(v.Chosen.order, v.columns[0].Order) }

func (v *View) nextOrder() {
	var orders []*report.PathOrder
	for _, column := range v.columns {
		if column.Order != nil {
			orders = append(orders, column.Order)
		}
	}
	v.sortBy(orders[(slices.Index(orders, v.order())+1)%len(orders)])
}

// sortBy selects the first row, and turns round an order that is already in force.
func (v *View) sortBy(order *report.PathOrder) {
	v.Chosen = pathChoices{order: order, reversed: order == v.order() && !v.Chosen.reversed}
}

// Update implements view.Updater.
func (v *View) Update(s view.Scene, area screen.Rect) {
	if s.Result == nil || area.H == 0 {
		return
	}
	if s.Path > 0 {
		v.Chosen.selected = s.Path
	}
	listing := pathListing{result: s.Result, order: v.Chosen.order, reversed: v.Chosen.reversed, area: area}
	if listing != v.listing {
		v.listing = listing
		v.rows = report.PathRows(s.Result, s.Result.Outcomes[0])
		listing.order.Sort(v.rows, listing.reversed)
		v.parts = layOutPaths(area, len(v.rows), len(s.Result.Truth) > 0)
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

// Charts returns the Overview's two charts of the paths, with the selected one marked.
func (v *View) Charts(s view.Scene) []chart.Chart {
	picture := v.picture()
	switch {
	case picture == nil:
		return nil
	case len(v.rows) == 0:
		return []chart.Chart{picture.Paths.Angles, picture.Paths.Dopplers}
	}
	var moved *model.Scenario
	if s.Dragging {
		moved = &s.Scenario
	}
	return picture.Paths.MarkPath(v.rows[v.cursor()], moved)
}

// Appendix implements view.Appender.
func (v *View) Appendix(view.Scene) []chart.Chart { return v.picture().Appendix() }

// Advice explains the status of a path that the user has picked.
func (v *View) Advice(view.Scene) string {
	if v.Chosen.selected == 0 || len(v.rows) == 0 {
		return ""
	}
	row := v.rows[v.cursor()]
	if row.Meaning() == "" {
		return ""
	}
	return fmt.Sprintf("Path %d: %s", row.Number, row.Meaning())
}

// Draw implements view.View.
func (v *View) Draw(s view.Scene, c *widget.Canvas, area screen.Rect) {
	r := v.listing.result
	switch {
	case r == nil:
		c.Waiting(area, v.Name(), "Estimating…")
		return
	case r.Outcomes[0].Estimate == nil:
		title := method.Named(r.Outcomes[0].Method).Title
		c.Waiting(area, v.Name(), title+" finds no paths. Press m for a method that does.")
		return
	case len(v.rows) == 0:
		c.Waiting(area, v.Name(), "There are no paths, true or estimated.")
		return
	}
	v.drawTable(c, v.parts.table, r)
	if charts := v.Charts(s); len(charts) >= len(v.parts.charts) {
		for i, part := range v.parts.charts {
			v.Grab(s, c, charts[i].Name, c.Chart(part, charts[i]))
		}
	}
	if v.parts.details.H > 0 {
		drawDetails(c, v.parts.details, v.rows[v.cursor()])
	}
}
