package pencil

import (
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/display/sweepreport"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// pair returns the sizes of the map. Each pair has an error that both of them move.
func (v *View) pair(s view.Scene) (x, y *model.Param) {
	g := s.Scenario.Grid()
	panel := param.L
	if g.Cols == 1 {
		panel = param.R
	}
	pairs := [][2]param.ID{{param.K, panel}, {param.Q, panel}}
	if g.Cols > 1 && g.Rows > 1 {
		pairs = append(pairs, [2]param.ID{param.L, param.R})
	}
	first := slices.IndexFunc(pairs, func(pair [2]param.ID) bool { return pair[0] == s.Control().ID() })
	if first < 0 {
		first = len(pairs) - 1
	}
	chosen := pairs[(first+v.Chosen.pair)%len(pairs)]
	return model.ParamOf(chosen[0]), model.ParamOf(chosen[1])
}

// mapMetric is the error of the map's long window, or the NMSE for the panel's two and where there is no theory.
func (v *View) mapMetric(s view.Scene) *sweepreport.Metric {
	x, _ := v.pair(s)
	if axisOf(s.Scenario, x.ID()).onPanel || !v.grid.hasTheory() {
		return sweepreport.NMSEMetric
	}
	return movedBy(s, x)
}

// askMap runs the estimator only where the theory holds nowhere, and the map has been asked for.
func (v *View) askMap(s view.Scene, isOpen bool) {
	const theorySizes, runSizes = 21, 11
	x, y := v.pair(s)
	q := sweep.Ask(s.Scenario, x, y, runSizes, runSizes)
	v.grid.expect(v.host, q.OverDraws().AtMost(theorySizes, runSizes))
	switch {
	case isOpen && v.grid.expected.Done && !v.grid.hasTheory():
		v.grid.measure(v.host, q)
	case v.grid.measured.Key != q:
		v.grid.measured.Abandon()
	default:
		v.grid.measured.Rest()
	}
}

// openMap gives the map the keys, and from there goes to the next pair's.
func (v *View) openMap() {
	v.Chosen.pair++
	if v.Chosen.mode != onMap {
		v.Chosen.pair = 0
	}
	v.Chosen.mode = onMap
	v.Chosen.metric = nil
	v.Chosen.centredOn = sweep.Question{}
}

func (v *View) mapKeys() []widget.Command {
	isOpen := v.Chosen.mode == onMap && v.grid.shown() != nil
	return []widget.Command{
		widget.KeyLeft.Hinted("←↑↓→", "move").When(isOpen).Does(func() { v.moveCursor(-1, 0) }),
		widget.KeyRight.When(isOpen).Does(func() { v.moveCursor(1, 0) }),
		widget.KeyDown.When(isOpen).Does(func() { v.moveCursor(0, -1) }),
		widget.KeyUp.When(isOpen).Does(func() { v.moveCursor(0, 1) }),
		widget.KeyEnter.Hinted("enter", "adopt").When(isOpen).Does(func() { v.host.Apply(v.cursorCell().Settings...) }),
	}
}

func (v *View) pointAt(x, y float64) {
	grid := chart.Field{X: v.grid.shown().Xs(), Y: v.grid.shown().Ys()}
	v.Chosen.col, v.Chosen.row = grid.Nearest(x, y)
}

// cursor returns the chosen cell's place, or the nearest on the map.
func (v *View) cursor() (col, row int) {
	rows := v.grid.shown().Curves
	return max(0, min(v.Chosen.col, len(rows[0].Cells)-1)), max(0, min(v.Chosen.row, len(rows)-1))
}

func (v *View) cursorCell() sweep.Cell {
	col, row := v.cursor()
	return v.grid.shown().Curves[row].Cells[col]
}

func (v *View) moveCursor(across, up int) {
	v.Chosen.col += across
	v.Chosen.row += up
	v.Chosen.col, v.Chosen.row = v.cursor()
}

// mapCharts has the map, once there is one.
func (v *View) mapCharts(s view.Scene, m *sweepreport.Metric) []chart.Chart {
	found := v.grid.shown()
	if x, _ := v.pair(s); found == nil || found.X != x {
		return nil
	}
	picture := sweepreport.Map(found, m)
	picture.Series = append(picture.Series, chart.Here(found.X.Value(s.Scenario), found.Y.Value(s.Scenario)))
	if v.Chosen.mode == onMap {
		col, row := v.cursor()
		cursor := chart.Series{Name: "cursor", Kind: chart.Marks, Glyph: '◆', Style: screen.Selected}
		cursor.Add(found.Xs()[col], found.Ys()[row])
		picture.Series = append(picture.Series, cursor)
		picture.Focused = true
	}
	return []chart.Chart{picture}
}

// drawMap lets a click move the cursor, and a second click adopt the cell.
func (v *View) drawMap(s view.Scene, c *widget.Canvas, area screen.Rect) {
	charts := v.mapCharts(s, v.lead(s))
	if charts == nil {
		c.Waiting(area, "Map", "Working out the theory…")
		return
	}
	area = drawWords(c, area, v.describeCursor(s))
	plot := charts[0].Draw(c.Canvas, area)
	c.ProgressOnEdge(area.Row(0), v.grid.shown().Done, v.grid.shown().Total)
	c.OnMouse(widget.Target{Area: plot.Area, Click: func(column, row int) {
		x, y, _ := plot.ValueAt(plot.Area.X+column, plot.Area.Y+row)
		before := v.Chosen
		v.pointAt(x, y)
		if v.Chosen == before {
			v.host.Apply(v.cursorCell().Settings...)
		}
	}})
}

func (v *View) describeCursor(s view.Scene) string {
	cell := v.cursorCell()
	var settings []string
	for _, s := range cell.Settings {
		settings = append(settings, s.Name+" = "+s.Value)
	}
	subject := strings.Join(settings, ", ") + ": "
	switch {
	case cell.Infeasible != "":
		return subject + cell.Infeasible
	case cell.IsPending():
		return subject + "on its way."
	}
	var figures []string
	for _, m := range slices.Compact([]*sweepreport.Metric{v.lead(s), sweepreport.NMSEMetric}) {
		figures = append(figures, m.Describe(cell))
	}
	if v.grid.hasTheory() {
		return subject + "the theory expects " + report.Listed(figures...) + "."
	}
	seeds := report.Count(len(cell.Trials), "seed")
	return subject + report.Listed(figures...) + " in " + sweepreport.TimeMetric.Describe(cell) + ", the median of " + seeds + "."
}
