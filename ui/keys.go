package ui

import (
	"fmt"
	"slices"
	"strconv"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// keyGroup is commands under a heading of the help.
type keyGroup struct {
	title    string
	commands []command
}

// frameKeys returns the keys that work in every view.
func frameKeys(s *session) []keyGroup {
	generated := s.scenario.Recording() == nil
	return []keyGroup{
		{"Change", []command{
			keyUp.listed("↑ ↓  k j", "select a control").hinted("↑↓", "select").does(func() { s.moveSelection(-1) }),
			keyDown.does(func() { s.moveSelection(1) }),
			keyLeft.listed("← →  h l", "adjust it").hinted("←→", "adjust").does(func() { s.step(-1, false) }),
			keyRight.does(func() { s.step(1, false) }),
			bind("shift+← →  H L", "big steps", "shift+left", "H").does(func() { s.step(-1, true) }),
			unlisted("shift+right", "L").does(func() { s.step(1, true) }),
			keyEnter.listed("enter", "type a value").hinted("enter", "type").does(s.typeValue),
			bind("a", "auto, or reset it", "a").does(s.resetParam),
			bind("m", "next method", "m").hinted("m", "method").does(s.nextMethod),
			bind("p", "presets", "p").hinted("p", "presets").does(s.pickPreset),
			bind("n", "new seed", "n").hinted("n", "new seed").when(generated).does(s.newSeed),
			bind("u", "undo", "u").hinted("u", "undo").does(s.undo),
			bind("U  ctrl+r", "redo", "U", "ctrl+r").does(s.redo),
		}},
		{"Look", slices.Concat(digitKeys(s), []command{
			bind(fmt.Sprintf("1-%d  tab", len(s.views)), "change the view", "tab").does(func() { s.showNext(1) }),
			bind("shift+tab", "the view before", "shift+tab").does(func() { s.showNext(-1) }),
			bind("z", "enlarge each chart", "z").hinted("z", "enlarge").does(s.enlargeNext),
			bind("v", "lines or braille", "v").does(s.switchCurves),
			bind("i", "notes on the result", "i").does(s.showNotes),
			bind("space", "pin the result", " ").hinted("space", "pin").does(s.togglePin),
			keyEscape.listed("esc", "go back").does(func() { s.enlarged = "" }),
			bind("?", "this help", "?").does(s.showHelp),
		})},
		{"Keep", []command{
			bind("s", "save the scenario", "s").does(s.save),
			bind("e", "export the charts", "e").hinted("e", "export").does(s.export),
			bind("c", "show the command line", "c").does(s.showCommand),
			bind("ctrl+z", "suspend", "ctrl+z").when(s.config.Local).does(func() { s.later(tea.Suspend) }),
			bind("q  ctrl+c", "quit", "q").does(s.stop),
		}},
	}
}

func digitKeys(s *session) (commands []command) {
	for i, v := range s.views {
		commands = append(commands, unlisted(strconv.Itoa(i+1)).does(func() { s.show(v) }))
	}
	return commands
}

// keymap returns every key of the explorer: the frame's, and then each view's.
func keymap(s *session) []keyGroup {
	groups := append(frameKeys(s), keyGroup{"Class", s.class.commands()})
	for _, v := range s.views {
		groups = append(groups, keyGroup{v.name(), v.keys(s)})
	}
	return groups
}

// activeKeys returns the commands that a key may reach now, in the order in which they are tried.
func activeKeys(s *session) (commands []command) {
	commands = s.class.commands()
	visible := s.visible()
	for _, v := range visible {
		commands = append(commands, v.keys(s)...)
	}
	for _, group := range frameKeys(s) {
		commands = append(commands, group.commands...)
	}
	for _, v := range s.views {
		for _, c := range v.keys(s) {
			if c.fromAnywhere && !slices.Contains(visible, v) {
				commands = append(commands, c.hinted("", "").does(func() {
					s.show(v)
					c.action()
				}))
			}
		}
	}
	return slices.DeleteFunc(commands, func(c command) bool { return !c.Enabled() })
}

// takeKeys splits a message that holds several fast presses. Pasted text is never taken for commands.
func (s *session) takeKeys(msg tea.KeyMsg) {
	_, typing := s.dialog.(*prompt)
	switch {
	case msg.Paste && !typing:
	case msg.Type == tea.KeyRunes && !msg.Paste:
		if msg.Alt { // esc and a letter, in quick succession
			s.press(tea.KeyMsg{Type: tea.KeyEsc})
		}
		for _, r := range msg.Runes {
			s.press(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}})
		}
	default:
		s.press(msg)
	}
}

func (s *session) press(msg tea.KeyMsg) {
	s.notice = screen.Span{}
	switch {
	case s.dialog != nil:
		s.dialog.press(s, msg)
	case s.enlarged != "" && keyEscape.matches(msg): // before a view takes it to go further back
		s.enlarged = ""
	default:
		run(activeKeys(s), msg)
	}
}
