package ui

import (
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
)

// driver runs an app's commands as Bubble Tea does. In a synctest bubble its time passes at once.
type driver struct {
	*app
	messages chan tea.Msg
}

func newDriver(t *testing.T, c Config, width, height int) driver {
	d := driver{headless(t, c), make(chan tea.Msg, 1000)}
	d.send(tea.WindowSizeMsg{Width: width, Height: height})
	return d
}

func (d driver) send(msg tea.Msg) {
	batch, isBatch := msg.(tea.BatchMsg)
	if !isBatch {
		_, cmd := d.Update(msg)
		batch = tea.BatchMsg{cmd}
	}
	for _, cmd := range batch {
		if cmd != nil {
			go func() { d.messages <- cmd() }()
		}
	}
}

func (d driver) typeKeys(keys string) { d.send(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(keys)}) }

// pass lets time go by, and returns how many messages came.
func (d driver) pass(length time.Duration) (count int) {
	for end := time.After(length); ; {
		select {
		case <-end:
			return count
		case msg := <-d.messages:
			if msg != nil {
				d.send(msg)
				count++
			}
		}
	}
}
