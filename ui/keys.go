package ui

import (
	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

func bind(shown, meaning string, keys ...string) key.Binding {
	return key.NewBinding(key.WithKeys(keys...), key.WithHelp(shown, meaning))
}

// The keys that dialogs and views share with the app. A binding with no help is listed with its neighbour.
var (
	keyUp       = bind("↑ ↓  k j", "select a control", "up", "k")
	keyDown     = bind("", "", "down", "j")
	keyLeft     = bind("← →  h l", "adjust it", "left", "h")
	keyRight    = bind("", "", "right", "l")
	keyEnter    = bind("enter", "type a value", "enter", "ctrl+j")
	keyPageUp   = bind("pgup pgdn", "scroll a list", "pgup", "K")
	keyPageDown = bind("", "", "pgdown", "J")
	keyEscape   = bind("esc", "go back", "esc")
	keyHelp     = bind("?", "this help", "?")
	keyQuit     = bind("q  ctrl+c", "quit", "q")
)

// command is a key and what it does. One without an action belongs to a view.
type command struct {
	key.Binding
	action func(*app)
}

// commands is the keymap, in the order of the help.
func commands() []command {
	return []command{
		{keyUp, func(a *app) { a.moveSelection(-1) }},
		{keyDown, func(a *app) { a.moveSelection(1) }},
		{keyLeft, func(a *app) { a.step(-1, false) }},
		{keyRight, func(a *app) { a.step(1, false) }},
		{bind("shift+← →  H L", "big steps", "shift+left", "H"), func(a *app) { a.step(-1, true) }},
		{bind("", "", "shift+right", "L"), func(a *app) { a.step(1, true) }},
		{keyEnter, (*app).typeValue},
		{bind("a", "auto, or reset it", "a"), (*app).resetParam},
		{bind("n", "new seed", "n"), (*app).newSeed},
		{bind("m", "next method", "m"), (*app).nextMethod},
		{bind("p", "presets", "p"), (*app).pickPreset},
		{bind("u", "undo", "u"), (*app).undo},
		{bind("U  ctrl+r", "redo", "U", "ctrl+r"), (*app).redo},
		{bind("1-5  tab", "change the view", "tab"), func(a *app) { a.show((a.current + 1) % len(a.views)) }},
		{bind("", "", "shift+tab"), func(a *app) { a.show((a.current + len(a.views) - 1) % len(a.views)) }},
		{bind("z", "enlarge each chart", "z"), func(a *app) { a.zoom++ }},
		{bind("g", "map of L×R or K×Q", "g"), (*app).openMap},
		{bind("b", "suggest a setting", "b"), (*app).askSuggestion},
		{bind("x", "methods to compare", "x"), (*app).chooseMethods},
		{bind("space", "pin the result", " "), (*app).togglePin},
		{bind("s", "save the scenario", "s"), (*app).save},
		{bind("e", "export the charts", "e"), (*app).export},
		{bind("c", "show the command line", "c"), (*app).showCommand},
		{keyNextStep, nil},
		{keyPageUp, nil},
		{keyEscape, func(a *app) { a.zoom = 0 }},
		{keyHelp, func(a *app) { a.dialog = helpDialog{} }},
		{keyQuit, func(a *app) { a.stop() }},
	}
}

// keys splits a message that holds several fast presses. Pasted text is never taken for commands.
func (a *app) keys(msg tea.KeyMsg) tea.Cmd {
	_, typing := a.dialog.(*prompt)
	switch {
	case msg.Type == tea.KeyCtrlC:
		a.stop()
		return tea.Quit
	case msg.Type == tea.KeyCtrlZ && a.config.Local:
		return tea.Suspend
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
	return nil
}

func (a *app) press(msg tea.KeyMsg) {
	a.notice = screen.Span{}
	if a.dialog != nil {
		a.dialog.press(a, msg)
		return
	}
	if a.views[a.current].press(a, msg) {
		return
	}
	if name := msg.String(); len(name) == 1 && name[0] >= '1' && int(name[0]-'1') < len(a.views) {
		a.show(int(name[0] - '1'))
	}
	for _, c := range commands() {
		if c.action != nil && key.Matches(msg, c.Binding) {
			c.action(a)
		}
	}
}

func (a *app) show(index int) { a.current, a.zoom = index, 0 }

// hint is a key and its meaning on the bottom line.
type hint struct{ keys, meaning string }

var controlHints = []hint{{"↑↓", "select"}, {"←→", "adjust"}}

// drawHints drops hints from the end when the line is short, but keeps the last two.
func drawHints(c *screen.Canvas, row screen.Rect, hints ...hint) {
	for {
		var spans []screen.Span
		for _, h := range hints {
			spans = append(spans, screen.Span{Text: h.keys, Style: screen.Accent}, screen.Span{Text: " " + h.meaning + "  ", Style: screen.Dim})
		}
		if n := len(hints); screen.SpansWidth(spans)-2 > row.W && n > 2 {
			hints = append(hints[:n-3:n-3], hints[n-2:]...)
			continue
		}
		c.Line(row, spans...)
		return
	}
}
