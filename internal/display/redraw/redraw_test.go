package redraw

import (
	"io"
	"testing"
	"testing/synctest"
	"time"

	tea "github.com/charmbracelet/bubbletea"
)

type quitter struct{}

func (quitter) Init() tea.Cmd                         { return tea.Quit }
func (q quitter) Update(tea.Msg) (tea.Model, tea.Cmd) { return q, nil }
func (quitter) View() string                          { return "" }

// This is what fails if a new Bubble Tea moves its ticker.
func TestFindsTheTicker(t *testing.T) {
	for _, hasRenderer := range []bool{true, false} {
		options := []tea.ProgramOption{tea.WithInput(nil), tea.WithOutput(io.Discard), tea.WithoutSignalHandler()}
		if !hasRenderer {
			options = append(options, tea.WithoutRenderer())
		}
		last, err := NewProgram(quitter{}, options...).Run()
		if err != nil {
			t.Fatal(err)
		}
		if found := last.(*onDemand).pacer != nil; found != hasRenderer {
			t.Errorf("found a ticker: %v, with a renderer: %v", found, hasRenderer)
		}
	}
}

func TestTicksFastOnlyWhileFramesCome(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := &pacer{ticker: time.NewTicker(time.Hour)}
		untilTick := func() time.Duration {
			start := time.Now()
			<-p.ticker.C
			return time.Since(start)
		}
		for range 2 {
			for frame := range 100 { // longer than linger
				p.wake()
				if wait := untilTick(); wait > awakeTick {
					t.Fatalf("frame %d waited %v", frame, wait)
				}
			}
			time.Sleep(2 * linger)
			if wait := untilTick(); wait < asleepTick-2*linger {
				t.Fatalf("an idle ticker ticked after %v", wait)
			}
		}
	})
}
