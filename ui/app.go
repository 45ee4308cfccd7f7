package ui

import (
	"cmp"
	"context"
	"fmt"
	"runtime"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/lesson"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/model"
)

// Config sets up one explorer. Only Scenario is required.
type Config struct {
	Scenario model.Scenario
	// Renderer gives the terminal's colour profile.
	Renderer *lipgloss.Renderer
	Theme    string // auto, dark or light
	ASCII    bool
	// Local lets the user write files and suspend the program. Leave it off for a visitor.
	Local bool
	// ScenarioFile is where Scenario was loaded from, if anywhere.
	ScenarioFile string
	// Reading holds the flags with which Scenario's recording was read, if it has one.
	Reading []model.Setting
	// Lesson, if not "", names the lesson to open.
	Lesson string
	// Lessons are a teacher's own, listed before the built-in ones.
	Lessons []lesson.Lesson
	// Runner may be shared among explorers.
	Runner *model.Runner
}

// New returns the explorer, to be run on the alternate screen. Its background work ends with ctx.
func New(ctx context.Context, c Config) (tea.Model, error) {
	renderer := cmp.Or(c.Renderer, lipgloss.DefaultRenderer())
	theme, err := screen.NewTheme(renderer, cmp.Or(c.Theme, screen.Themes[0]), c.ASCII)
	if err != nil {
		return nil, err
	}
	if _, err := c.Scenario.With(); err != nil {
		return nil, err
	}
	if !work.Joined(ctx) {
		ctx = work.NewPool(runtime.GOMAXPROCS(0)).Join(ctx)
	}
	s := newSession(c.withInputs(ctx), c)
	for _, v := range s.views {
		if v, ok := v.(starter); ok {
			err = cmp.Or(err, v.start(s))
		}
	}
	if err != nil {
		s.stop()
		return nil, err
	}
	return &app{session: s, theme: theme}, nil
}

// app is the frame around a session's views. Only Bubble Tea's goroutine touches it.
type app struct {
	*session
	theme    *screen.Theme
	window   screen.Rect
	controls controls
}

// event is a message from background work or a timer. It runs on Bubble Tea's goroutine.
type event func()

// Init implements tea.Model.
func (a *app) Init() tea.Cmd {
	a.settle()
	return a.takePending()
}

// Update implements tea.Model.
func (a *app) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		a.resize(msg.Width, msg.Height)
	case tea.KeyMsg:
		if msg.Type == tea.KeyCtrlC {
			a.stop()
			return a, tea.Quit
		}
		a.takeKeys(msg)
	case tea.MouseMsg:
		a.takeMouse(tea.MouseEvent(msg))
	case tea.ResumeMsg:
		a.later(tea.EnableMouseCellMotion)
	case event:
		msg()
	}
	if a.ctx.Err() == nil {
		a.settle()
	} else if a.writing == 0 { // quitting must not lose a file
		return a, tea.Quit
	}
	return a, a.takePending()
}

// View implements tea.Model.
func (a *app) View() string { return a.draw().Render(a.theme) }

func (a *app) resize(width, height int) {
	a.window = screen.Rect{W: min(width, maxWidth), H: min(height, maxHeight)}
	if width > maxWidth || height > maxHeight {
		const tooLarge = "This window is %d×%d; mdmp draws in at most %d×%d of it."
		a.say(fmt.Sprintf(tooLarge, width, height, maxWidth, maxHeight))
	}
}

// settle brings the background work and every view in line with the session.
func (a *app) settle() {
	parts := layoutOf(a.window)
	a.evaluate()
	a.controls.update(a.session, parts.controls)
	places := a.places(parts.main)
	for _, v := range a.views {
		if updated, ok := v.(updater); ok {
			updated.update(a.session, places[v])
		}
	}
	if updated, ok := a.dialog.(updater); ok {
		updated.update(a.session, parts.body)
	}
}

func (a *app) takeMouse(e tea.MouseEvent) {
	if e.Action == tea.MouseActionPress {
		a.notice = screen.Span{}
	}
	a.draw().deliver(e)
}
