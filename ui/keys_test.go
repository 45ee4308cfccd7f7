package ui

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/display/doctest"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/model"
)

func TestKeyTableInTheDocsIsCurrent(t *testing.T) {
	var table strings.Builder
	table.WriteString("| Group | Keys | Action |\n|---|---|---|\n")
	for _, group := range headless(t, Config{Scenario: smallScenario(t)}).keymap() {
		title := group.title
		for _, b := range group.listed() {
			keys := "`" + strings.ReplaceAll(b.Help().Key, "  ", "`, `") + "`"
			fmt.Fprintf(&table, "| %s | %s | %s |\n", title, keys, b.Help().Desc)
			title = ""
		}
	}
	doctest.Current(t, "../docs/explorer.md", "keys", table.String())
}

// A key that works from anywhere would otherwise be hidden by the frame's, or by another view's.
func TestKeysOfEveryViewDoNotClash(t *testing.T) {
	a := headless(t, Config{Scenario: smallScenario(t)})
	frameGroups := len(a.frameKeys())
	owners := map[string]string{}
	for i, group := range a.keymap() {
		for _, c := range group.commands {
			if i >= frameGroups && !c.FromAnywhere {
				continue
			}
			for _, key := range c.Keys() {
				if owner, taken := owners[key]; taken {
					t.Errorf("%q is a key of both %s and %s", key, owner, group.title)
				}
				owners[key] = group.title
			}
		}
	}
}

// A second row would take the place of the keys in the usual window.
func TestAControlsHelpFitsOneRow(t *testing.T) {
	for _, p := range model.Params() {
		if width := screen.Width(p.Help); width > 80 {
			t.Errorf("the help of %s takes %d columns", p.Name, width)
		}
	}
}
