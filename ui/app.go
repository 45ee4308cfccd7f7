// Package ui is the explorer: a Bubble Tea app that re-runs a scenario as it is changed.
package ui

import (
	"cmp"
	"context"
	"fmt"
	"runtime"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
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

const cacheBytes = 128 << 20

// New returns the explorer, to be run on the alternate screen. Its background work ends with ctx.
func New(ctx context.Context, c Config) (tea.Model, error) {
	theme, err := screen.NewTheme(cmp.Or(c.Renderer, lipgloss.DefaultRenderer()), cmp.Or(c.Theme, screen.Themes[0]), c.ASCII)
	if err != nil {
		return nil, err
	}
	if _, err := c.Scenario.With(); err != nil {
		return nil, err
	}
	if !work.Joined(ctx) {
		ctx = work.NewPool(runtime.GOMAXPROCS(0)).Join(ctx)
	}
	a := &app{config: c, theme: theme, runner: cmp.Or(c.Runner, model.NewRunner(cacheBytes)), scenario: c.Scenario, params: c.Scenario.Params()}
	a.ctx, a.stop = context.WithCancel(ctx)
	lessons := newLessonsView(a)
	a.views = []view{&overview{}, &pathsView{}, &pencilView{}, newCompareView(a.runner), lessons}
	a.selectParam("K")
	if c.Lesson != "" {
		index := lesson.Index(lessons.lessons, c.Lesson)
		if index < 0 {
			return nil, fmt.Errorf("there is no lesson %.40q; the lessons are %s", c.Lesson, lesson.Names(lessons.lessons))
		}
		lessons.list.choose(index)
		a.current, a.undone = len(a.views)-1, nil
	}
	return a, nil
}

// app is one explorer's state. Only Bubble Tea's goroutine touches it.
type app struct {
	ctx    context.Context
	stop   context.CancelFunc
	config Config
	theme  *screen.Theme
	runner *model.Runner

	scenario       model.Scenario
	undone, redone []model.Scenario
	run            task[model.Scenario, *model.Result]
	result, before *model.Result // the newest to arrive, and the one before it
	pinned         *model.Result
	trust          task[model.Scenario, []model.Trust]
	warnings       []string // of result

	width, height int
	params        []*model.Param
	selected      int // of params
	firstControl  int // the scroll position of the controls
	views         []view
	current       int
	zoom          int // the enlarged chart, from 1
	dialog        dialog
	notice        screen.Span // stays until the next key
	targets       []target    // of the mouse, from the last drawing
	pending       []tea.Cmd   // that an action has asked for
	writing       int         // files on their way to the disk
}

// view is one tab.
type view interface {
	name() string
	draw(a *app, c *screen.Canvas, area screen.Rect)
	// press reports whether the view took the key.
	press(a *app, key tea.KeyMsg) bool
	// sync starts and stops the view's background work after any change.
	sync(a *app, shown bool) tea.Cmd
	hints() []hint
	// advice, if not "", takes the place of the warnings in the footer.
	advice(a *app) string
	// charts returns what an export holds.
	charts(a *app) []chart.Chart
}

// dialog takes the keys while it is open.
type dialog interface {
	draw(a *app, c *screen.Canvas, body, footer screen.Rect)
	press(a *app, key tea.KeyMsg)
}

// event is a message from background work, which changes the app on its own goroutine.
type event func(*app) tea.Cmd

// Init implements tea.Model.
func (a *app) Init() tea.Cmd { return a.sync() }

// Update implements tea.Model.
func (a *app) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	var cmd tea.Cmd
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		a.width, a.height = min(msg.Width, maxWidth), min(msg.Height, maxHeight)
		if msg.Width > maxWidth || msg.Height > maxHeight {
			a.say(fmt.Sprintf("This window is %d×%d; mdmp draws in at most %d×%d of it.", msg.Width, msg.Height, maxWidth, maxHeight))
		}
	case tea.KeyMsg:
		cmd = a.keys(msg)
	case tea.MouseMsg:
		a.mouse(tea.MouseEvent(msg))
	case tea.ResumeMsg:
		cmd = tea.EnableMouseCellMotion
	case event:
		cmd = msg(a)
	}
	if a.ctx.Err() != nil && a.writing > 0 && a.config.Local { // quitting must not lose a file
		return a, tea.Batch(cmd, a.takePending())
	} else if a.ctx.Err() != nil {
		return a, tea.Quit
	}
	return a, tea.Batch(cmd, a.sync())
}

func (a *app) sync() tea.Cmd {
	cmds := []tea.Cmd{a.takePending(), a.rerun(), a.judge()}
	for i, v := range a.views {
		cmds = append(cmds, v.sync(a, i == a.current))
	}
	return tea.Batch(cmds...)
}

func (a *app) takePending() tea.Cmd {
	defer func() { a.pending = nil }()
	return tea.Batch(a.pending...)
}

// rerun asks for the scenario's result, unless it already has.
func (a *app) rerun() tea.Cmd {
	if a.run.done && a.run.value != nil && a.run.value != a.result {
		a.before, a.result, a.warnings = a.result, a.run.value, report.Warnings(a.run.value)
	}
	s, runner := a.scenario, a.runner
	return a.run.ensure(a.ctx, s, func(ctx context.Context, _ func(*model.Result)) (*model.Result, error) {
		return work.Do(ctx, work.Interactive, func(ctx context.Context) (*model.Result, error) { return runner.Run(ctx, s) })
	})
}

// stale reports that the result on the screen belongs to an earlier scenario.
func (a *app) stale() bool { return a.result == nil || a.result.Scenario != a.scenario }
