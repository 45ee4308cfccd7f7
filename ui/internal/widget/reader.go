package widget

import (
	"fmt"
	"strings"

	"github.com/charmbracelet/bubbles/viewport"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/file/text"
)

// Reader is a dialog of text that scrolls. Any key that does not scroll closes it.
type Reader struct {
	Title string
	// Text returns the styled lines for a width.
	Text func(width int) string
	port viewport.Model
}

// readerMargin is the frame and the gap inside it, on each side.
const readerMargin = 2

// Fit implements Fitter.
func (r *Reader) Fit(body screen.Rect) {
	const readableWidth = 116
	width := min(body.W-2*readerMargin, readableWidth)
	text := r.Text(width)
	r.port.Width = min(width, lipgloss.Width(text))
	r.port.Height = min(body.H-2, lipgloss.Height(text))
	r.port.SetContent(text)
	r.port.SetYOffset(r.port.YOffset)
}

func (r *Reader) scrolls() bool { return r.port.TotalLineCount() > r.port.Height }

// Press implements Dialog.
func (r *Reader) Press(msg tea.KeyMsg, dismiss func()) {
	scrolling := []Command{
		KeyUp.Does(func() { r.port.ScrollUp(1) }),
		KeyDown.Does(func() { r.port.ScrollDown(1) }),
		KeyPageUp.Does(func() { r.port.PageUp() }),
		KeyPageDown.Does(func() { r.port.PageDown() }),
	}
	if !r.scrolls() || !Run(scrolling, msg) {
		dismiss()
	}
}

// Draw implements Dialog.
func (r *Reader) Draw(c *Canvas, body, footer screen.Rect) {
	box := body.Centred(r.port.Width+2*readerMargin, r.port.Height+2)
	c.Paste(c.Box(box, r.Title, screen.Accent).Inset(1, 0), r.port.View())
	if !r.scrolls() {
		c.DialogKeys(footer, Hint("any key", "closes"))
		return
	}
	position := fmt.Sprintf(" ↓ more, %.0f%% ", 100*r.port.ScrollPercent())
	if r.port.AtBottom() {
		position = " ↑ more "
	}
	c.Right(box.Inset(1, 0).Row(box.H-1), screen.Span{Text: position, Style: screen.Dim})
	c.OnWheel(box, func(up int) { r.port.SetYOffset(r.port.YOffset - up) })
	c.DialogKeys(footer, Hint("↑↓ pgup pgdn", "scroll"), Hint("any other key", "closes"))
}

// Paragraph wraps text for a reader.
func Paragraph(words string, width int, style screen.Style) string {
	return screen.Look(style).Render(strings.Join(screen.Wrap(text.Printable(words), width), "\n"))
}
