package ui

import (
	"slices"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"
)

// command is some keys and what they do. The help, the bottom line and the manual are all made from commands.
type command struct {
	key.Binding
	action       func()
	hint         key.Help // for the bottom line
	fromAnywhere bool
}

// bind makes a command that the help lists as shown and meaning.
func bind(shown, meaning string, keys ...string) command {
	return command{Binding: key.NewBinding(key.WithKeys(keys...), key.WithHelp(shown, meaning))}
}

// unlisted makes a command that its neighbour's line in the help covers.
func unlisted(keys ...string) command { return bind("", "", keys...) }

func (c command) does(action func()) command {
	c.action = action
	return c
}

// listed gives the command its line in the help.
func (c command) listed(shown, meaning string) command {
	c.SetHelp(shown, meaning)
	return c
}

// hinted puts the command on the bottom line.
func (c command) hinted(shown, meaning string) command {
	c.hint = key.Help{Key: shown, Desc: meaning}
	return c
}

// when turns the command off unless the condition holds. It stays in the help.
func (c command) when(condition bool) command {
	c.SetEnabled(c.Enabled() && condition)
	return c
}

// anywhere lets a view's command work from any other view. The view is shown first.
func (c command) anywhere() command {
	c.fromAnywhere = true
	return c
}

func (c command) matches(msg tea.KeyMsg) bool { return key.Matches(msg, c.Binding) }

// run does the first command that has the key, and reports whether there was one.
func run(commands []command, msg tea.KeyMsg) bool {
	index := slices.IndexFunc(commands, func(c command) bool { return c.matches(msg) })
	if index >= 0 {
		commands[index].action()
	}
	return index >= 0
}

// The keys that mean the same to the frame, the dialogs and the views.
var (
	keyUp       = unlisted("up", "k")
	keyDown     = unlisted("down", "j")
	keyLeft     = unlisted("left", "h")
	keyRight    = unlisted("right", "l")
	keyEnter    = unlisted("enter", "ctrl+j")
	keyPageUp   = unlisted("pgup", "K")
	keyPageDown = unlisted("pgdown", "J")
	keyEscape   = unlisted("esc")
)
