package ui

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/charmbracelet/bubbles/key"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/lesson"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// drawFooter writes the messages that fit, the most pressing first, and under them the keys.
// The first message runs on into the keys' row if it needs to.
func (a *app) drawFooter(c *widget.Canvas, area screen.Rect) {
	text, keys := area.CutTop(area.H - 1)
	list := a.messages(area.W)
	first := screen.Wrap(list[0].Text, area.W)
	overflows := len(first) > text.H
	unread := len(a.Warnings())
	if !a.Lesson.Step().Shows(lesson.Notes) {
		unread = 0
	}
	for i, message := range list {
		if i == 0 && overflows {
			message.Text = strings.Join(first[:text.H], " ")
		}
		if len(screen.Wrap(message.Text, area.W)) <= text.H {
			text = c.Paragraph(text, message.Text, message.Style)
			if slices.Contains(a.Warnings(), list[i].Text) {
				unread--
			}
		}
	}
	always := []key.Binding{widget.Hint("?", "help"), widget.Hint("q", "quit")}
	if !overflows {
		c.Hints(keys, a.activeHints(), slices.Concat(notesHint(unread), always)...)
		return
	}
	rest := strings.Join(first[area.H-1:], " ")
	beside := func() int { return keys.W - 2 - widget.HintsWidth(always) }
	if unread > 0 || screen.Width(rest) > beside() {
		always[0] = widget.Hint("i", "more")
	}
	c.Text(screen.Rect{X: keys.X, Y: keys.Y, W: beside(), H: 1}, rest, list[0].Style)
	_, right := keys.CutLeft(beside() + 2)
	c.Hints(right, nil, always...)
}

func notesHint(unread int) []key.Binding {
	if unread <= 0 {
		return nil
	}
	return []key.Binding{widget.Hint("i", report.Count(unread, "more note"))}
}

// messages returns what there is to say, the most pressing first. There is always something.
func (a *app) messages(width int) (list []screen.Span) {
	advice := a.viewAdvice()
	hasNotes := a.Lesson.Step().Shows(lesson.Notes)
	switch {
	case a.Notice.Text != "":
		list = append(list, a.Notice)
	case a.Failure != "":
		list = append(list, screen.Span{Text: a.Failure, Style: screen.Bad})
	case a.Waiting:
		const waiting = "Waiting for a core, which other runs have; %.0f s so far."
		list = append(list, screen.Span{Text: fmt.Sprintf(waiting, a.Busy.Seconds()), Style: screen.Warn})
	case advice != "" && (hasNotes || a.Shown != a.LessonView()):
		list = append(list, screen.Span{Text: advice})
	case len(a.Warnings()) > 0 && hasNotes:
		for _, warning := range a.Warnings() {
			list = append(list, screen.Span{Text: warning, Style: screen.Warn})
		}
	case a.IsDraft:
		list = append(list, screen.Span{Text: "This is a first fit, and it improves while you watch."})
	case a.Result != nil && a.Result.Scenario.Methods()[0] != a.Scenario.Methods()[0]:
		list = append(list, screen.Span{Text: "Running " + method.Named(a.Scenario.Methods()[0]).Title + "…"})
	case hasNotes && a.Summary != nil && a.Summary.Change != nil && a.Summary.Control == a.Control():
		list = append(list, screen.Span{Text: chart.Fitting(a.Summary.Change, width)})
	}
	if len(a.Controls()) == 0 || a.Lesson.Step().IsPlain() {
		return append(list, screen.Span{})
	}
	return append(list, screen.Span{Text: a.Control().Help, Style: screen.Dim})
}

// showNotes opens all that there is to say about the result, which the footer seldom has room for.
func (a *app) showNotes() {
	var notes []screen.Span
	if a.Failure != "" {
		notes = append(notes, screen.Span{Text: a.Failure, Style: screen.Bad})
	}
	for _, warning := range a.Warnings() {
		notes = append(notes, screen.Span{Text: warning, Style: screen.Warn})
	}
	if a.Summary != nil && a.Summary.Change != nil {
		notes = append(notes, screen.Span{Text: a.Summary.Change[0]})
	}
	notes = append(notes, screen.Span{Text: a.viewAdvice()}, screen.Span{Text: a.TrustFailure, Style: screen.Warn})
	if a.Result != nil {
		notes = append(notes, screen.Span{Text: a.Result.Bound.Absent, Style: screen.Dim})
	}
	notes = append(notes,
		screen.Span{Text: a.Scenario.About, Style: screen.Dim},
		screen.Span{Text: report.Setup(a.Scenario), Style: screen.Dim},
		screen.Span{Text: a.Control().Help, Style: screen.Dim},
	)
	a.Open(&widget.Reader{Title: "Notes", Text: func(width int) string {
		var paragraphs []string
		for _, note := range notes {
			if note.Text != "" {
				paragraphs = append(paragraphs, widget.Paragraph(note.Text, width, note.Style))
			}
		}
		return strings.Join(paragraphs, "\n\n")
	}})
}

func (a *app) viewAdvice() string {
	for _, v := range a.Visible() {
		if v, ok := v.(view.Adviser); ok && v.Advice(a.Scene) != "" {
			return v.Advice(a.Scene)
		}
	}
	return ""
}

// activeHints leaves out a command whose first key an earlier one has taken.
func (a *app) activeHints() (hints []key.Binding) {
	if course := a.LessonView(); a.Lesson.Open() && a.Shown != course {
		hints = append(hints, widget.Hint(strconv.Itoa(slices.Index(a.Views, course)+1), "back to the lesson"))
	}
	commands := a.activeKeys()
	if len(a.Controls()) == 0 { // most of the frame's keys then have nothing to change
		commands = slices.DeleteFunc(a.Shown.Keys(a.Scene), func(c widget.Command) bool { return !c.Enabled() })
	}
	if a.Lesson.Step().IsPlain() && a.Shown == a.LessonView() { // its text names any other key that it needs
		basic := []string{"]", "[", "esc", "left", "enter"}
		if len(a.Controls()) > 1 {
			basic = append(basic, "up")
		}
		commands = slices.DeleteFunc(commands, func(c widget.Command) bool { return !slices.Contains(basic, c.Keys()[0]) })
	}
	var taken []string
	for _, c := range commands {
		if c.Hint.Key != "" && !slices.Contains(taken, c.Keys()[0]) {
			hints = append(hints, widget.Hint(c.Hint.Key, c.Hint.Desc))
		}
		taken = append(taken, c.Keys()...)
	}
	return hints
}
