package ui

import (
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/model"
)

// controls is the panel of parameters on the left.
type controls struct {
	first int // the row at the top
}

// controlRow is a parameter, or else a group's heading.
type controlRow struct {
	param   *model.Param
	heading string
}

// controlRows leaves out the first group's heading, which is the panel's title.
func controlRows(params []*model.Param) (rows []controlRow) {
	for i, p := range params {
		if i > 0 && p.Group != params[i-1].Group {
			rows = append(rows, controlRow{heading: p.Group})
		}
		rows = append(rows, controlRow{param: p})
	}
	return rows
}

// update scrolls no further than it must to show the selected control.
func (panel *controls) update(s *session, area screen.Rect) {
	height := area.H - 2
	if height <= 0 {
		return
	}
	rows := controlRows(s.scenario.Params())
	selected := slices.Index(rows, controlRow{param: s.param()})
	panel.first = max(panel.first, selected-height+1)
	panel.first = max(0, min(panel.first, selected, len(rows)-height))
}

func (panel *controls) draw(s *session, c *canvas, area screen.Rect) {
	params := s.scenario.Params()
	rows := controlRows(params)
	rows = rows[min(panel.first, len(rows)):]
	title := params[0].Group
	if panel.first > 0 {
		title = "↑ more"
	}
	inside := c.Box(area, title, screen.Frame)
	c.onWheel(area, func(up int) {
		next := slices.Index(params, s.param()) - up
		s.selected = params[max(0, min(len(params)-1, next))]
	})
	if len(rows) > inside.H {
		c.Right(area.Inset(1, 0).Row(area.H-1), screen.Span{Text: " ↓ more ", Style: screen.Dim})
		rows = rows[:inside.H]
	}
	for i, row := range rows {
		if row.param == nil {
			c.Rule(area.Row(i+1), screen.Divider, row.heading, screen.Frame)
		} else {
			drawControl(s, c, inside.Row(i), row.param)
		}
	}
	_, spare := area.CutTop(1 + len(rows))
	spare.H--
	spare = drawExplanation(c, spare, s.param().Label, s.param().Help+" It takes "+s.param().Allowed()+".")
	drawExplanation(c, spare, "Scenario", s.scenario.About)
}

// drawExplanation adds a section to the panel if all of it fits, and returns the rows that are left.
func drawExplanation(c *canvas, area screen.Rect, title, words string) screen.Rect {
	rule, below := area.CutTop(1)
	text := below.Inset(2, 0)
	lines := len(screen.Wrap(words, text.W))
	if lines == 0 || lines > text.H {
		return area
	}
	c.Rule(rule, screen.Divider, title, screen.Frame)
	c.Paragraph(text, words, screen.Dim)
	_, rest := below.CutTop(lines)
	return rest
}

func drawControl(s *session, c *canvas, row screen.Rect, p *model.Param) {
	marker := " "
	style := screen.Plain
	if p == s.param() {
		marker = "▸"
		style = screen.Selected
	}
	c.onClick(row, func() {
		if p == s.param() {
			s.typeValue()
		}
		s.selected = p
	})
	c.onWheel(row, func(up int) {
		s.selected = p
		s.step(up, false)
	})
	row.W--
	rest := c.Text(row, marker+p.Label+" ", style)
	c.Right(rest, screen.Span{Text: report.Value(p, s.scenario), Style: style})
	if p.Group == "Pencil" {
		const valueWidth = 6
		track, _ := rest.CutLeft(rest.W - valueWidth)
		_, track = track.CutLeft(1)
		drawSlider(s, c, track, p)
	}
}

func drawSlider(s *session, c *canvas, track screen.Rect, p *model.Param) {
	low, high, _ := p.Span(s.scenario)
	fraction := (p.Value(s.scenario) - low) / max(1, high-low)
	filled, empty := track.CutLeft(int(math.Round(fraction * float64(track.W-1))))
	slide := func(x, _ int) {
		s.selected = p
		s.apply(p.Setting(math.Round(low + (high-low)*float64(x)/float64(track.W-1))))
	}
	slider := target{area: track, click: slide}
	style := screen.Dim
	if p == s.param() {
		style = screen.Accent
		slider.drag = slide // only here, so that a drag which strays does not move the next slider
	}
	c.Fill(filled, '━', style)
	c.Fill(empty, '─', screen.Frame)
	c.Set(empty.X, empty.Y, '●', style)
	c.onMouse(slider)
}
