// Package steps is the Steps view, which shows MDMP at work, stage by stage, from the estimator's own values.
package steps

import (
	"context"
	"slices"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/lesson"
	"github.com/mdmp-explorer/mdmp/internal/experiment/stage"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/job"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// View shows one stage of the method.
type View struct {
	view.Choices[choices]
	host  view.Host
	work  job.Task[model.Scenario, *run]
	run   *run // the newest to arrive
	timer job.Timer
}

// choices hold for any scenario: the counts wrap round, and an algorithm or axis that it lacks gives way to one that it has.
type choices struct {
	stage    stage.Stage
	overTime bool // Algorithm 2
	axis     int  // of the pencil
	path     int
	edited   int // the path among the controls, to which the view turns when it changes
	// slid is the window's place along the axis. In the prediction it counts moments on from the last.
	slid    int
	playing bool
	// chosenBy is the lesson's step that set these, for as long as the view shows under it.
	chosenBy lesson.Place
}

// New returns the view.
func New(host view.Host) *View { return &View{host: host} }

// Name implements view.View.
func (*View) Name() string { return stage.View }

// Keys implements view.View.
func (v *View) Keys(view.Scene) []widget.Command {
	var f focus
	if v.run != nil {
		f = v.focus()
	}
	now := v.Chosen.stage
	slides := v.run != nil && f.places() > 1
	inPencil := v.run != nil && now <= stage.Eigenvalues
	hasBoth := inPencil && v.run.pencils[0] != nil && v.run.pencils[1] != nil
	hasPaths := v.run != nil && now >= stage.Shift && now != stage.Pairing && len(f.Modes) > 1
	playHint := "play"
	if v.Chosen.playing {
		playHint = "pause"
	}
	otherAxis := widget.Bind("x", "next axis", "x")
	if inPencil && len(f.axes()) > 1 {
		otherAxis = otherAxis.Hinted("x", "axis")
	}
	return []widget.Command{
		widget.Bind("] [  . ,", "next, previous stage", "]", ".").Hinted("] [", "stage").Does(func() { v.goTo(now + 1) }),
		widget.Unlisted("[", ",").Does(func() { v.goTo(now - 1) }),
		widget.Bind("r", "play the window or time", "r").Hinted("r", playHint).When(slides).Does(func() {
			v.Chosen.playing = !v.Chosen.playing
		}),
		widget.Bind("< >", "slide it", ">").When(slides).Does(func() { v.slide(1) }),
		widget.Unlisted("<").When(slides).Does(func() { v.slide(-1) }),
		widget.Bind("g", "Algorithm 1 or 2", "g").Hinted("g", "algorithm").When(hasBoth).Does(func() {
			v.Chosen.overTime = !v.Chosen.overTime
		}),
		otherAxis.When(inPencil).Does(func() { v.nextAxis(f) }),
		widget.Bind("o", "next path", "o").Hinted("o", "path").When(hasPaths).Does(func() { v.Chosen.path = f.path + 1 }),
	}
}

func (v *View) goTo(s stage.Stage) {
	s = stage.Stage(widget.Wrapped(int(s), len(stage.Names)))
	if s > stage.Matrix || v.Chosen.stage > stage.Matrix { // the first two share the window
		v.Chosen.slid = 0
		v.Chosen.playing = false
	}
	v.Chosen.stage = s
}

func (v *View) nextAxis(f focus) {
	axes := f.axes()
	if len(axes) == 1 {
		v.host.Say("One antenna has no other axis. Add rows or columns, or press g for the other algorithm.")
		return
	}
	v.Chosen.axis = axes[1]
	v.Chosen.slid = 0
}

func (v *View) slide(by int) {
	v.Chosen.slid = widget.Wrapped(v.focus().place+by, v.focus().places())
	v.Chosen.playing = false
}

// Update implements view.Updater.
func (v *View) Update(s view.Scene, area screen.Rect) {
	if area.H == 0 {
		v.work.Abandon()
		v.run = nil
		return
	}
	if v.work.Done { // before a newer key drops it
		v.run = v.work.Value
	}
	if s.Result == nil {
		return
	}
	// It follows the result on the screen, whose CSI the runner has.
	scenario := s.Result.Scenario.Only(method.Named(method.MDMP))
	runner := v.host.Runner()
	v.work.Ensure(v.host.Loop(), scenario, func(ctx context.Context, _ func(*run)) (*run, error) {
		return work.Do(ctx, work.Interactive, func(ctx context.Context) (*run, error) { return runOf(ctx, runner, scenario) })
	})
	if v.work.Done { // a class had it already
		v.run = v.work.Value
	}
}

// Steer goes to the stage that a lesson's step asks for, and plays once round unless the view is left.
func (v *View) Steer(s view.Scene, area screen.Rect) {
	const (
		length   = 8 * time.Second
		shortest = 60 * time.Millisecond // more frames would only load a slow connection
		longest  = 600 * time.Millisecond
	)
	if !s.UnderLesson || area.H == 0 {
		v.Chosen.chosenBy = lesson.Place{}
	} else if step := s.Lesson.Step(); v.Chosen.chosenBy != s.Lesson {
		v.Chosen = choices{stage: step.Stage, overTime: step.Axis == stage.Samples, chosenBy: s.Lesson}
		v.Chosen.axis = max(longAxis, slices.Index(pencilAxes[:], step.Axis))
	}
	if s.Path != v.Chosen.edited && s.Path > 0 {
		v.Chosen.path = s.Path - 1
	}
	v.Chosen.edited = s.Path
	v.Chosen.playing = v.Chosen.playing && area.H > 0 && v.run != nil
	gap := longest
	if v.Chosen.playing {
		gap = max(shortest, min(longest, length/time.Duration(v.focus().places())))
	}
	v.timer.Run(v.host.Loop(), v.Chosen.playing, gap, func() {
		v.slide(1)
		v.Chosen.playing = v.Chosen.slid != 0
	})
}

// Charts implements view.Charter.
func (v *View) Charts(view.Scene) []chart.Chart {
	if v.run == nil {
		return nil
	}
	p := v.focus().page()
	if p.band == nil {
		return p.charts
	}
	return append([]chart.Chart{*p.band}, p.charts...)
}

// Advice implements view.Adviser. It says what to try, unless there is a failure to explain.
func (v *View) Advice(s view.Scene) string {
	switch {
	case v.run == nil || s.UnderLesson:
		return ""
	case s.Scenario.Method().Name != method.MDMP:
		return "These are the steps of MDMP. The score above is that of " + s.Scenario.Method().Title + "."
	case len(s.Warnings()) > 0 && v.run.outcome.NMSEDB > stats.UsefulDB:
		return ""
	case s.Scenario.Recording() != nil || s.Lesson.Step().Controls != nil: // the controls to try are not there
		return ""
	}
	return v.focus().page().try
}
