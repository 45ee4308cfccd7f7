package ui

import (
	"math"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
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

func (a *app) drawControls(c *widget.Canvas, area screen.Rect) {
	params := a.Controls()
	if len(params) == 0 {
		return
	}
	rows := controlRows(params)
	rows = rows[min(a.controls.first, len(rows)):]
	title := params[0].Group
	if a.controls.first > 0 {
		title = "↑ more"
	}
	inside := c.Box(area, title, screen.Frame)
	c.OnWheel(area, func(up int) {
		next := slices.Index(params, a.Control()) - up
		a.Selected = params[max(0, min(len(params)-1, next))]
	})
	if len(rows) > inside.H {
		c.Right(area.Inset(1, 0).Row(area.H-1), screen.Span{Text: " ↓ more ", Style: screen.Dim})
		rows = rows[:inside.H]
	}
	for i, row := range rows {
		if row.param == nil {
			c.Rule(area.Row(i+1), screen.Divider, row.heading, screen.Frame)
		} else {
			a.drawControl(c, inside.Row(i), row.param)
		}
	}
	_, spare := area.CutTop(1 + len(rows))
	spare.H--
	for _, word := range a.Lesson.Step().Words {
		spare = drawExplanation(c, spare, word.Term, word.Meaning)
	}
	if a.Lesson.Step().IsPlain() {
		return
	}
	spare = drawExplanation(c, spare, a.Control().Label, a.Control().Help+" It takes "+a.Control().Allowed()+".")
	if !a.Lesson.Open() { // a step has changed what its preset says of itself
		drawExplanation(c, spare, "Scenario", a.Scenario.About)
	}
}

// drawExplanation adds a section to the panel if all of it fits, and returns the rows that are left.
func drawExplanation(c *widget.Canvas, area screen.Rect, title, words string) screen.Rect {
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

func (a *app) drawControl(c *widget.Canvas, row screen.Rect, p *model.Param) {
	marker := " "
	style := screen.Plain
	if p == a.Control() {
		marker = "▸"
		style = screen.Selected
	}
	c.OnClick(row, func() {
		if p == a.Control() {
			a.TypeValue()
		}
		a.Selected = p
	})
	c.OnWheel(row, func(up int) {
		a.Selected = p
		a.Step(up, false)
	})
	row.W--
	label := strings.TrimPrefix(p.Label, p.Group+" ") // the heading says whose value it is
	rest := c.Text(row, marker+label+" ", style)
	c.Right(rest, screen.Span{Text: report.Value(p, a.Scenario), Style: style})
	if p.In(param.PencilGroup) {
		const valueWidth = 6
		track, _ := rest.CutLeft(rest.W - valueWidth)
		_, track = track.CutLeft(1)
		a.drawSlider(c, track, p)
	}
}

func (a *app) drawSlider(c *widget.Canvas, track screen.Rect, p *model.Param) {
	low, high, _ := p.Span(a.Scenario)
	fraction := (p.Value(a.Scenario) - low) / max(1, high-low)
	filled, empty := track.CutLeft(int(math.Round(fraction * float64(track.W-1))))
	slide := func(x, _ int) {
		a.Selected = p
		a.Apply(p.Nearest(a.Scenario, math.Round(low+(high-low)*float64(x)/float64(track.W-1))))
	}
	style := screen.Dim
	if p == a.Control() {
		style = screen.Accent
	}
	c.Fill(filled, '━', style)
	c.Fill(empty, '─', screen.Frame)
	c.Set(empty.X, empty.Y, '●', style)
	c.OnMouse(widget.Target{Area: track, Click: slide, Drag: slide})
}

// update scrolls no further than it must to show the selected control.
func (panel *controls) update(s view.Scene, area screen.Rect) {
	height := area.H - 2
	if height <= 0 {
		return
	}
	rows := controlRows(s.Controls())
	selected := slices.Index(rows, controlRow{param: s.Control()})
	panel.first = max(panel.first, selected-height+1)
	panel.first = max(0, min(panel.first, selected, len(rows)-height))
}
