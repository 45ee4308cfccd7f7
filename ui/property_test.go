package ui

import (
	"math/rand/v2"
	"strings"
	"testing"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/muesli/termenv"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

func randomMessage(rng *rand.Rand, width, height int) tea.Msg {
	switch rng.IntN(8) {
	case 0:
		side := func(least int) int {
			return []int{0, 1, 2, least - 1, least, least, least + rng.IntN(20), least + rng.IntN(20), least + rng.IntN(120), 65535}[rng.IntN(10)]
		}
		return tea.WindowSizeMsg{Width: side(widget.MinWidth), Height: side(widget.MinHeight)}
	case 1, 2:
		buttons := []tea.MouseButton{tea.MouseButtonLeft, tea.MouseButtonRight, tea.MouseButtonWheelUp, tea.MouseButtonWheelDown}
		return tea.MouseMsg{X: rng.IntN(min(width, 200)+4) - 2, Y: rng.IntN(min(height, 60)+4) - 2, Button: buttons[rng.IntN(len(buttons))], Action: tea.MouseAction(rng.IntN(3))}
	case 3, 4:
		keys := []tea.KeyType{tea.KeyUp, tea.KeyDown, tea.KeyLeft, tea.KeyRight, tea.KeyEnter, tea.KeyEsc, tea.KeyEsc, tea.KeyTab, tea.KeyShiftTab, tea.KeyPgUp, tea.KeyPgDown, tea.KeyBackspace}
		return tea.KeyMsg{Type: keys[rng.IntN(len(keys))]}
	}
	letters := []rune("hjklHJKLanmpuUzggb cse?0123456789.-界é") // none that quits; without Local, none writes a file
	return tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{letters[rng.IntN(len(letters))]}, Paste: rng.IntN(20) == 0}
}

func TestAnyInputStaysInsideTheWindow(t *testing.T) {
	t.Chdir(t.TempDir())
	seeds := uint64(12)
	if testing.Short() {
		seeds = 3
	}
	for seed := range seeds {
		rng := rand.New(rand.NewPCG(seed, 0))
		s := smallScenario(t, []string{"paths=3", "paths=0", "rows=1", "subcarriers=1", "paths=40", "samples=1"}[seed%6])
		m, err := New(t.Context(), Config{Scenario: s, Renderer: rendererFor(termenv.Ascii), ASCII: seed%4 == 3})
		if err != nil {
			t.Fatal(err)
		}
		// Commands are dropped, so that the run repeats exactly; the first result is put in by hand.
		a := m.(*app)
		if a.Result, err = model.Run(t.Context(), s); err != nil {
			t.Fatal(err)
		}
		var msg tea.Msg = tea.WindowSizeMsg{Width: 80, Height: 24}
		var size tea.WindowSizeMsg
		for step := range 200 {
			if resized, ok := msg.(tea.WindowSizeMsg); ok {
				size = resized
			}
			a.Update(msg)
			lines := strings.Split(a.View(), "\n")
			if len(lines) > max(1, size.Height) {
				t.Fatalf("seed %d, step %d: %d lines in %v", seed, step, len(lines), size)
			}
			for _, line := range lines {
				if screen.Width(line) > size.Width {
					t.Fatalf("seed %d, step %d: %q is wider than %v", seed, step, line, size)
				}
			}
			msg = randomMessage(rng, size.Width, size.Height)
		}
		a.Stop()
	}
}
