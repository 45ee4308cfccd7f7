package ui

import (
	"fmt"
	"slices"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/lesson"
)

var (
	keyNextStep   = bind("] [  . ,", "lesson steps", "]", ".")
	keyStepBefore = bind("", "", "[", ",")
)

// lessonsView lists the lessons, or shows one's step above the live charts.
type lessonsView struct {
	lessons []lesson.Lesson
	list    menu
	open    *lesson.Lesson // nil while the list shows
	step    int
}

func newLessonsView(a *app) *lessonsView {
	v := &lessonsView{lessons: slices.Concat(a.config.Lessons, lesson.BuiltIn())}
	for _, l := range v.lessons {
		v.list.items = append(v.list.items, menuItem{l.Name, l.Title})
	}
	v.list.choose = func(i int) {
		v.open, v.list.cursor = &v.lessons[i], i
		v.goTo(a, 0)
	}
	return v
}

func (v *lessonsView) goTo(a *app, step int) {
	switch {
	case step >= len(v.open.Steps):
		a.say("That was the last step of “" + v.open.Title + "”.")
		v.open, v.list.cursor = nil, (v.list.cursor+1)%len(v.lessons)
	case step >= 0:
		v.step, a.zoom = step, 0
		a.adopt(v.open.Steps[step].Scenario)
		a.selectParam(v.open.Steps[step].Knob.Name)
	}
}

func (*lessonsView) name() string            { return "Lessons" }
func (*lessonsView) sync(*app, bool) tea.Cmd { return nil }

func (v *lessonsView) advice(*app) string {
	if v.open == nil {
		return v.lessons[v.list.cursor].Title + "."
	}
	return ""
}

func (v *lessonsView) hints() []hint {
	if v.open == nil {
		return []hint{{"↑↓", "select"}, {"enter", "start"}}
	}
	return []hint{{"←→", "adjust"}, {"enter", "type"}, {"]", "next step"}, {"[", "back"}, {"esc", "lessons"}}
}

func (v *lessonsView) press(a *app, msg tea.KeyMsg) bool {
	switch {
	case v.open == nil && key.Matches(msg, keyUp, keyDown, keyEnter):
		v.list.press(a, msg)
	case v.open == nil:
		return false
	case key.Matches(msg, keyNextStep, keyPageDown):
		v.goTo(a, v.step+1)
	case key.Matches(msg, keyStepBefore, keyPageUp):
		v.goTo(a, v.step-1)
	case key.Matches(msg, keyEscape) && a.zoom == 0:
		v.open = nil
	default:
		return false
	}
	return true
}

// charts returns the Overview's charts, the step's own first. Only two fit on a small screen.
func (v *lessonsView) charts(a *app) []chart.Chart {
	const rowsForFour = 34
	charts := slices.Clone(a.views[0].charts(a))
	if v.open == nil || len(charts) == 0 {
		return nil
	}
	order := slices.Concat(v.open.Steps[v.step].Charts, []string{"error"}, lesson.ChartNames)
	slices.SortStableFunc(charts, func(a, b chart.Chart) int { return slices.Index(order, a.Name) - slices.Index(order, b.Name) })
	if a.layout().main.H < rowsForFour {
		return charts[:2]
	}
	return charts
}

func (v *lessonsView) draw(a *app, c *screen.Canvas, area screen.Rect) {
	if v.open == nil {
		v.list.drawItems(a, c, c.Box(area, v.name(), screen.Frame))
		return
	}
	if a.zoom == 0 {
		const readableWidth = 110
		step, width := v.open.Steps[v.step], min(area.W-4, readableWidth)
		ask := "▸ " + step.Ask
		var box screen.Rect
		box, area = area.CutTop(2 + len(screen.Wrap(step.Text, width)) + len(screen.Wrap(ask, width)))
		text, _ := c.Box(box, v.open.Title, screen.Accent).Inset(1, 0).CutLeft(width)
		c.Paragraph(c.Paragraph(text, step.Text, screen.Plain), ask, screen.Selected)
		next := c.Right(box.Inset(1, 0).Row(box.H-1), screen.Span{Text: fmt.Sprintf(" step %d of %d, ] next ", v.step+1, len(v.open.Steps)), Style: screen.Dim})
		a.onClick(next, func() { v.goTo(a, v.step+1) })
	}
	a.drawCharts(c, area, v.charts(a))
}
