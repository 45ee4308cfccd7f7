package widget

import (
	"strings"

	"github.com/charmbracelet/bubbles/help"
	"github.com/charmbracelet/bubbles/key"
	"github.com/charmbracelet/lipgloss"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/run/lru"
)

// Hint is a key and its meaning on the bottom line.
func Hint(shown, meaning string) key.Binding { return Bind(shown, meaning, shown).Binding }

const hintGap = "  "

// helpLines spares lipgloss the same line in every frame, which was a quarter of the frame's time.
var helpLines = lru.New[string, string](64)

func shortHelp(hints []key.Binding) string {
	var plain strings.Builder
	for _, b := range hints {
		if b.Enabled() {
			plain.WriteString(b.Help().Key + "\t" + b.Help().Desc + "\n")
		}
	}
	line, found := helpLines.Get(plain.String())
	if !found {
		line = NewHelp().ShortHelpView(hints)
		helpLines.Put(plain.String(), line, 1)
	}
	return line
}

// NewHelp returns Bubbles' help in the explorer's styles.
func NewHelp() help.Model {
	keys := screen.Look(screen.Accent)
	plain := screen.Look(screen.Plain)
	return help.Model{
		ShortSeparator: hintGap,
		FullSeparator:  "  ",
		Styles: help.Styles{
			ShortKey: keys, ShortDesc: screen.Look(screen.Dim), ShortSeparator: plain,
			FullKey: keys, FullDesc: plain, FullSeparator: plain, Ellipsis: plain,
		},
	}
}

// Hints writes as many of the optional hints as leave room for the others.
func (c *Canvas) Hints(row screen.Rect, optional []key.Binding, always ...key.Binding) {
	room := row.W - HintsWidth(always)
	var shown []key.Binding
	for _, b := range optional {
		room -= screen.Width(b.Help().Key + " " + b.Help().Desc + hintGap)
		if room >= 0 {
			shown = append(shown, b)
		}
	}
	c.Paste(row, shortHelp(append(shown, always...)))
}

// DialogKeys writes a dialog's keys on the footer's last row, and returns the rows above.
func (c *Canvas) DialogKeys(footer screen.Rect, keys ...key.Binding) screen.Rect {
	text, last := footer.CutTop(footer.H - 1)
	c.Hints(last, nil, keys...)
	return text
}

// HintsWidth returns the cells that the hints take.
func HintsWidth(hints []key.Binding) int { return lipgloss.Width(shortHelp(hints)) }
