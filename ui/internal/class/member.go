package class

import (
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// member is what the presenter and a visitor have in common: an explorer, and under it a bar about the class.
type member struct {
	Explorer
	classroom *Class
	terminal  screen.Rect
	owed      []tea.Cmd // from the explorer, for Bubble Tea
}

// classNews says that the signal which a member listens to was raised.
type classNews struct{}

func (m *member) listen(to signal) {
	ended := m.Loop().Context.Done()
	m.owed = append(m.owed, func() tea.Msg {
		select {
		case <-to:
			return classNews{}
		case <-ended:
			return nil
		}
	})
}

// pass gives the explorer a message. With nil, it only brings its views up to date.
func (m *member) pass(msg tea.Msg) {
	_, cmd := m.Update(msg)
	m.owed = append(m.owed, cmd)
}

func (m *member) takeOwed() tea.Cmd {
	batch := tea.Batch(m.owed...)
	m.owed = nil
	return batch
}

func (m *member) setTerminal(size tea.WindowSizeMsg) {
	m.terminal = screen.Rect{W: min(size.Width, widget.MaxWidth), H: min(size.Height, widget.MaxHeight)}
}

// aboveBar returns the explorer's window. The bar covers its last rows before it makes the window too small.
func (m *member) aboveBar(barRows int) tea.WindowSizeMsg {
	height := max(m.terminal.H-barRows, min(m.terminal.H, widget.MinHeight))
	return tea.WindowSizeMsg{Width: m.terminal.W, Height: height}
}

// withBar puts the bar on the terminal's last rows.
func (m *member) withBar(picture string, bar *screen.Canvas) string {
	rowsAbove := m.terminal.H - bar.H
	if rowsAbove < 1 {
		return picture
	}
	for range strings.Count(picture, "\n") + 1 - rowsAbove {
		picture = picture[:strings.LastIndexByte(picture, '\n')]
	}
	return picture + "\n" + bar.Render(m.Theme)
}

// barKey is a key and its meaning, with a gap before it.
func barKey(key, meaning string) []screen.Span {
	return []screen.Span{{Text: "  " + key, Style: screen.Accent}, {Text: " " + meaning, Style: screen.Dim}}
}
