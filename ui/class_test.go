package ui

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/muesli/termenv"

	"github.com/mdmp-explorer/mdmp/ui/internal/class"
)

func joinHeadless(t *testing.T, class *Class, size tea.WindowSizeMsg) tea.Model {
	t.Helper()
	joined, err := class.Join(t.Context(), Config{Scenario: smallScenario(t), Renderer: rendererFor(termenv.Ascii)}, true)
	if err != nil {
		t.Fatal(err)
	}
	joined.Update(size)
	return joined
}

// A follower's window may be smaller or larger than the one in which the presenter made their choices.
func TestWhateverIsPresentedFitsEveryFollower(t *testing.T) {
	const keys = "jjkkllhh123456gzxvb]n ,\r\x1b"
	p, class, err := Present(t.Context(), Config{Scenario: smallScenario(t)}, "ssh", "SHA256:")
	if err != nil {
		t.Fatal(err)
	}
	sizes := []tea.WindowSizeMsg{{Width: 72, Height: 20}, {Width: 160, Height: 50}, {Width: 30, Height: 5}}
	var visitors []tea.Model
	for _, size := range sizes {
		visitors = append(visitors, joinHeadless(t, class, size))
	}
	random := rand.New(rand.NewPCG(1, 2))
	for step := range 300 {
		if step%60 == 0 {
			p.Update(tea.WindowSizeMsg{Width: 72 + random.IntN(100), Height: 20 + random.IntN(35)})
		}
		key := tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{rune(keys[random.IntN(len(keys))])}}
		if key.Runes[0] <= ' ' {
			key = tea.KeyMsg{Type: tea.KeyType(key.Runes[0])}
		}
		p.Update(key)
		for i, v := range visitors {
			// Its notice has the visitor's own explorer draw, with no wait for a mirror.
			v.Update(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("s")})
			rows := strings.Split(v.View(), "\n")
			if len(rows) != sizes[i].Height || !strings.Contains(rows[len(rows)-1], "Following") {
				t.Fatalf("step %d, key %q: a window of %v shows\n%s", step, key, sizes[i], v.View())
			}
		}
	}
}

// A class's keys come first, so they would hide a view's or the frame's.
func TestThePresentersKeysHideNoOther(t *testing.T) {
	a := headless(t, Config{Scenario: smallScenario(t)})
	others := a.keymap()
	class.Present(a.inClass(), nil, "ssh", "SHA256:")
	for _, own := range a.classKeys() {
		for _, group := range others {
			for _, other := range group.commands {
				if own.Help().Key != "" && slices.Contains(other.Keys(), own.Keys()[0]) {
					t.Errorf("%s hides a key of %s", own.Help().Key, group.title)
				}
			}
		}
	}
}
