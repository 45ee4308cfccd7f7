package ui

import (
	"fmt"
	"strings"

	"github.com/charmbracelet/bubbles/key"
	"github.com/charmbracelet/lipgloss"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// glossary explains the words that the screen has no room to.
var glossary = []struct{ word, meaning string }{
	{"CSI", "Channel state information. Its delay is how far ahead to predict."},
	{"AOD EOD", "A path's azimuth and elevation of departure."},
	{"×1k", "Tails point to the estimates, with errors magnified this much."},
	{"CRB", "The Cramér–Rao bound: the least error of an unbiased method."},
	{"unread", "The part of an error that is there because a pencil reads one sample or subcarrier."},
	{"window", "The part that L, R, K and Q cause, by the first-order theory."},
	{"trust", fmt.Sprintf("How far ahead the error should stay under %d dB.", stats.UsefulDB)},
	{"NMSE", "The prediction's error: lower is better, and 0 dB is useless."},
}

func glossaryText(width int) string {
	const wordWidth = 9
	var rows []string
	for _, entry := range glossary {
		word := screen.Look(screen.Strong).Width(wordWidth).Render(entry.word)
		meaning := widget.Paragraph(entry.meaning, width-wordWidth, screen.Dim)
		rows = append(rows, lipgloss.JoinHorizontal(lipgloss.Top, word, meaning))
	}
	return strings.Join(rows, "\n")
}

// showHelp lists the keymap in columns.
func (a *app) showHelp() {
	var blocks []string
	for _, group := range a.keymap() {
		if listed := group.listed(); len(listed) > 0 {
			keys := widget.NewHelp().FullHelpView([][]key.Binding{listed})
			blocks = append(blocks, screen.Look(screen.Strong).Render(group.title)+"\n"+keys)
		}
	}
	a.Open(&widget.Reader{Title: "Help", Text: func(width int) string {
		const mouse = "Mouse: click a tab, a control or a chart; the wheel adjusts a control."
		return inColumns(blocks, width) + "\n\n" + glossaryText(width) + "\n" + widget.Paragraph(mouse, width, screen.Dim)
	}})
}

// listed returns the bindings that have a line in the help, whether or not they are on.
func (g keyGroup) listed() (bindings []key.Binding) {
	for _, c := range g.commands {
		if c.Help().Key != "" {
			bindings = append(bindings, widget.Hint(c.Help().Key, c.Help().Desc))
		}
	}
	return bindings
}

// inColumns puts each block of lines under the shortest of as many columns as fit.
func inColumns(blocks []string, width int) string {
	const columnWidth = 38
	columns := make([]string, max(1, width/columnWidth))
	for _, block := range blocks {
		shortest := 0
		for i, column := range columns {
			if lipgloss.Height(column) < lipgloss.Height(columns[shortest]) {
				shortest = i
			}
		}
		columns[shortest] += block + "\n"
	}
	padded := screen.Look(screen.Plain).Width(width / len(columns))
	for i, column := range columns {
		columns[i] = padded.Render(strings.TrimSuffix(column, "\n"))
	}
	return lipgloss.JoinHorizontal(lipgloss.Top, columns...)
}
