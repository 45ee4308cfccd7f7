package ui

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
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
				const noView = "lesson %.40q, step %d: there is no view %.40q to show under a step"
				return fmt.Errorf(noView, l.Name, i+1, step.View)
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
		s.evaluation.freshStart = s.scenario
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

// picture returns the Overview's, which is nil until there is a result.
func (v *lessonsView) picture(s *session) *overviewPicture {
	source, _ := s.viewNamed("Overview").(*overview)
	return source.chosen
}

// The rows under a step's text from which the accuracy's box fits beside its two charts, and two more charts do.
const rowsForAccuracy, rowsForFour = 16, 30

// charts returns the Overview's charts, the step's own first.
func (v *lessonsView) charts(s *session) (charts []chart.Chart) {
	picture := v.picture(s)
	switch {
	case picture == nil:
		return nil
	case v.chosen.open == nil:
		if _, _, spare := v.splitList(v.area); spare.H == 0 {
			return nil
		}
		return []chart.Chart{picture.paths.Angles, picture.paths.Dopplers, picture.tall.overDelay}
	case v.step().View != "":
		return nil
	}
	_, below := v.split(v.area)
	all := picture.all(picture.tall) // a step's text may speak of the bound
	for _, name := range slices.Concat(v.step().Charts, []string{"error"}, lesson.ChartNames) {
		isNamed := func(c chart.Chart) bool { return c.Name == name }
		if at := slices.IndexFunc(all, isNamed); at >= 0 && !slices.ContainsFunc(charts, isNamed) {
			charts = append(charts, all[at])
		}
	}
	if below.H < rowsForFour {
		return charts[:2]
	}
	return charts
}

func (v *lessonsView) draw(s *session, c *canvas, area screen.Rect) {
	if v.chosen.open == nil {
		v.drawList(s, c, area)
		return
	}
	box, below := v.split(area)
	v.drawStep(s, c, box)
	if v.step().View != "" {
		return
	}
	charts := v.charts(s)
	switch {
	case charts == nil:
		c.waiting(below, "", "Estimating…")
	case below.H < rowsForAccuracy:
		c.chartRow(below, charts)
	default:
		accuracy := newAccuracyBox(s, v.picture(s).accuracy, below)
		upperRows := 0
		if len(charts) > 2 {
			upperRows = (below.H - accuracy.rows() + 1) / 2
		}
		upper, rest := below.CutTop(upperRows)
		middle, lower := rest.CutTop(accuracy.rows())
		c.chartRow(upper, charts[:len(charts)-2])
		c.chartRow(lower, charts[len(charts)-2:])
		accuracy.draw(c, middle)
	}
}

func (v *lessonsView) drawStep(s *session, c *canvas, box screen.Rect) {
	steps := len(v.chosen.open.Steps)
	text, _ := c.Box(box, v.chosen.open.Title, screen.Accent).Inset(1, 0).CutLeft(textWidth(box))
	text = c.Paragraph(text, v.step().Text, screen.Plain)
	c.Paragraph(text, "▸ "+v.step().Ask, screen.Selected)

	edge := box.Inset(1, 0).Row(box.H - 1)
	position := fmt.Sprintf(" step %d of %d, ] next ", v.chosen.step+1, steps)
	next := c.Right(edge, screen.Span{Text: position, Style: screen.Dim})
	c.onClick(next, func() { v.goTo(s, v.chosen.step+1) })
	if done := v.chosen.step + 1; steps+2 <= edge.W-next.W {
		c.Line(edge, screen.Span{Text: " " + strings.Repeat("●", done), Style: screen.Accent},
			screen.Span{Text: strings.Repeat("○", steps-done) + " ", Style: screen.Dim})
	}
}

// splitList leaves spare what a tall area has beyond the selected lesson's whole outline.
func (v *lessonsView) splitList(area screen.Rect) (list, outline, spare screen.Rect) {
	const leastOutlineRows, leastSpareRows = 6, 10
	list, outline = area.CutTop(min(len(v.lessons)+2, area.H-leastOutlineRows))
	_, wholeRows := outlineRows(v.lessons[v.chosen.cursor], textWidth(area)-stepNumberWidth)
	if framed := wholeRows + 2; outline.H-framed >= leastSpareRows {
		outline, spare = outline.CutTop(framed)
	}
	return list, outline, spare
}

// drawList has the lessons, under them what the selected one holds, and in any room left the present result.
func (v *lessonsView) drawList(s *session, c *canvas, area screen.Rect) {
	list := menu{title: v.name(), cursor: v.chosen.cursor, choose: func(i int) { v.begin(s, i) }}
	for _, l := range v.lessons {
		list.items = append(list.items, menuItem{l.Name, l.Title})
	}
	top, outline, spare := v.splitList(area)
	list.drawBox(s, c, top, screen.Accent)
	c.onWheel(area, func(up int) { v.moveCursor(-up) })
	drawOutline(c, outline, v.lessons[v.chosen.cursor])
	c.chartRow(spare, v.charts(s))
}

const stepNumberWidth = 3

// outlineRows returns the rows that a lesson's asks take, alone and with their texts.
func outlineRows(l lesson.Lesson, width int) (asks, whole int) {
	for _, step := range l.Steps {
		asks += len(screen.Wrap(step.Ask, width))
		whole += len(screen.Wrap(step.Text, width)) + 1
	}
	return asks, asks + whole - 1
}

// drawOutline lists what each step asks for, and above that its text if there is room for all.
func drawOutline(c *canvas, area screen.Rect, l lesson.Lesson) {
	title := report.Count(len(l.Steps), "step") + ", enter starts"
	inside, _ := c.Box(area, title, screen.Frame).Inset(1, 0).CutLeft(textWidth(area))
	numbers, text := inside.CutLeft(stepNumberWidth)
	askRows, wholeRows := outlineRows(l, text.W)
	for i, step := range l.Steps {
		c.Text(numbers.Row(text.Y-numbers.Y), strconv.Itoa(i+1), screen.Accent)
		switch {
		case wholeRows <= inside.H:
			text = c.Paragraph(text, step.Text, screen.Dim)
			_, text = c.Paragraph(text, step.Ask, screen.Plain).CutTop(1)
		case askRows <= inside.H:
			text = c.Paragraph(text, step.Ask, screen.Plain)
		default: // each step left gets an even share of the rows left
			own, _ := text.CutTop(max(1, text.H/(len(l.Steps)-i)))
			_, text = text.CutTop(own.H - c.Paragraph(own, step.Ask, screen.Plain).H)
		}
	}
}
