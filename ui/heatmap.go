package ui

import (
	"math"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

const (
	mapLabelWidth = 3
	leastMapCell  = 6
)

// centreCursor puts the cursor on the cell nearest to the current setting.
func (v *pencilView) centreCursor(s *session) {
	nearest := func(values []float64, wanted float64) (index int) {
		for i, value := range values {
			if math.Abs(value-wanted) < math.Abs(values[index]-wanted) {
				index = i
			}
		}
		return index
	}
	if found := v.grid.value; found != nil {
		v.chosen.col, v.chosen.row = nearest(found.Xs, found.X.Value(s.scenario)), nearest(found.Ys, found.Y.Value(s.scenario))
	}
}

// drawMap gives each cell its number and a shade, so that it reads without colour.
func (v *pencilView) drawMap(s *session, c *canvas, area screen.Rect) {
	found, frame := v.grid.value, screen.Frame
	if v.chosen.mapping {
		frame = screen.Accent
	}
	picture := report.SurveyMap(found)
	labels, cells := c.Box(area, picture.Titles[0], frame).CutLeft(mapLabelWidth)
	width := min(cells.W/len(found.Xs), 16)
	top := func(row int) int { return cells.Y + (len(found.Ys)-1-row)*(cells.H-1)/len(found.Ys) }
	place := func(col, row int) screen.Rect {
		return screen.Rect{X: cells.X + col*width, Y: top(row), W: width, H: max(1, top(row-1)-top(row))}
	}
	for col, x := range found.Xs {
		foot := place(col, -1).Row(0)
		foot.W = min(width, 5)
		c.Right(foot, screen.Span{Text: chart.Label(x), Style: screen.Strong})
	}
	for row, y := range found.Ys {
		c.Right(labels.Row(place(0, row).Y-labels.Y), screen.Span{Text: chart.Label(y), Style: screen.Strong})
		for col, x := range found.Xs {
			cell, mark := place(col, row), ' '
			if x == found.X.Value(s.scenario) && y == found.Y.Value(s.scenario) {
				mark = '●'
			}
			selected := v.chosen.mapping && col == v.chosen.col && row == v.chosen.row
			drawMapCell(c, cell, picture.Backdrop, picture.Backdrop.Values[row][col], found.Cell(col, row).Infeasible != "", mark, selected)
			c.onClick(cell, func() {
				if v.chosen.mapping, v.chosen.col, v.chosen.row = true, col, row; selected {
					s.apply(found.Cell(col, row).Settings...)
				}
			})
		}
	}
	c.Text(area.Inset(1, 0).Row(area.H-1), " █ best ░ worst × infeasible ● now ", screen.Dim)
}

func drawMapCell(c *canvas, cell screen.Rect, field *chart.Field, valueDB float64, infeasible bool, mark rune, selected bool) {
	label, shade := cell.Row(0).CutLeft(5)
	text, style := "·", screen.Frame
	if infeasible {
		text, style = "×", screen.Dim
	} else if !math.IsNaN(valueDB) {
		shades := []rune("█▓▒░")
		text, style = report.Fixed(valueDB, 0), screen.Heat+screen.Style(field.Level(valueDB, screen.HeatCount))
		shade.H = cell.H
		c.Fill(shade, shades[field.Level(valueDB, len(shades))], style)
	}
	if selected {
		mark, style = '▸', screen.Cursor
	}
	c.Right(label, screen.Span{Text: string(mark), Style: screen.Selected}, screen.Span{Text: text, Style: style})
}
