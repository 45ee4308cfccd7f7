package ui

import (
	"context"
	"math/rand/v2"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/muesli/termenv"
)

func TestClassComputesOncePerKey(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		tasks := newSharedTasks()
		var runs, cancelled atomic.Int32
		finish := make(chan struct{})
		body := func(ctx context.Context, report func(string)) (string, error) {
			runs.Add(1)
			report("half")
			select {
			case <-finish:
			case <-ctx.Done():
				cancelled.Add(1)
			}
			return "whole", nil
		}
		// ask returns all that a member is told.
		ask := func(ctx context.Context, offers bool, key int) chan string {
			told := make(chan string, 2)
			run := shared(ctx, membership{tasks: tasks, offersTasks: offers}, key, body)
			go func() {
				value, _ := run(ctx, func(progress string) { told <- progress })
				told <- value
			}()
			synctest.Wait()
			return told
		}
		presenter, moveOn := context.WithCancel(t.Context())
		followers, leave := context.WithCancel(t.Context())
		ask(presenter, true, 1)
		ask(presenter, true, 2)
		mirror := ask(followers, true, 1)
		moveOn()
		synctest.Wait()
		if cancelled.Load() != 1 {
			t.Errorf("%d runs were cancelled, but only one has lost all who asked", cancelled.Load())
		}
		close(finish)
		for _, told := range []chan string{mirror, ask(followers, false, 1)} {
			if got := <-told + " " + <-told; got != "half whole" || runs.Load() != 2 {
				t.Errorf("told %q after %d runs", got, runs.Load())
			}
		}
		// The presenter never waits for work that a visitor began.
		ask(followers, false, 3)
		ask(followers, true, 3)
		leave()
		synctest.Wait()
		if runs.Load() != 4 || len(tasks.byKey) != 0 {
			t.Errorf("%d runs, and %d tasks are left", runs.Load(), len(tasks.byKey))
		}
	})
}

func joinHeadless(t *testing.T, class *Class, width, height int, colours termenv.Profile) *visitor {
	t.Helper()
	joined, err := class.Join(t.Context(), Config{Scenario: class.config.Scenario, Renderer: rendererFor(colours)}, true)
	if err != nil {
		t.Fatal(err)
	}
	joined.Update(tea.WindowSizeMsg{Width: width, Height: height})
	return joined.(*visitor)
}

func TestClassDrawsOncePerDisplay(t *testing.T) {
	_, class, err := Present(t.Context(), Config{Scenario: smallScenario(t)}, "ssh", "SHA256:")
	if err != nil {
		t.Fatal(err)
	}
	first := joinHeadless(t, class, 80, 24, termenv.ANSI256)
	<-first.seat.news
	twin := joinHeadless(t, class, 80, 24, termenv.ANSI256)
	if twin.mirrored == "" || twin.given != (tea.WindowSizeMsg{}) {
		t.Error("a second visitor with the same display draws for themselves")
	}
	joinHeadless(t, class, 81, 24, termenv.ANSI256)
	joinHeadless(t, class, 80, 24, termenv.Ascii).Update(tea.WindowSizeMsg{Width: 80, Height: 25})
	if len(class.mirrors) != 3 || class.attendance() != (attendance{following: 4, visitors: 4}) {
		t.Errorf("%d mirrors serve %+v", len(class.mirrors), class.attendance())
	}
}

// A follower's window may be smaller or larger than the one in which the presenter made their choices.
func TestWhateverIsPresentedFitsEveryFollower(t *testing.T) {
	const keys = "jjkkllhh123456gzxvb]n ,\r\x1b"
	p, class, err := Present(t.Context(), Config{Scenario: smallScenario(t)}, "ssh", "SHA256:")
	if err != nil {
		t.Fatal(err)
	}
	visitors := []*visitor{
		joinHeadless(t, class, 72, 20, termenv.Ascii),
		joinHeadless(t, class, 160, 50, termenv.Ascii),
		joinHeadless(t, class, 30, 5, termenv.Ascii),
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
		for _, v := range visitors {
			v.Update(tea.KeyMsg{Type: tea.KeyF12}) // bound to nothing, but the visitor's own explorer takes it
			v.catchUp()
			v.mirrored = ""
			rows := strings.Split(v.View(), "\n")
			if len(rows) != v.terminal.H || !strings.Contains(rows[len(rows)-1], "Following") {
				t.Fatalf("step %d, key %q: a window of %v shows\n%s", step, key, v.terminal, v.View())
			}
		}
	}
}
