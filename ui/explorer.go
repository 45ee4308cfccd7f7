package ui

import (
	"cmp"
	"context"
	"runtime"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/channel"
	"github.com/mdmp-explorer/mdmp/ui/internal/compare"
	"github.com/mdmp-explorer/mdmp/ui/internal/lessons"
	"github.com/mdmp-explorer/mdmp/ui/internal/overview"
	"github.com/mdmp-explorer/mdmp/ui/internal/paths"
	"github.com/mdmp-explorer/mdmp/ui/internal/pencil"
	"github.com/mdmp-explorer/mdmp/ui/internal/session"
	"github.com/mdmp-explorer/mdmp/ui/internal/steps"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// Config sets up one explorer. Only Scenario is required.
type Config struct {
	Scenario model.Scenario
	// Renderer gives the terminal's colour profile.
	Renderer *lipgloss.Renderer
	Theme    string // auto, dark or light
	ASCII    bool
	// Local lets the user write files, suspend the program and run the scenario's outside estimators.
	// Leave it off for a visitor.
	Local bool
	// ScenarioFile is where Scenario was loaded from, if anywhere.
	ScenarioFile string
	// Reading holds the flags with which Scenario's recording was read, if it has one.
	Reading []model.Setting
	// Lesson, if not "", names the lesson to open.
	Lesson string
	// Lessons are a teacher's own, listed before the built-in ones.
	Lessons []Lesson
	// Visitor is the name under which the presenter's roster lists one who joins a Class.
	Visitor string
	// Runner may be shared among explorers.
	Runner *model.Runner
}

// New returns the explorer, to be run on the alternate screen. Its background work ends with ctx.
func New(ctx context.Context, c Config) (tea.Model, error) {
	a, err := newApp(ctx, c)
	if err != nil {
		return nil, err
	}
	return a, nil
}

const cacheBytes = 128 << 20

func newApp(ctx context.Context, c Config) (*app, error) {
	c.Renderer = cmp.Or(c.Renderer, lipgloss.DefaultRenderer())
	theme, err := screen.NewTheme(c.Renderer, cmp.Or(c.Theme, screen.Themes[0]), c.ASCII)
	if err != nil {
		return nil, err
	}
	if _, err := c.Scenario.With(); err != nil {
		return nil, err
	}
	if !work.Joined(ctx) {
		ctx = work.NewPool(runtime.GOMAXPROCS(0)).Join(ctx)
	}
	if !c.Local {
		ctx = method.ForOnlooker(ctx)
		c.Scenario = c.Scenario.WithCatalog(nil)
	}
	c.Runner = cmp.Or(c.Runner, model.NewRunner(cacheBytes))

	a := &app{Session: session.New(c.withInputs(ctx), c.Scenario, c.Runner), config: c, theme: theme}
	a.classKeys = func() []widget.Command { return nil }
	if err := a.addViews(); err != nil {
		a.Stop()
		return nil, err
	}
	return a, nil
}

// addViews lists the tabs, and shows the first or the lesson that was asked for.
// A view's place in the list is its digit, so a new one goes last.
func (a *app) addViews() error {
	first := overview.New(a)
	course := lessons.New(a, a.config.Lessons, first.Picture)
	a.Views = []view.View{
		first,
		paths.New(a, first.Picture),
		pencil.New(a),
		compare.New(a),
		course,
		channel.New(a),
		steps.New(a),
	}
	a.Shown = first

	if err := course.Invite(a.Views); err != nil || a.config.Lesson == "" {
		return err
	}
	a.Show(course)
	defer a.ForgetHistory()
	return course.Begin(a.config.Lesson)
}
