package ui

import (
	"fmt"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/lesson"
)

// lessonsView lists the lessons, or shows one's step above the live charts or above another view.
type lessonsView struct {
	choices[lessonPlace]
	lessons []lesson.Lesson
	area    screen.Rect
}

type lessonPlace struct {
	cursor int
	open   *lesson.Lesson // nil while the list shows
	step   int
}

func (*lessonsView) name() string { return "Lessons" }

// start opens the lesson that the explorer was asked for.
func (v *lessonsView) start(s *session) error {
	v.lessons = slices.Concat(s.config.Lessons, lesson.BuiltIn())
	for _, l := range v.lessons {
		for i, step := range l.Steps {
			if guest := s.viewNamed(step.View); step.View != "" && (guest == nil || guest == view(v)) {
				return fmt.Errorf("lesson %.40q, step %d: there is no view %.40q to show under a step", l.Name, i+1, step.View)
			}
		}
	}
	if s.config.Lesson == "" {
		return nil
	}
	index := lesson.Index(v.lessons, s.config.Lesson)
	if index < 0 {
		return fmt.Errorf("there is no lesson %.40q; the lessons are %s", s.config.Lesson, lesson.Names(v.lessons))
	}
	s.show(v)
	v.begin(s, index)
	s.history = history{}
	return nil
}

func (v *lessonsView) update(_ *session, area screen.Rect) { v.area = area }

func (v *lessonsView) step() lesson.Step { return v.chosen.open.Steps[v.chosen.step] }

func (v *lessonsView) begin(s *session, index int) {
	v.chosen = lessonPlace{cursor: index, open: &v.lessons[index]}
	v.goTo(s, 0)
}

func (v *lessonsView) goTo(s *session, step int) {
	switch open := v.chosen.open; {
	case step >= len(open.Steps):
		s.say("That was the last step of “" + open.Title + "”.")
		v.chosen = lessonPlace{cursor: (v.chosen.cursor + 1) % len(v.lessons)}
	case step >= 0:
		v.chosen.step = step
		s.enlarged = ""
		s.adopt(v.step().Scenario)
		s.selected = v.step().Knob
	}
}

func (v *lessonsView) moveCursor(by int) {
	v.chosen.cursor = (v.chosen.cursor + by + len(v.lessons)) % len(v.lessons)
}

func (v *lessonsView) keys(s *session) []command {
	listing := v.chosen.open == nil
	next := bind("] [  . ,", "lesson steps", "]", ".", "pgdown", "J").hinted("]", "next step")
	back := unlisted("[", ",", "pgup", "K").hinted("[", "back")
	return []command{
		keyUp.hinted("↑↓", "select").when(listing).does(func() { v.moveCursor(-1) }),
		keyDown.when(listing).does(func() { v.moveCursor(1) }),
		keyEnter.hinted("enter", "start").when(listing).does(func() { v.begin(s, v.chosen.cursor) }),
		next.when(!listing).does(func() { v.goTo(s, v.chosen.step+1) }),
		back.when(!listing).does(func() { v.goTo(s, v.chosen.step-1) }),
		keyEscape.hinted("esc", "lessons").when(!listing).does(func() { v.chosen.open = nil }),
	}
}

func (v *lessonsView) advice(*session) string {
	if v.chosen.open == nil {
		return v.lessons[v.chosen.cursor].Title + "."
	}
	return ""
}

func (v *lessonsView) guest(s *session, area screen.Rect) (view, screen.Rect) {
	if v.chosen.open == nil {
		return nil, screen.Rect{}
	}
	_, below := v.split(area)
	return s.viewNamed(v.step().View), below
}

// textWidth keeps a step's lines short enough to read.
func textWidth(area screen.Rect) int {
	const readableWidth = 110
	return min(area.W-4, readableWidth)
}

// split gives the step's text the rows that it needs.
func (v *lessonsView) split(area screen.Rect) (text, below screen.Rect) {
	width := textWidth(area)
	return area.CutTop(2 + len(screen.Wrap(v.step().Text, width)) + len(screen.Wrap("▸ "+v.step().Ask, width)))
}

// charts returns the Overview's charts, the step's own first. Only two fit on a small screen.
func (v *lessonsView) charts(s *session) []chart.Chart {
	const rowsForFour = 34
	if v.chosen.open == nil || v.step().View != "" {
		return nil
	}
	source, _ := s.viewNamed("Overview").(charter)
	charts := slices.Clone(source.charts(s))
	order := slices.Concat(v.step().Charts, []string{"error"}, lesson.ChartNames)
	slices.SortStableFunc(charts, func(a, b chart.Chart) int {
		return slices.Index(order, a.Name) - slices.Index(order, b.Name)
	})
	if v.area.H < rowsForFour {
		return charts[:min(2, len(charts))]
	}
	return charts
}

func (v *lessonsView) draw(s *session, c *canvas, area screen.Rect) {
	if v.chosen.open == nil {
		v.drawList(s, c, area)
		return
	}
	box, below := v.split(area)
	text, _ := c.Box(box, v.chosen.open.Title, screen.Accent).Inset(1, 0).CutLeft(textWidth(area))
	text = c.Paragraph(text, v.step().Text, screen.Plain)
	c.Paragraph(text, "▸ "+v.step().Ask, screen.Selected)
	position := fmt.Sprintf(" step %d of %d, ] next ", v.chosen.step+1, len(v.chosen.open.Steps))
	next := c.Right(box.Inset(1, 0).Row(box.H-1), screen.Span{Text: position, Style: screen.Dim})
	c.onClick(next, func() { v.goTo(s, v.chosen.step+1) })
	c.charts(below, v.charts(s))
}

func (v *lessonsView) drawList(s *session, c *canvas, area screen.Rect) {
	list := menu{title: v.name(), cursor: v.chosen.cursor, choose: func(i int) { v.begin(s, i) }}
	for _, l := range v.lessons {
		list.items = append(list.items, menuItem{l.Name, l.Title})
	}
	list.drawBox(s, c, area, screen.Frame)
	c.onWheel(area, func(up int) { v.moveCursor(-up) })
}
