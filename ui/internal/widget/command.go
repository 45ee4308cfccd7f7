// Package widget holds the parts that the frame and the views build with: keys, the mouse, dialogs and tables.
// It knows nothing of scenarios.
package widget

import (
	"slices"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"
)

// Command is some keys and what they do. The help, the bottom line and the manual are all made from commands.
type Command struct {
	key.Binding
	Action       func()
	Hint         key.Help // for the bottom line
	FromAnywhere bool
}

// Bind makes a command that the help lists as shown and meaning.
func Bind(shown, meaning string, keys ...string) Command {
	return Command{Binding: key.NewBinding(key.WithKeys(keys...), key.WithHelp(shown, meaning))}
}

// Unlisted makes a command that its neighbour's line in the help covers.
func Unlisted(keys ...string) Command { return Bind("", "", keys...) }

// Does gives the command its action.
func (c Command) Does(action func()) Command {
	c.Action = action
	return c
}

// Listed gives the command its line in the help.
func (c Command) Listed(shown, meaning string) Command {
	c.SetHelp(shown, meaning)
	return c
}

// Hinted puts the command on the bottom line.
func (c Command) Hinted(shown, meaning string) Command {
	c.Hint = key.Help{Key: shown, Desc: meaning}
	return c
}

// When turns the command off unless the condition holds. It stays in the help.
func (c Command) When(condition bool) Command {
	c.SetEnabled(c.Enabled() && condition)
	return c
}

// Anywhere lets a view's command work from any other view. The view is shown first.
func (c Command) Anywhere() Command {
	c.FromAnywhere = true
	return c
}

// Matches reports whether the command is on, and has the key.
func (c Command) Matches(msg tea.KeyMsg) bool { return key.Matches(msg, c.Binding) }

// Run does the first command that has the key, and reports whether there was one.
func Run(commands []Command, msg tea.KeyMsg) bool {
	index := slices.IndexFunc(commands, func(c Command) bool { return c.Matches(msg) })
	if index >= 0 {
		commands[index].Action()
	}
	return index >= 0
}

// The keys that mean the same to the frame, the dialogs and the views.
var (
	KeyUp       = Unlisted("up", "k")
	KeyDown     = Unlisted("down", "j")
	KeyLeft     = Unlisted("left", "h")
	KeyRight    = Unlisted("right", "l")
	KeyEnter    = Unlisted("enter", "ctrl+j")
	KeyPageUp   = Unlisted("pgup", "K")
	KeyPageDown = Unlisted("pgdown", "J")
	KeyEscape   = Unlisted("esc")
)
