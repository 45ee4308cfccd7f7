package ui

import (
	"cmp"
	"strings"

	"github.com/charmbracelet/bubbles/cursor"
	"github.com/charmbracelet/bubbles/textinput"
	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// dialog takes the keys while it is open. One that is also an updater is given the body's area.
type dialog interface {
	press(s *session, msg tea.KeyMsg)
	draw(s *session, c *canvas, body, footer screen.Rect)
}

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

func (p *prompt) press(s *session, msg tea.KeyMsg) {
	switch {
	case keyEscape.matches(msg):
		s.closeDialog()
	case keyEnter.matches(msg):
		s.closeDialog()
		if typed := cmp.Or(strings.TrimSpace(p.input.Value()), p.fallback); typed != "" {
			p.submit(typed)
		}
	default:
		p.input, _ = p.input.Update(msg)
	}
}

func (p *prompt) draw(_ *session, c *canvas, _, footer screen.Rect) {
	row := c.Text(footer.Row(0), p.label+": ", screen.Selected)
	p.drawInput(c, row)
	_, below := footer.CutTop(1)
	if below.H > 1 {
		below = c.dialogKeys(below, hint("enter", "accept"), hint("esc", "cancel"))
	}
	c.Text(below.Row(0), p.help, screen.Dim)
}

// drawInput draws its own caret, which also shows in a terminal without colour or reverse video.
func (p *prompt) drawInput(c *canvas, row screen.Rect) {
	typed := []rune(p.input.Value())
	before := typed[:p.input.Position()]
	after := typed[p.input.Position():]
	for len(before) > 0 && screen.Width(string(before)) >= row.W {
		before = before[1:]
	}
	row = c.Text(row, string(before), screen.Plain)
	if len(after) > 0 {
		c.Line(row, screen.Span{Text: string(after[0]), Style: screen.Cursor}, screen.Span{Text: string(after[1:])})
		return
	}
	row = c.Text(row, "█", screen.Accent)
	if len(typed) == 0 {
		c.Text(row, p.fallback, screen.Dim)
	}
}

// confirm asks a question that only y answers with yes.
type confirm struct {
	question  string
	yes, no   string // what each answer does
	onYes     func()
	otherwise string // the notice after any other key
}

func (d *confirm) press(s *session, msg tea.KeyMsg) {
	s.closeDialog()
	if unlisted("y", "Y").matches(msg) {
		d.onYes()
	} else {
		s.say(d.otherwise)
	}
}

func (d *confirm) draw(_ *session, c *canvas, _, footer screen.Rect) {
	c.Paragraph(c.dialogKeys(footer, hint("y", d.yes), hint("n", d.no)), d.question, screen.Warn)
}
