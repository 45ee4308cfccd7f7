package ui

import (
	"cmp"
	"strings"

	"github.com/charmbracelet/bubbles/cursor"
	"github.com/charmbracelet/bubbles/key"
	"github.com/charmbracelet/bubbles/textinput"
	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// prompt asks for a line of text in the footer.
type prompt struct {
	label, help string
	fallback    string // taken if nothing is typed
	input       textinput.Model
	submit      func(string)
}

func newPrompt(label, help string, submit func(string)) *prompt {
	input := textinput.New()
	input.CharLimit = 1024
	input.KeyMap.Paste.SetEnabled(false)      // it would read the clipboard of the machine that mdmp runs on
	input.Cursor.SetMode(cursor.CursorStatic) // a blink needs a timer
	input.Focus()
	return &prompt{label: label, help: help, input: input, submit: submit}
}

func (p *prompt) press(a *app, msg tea.KeyMsg) {
	switch {
	case key.Matches(msg, keyEscape):
		a.dialog = nil
	case key.Matches(msg, keyEnter):
		a.dialog = nil
		if typed := cmp.Or(strings.TrimSpace(p.input.Value()), p.fallback); typed != "" {
			p.submit(typed)
		}
	default:
		p.input, _ = p.input.Update(msg)
	}
}

func (p *prompt) draw(_ *app, c *screen.Canvas, _, footer screen.Rect) {
	row := c.Text(footer.Row(0), p.label+": ", screen.Selected)
	typed, at := []rune(p.input.Value()), p.input.Position()
	before := typed[:at]
	for len(before) > 0 && screen.Width(string(before)) >= row.W {
		before = before[1:]
	}
	caret := []screen.Span{{Text: "█", Style: screen.Accent}}
	if len(typed) == 0 {
		caret = append(caret, screen.Span{Text: p.fallback, Style: screen.Dim})
	} else if at < len(typed) {
		caret = []screen.Span{{Text: string(typed[at]), Style: screen.Cursor}, {Text: string(typed[at+1:])}}
	}
	c.Line(c.Text(row, string(before), screen.Plain), caret...)
	c.Text(footer.Row(1), p.help, screen.Dim)
	drawHints(c, footer.Row(2), hint{"enter", "accept"}, hint{"esc", "cancel"})
}

// menu is a list to choose one item from.
type menu struct {
	title  string
	items  []menuItem
	cursor int
	choose func(index int)
}

type menuItem struct{ name, about string }

func (m *menu) press(a *app, msg tea.KeyMsg) {
	switch {
	case key.Matches(msg, keyUp):
		m.cursor = (m.cursor + len(m.items) - 1) % len(m.items)
	case key.Matches(msg, keyDown):
		m.cursor = (m.cursor + 1) % len(m.items)
	case key.Matches(msg, keyEnter):
		a.dialog = nil
		m.choose(m.cursor)
	case key.Matches(msg, keyEscape, keyQuit):
		a.dialog = nil
	}
}

func (m *menu) draw(a *app, c *screen.Canvas, body, footer screen.Rect) {
	aboutWidth := 0
	for _, item := range m.items {
		aboutWidth = max(aboutWidth, screen.Width(item.about))
	}
	m.drawItems(a, c, c.Box(body.Centred(m.nameWidth()+aboutWidth+3, len(m.items)+2), m.title, screen.Accent))
	text, keys := footer.CutTop(2)
	c.Paragraph(text, m.items[m.cursor].about, screen.Plain)
	drawHints(c, keys, hint{"↑↓", "select"}, hint{"enter", "choose"}, hint{"esc", "cancel"})
}

func (m *menu) nameWidth() (width int) {
	for _, item := range m.items {
		width = max(width, screen.Width(item.name)+3)
	}
	return width
}

func (m *menu) drawItems(a *app, c *screen.Canvas, inside screen.Rect) {
	a.targets = append(a.targets, target{area: inside, wheel: func(up int) { m.cursor = max(0, min(len(m.items)-1, m.cursor-up)) }})
	first := max(0, m.cursor-inside.H+1)
	for i := first; i < len(m.items); i++ {
		marker, style := " ", screen.Plain
		if i == m.cursor {
			marker, style = "▸", screen.Selected
		}
		name, about := inside.Row(i - first).CutLeft(m.nameWidth())
		c.Text(name, marker+m.items[i].name, style)
		c.Text(about, m.items[i].about, screen.Dim)
		a.onClick(inside.Row(i-first), func() {
			a.dialog = nil
			m.choose(i)
		})
	}
}

// helpDialog lists the keymap.
type helpDialog struct{}

func (helpDialog) press(a *app, _ tea.KeyMsg) { a.dialog = nil }

func (helpDialog) draw(_ *app, c *screen.Canvas, body, footer screen.Rect) {
	const keyWidth, columnWidth = 16, 38
	var entries []key.Help
	for _, command := range commands() {
		if command.Help().Key != "" {
			entries = append(entries, command.Help())
		}
	}
	rows := (len(entries) + 1) / 2
	inside := c.Box(body.Centred(2*columnWidth+4, rows+5), "Help", screen.Accent).Inset(1, 0)
	list, notes := inside.CutTop(rows)
	left, right := list.CutLeft(list.W / 2)
	for i, entry := range entries {
		keys, meaning := []screen.Rect{left, right}[i/rows].Row(i % rows).CutLeft(keyWidth - 4*(i/rows))
		c.Text(keys, entry.Key, screen.Accent)
		c.Text(meaning, entry.Desc, screen.Plain)
	}
	_, notes = notes.CutTop(notes.H - 2)
	c.Paragraph(notes, "Mouse: click a tab, a control or a chart; the wheel adjusts a control. NMSE is the prediction's error: lower is better, and 0 dB is useless.", screen.Dim)
	drawHints(c, footer.Row(2), hint{"any key", "closes the help"})
}
