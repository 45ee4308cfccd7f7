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
func (v *pencilView) centreCursor(a *app) {
	nearest := func(values []float64, wanted float64) (index int) {
		for i, value := range values {
			if math.Abs(value-wanted) < math.Abs(values[index]-wanted) {
				index = i
			}
		}
		return index
	}
	if s := v.grid.value; s != nil {
		v.col, v.row = nearest(s.Xs, s.X.Value(a.scenario)), nearest(s.Ys, s.Y.Value(a.scenario))
	}
}

// drawMap gives each cell its number and a shade, so that it reads without colour.
func (v *pencilView) drawMap(a *app, c *screen.Canvas, area screen.Rect) {
	s, frame := v.grid.value, screen.Frame
	if v.mapping {
		frame = screen.Accent
	}
	picture := s.Map()
	labels, cells := c.Box(area, picture.Titles[0], frame).CutLeft(mapLabelWidth)
	width := min(cells.W/len(s.Xs), 16)
	top := func(row int) int { return cells.Y + (len(s.Ys)-1-row)*(cells.H-1)/len(s.Ys) }
	place := func(col, row int) screen.Rect {
		return screen.Rect{X: cells.X + col*width, Y: top(row), W: width, H: max(1, top(row-1)-top(row))}
	}
	for col, x := range s.Xs {
		foot := place(col, -1).Row(0)
		foot.W = min(width, 5)
		c.Right(foot, screen.Span{Text: chart.Label(x), Style: screen.Strong})
	}
	for row, y := range s.Ys {
		c.Right(labels.Row(place(0, row).Y-labels.Y), screen.Span{Text: chart.Label(y), Style: screen.Strong})
		for col, x := range s.Xs {
			cell, mark := place(col, row), ' '
			if x == s.X.Value(a.scenario) && y == s.Y.Value(a.scenario) {
				mark = '●'
			}
			selected := v.mapping && col == v.col && row == v.row
			drawMapCell(c, cell, picture.Backdrop, picture.Backdrop.Values[row][col], s.Cell(col, row).Infeasible != "", mark, selected)
			a.onClick(cell, func() {
				if v.mapping, v.col, v.row = true, col, row; selected {
					a.apply(s.Cell(col, row).Settings...)
				}
			})
		}
	}
	c.Text(area.Inset(1, 0).Row(area.H-1), " █ best ░ worst × infeasible ● now ", screen.Dim)
}

func drawMapCell(c *screen.Canvas, cell screen.Rect, field *chart.Field, valueDB float64, infeasible bool, mark rune, selected bool) {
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
