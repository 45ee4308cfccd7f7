package lessons

import (
	"strconv"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/lesson"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// splitList leaves spare what a tall area has beyond the selected lesson's whole outline.
func (v *View) splitList(area screen.Rect) (list, outline, spare screen.Rect) {
	const leastOutlineRows, leastSpareRows = 6, 10
	list, outline = area.CutTop(min(len(v.lessons)+2, area.H-leastOutlineRows))
	_, wholeRows := outlineRows(v.lessons[v.Chosen.cursor], textWidth(area)-stepNumberWidth)
	if framed := wholeRows + 2; outline.H-framed >= leastSpareRows {
		outline, spare = outline.CutTop(framed)
	}
	return list, outline, spare
}

// drawList has the lessons, under them what the selected one holds, and in any room left the present result.
func (v *View) drawList(s view.Scene, c *widget.Canvas, area screen.Rect) {
	list := widget.Menu{Title: v.Name(), Cursor: v.Chosen.cursor, Choose: func(i int) { v.begin(i) }}
	for _, l := range v.lessons {
		list.Items = append(list.Items, widget.MenuItem{Name: l.Name, About: l.Title})
	}
	top, outline, spare := v.splitList(area)
	list.DrawBox(c, top, screen.Accent)
	c.OnWheel(area, func(up int) { v.moveCursor(-up) })
	drawOutline(c, outline, v.lessons[v.Chosen.cursor])
	c.ChartRow(spare, v.Charts(s))
}

const stepNumberWidth = 3

// gist is what a step asks for.
func gist(step lesson.Step) string {
	switch {
	case step.Knob == nil:
		return "Read on."
	case step.Goal != nil:
		return "Exercise: " + step.Ask
	}
	return step.Ask
}

// outlineRows returns the rows that a lesson's asks take, alone and with their texts.
func outlineRows(l lesson.Lesson, width int) (asks, whole int) {
	for _, step := range l.Steps {
		asks += len(screen.Wrap(gist(step), width))
		whole += len(screen.Wrap(step.Text, width)) + 1
	}
	return asks, asks + whole - 1
}

// drawOutline lists what each step asks for, and above that its text if there is room for all.
func drawOutline(c *widget.Canvas, area screen.Rect, l lesson.Lesson) {
	title := report.Count(len(l.Steps), "step") + ", enter starts"
	inside, _ := c.Box(area, title, screen.Frame).Inset(1, 0).CutLeft(textWidth(area))
	numbers, text := inside.CutLeft(stepNumberWidth)
	askRows, wholeRows := outlineRows(l, text.W)
	for i, step := range l.Steps {
		c.Text(numbers.Row(text.Y-numbers.Y), strconv.Itoa(i+1), screen.Accent)
		switch {
		case wholeRows <= inside.H:
			text = c.Paragraph(text, step.Text, screen.Dim)
			_, text = c.Paragraph(text, gist(step), screen.Plain).CutTop(1)
		case askRows <= inside.H:
			text = c.Paragraph(text, gist(step), screen.Plain)
		default: // each step left gets an even share of the rows left
			own, _ := text.CutTop(max(1, text.H/(len(l.Steps)-i)))
			_, text = text.CutTop(own.H - c.Paragraph(own, gist(step), screen.Plain).H)
		}
	}
}
