package ui

import (
	"math"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/model"
)

// controlRow is a group's heading, or else the parameter of that index.
type controlRow struct {
	heading string
	index   int
}

func (a *app) drawControls(c *screen.Canvas, area screen.Rect) {
	var rows []controlRow
	at := 0
	for i, p := range a.params {
		if i > 0 && p.Group != a.params[i-1].Group {
			rows = append(rows, controlRow{heading: p.Group})
		}
		if i == a.selected {
			at = len(rows)
		}
		rows = append(rows, controlRow{index: i})
	}
	height := area.H - 2
	a.firstControl = max(0, min(max(a.firstControl, at-height+1), at, len(rows)-height))
	rows = rows[a.firstControl:]
	title := "↑ more"
	if a.firstControl == 0 {
		title = a.params[0].Group
	}
	inside := c.Box(area, title, screen.Frame)
	a.targets = append(a.targets, target{area: area, wheel: func(up int) { a.selected = max(0, min(len(a.params)-1, a.selected-up)) }})
	if len(rows) > height {
		c.Right(area.Inset(1, 0).Row(area.H-1), screen.Span{Text: " ↓ more ", Style: screen.Dim})
		rows = rows[:height]
	}
	for i, row := range rows {
		if row.heading != "" {
			c.Rule(area.Row(i+1), '├', '┤', row.heading, screen.Frame)
		} else {
			a.drawControl(c, inside.Row(i), row.index)
		}
	}
}

func (a *app) drawControl(c *screen.Canvas, row screen.Rect, index int) {
	p, marker, style := a.params[index], " ", screen.Plain
	if index == a.selected {
		marker, style = "▸", screen.Selected
	}
	a.targets = append(a.targets, target{area: row,
		click: func(int, int) {
			if a.selected == index {
				a.typeValue()
			}
			a.selected = index
		},
		wheel: func(up int) {
			a.selected = index
			a.step(up, false)
		},
	})
	row.W--
	rest := c.Text(row, marker+p.Label+" ", style)
	c.Right(rest, screen.Span{Text: report.Value(p, a.scenario), Style: style})
	if p.Group == "Pencil" {
		const valueWidth = 6
		track, _ := rest.CutLeft(rest.W - valueWidth)
		_, track = track.CutLeft(1)
		a.drawSlider(c, track, p, index)
	}
}

func (a *app) drawSlider(c *screen.Canvas, track screen.Rect, p *model.Param, index int) {
	low, high, _ := p.Span(a.scenario)
	knob, style := int(math.Round((p.Value(a.scenario)-low)/max(1, high-low)*float64(track.W-1))), screen.Dim
	if index == a.selected {
		style = screen.Accent
	}
	filled, empty := track.CutLeft(knob)
	c.Fill(filled, '━', style)
	c.Fill(empty, '─', screen.Frame)
	c.Set(empty.X, empty.Y, '●', style)
	slide := func(x, _ int) {
		a.selected = index
		a.apply(p.Setting(math.Round(low + (high-low)*float64(x)/float64(track.W-1))))
	}
	slider := target{area: track, click: slide}
	if index == a.selected { // so that a drag which strays does not move the next slider
		slider.drag = slide
	}
	a.targets = append(a.targets, slider)
}
