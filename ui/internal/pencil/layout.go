package pencil

import (
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/display/sweepreport"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// pencilLayout holds the parts of the Pencil view. One that is not shown is empty.
type pencilLayout struct {
	curves, grid, facts screen.Rect
	// stack, if there is one, has all the curves but the first two.
	stack screen.Rect
	tiled bool // there is room for every curve in a box of its own
}

// mostInRow is how many charts stand side by side.
const mostInRow = 3

func (v *View) layout(s view.Scene, area screen.Rect) (l pencilLayout) {
	const (
		tiledWidth, tiledHeight = 90, 29
		stackedHeight           = 16
		leastMapRows            = 11
		stackShare              = 0.44 // of the width
	)
	switch {
	case area.W >= tiledWidth && area.H >= tiledHeight:
		var bottom screen.Rect
		l.tiled = true
		l.curves, bottom = area.CutTop(area.H - max(leastMapRows, area.H*7/20))
		l.grid, l.facts = bottom.CutLeft(bottom.W - max(factColumns, bottom.W/2))
	case area.H < stackedHeight && v.Chosen.mapping:
		l.grid = area
	case area.H < stackedHeight:
		l.curves = area
	case v.Chosen.mapping:
		l.grid, l.facts = area.CutTop(max(leastMapRows, area.H-factRows))
	case len(metrics(s)) <= mostInRow || s.Control().Choices != nil:
		l.curves, l.facts = area.CutTop(max(leastMapRows, area.H-factRows))
	case area.H >= tiledHeight:
		var top screen.Rect
		top, l.facts = area.CutTop(area.H - factRows)
		l.curves, l.stack = top.CutLeft(top.W - int(stackShare*float64(top.W)))
	default:
		var left screen.Rect
		left, l.stack = area.CutLeft(area.W - int(stackShare*float64(area.W)))
		l.curves, l.facts = left.CutTop(left.H - briefFactRows)
	}
	return l
}

// progressEdge returns an edge with no legend on it: the top of the facts, or else the foot of the stack.
func (l pencilLayout) progressEdge(area screen.Rect) screen.Rect {
	if l.facts.H > briefFactRows {
		return l.facts.Row(0)
	}
	return area.Row(area.H - 1)
}

// Draw implements view.View.
func (v *View) Draw(s view.Scene, c *widget.Canvas, area screen.Rect) {
	parts := v.layout(s, area)
	var surveys []*sweep.Survey
	switch {
	case parts.curves.H == 0:
	case v.curve.Value == nil:
		c.Waiting(parts.curves, v.Name(), "Select a number on the left to chart its whole range.")
	default:
		v.drawCurves(s, c, parts)
		surveys = append(surveys, v.curve.Value)
	}
	if parts.grid.H > 0 && v.grid.Value != nil {
		v.drawMap(s, c, parts.grid)
		surveys = append(surveys, v.grid.Value)
	}
	drawFacts(c.Canvas, parts.facts, s.Scenario, s.Result)

	var done, total int
	for _, found := range surveys {
		done += found.Done
		total += found.Total
	}
	c.ProgressOnEdge(parts.progressEdge(area), done, total)
}

func (v *View) drawCurves(s view.Scene, c *widget.Canvas, parts pencilLayout) {
	all := metrics(s)
	switch {
	case parts.tiled:
		charts := v.curveCharts(s, all...)
		shareLegend(charts, all)
		charts[slices.Index(all, v.lead(s))].Focused = true
		rows := slices.Collect(slices.Chunk(charts, mostInRow))
		for i, row := range parts.curves.Rows(len(rows)) {
			c.ChartRow(row, rows[i])
		}
	case parts.stack.H > 0:
		ordered := v.leadFirst(s)
		charts := v.curveCharts(s, ordered...)
		shareLegend(charts, ordered)
		top, bottom := parts.curves.CutTop(parts.curves.H * 3 / 5)
		c.Chart(top, charts[0])
		c.Chart(bottom, charts[1])
		for i, area := range chart.DrawStack(c.Canvas, parts.stack, charts[2:]) {
			c.EnlargeOnClick(area, charts[2+i].Name)
		}
	default:
		pair := v.leadFirst(s)[:2]
		charts := v.curveCharts(s, pair...)
		shareLegend(charts, pair)
		c.ChartRow(parts.curves, charts)
	}
}

// shareLegend leaves it to the NMSE's chart to name the shade and the mark, so that the others can name their curves.
func shareLegend(charts []chart.Chart, of []*sweepreport.Metric) {
	for i, c := range charts {
		if of[i] == sweepreport.NMSEMetric {
			continue
		}
		for j := range c.Shades {
			c.Shades[j].Name = ""
		}
		for j, series := range c.Series {
			if series.Kind == chart.Marks && series.Glyph == 0 {
				c.Series[j].Name = ""
			}
		}
	}
}
