// Package session holds one explorer's state: the scenario with its history, the runs behind its results, and which view shows.
package session

import (
	"context"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/job"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// Session is an explorer without its frame. It is the views' view.Host. Only Bubble Tea's goroutine touches it.
type Session struct {
	view.Scene
	Views []view.View
	Shown view.View

	Dialog widget.Dialog // nil unless one has the keys
	Notice screen.Span   // stays until the next key
	// Following is set while the scene and the views' choices come from another explorer.
	Following bool
	// Stop ends the explorer and its work.
	Stop context.CancelFunc

	loop   job.Loop
	runner *model.Runner
	// catalog has the methods that this explorer may run. It goes with every scenario that is adopted.
	catalog    *method.Catalog
	history    history
	lastStep   lastStep
	evaluation evaluation
}

// firstControl is selected at the start.
const firstControl = param.K

// New returns a session that has no views yet. Its background work ends with ctx.
func New(ctx context.Context, start model.Scenario, runner *model.Runner) *Session {
	s := &Session{runner: runner, catalog: start.Catalog()}
	s.loop.Context, s.Stop = context.WithCancel(ctx)
	s.Scenario = start
	s.Selected = model.ParamOf(firstControl)
	return s
}

// Runner implements view.Host.
func (s *Session) Runner() *model.Runner { return s.runner }

// Loop implements view.Host.
func (s *Session) Loop() *job.Loop { return &s.loop }

// Open gives the keys to a dialog.
func (s *Session) Open(d widget.Dialog) { s.Dialog = d }

// Dismiss closes the dialog.
func (s *Session) Dismiss() { s.Dialog = nil }

// Say shows a notice in the footer.
func (s *Session) Say(notice string) { s.Notice = screen.Span{Text: notice, Style: screen.Accent} }

// Fail shows an error in the footer.
func (s *Session) Fail(err error) {
	s.Notice = screen.Span{Text: view.Sentence(err), Style: screen.Bad}
}

// Settle brings the background work and every view in line with the scene. The views share the main area.
func (s *Session) Settle(main screen.Rect) {
	if !s.Following {
		s.keepPath()
	}
	s.evaluate()
	places := s.Places(main)
	s.UnderLesson = len(places) > 1
	for _, v := range s.Views {
		if updated, ok := v.(view.Updater); ok {
			updated.Update(s.Scene, places[v])
		}
	}
	if !s.Following {
		s.steer(places)
	}
}

func (s *Session) steer(places map[view.View]screen.Rect) {
	for _, v := range s.Views {
		if steered, ok := v.(view.Steerer); ok {
			steered.Steer(s.Scene, places[v])
		}
	}
}
