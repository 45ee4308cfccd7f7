package ui

import (
	"cmp"
	"context"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/model"
)

// scene is the part of a session that decides what the frame shows. It is comparable, and what it points to
// never changes, so a copy can go to another explorer.
type scene struct {
	scenario model.Scenario
	selected *model.Param
	enlarged string // the name of the chart that fills the main area, or ""
	curves   screen.Curves
	results
}

// session is what the views share, and all that they see of the explorer.
type session struct {
	scene
	ctx    context.Context
	stop   context.CancelFunc
	config Config
	runner *model.Runner

	views []view
	shown view
	// following is set while the scene comes from another explorer. Work whose result comes with the scene, or
	// with a view's choices, is then not started, and no timer runs.
	following bool
	class     membership

	history    history
	lastStep   lastStep
	evaluation evaluation
	dialog     dialog
	notice     screen.Span // stays until the next key
	pending    []tea.Cmd
	writing    int // files on their way to the disk
}

const cacheBytes = 128 << 20

func newSession(ctx context.Context, c Config) *session {
	s := &session{config: c, runner: cmp.Or(c.Runner, model.NewRunner(cacheBytes)), views: newViews()}
	s.ctx, s.stop = context.WithCancel(ctx)
	s.scenario = c.Scenario
	s.selected = report.Param("K")
	s.shown = s.views[0]
	return s
}

// later hands a command to Bubble Tea once the present message has been dealt with.
func (s *session) later(cmd tea.Cmd) { s.pending = append(s.pending, cmd) }

func (s *session) takePending() tea.Cmd {
	batch := tea.Batch(s.pending...)
	s.pending = nil
	return batch
}

// open gives the keys to a dialog.
func (s *session) open(d dialog) { s.dialog = d }

func (s *session) closeDialog() { s.dialog = nil }
