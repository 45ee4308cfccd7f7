package ui

import (
	"fmt"
	"strings"

	"github.com/charmbracelet/bubbles/key"
	"github.com/charmbracelet/bubbles/viewport"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
)

// reader is a dialog of text that scrolls. Any key that does not scroll closes it.
type reader struct {
	title string
	// text returns the styled lines for a width.
	text func(width int) string
	port viewport.Model
}

// readerMargin is the frame and the gap inside it, on each side.
const readerMargin = 2

func (r *reader) update(_ *session, body screen.Rect) {
	const readableWidth = 116
	width := min(body.W-2*readerMargin, readableWidth)
	text := r.text(width)
	r.port.Width = min(width, lipgloss.Width(text))
	r.port.Height = min(body.H-2, lipgloss.Height(text))
	r.port.SetContent(text)
	r.port.SetYOffset(r.port.YOffset)
}

func (r *reader) scrolls() bool { return r.port.TotalLineCount() > r.port.Height }

func (r *reader) press(s *session, msg tea.KeyMsg) {
	scrolling := []command{
		keyUp.does(func() { r.port.ScrollUp(1) }),
		keyDown.does(func() { r.port.ScrollDown(1) }),
		keyPageUp.does(func() { r.port.PageUp() }),
		keyPageDown.does(func() { r.port.PageDown() }),
	}
	if !r.scrolls() || !run(scrolling, msg) {
		s.closeDialog()
	}
}

func (r *reader) draw(_ *session, c *canvas, body, footer screen.Rect) {
	box := body.Centred(r.port.Width+2*readerMargin, r.port.Height+2)
	c.Paste(c.Box(box, r.title, screen.Accent).Inset(1, 0), r.port.View())
	if !r.scrolls() {
		c.dialogKeys(footer, hint("any key", "closes"))
		return
	}
	position := fmt.Sprintf(" ↓ more, %.0f%% ", 100*r.port.ScrollPercent())
	if r.port.AtBottom() {
		position = " ↑ more "
	}
	c.Right(box.Inset(1, 0).Row(box.H-1), screen.Span{Text: position, Style: screen.Dim})
	c.onWheel(box, func(up int) { r.port.SetYOffset(r.port.YOffset - up) })
	c.dialogKeys(footer, hint("↑↓ pgup pgdn", "scroll"), hint("any other key", "closes"))
}

// paragraph wraps text for a reader.
func paragraph(words string, width int, style screen.Style) string {
	return screen.Look(style).Render(strings.Join(screen.Wrap(text.Printable(words), width), "\n"))
}

// glossary explains the words that the screen has no room to.
var glossary = []struct{ word, meaning string }{
	{"CSI", "Channel state information. Its delay is how far ahead to predict."},
	{"AOD EOD", "A path's azimuth and elevation of departure."},
	{"×1k", "Tails point to the estimates, with errors magnified this much."},
	{"CRB", "The Cramér–Rao bound: the least error of an unbiased method."},
	{"trust", fmt.Sprintf("How far ahead the error should stay under %d dB.", stats.UsefulDB)},
	{"NMSE", "The prediction's error: lower is better, and 0 dB is useless."},
}

func glossaryText(width int) string {
	const wordWidth = 9
	var rows []string
	for _, entry := range glossary {
		word := screen.Look(screen.Strong).Width(wordWidth).Render(entry.word)
		meaning := paragraph(entry.meaning, width-wordWidth, screen.Dim)
		rows = append(rows, lipgloss.JoinHorizontal(lipgloss.Top, word, meaning))
	}
	return strings.Join(rows, "\n")
}

// showHelp lists the keymap in columns.
func (s *session) showHelp() {
	var blocks []string
	for _, group := range keymap(s) {
		if listed := group.listed(); len(listed) > 0 {
			keys := newHelp().FullHelpView([][]key.Binding{listed})
			blocks = append(blocks, screen.Look(screen.Strong).Render(group.title)+"\n"+keys)
		}
	}
	s.open(&reader{title: "Help", text: func(width int) string {
		const mouse = "Mouse: click a tab, a control or a chart; the wheel adjusts a control."
		return inColumns(blocks, width) + "\n\n" + glossaryText(width) + "\n" + paragraph(mouse, width, screen.Dim)
	}})
}

// listed returns the bindings that have a line in the help, whether or not they are on.
func (g keyGroup) listed() (bindings []key.Binding) {
	for _, c := range g.commands {
		if c.Help().Key != "" {
			bindings = append(bindings, hint(c.Help().Key, c.Help().Desc))
		}
	}
	return bindings
}

// inColumns puts each block of lines under the shortest of as many columns as fit.
func inColumns(blocks []string, width int) string {
	const columnWidth = 38
	columns := make([]string, max(1, width/columnWidth))
	for _, block := range blocks {
		shortest := 0
		for i, column := range columns {
			if lipgloss.Height(column) < lipgloss.Height(columns[shortest]) {
				shortest = i
			}
		}
		columns[shortest] += block + "\n"
	}
	padded := screen.Look(screen.Plain).Width(width / len(columns))
	for i, column := range columns {
		columns[i] = padded.Render(strings.TrimSuffix(column, "\n"))
	}
	return lipgloss.JoinHorizontal(lipgloss.Top, columns...)
}
