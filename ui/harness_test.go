package ui

import (
	"context"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"
	"github.com/muesli/termenv"

	"github.com/mdmp-explorer/mdmp/internal/display/redraw"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/termtest"
	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
)

// explorer is the real app in a terminal emulator.
type explorer struct {
	*termtest.Terminal
	t       *testing.T
	program *tea.Program
	ended   chan struct{}
}

var (
	smallScenario    = scenariotest.Small
	recordedScenario = scenariotest.Recorded
	mustRun          = scenariotest.Run
)

func rendererFor(profile termenv.Profile) *lipgloss.Renderer {
	r := lipgloss.NewRenderer(io.Discard)
	r.SetColorProfile(profile)
	return r
}

// openExplorer starts the app, in colour unless c has a Renderer. It ends with the test.
func openExplorer(t *testing.T, c Config, width, height int) *explorer {
	t.Helper()
	if c.Renderer == nil {
		c.Renderer = rendererFor(termenv.ANSI256)
	}
	ctx, cancel := context.WithCancel(context.Background())
	t.Cleanup(cancel)
	m, err := New(ctx, c)
	if err != nil {
		t.Fatal(err)
	}
	// An io.Pipe keeps each write a read of its own, so that esc never merges with the next key.
	input, keys := io.Pipe()
	e := &explorer{Terminal: termtest.New(t, width, height, keys), t: t, ended: make(chan struct{})}
	e.program = redraw.NewProgram(m, tea.WithInput(input), tea.WithOutput(e.Terminal), tea.WithAltScreen(), tea.WithMouseCellMotion(), tea.WithoutSignalHandler())
	go func() {
		defer close(e.ended)
		if _, err := e.program.Run(); err != nil {
			t.Errorf("the explorer ended with: %v", err)
		}
		_ = input.Close()
	}()
	t.Cleanup(func() {
		e.program.Quit()
		<-e.ended
	})
	e.program.Send(tea.WindowSizeMsg{Width: width, Height: height})
	return e
}

// headless returns the app for a test that calls Update and View itself. It has no colour.
func headless(t *testing.T, c Config) *app {
	t.Helper()
	c.Renderer = rendererFor(termenv.Ascii)
	m, err := New(t.Context(), c)
	if err != nil {
		t.Fatal(err)
	}
	return m.(*app)
}

// openSmall starts the app on smallScenario in a roomy window, and waits for the first result.
func openSmall(t *testing.T, settings ...string) *explorer {
	t.Helper()
	s := smallScenario(t, settings...)
	e := openExplorer(t, Config{Scenario: s}, 120, 44)
	e.waitResultOf(s)
	return e
}

func (e *explorer) resize(width, height int) {
	e.Resize(width, height)
	e.program.Send(tea.WindowSizeMsg{Width: width, Height: height})
}

// selectControl moves the selection with the keys, to the control of that label.
func (e *explorer) selectControl(label string) {
	e.t.Helper()
	from, to := -1, -1
	e.WaitUntil("a selected control, and one named "+label, func(screen string) bool {
		for i, p := range model.Default().Params() { // without those that only a file has
			if strings.Contains(screen, "│▸"+p.Label+" ") {
				from = i
			}
			if p.Label == label {
				to = i
			}
		}
		return from >= 0 && to >= 0
	})
	if from != to {
		e.Send(strings.Repeat("j", max(0, to-from)) + strings.Repeat("k", max(0, from-to)))
	}
	e.WaitFor("│▸" + label + " ")
}

// typeInto selects a control and types a value into it.
func (e *explorer) typeInto(label, value string) {
	e.t.Helper()
	e.selectControl(label)
	e.Send(termtest.Enter, value, termtest.Enter)
}

// waitControl waits until a control shows the value, with its unit.
func (e *explorer) waitControl(label, value string) string {
	e.t.Helper()
	row := regexp.MustCompile(`(?m)^│[▸ ]` + regexp.QuoteMeta(label) + `[ ━●─]+` + regexp.QuoteMeta(value) + ` *│`)
	return e.WaitUntil(fmt.Sprintf("%s to be %s", label, value), row.MatchString)
}

// waitResultOf waits for a fresh status line with the score that the scenario has when it is run on its own.
func (e *explorer) waitResultOf(s model.Scenario) string {
	e.t.Helper()
	r, err := model.NewRunner(0).Score(e.t.Context(), s)
	if err != nil {
		e.t.Fatal(err)
	}
	status := "\nNMSE " + report.NMSE(r.Outcomes[0])
	return e.WaitUntil(strconv.Quote(status), func(screen string) bool {
		return strings.Contains(screen, status) && !strings.Contains(screen, "stale") && !strings.Contains(screen, "trust …") && !strings.Contains(screen, "trust .")
	})
}

var statusPattern = regexp.MustCompile(`(?m)^NMSE ([+-]?\d+\.\d) dB`)

// nmse waits for a status line and returns its score.
func (e *explorer) nmse() float64 {
	e.t.Helper()
	value, _ := strconv.ParseFloat(statusPattern.FindStringSubmatch(e.WaitUntil("a score", statusPattern.MatchString))[1], 64)
	return value
}

func (e *explorer) waitEnded() {
	e.t.Helper()
	e.WaitUntil("the explorer to end", func(string) bool {
		select {
		case <-e.ended:
			return true
		default:
			return false
		}
	})
}

func (a *app) viewNamed(name string) view.View {
	return a.Views[slices.IndexFunc(a.Views, func(v view.View) bool { return v.Name() == name })]
}
