package ui

import (
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/help"
	"github.com/charmbracelet/bubbles/key"
	"github.com/charmbracelet/lipgloss"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// drawFooter writes the messages that fit, the most pressing first, and under them the keys.
// The first message runs on into the keys' row if it needs to.
func drawFooter(s *session, c *canvas, area screen.Rect) {
	text, keys := area.CutTop(area.H - 1)
	always := []key.Binding{hint("?", "help"), hint("q", "quit")}
	for i, message := range messages(s) {
		lines := screen.Wrap(message.Text, area.W)
		switch {
		case len(lines) <= text.H:
			text = c.Paragraph(text, message.Text, message.Style)
		case i == 0:
			c.Paragraph(text, strings.Join(lines[:text.H], " "), message.Style)
			room, right := keys.CutLeft(keys.W - lipgloss.Width(newHelp().ShortHelpView(always)))
			room.W -= 2
			c.Text(room, strings.Join(lines[text.H:], " "), message.Style)
			c.hints(right, nil, always...)
			return
		}
	}
	c.hints(keys, activeHints(s), always...)
}

// messages returns what there is to say, the most pressing first.
func messages(s *session) (list []screen.Span) {
	advice := viewAdvice(s)
	switch {
	case s.notice.Text != "":
		list = append(list, s.notice)
	case s.failure != "":
		list = append(list, screen.Span{Text: s.failure, Style: screen.Bad})
	case advice != "":
		list = append(list, screen.Span{Text: advice})
	case s.warnings != nil:
		for _, warning := range *s.warnings {
			list = append(list, screen.Span{Text: warning, Style: screen.Warn})
		}
	}
	return append(list, screen.Span{Text: s.param().Help, Style: screen.Dim})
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

// newHelp returns Bubbles' help in the explorer's styles.
func newHelp() help.Model {
	keys := screen.Look(screen.Accent)
	plain := screen.Look(screen.Plain)
	return help.Model{
		ShortSeparator: "  ",
		FullSeparator:  "  ",
		Styles: help.Styles{
			ShortKey: keys, ShortDesc: screen.Look(screen.Dim), ShortSeparator: plain,
			FullKey: keys, FullDesc: plain, FullSeparator: plain, Ellipsis: plain,
		},
	}
}

// hints writes as many of the optional hints as leave room for the others.
func (c *canvas) hints(row screen.Rect, optional []key.Binding, always ...key.Binding) {
	h := newHelp()
	room := row.W - lipgloss.Width(h.ShortHelpView(always))
	var shown []key.Binding
	for _, b := range optional {
		room -= screen.Width(b.Help().Key + " " + b.Help().Desc + h.ShortSeparator)
		if room >= 0 {
			shown = append(shown, b)
		}
	}
	c.Paste(row, h.ShortHelpView(append(shown, always...)))
}

// dialogKeys writes a dialog's keys on the footer's last row, and returns the rows above.
func (c *canvas) dialogKeys(footer screen.Rect, keys ...key.Binding) screen.Rect {
	text, last := footer.CutTop(footer.H - 1)
	c.hints(last, nil, keys...)
	return text
}
