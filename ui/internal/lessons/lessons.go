// Package lessons is the Lessons view.
package lessons

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/lesson"
	"github.com/mdmp-explorer/mdmp/ui/internal/overview"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// View lists the lessons, or shows one's step above the live charts or above another view.
type View struct {
	view.Choices[listCursor]
	host    view.Host
	picture func() *overview.Picture
	lessons []lesson.Lesson
	guests  map[string]view.View // by the name that a step gives
	area    screen.Rect
}

type listCursor struct{ cursor int }

// Name implements view.View.
func (*View) Name() string { return "Lessons" }

// New returns the view, with a teacher's own lessons before the built-in ones. Its charts are the Overview's.
func New(host view.Host, own []lesson.Lesson, picture func() *overview.Picture) *View {
	return &View{host: host, picture: picture, lessons: slices.Concat(own, lesson.BuiltIn())}
}

// Invite finds among the views those that the steps name, in any case.
func (v *View) Invite(views []view.View) error {
	v.guests = map[string]view.View{}
	for _, l := range v.lessons {
		for i, step := range l.Steps {
			at := slices.IndexFunc(views, func(other view.View) bool {
				return other != view.View(v) && strings.EqualFold(other.Name(), step.View)
			})
			if at >= 0 {
				v.guests[step.View] = views[at]
			} else if step.View != "" {
				const noView = "lesson %.40q, step %d: there is no view %.40q to show under a step"
				return fmt.Errorf(noView, l.Name, i+1, step.View)
			}
		}
	}
	return nil
}

// Begin opens the lesson of that name.
func (v *View) Begin(name string) error {
	index := lesson.Index(v.lessons, name)
	if index < 0 {
		return fmt.Errorf("there is no lesson %.40q; the lessons are %s", name, lesson.Names(v.lessons))
	}
	v.begin(index)
	return nil
}

// Update implements view.Updater.
func (v *View) Update(_ view.Scene, area screen.Rect) { v.area = area }

func (v *View) step() lesson.Step { return v.host.OpenedStep().Step() }

func (v *View) listing() bool { return !v.host.OpenedStep().Open() }

func (v *View) begin(index int) {
	v.Chosen.cursor = index
	v.host.OpenStep(lesson.Place{Lesson: &v.lessons[index]})
}

func (v *View) moveStep(by int) {
	place := v.host.OpenedStep()
	place.Index += by
	switch {
	case place.Index >= len(place.Lesson.Steps):
		v.host.Say("That was the last step of “" + place.Lesson.Title + "”.")
		v.leave()
		v.moveCursor(1)
	case place.Index >= 0:
		v.host.OpenStep(place)
	}
}

func (v *View) leave() { v.host.OpenStep(lesson.Place{}) }

func (v *View) moveCursor(by int) {
	v.Chosen.cursor = widget.Wrapped(v.Chosen.cursor+by, len(v.lessons))
}

// Keys implements view.View.
func (v *View) Keys(s view.Scene) []widget.Command {
	listing := v.listing()
	next := widget.Bind("] [  . ,", "lesson steps", "]", ".", "pgdown", "J").Hinted("]", "next step")
	back := widget.Unlisted("[", ",", "pgup", "K").Hinted("[", "back")
	return []widget.Command{
		widget.KeyUp.Hinted("↑↓", "select").When(listing).Does(func() { v.moveCursor(-1) }),
		widget.KeyDown.When(listing).Does(func() { v.moveCursor(1) }),
		widget.KeyEnter.Hinted("enter", "start").When(listing).Does(func() { v.begin(v.Chosen.cursor) }),
		next.When(!listing).Does(func() { v.moveStep(1) }),
		back.When(!listing).Does(func() { v.moveStep(-1) }),
		widget.KeyEscape.Hinted("esc", "lessons").When(!listing).Does(v.leave),
	}
}

// Advice implements view.Adviser.
func (v *View) Advice(view.Scene) string {
	if v.listing() {
		return v.lessons[v.Chosen.cursor].Title + "."
	}
	return ""
}

// Guest implements view.Container.
func (v *View) Guest(area screen.Rect) (view.View, screen.Rect) {
	if v.listing() {
		return nil, screen.Rect{}
	}
	_, below := v.split(area)
	return v.guests[v.step().View], below
}

// textWidth keeps a step's lines short enough to read.
func textWidth(area screen.Rect) int {
	const readableWidth = 110
	return min(area.W-4, readableWidth)
}

// split gives the step's text the rows that it needs.
func (v *View) split(area screen.Rect) (text, below screen.Rect) {
	width := textWidth(area)
	if v.step().IsPage() {
		return area, screen.Rect{}
	}
	return area.CutTop(2 + len(screen.Wrap(v.step().Text, width)) + len(screen.Wrap(askOf(v.step()), width)))
}

func askOf(step lesson.Step) string {
	if step.Knob == nil {
		return ""
	}
	return "▸ " + step.Ask
}

// The rows under a step's text from which the accuracy's box fits beside its two charts, and two more charts do.
const rowsForAccuracy, rowsForFour = 16, 30

// Charts returns the Overview's charts, the step's own first.
func (v *View) Charts(s view.Scene) (charts []chart.Chart) {
	picture := v.picture()
	switch {
	case picture == nil || s.Awaited():
		return nil
	case v.listing():
		if _, _, spare := v.splitList(v.area); spare.H == 0 {
			return nil
		}
		return []chart.Chart{picture.Paths.Angles, picture.Paths.Dopplers, picture.OverDelay()}
	case v.step().View != "" || v.step().IsPage():
		return nil
	}
	_, below := v.split(v.area)
	step := v.step()
	all := picture.Charts()
	names := slices.Concat(step.Charts, []string{"error"}, lesson.ChartNames)
	if step.IsPlain() { // only the charts that it names, with only the facts that it has explained
		names = names[:max(1, len(step.Charts))]
		errors := report.Errors(s.Result, s.Pinned, step.Shows(lesson.Bound))
		if step.Shows(lesson.Trust) {
			report.MarkTrust(&errors, s.Trust)
		}
		all = slices.Insert(all, 0, errors)
	}
	for _, name := range names {
		isNamed := func(c chart.Chart) bool { return c.Name == name }
		if at := slices.IndexFunc(all, isNamed); at >= 0 && !slices.ContainsFunc(charts, isNamed) {
			charts = append(charts, all[at])
		}
	}
	if below.H < rowsForFour {
		return charts[:min(2, len(charts))]
	}
	return charts
}

// Appendix implements view.Appender.
func (v *View) Appendix(view.Scene) []chart.Chart { return v.picture().Appendix() }

// Draw implements view.View.
func (v *View) Draw(s view.Scene, c *widget.Canvas, area screen.Rect) {
	if v.listing() {
		v.drawList(s, c, area)
		return
	}
	box, below := v.split(area)
	v.drawStep(c, box)
	if v.step().View != "" || v.step().IsPage() {
		return
	}
	charts := v.Charts(s)
	switch {
	case charts == nil:
		c.Waiting(below, "", "Estimating…")
	case below.H < rowsForAccuracy || v.step().IsPlain():
		c.ChartRow(below, charts)
	default:
		var upper overview.Row
		if len(charts) > 2 {
			upper = func(screen.Rect) []chart.Chart { return charts[:len(charts)-2] }
		}
		lower := func(screen.Rect) []chart.Chart { return charts[len(charts)-2:] }
		v.picture().Draw(s, c, below, upper, lower)
	}
}

func (v *View) drawStep(c *widget.Canvas, box screen.Rect) {
	place := v.host.OpenedStep()
	steps := len(place.Lesson.Steps)
	text, _ := c.Box(box, place.Lesson.Title, screen.Accent).Inset(1, 0).CutLeft(textWidth(box))
	if v.step().IsPage() {
		drawPage(c, box.Inset(2, 1), v.step().Paragraphs())
	} else {
		text = c.Paragraph(text, v.step().Text, screen.Plain)
		c.Paragraph(text, askOf(v.step()), screen.Selected)
	}

	edge := box.Inset(1, 0).Row(box.H - 1)
	position := fmt.Sprintf(" step %d of %d, ] next ", place.Index+1, steps)
	next := c.Right(edge, screen.Span{Text: position, Style: screen.Dim})
	c.OnClick(next, func() { v.moveStep(1) })
	if done := place.Index + 1; steps+2 <= edge.W-next.W {
		c.Line(edge, screen.Span{Text: " " + strings.Repeat("●", done), Style: screen.Accent},
			screen.Span{Text: strings.Repeat("○", steps-done) + " ", Style: screen.Dim})
	}
}

// drawPage sets paragraphs in the middle of an area, with a blank row between them.
func drawPage(c *widget.Canvas, area screen.Rect, paragraphs []string) {
	const pageWidth = 70
	width := min(area.W, pageWidth)
	rows := len(paragraphs) - 1
	for _, paragraph := range paragraphs {
		rows += len(screen.Wrap(paragraph, width))
	}
	page := area.Centred(width, rows)
	for _, paragraph := range paragraphs {
		_, page = c.Paragraph(page, paragraph, screen.Plain).CutTop(1)
	}
}
