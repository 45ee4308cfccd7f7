// Package job runs an explorer's background work and timers, and brings what they give back to Bubble Tea's goroutine.
package job

import (
	"context"
	"time"

	tea "github.com/charmbracelet/bubbletea"
)

// Loop is one explorer's link to Bubble Tea. Only Bubble Tea's goroutine touches it.
type Loop struct {
	// Context ends with the explorer, and so does its work.
	Context context.Context
	Sharing Sharing

	pending []tea.Cmd
}

// Event is a message from background work or a timer. It runs on Bubble Tea's goroutine.
type Event func()

// Later hands a command to Bubble Tea once the present message has been dealt with.
func (l *Loop) Later(cmd tea.Cmd) { l.pending = append(l.pending, cmd) }

// TakePending returns the commands that are owed to Bubble Tea.
func (l *Loop) TakePending() tea.Cmd {
	batch := tea.Batch(l.pending...)
	l.pending = nil
	return batch
}

// KeyRest is how long the keys must rest before work starts that a held key would only throw away.
const KeyRest = 100 * time.Millisecond
