package widget

import (
	"cmp"
	"strings"

	"github.com/charmbracelet/bubbles/cursor"
	"github.com/charmbracelet/bubbles/textinput"
	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// Dialog takes the keys while it is open. It dismisses itself before it acts, since its action may open another.
type Dialog interface {
	Press(msg tea.KeyMsg, dismiss func())
	Draw(c *Canvas, body, footer screen.Rect)
}

// Fitter is a dialog whose state depends on its room. It is given the body's area after every message.
type Fitter interface {
	Fit(body screen.Rect)
}

// Prompt asks for a line of text in the footer.
type Prompt struct {
	label, help string
	Fallback    string // taken if nothing is typed
	input       textinput.Model
	submit      func(string)
}

// NewPrompt returns a prompt that hands what was typed to submit.
func NewPrompt(label, help string, submit func(string)) *Prompt {
	input := textinput.New()
	input.CharLimit = 1024
	input.KeyMap.Paste.SetEnabled(false)      // it would read the clipboard of the machine that mdmp runs on
	input.Cursor.SetMode(cursor.CursorStatic) // a blink needs a timer
	input.Focus()
	return &Prompt{label: label, help: help, input: input, submit: submit}
}

// Press implements Dialog.
func (p *Prompt) Press(msg tea.KeyMsg, dismiss func()) {
	switch {
	case KeyEscape.Matches(msg):
		dismiss()
	case KeyEnter.Matches(msg):
		dismiss()
		if typed := cmp.Or(strings.TrimSpace(p.input.Value()), p.Fallback); typed != "" {
			p.submit(typed)
		}
	default:
		p.input, _ = p.input.Update(msg)
	}
}

// Draw implements Dialog.
func (p *Prompt) Draw(c *Canvas, _, footer screen.Rect) {
	row := c.Text(footer.Row(0), p.label+": ", screen.Selected)
	p.drawInput(c, row)
	_, below := footer.CutTop(1)
	if below.H > 1 {
		below = c.DialogKeys(below, Hint("enter", "accept"), Hint("esc", "cancel"))
	}
	c.Text(below.Row(0), p.help, screen.Dim)
}

// drawInput draws its own caret, which also shows in a terminal without colour or reverse video.
func (p *Prompt) drawInput(c *Canvas, row screen.Rect) {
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
		c.Text(row, p.Fallback, screen.Dim)
	}
}

// Confirm asks a question that only y answers with yes.
type Confirm struct {
	Question string
	Yes, No  string // what each answer does
	OnYes    func()
	OnNo     func() // after any other key
}

// Press implements Dialog.
func (d *Confirm) Press(msg tea.KeyMsg, dismiss func()) {
	dismiss()
	if Unlisted("y", "Y").Matches(msg) {
		d.OnYes()
	} else {
		d.OnNo()
	}
}

// Draw implements Dialog.
func (d *Confirm) Draw(c *Canvas, _, footer screen.Rect) {
	c.Paragraph(c.DialogKeys(footer, Hint("y", d.Yes), Hint("n", d.No)), d.Question, screen.Warn)
}
