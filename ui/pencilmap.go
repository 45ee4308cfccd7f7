package ui

import (
	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
)

func onLongWindow(s *session) bool { return s.param().Name == "K" || s.param().Name == "Q" }

// askMap surveys K×Q if one of them is selected, and else L×R.
func (v *pencilView) askMap(s *session) {
	const mostPanelSizes, mostLongSizes = 16, 11
	q := sweep.Ask(s.scenario, report.Param("L"), report.Param("R"), mostPanelSizes, mostPanelSizes)
	if onLongWindow(s) {
		q = sweep.Ask(s.scenario, report.Param("K"), report.Param("Q"), mostLongSizes, mostLongSizes)
	}
	started := v.grid.ask(s, q)
	if started && !s.following {
		v.centreCursor(s)
	}
}

// openMap moves the keys to the map, and from there to the other pair's.
func (v *pencilView) openMap(s *session) {
	switch {
	case v.chosen.mapping && onLongWindow(s):
		s.selectParam("L")
	case v.chosen.mapping:
		s.selectParam("K")
	}
	v.chosen.mapping = true
	v.centreCursor(s)
}

// centreCursor puts the cursor on the cell nearest to the current setting.
func (v *pencilView) centreCursor(s *session) {
	if found := v.grid.value; found != nil {
		v.pointAt(found.X.Value(s.scenario), found.Y.Value(s.scenario))
	}
}

func (v *pencilView) pointAt(x, y float64) {
	grid := chart.Field{X: v.grid.value.Xs, Y: v.grid.value.Ys}
	v.chosen.col, v.chosen.row = grid.Nearest(x, y)
}

// cursor returns the chosen cell's place, or the nearest on the map.
func (v *pencilView) cursor() (col, row int) {
	col = max(0, min(v.chosen.col, len(v.grid.value.Xs)-1))
	row = max(0, min(v.chosen.row, len(v.grid.value.Ys)-1))
	return col, row
}

func (v *pencilView) cursorCell() sweep.Cell { return v.grid.value.Cell(v.cursor()) }

func (v *pencilView) moveCursor(across, up int) {
	v.chosen.col += across
	v.chosen.row += up
	v.chosen.col, v.chosen.row = v.cursor()
}

func (v *pencilView) mapChart(s *session, m *report.Metric) chart.Chart {
	found := v.grid.value
	picture := report.SurveyMap(found, m, s.scenario)
	if v.chosen.mapping {
		col, row := v.cursor()
		cursor := chart.Series{Name: "cursor", Kind: chart.Marks, Glyph: '◆', Style: screen.Selected}
		cursor.Add(found.Xs[col], found.Ys[row])
		picture.Series = append(picture.Series, cursor)
		picture.Focused = true
	}
	return picture
}

// drawMap lets a click move the cursor, and a second click adopt the cell.
func (v *pencilView) drawMap(s *session, c *canvas, area screen.Rect) {
	picture := v.mapChart(s, v.lead(s))
	plot := picture.Draw(c.Canvas, area)
	c.onMouse(target{area: plot.Area, click: func(column, row int) {
		x, y, _ := plot.ValueAt(plot.Area.X+column, plot.Area.Y+row)
		before := v.chosen
		v.chosen.mapping = true
		v.pointAt(x, y)
		if v.chosen == before {
			s.apply(v.cursorCell().Settings...)
		}
	}})
}
