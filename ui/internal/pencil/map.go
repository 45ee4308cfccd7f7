package pencil

import (
	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/display/sweepreport"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

func onLongWindow(s view.Scene) bool {
	return s.Control().ID() == param.K || s.Control().ID() == param.Q
}

// askMap surveys K×Q if one of them is selected, and else L×R.
func (v *View) askMap(s view.Scene) {
	const mostPanelSizes, mostLongSizes = 16, 11
	q := sweep.Ask(s.Scenario, model.ParamOf(param.L), model.ParamOf(param.R), mostPanelSizes, mostPanelSizes)
	if onLongWindow(s) {
		q = sweep.Ask(s.Scenario, model.ParamOf(param.K), model.ParamOf(param.Q), mostLongSizes, mostLongSizes)
	}
	v.grid.ask(v.host, q)
}

// Steer leaves the map with the view, and puts the cursor of a new map on the present setting.
func (v *View) Steer(s view.Scene, area screen.Rect) {
	switch {
	case area.H == 0:
		v.Chosen.mapping = false
	case v.Chosen.centredOn != v.grid.Key:
		v.Chosen.centredOn = v.grid.Key
		v.centreCursor(s)
	}
}

// openMap moves the keys to the map, and from there to the other pair's.
func (v *View) openMap(s view.Scene) {
	switch {
	case v.Chosen.mapping && onLongWindow(s):
		v.host.Select(model.ParamOf(param.L))
	case v.Chosen.mapping:
		v.host.Select(model.ParamOf(param.K))
	}
	v.Chosen.mapping = true
	v.centreCursor(s)
}

// centreCursor puts the cursor on the cell nearest to the current setting.
func (v *View) centreCursor(s view.Scene) {
	if found := v.grid.Value; found != nil {
		v.pointAt(found.X.Value(s.Scenario), found.Y.Value(s.Scenario))
	}
}

func (v *View) pointAt(x, y float64) {
	grid := chart.Field{X: v.grid.Value.Xs(), Y: v.grid.Value.Ys()}
	v.Chosen.col, v.Chosen.row = grid.Nearest(x, y)
}

// cursor returns the chosen cell's place, or the nearest on the map.
func (v *View) cursor() (col, row int) {
	col = max(0, min(v.Chosen.col, len(v.grid.Value.Xs())-1))
	row = max(0, min(v.Chosen.row, len(v.grid.Value.Ys())-1))
	return col, row
}

func (v *View) cursorCell() sweep.Cell {
	col, row := v.cursor()
	return v.grid.Value.Curves[row].Cells[col]
}

func (v *View) moveCursor(across, up int) {
	v.Chosen.col += across
	v.Chosen.row += up
	v.Chosen.col, v.Chosen.row = v.cursor()
}

func (v *View) mapChart(s view.Scene, m *sweepreport.Metric) chart.Chart {
	found := v.grid.Value
	picture := sweepreport.Map(found, m)
	picture.Series = append(picture.Series, chart.Here(found.X.Value(s.Scenario), found.Y.Value(s.Scenario)))
	if v.Chosen.mapping {
		col, row := v.cursor()
		cursor := chart.Series{Name: "cursor", Kind: chart.Marks, Glyph: '◆', Style: screen.Selected}
		cursor.Add(found.Xs()[col], found.Ys()[row])
		picture.Series = append(picture.Series, cursor)
		picture.Focused = true
	}
	return picture
}

// drawMap lets a click move the cursor, and a second click adopt the cell.
func (v *View) drawMap(s view.Scene, c *widget.Canvas, area screen.Rect) {
	picture := v.mapChart(s, v.lead(s))
	plot := picture.Draw(c.Canvas, area)
	c.OnMouse(widget.Target{Area: plot.Area, Click: func(column, row int) {
		x, y, _ := plot.ValueAt(plot.Area.X+column, plot.Area.Y+row)
		before := v.Chosen
		v.Chosen.mapping = true
		v.pointAt(x, y)
		if v.Chosen == before {
			v.host.Apply(v.cursorCell().Settings...)
		}
	}})
}
