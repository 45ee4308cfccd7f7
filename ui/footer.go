package ui

import (
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/help"
	"github.com/charmbracelet/bubbles/key"
	"github.com/charmbracelet/lipgloss"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/run/lru"
)

// drawFooter writes the messages that fit, the most pressing first, and under them the keys.
// The first message runs on into the keys' row if it needs to.
func drawFooter(s *session, c *canvas, area screen.Rect) {
	text, keys := area.CutTop(area.H - 1)
	list := messages(s, area.W)
	first := screen.Wrap(list[0].Text, area.W)
	overflows := len(first) > text.H
	unread := len(s.warnings())
	for i, message := range list {
		if i == 0 && overflows {
			message.Text = strings.Join(first[:text.H], " ")
		}
		if len(screen.Wrap(message.Text, area.W)) <= text.H {
			text = c.Paragraph(text, message.Text, message.Style)
			if slices.Contains(s.warnings(), list[i].Text) {
				unread--
			}
		}
	}
	always := []key.Binding{hint("?", "help"), hint("q", "quit")}
	if !overflows {
		c.hints(keys, activeHints(s), slices.Concat(notesHint(unread), always)...)
		return
	}
	rest := strings.Join(first[area.H-1:], " ")
	beside := func() int { return keys.W - 2 - lipgloss.Width(shortHelp(always)) }
	if unread > 0 || screen.Width(rest) > beside() {
		always[0] = hint("i", "more")
	}
	c.Text(screen.Rect{X: keys.X, Y: keys.Y, W: beside(), H: 1}, rest, list[0].Style)
	_, right := keys.CutLeft(beside() + 2)
	c.hints(right, nil, always...)
}

func notesHint(unread int) []key.Binding {
	if unread == 0 {
		return nil
	}
	return []key.Binding{hint("i", report.Count(unread, "more note"))}
}

// messages returns what there is to say, the most pressing first. There is always something.
func messages(s *session, width int) (list []screen.Span) {
	advice := viewAdvice(s)
	switch {
	case s.notice.Text != "":
		list = append(list, s.notice)
	case s.failure != "":
		list = append(list, screen.Span{Text: s.failure, Style: screen.Bad})
	case advice != "":
		list = append(list, screen.Span{Text: advice})
	case len(s.warnings()) > 0:
		for _, warning := range s.warnings() {
			list = append(list, screen.Span{Text: warning, Style: screen.Warn})
		}
	case s.isDraft:
		list = append(list, screen.Span{Text: "This is a first fit, and it improves while you watch."})
	case s.result != nil && s.result.Scenario.Methods()[0] != s.scenario.Methods()[0]:
		list = append(list, screen.Span{Text: "Running " + method.Named(s.scenario.Methods()[0]).Title + "…"})
	case s.summary != nil && s.summary.change != nil && s.summary.selected == s.param():
		list = append(list, screen.Span{Text: chart.Fitting(s.summary.change, width)})
	}
	return append(list, screen.Span{Text: s.param().Help, Style: screen.Dim})
}

// showNotes opens all that there is to say about the result, which the footer seldom has room for.
func (s *session) showNotes() {
	var notes []screen.Span
	if s.failure != "" {
		notes = append(notes, screen.Span{Text: s.failure, Style: screen.Bad})
	}
	for _, warning := range s.warnings() {
		notes = append(notes, screen.Span{Text: warning, Style: screen.Warn})
	}
	if s.summary != nil && s.summary.change != nil {
		notes = append(notes, screen.Span{Text: s.summary.change[0]})
	}
	notes = append(notes, screen.Span{Text: viewAdvice(s)}, screen.Span{Text: s.trustFailure, Style: screen.Warn})
	if s.result != nil {
		notes = append(notes, screen.Span{Text: s.result.Bound.Absent, Style: screen.Dim})
	}
	notes = append(notes,
		screen.Span{Text: s.scenario.About, Style: screen.Dim},
		screen.Span{Text: report.Setup(s.scenario), Style: screen.Dim},
		screen.Span{Text: s.param().Help, Style: screen.Dim},
	)
	s.open(&reader{title: "Notes", text: func(width int) string {
		var paragraphs []string
		for _, note := range notes {
			if note.Text != "" {
				paragraphs = append(paragraphs, paragraph(note.Text, width, note.Style))
			}
		}
		return strings.Join(paragraphs, "\n\n")
	}})
}

func viewAdvice(s *session) string {
	for _, v := range s.visible() {
		if v, ok := v.(adviser); ok && v.advice(s) != "" {
			return v.advice(s)
		}
	}
	return ""
}

// activeHints leaves out a command whose first key an earlier one has taken.
func activeHints(s *session) (hints []key.Binding) {
	var taken []string
	for _, c := range activeKeys(s) {
		if c.hint.Key != "" && !slices.Contains(taken, c.Keys()[0]) {
			hints = append(hints, hint(c.hint.Key, c.hint.Desc))
		}
		taken = append(taken, c.Keys()...)
	}
	return hints
}

// hint is a key and its meaning on the bottom line.
func hint(shown, meaning string) key.Binding { return bind(shown, meaning, shown).Binding }

const hintGap = "  "

// helpLines spares lipgloss the same line in every frame, which was a quarter of the frame's time.
var helpLines = lru.New[string, string](64)

func shortHelp(hints []key.Binding) string {
	var plain strings.Builder
	for _, b := range hints {
		if b.Enabled() {
			plain.WriteString(b.Help().Key + "\t" + b.Help().Desc + "\n")
		}
	}
	line, found := helpLines.Get(plain.String())
	if !found {
		line = newHelp().ShortHelpView(hints)
		helpLines.Put(plain.String(), line, 1)
	}
	return line
}

// newHelp returns Bubbles' help in the explorer's styles.
func newHelp() help.Model {
	keys := screen.Look(screen.Accent)
	plain := screen.Look(screen.Plain)
	return help.Model{
		ShortSeparator: hintGap,
		FullSeparator:  "  ",
		Styles: help.Styles{
			ShortKey: keys, ShortDesc: screen.Look(screen.Dim), ShortSeparator: plain,
			FullKey: keys, FullDesc: plain, FullSeparator: plain, Ellipsis: plain,
		},
	}
}

// hints writes as many of the optional hints as leave room for the others.
func (c *canvas) hints(row screen.Rect, optional []key.Binding, always ...key.Binding) {
	room := row.W - lipgloss.Width(shortHelp(always))
	var shown []key.Binding
	for _, b := range optional {
		room -= screen.Width(b.Help().Key + " " + b.Help().Desc + hintGap)
		if room >= 0 {
			shown = append(shown, b)
		}
	}
	c.Paste(row, shortHelp(append(shown, always...)))
}

// dialogKeys writes a dialog's keys on the footer's last row, and returns the rows above.
func (c *canvas) dialogKeys(footer screen.Rect, keys ...key.Binding) screen.Rect {
	text, last := footer.CutTop(footer.H - 1)
	c.hints(last, nil, keys...)
	return text
}
