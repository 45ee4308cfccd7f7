package ui

import (
	"fmt"
	"slices"
	"strconv"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// keyGroup is commands under a heading of the help.
type keyGroup struct {
	title    string
	commands []widget.Command
}

// frameKeys returns the keys that work in every view.
func (a *app) frameKeys() []keyGroup {
	generated := a.Scenario.Has(param.Seed)
	return []keyGroup{
		{"Change", []widget.Command{
			widget.KeyUp.Listed("↑ ↓  k j", "select a control").Hinted("↑↓", "select").Does(func() { a.MoveSelection(-1) }),
			widget.KeyDown.Does(func() { a.MoveSelection(1) }),
			widget.KeyLeft.Listed("← →  h l", "adjust it").Hinted("←→", "adjust").Does(func() { a.Step(-1, false) }),
			widget.KeyRight.Does(func() { a.Step(1, false) }),
			widget.Bind("shift+← →  H L", "big steps", "shift+left", "H").Does(func() { a.Step(-1, true) }),
			widget.Unlisted("shift+right", "L").Does(func() { a.Step(1, true) }),
			widget.Bind("!", "run --external again", "!").Hinted("!", "run again").When(a.CanRunAgain()).Does(a.RunAgain),
			widget.KeyEnter.Listed("enter", "type a value").Hinted("enter", "type").Does(a.TypeValue),
			widget.Bind("a", "auto, or reset it", "a").Does(func() { a.ResetParam(a.config.Scenario) }),
			widget.Bind("m", "next method", "m").Hinted("m", "method").Does(a.NextMethod),
			widget.Bind("p", "presets", "p").Hinted("p", "presets").Does(a.PickPreset),
			widget.Bind("n", "new seed", "n").Hinted("n", "new seed").When(generated).Does(a.NewSeed),
			widget.Bind("d", "new noise, same paths", "d").Hinted("d", "new noise").When(a.Scenario.HasNoise()).Does(a.NewDraw),
			widget.Bind("u", "undo", "u").Hinted("u", "undo").Does(a.Undo),
			widget.Bind("U  ctrl+r", "redo", "U", "ctrl+r").Does(a.Redo),
		}},
		{"Look", slices.Concat(a.digitKeys(), []widget.Command{
			widget.Bind(fmt.Sprintf("1-%d  tab", len(a.Views)), "change the view", "tab").Does(func() { a.ShowNext(1) }),
			widget.Bind("shift+tab", "the view before", "shift+tab").Does(func() { a.ShowNext(-1) }),
			widget.Bind("z", "enlarge each chart", "z").Hinted("z", "enlarge").Does(a.EnlargeNext),
			widget.Bind("v", "lines or braille", "v").Does(a.switchCurves),
			a.ScaleKey().Listed("t", "errors to scale").Hinted("", ""),
			widget.Bind("i", "notes on the result", "i").Does(a.showNotes),
			widget.Bind("space", "pin the result", " ").Hinted("space", "pin").Does(a.TogglePin),
			widget.KeyEscape.Listed("esc", "go back").Does(func() { a.Enlarged = "" }),
			widget.Bind("?", "this help", "?").Does(a.showHelp),
		})},
		{"Keep", []widget.Command{
			widget.Bind("s", "save the scenario", "s").Does(a.save),
			widget.Bind("e", "export the charts", "e").Hinted("e", "export").Does(a.export),
			widget.Bind("c", "show the command line", "c").Does(a.showCommand),
			widget.Bind("ctrl+z", "suspend", "ctrl+z").When(a.config.Local).Does(func() { a.Loop().Later(tea.Suspend) }),
			widget.Bind("q  ctrl+c", "quit", "q").Does(a.Stop),
		}},
	}
}

func (a *app) digitKeys() (commands []widget.Command) {
	for i, v := range a.Views {
		commands = append(commands, widget.Unlisted(strconv.Itoa(i+1)).Does(func() { a.Show(v) }))
	}
	return commands
}

// keymap returns every key of the explorer: the frame's, and then each view's.
func (a *app) keymap() []keyGroup {
	groups := append(a.frameKeys(), keyGroup{"Class", a.classKeys()})
	for _, v := range a.Views {
		groups = append(groups, keyGroup{v.Name(), v.Keys(a.Scene)})
	}
	return groups
}

// activeKeys returns the commands that a key may reach now, in the order in which they are tried.
func (a *app) activeKeys() (commands []widget.Command) {
	commands = a.classKeys()
	visible := a.Visible()
	for _, v := range visible {
		commands = append(commands, v.Keys(a.Scene)...)
	}
	for _, group := range a.frameKeys() {
		commands = append(commands, group.commands...)
	}
	for _, v := range a.Views {
		for _, c := range v.Keys(a.Scene) {
			if c.FromAnywhere && !slices.Contains(visible, v) {
				commands = append(commands, c.Hinted("", "").Does(func() {
					a.Show(v)
					c.Action()
				}))
			}
		}
	}
	return slices.DeleteFunc(commands, func(c widget.Command) bool { return !c.Enabled() })
}

// takeKeys splits a message that holds several fast presses. Pasted text is never taken for commands.
func (a *app) takeKeys(msg tea.KeyMsg) {
	_, typing := a.Dialog.(*widget.Prompt)
	switch {
	case msg.Paste && !typing:
	case msg.Type == tea.KeyRunes && !msg.Paste:
		if msg.Alt { // esc and a letter, in quick succession
			a.press(tea.KeyMsg{Type: tea.KeyEsc})
		}
		for _, r := range msg.Runes {
			a.press(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}})
		}
	default:
		a.press(msg)
	}
}

func (a *app) press(msg tea.KeyMsg) {
	a.Notice = screen.Span{}
	switch {
	case a.Dialog != nil:
		a.Dialog.Press(msg, a.Dismiss)
	case a.Enlarged != "" && widget.KeyEscape.Matches(msg): // before a view takes it to go further back
		a.Enlarged = ""
	default:
		widget.Run(a.activeKeys(), msg)
	}
}

// switchCurves changes between asciigraph's lines and braille dots, in every chart.
func (a *app) switchCurves() {
	if a.config.ASCII {
		a.Say("ASCII has no braille, so curves are drawn as lines.")
		return
	}
	a.Curves = chart.SwitchCurves(a.Curves, a.VisibleCharts())
	if a.Curves == screen.LineCurves {
		a.Say("Curves are drawn as lines. Press v again for braille.")
	} else {
		a.Say("Curves are drawn in braille. Press v again for lines.")
	}
}
