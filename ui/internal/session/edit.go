package session

import (
	"slices"
	"strings"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/experiment/lesson"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// Select implements view.Host.
func (s *Session) Select(control *model.Param) { s.Selected = control }

// MoveSelection selects the control so many rows down, round the ends.
func (s *Session) MoveSelection(by int) {
	if params := s.Controls(); len(params) > 0 {
		next := slices.Index(params, s.Control()) + by
		s.Selected = params[widget.Wrapped(next, len(params))]
	}
}

// Apply changes the scenario, or says why it cannot and leaves it as it is.
func (s *Session) Apply(settings ...model.Setting) {
	next, err := s.Scenario.With(settings...)
	if err != nil {
		s.Fail(err)
		return
	}
	s.Adopt(next)
}

// Adopt makes a scenario the present one, as a step that can be undone.
func (s *Session) Adopt(next model.Scenario) {
	next = s.runnable(next)
	if !s.Lesson.Step().Allows(s.Scenario, next) {
		s.refuseForStep()
		return
	}
	if err := s.runner.Limits.Check(next); err != nil {
		s.Fail(err)
		return
	}
	if next != s.Scenario {
		sameDrag := s.Dragging && s.lastStep.dragged // which makes one change, to undo and to compare with
		if !sameDrag {
			s.Checkpoint()
		}
		s.lastStep = lastStep{held: sameDrag, dragged: s.Dragging}
		s.Scenario = next
		s.keepPath()
	}
}

// SetDragging says whether the mouse is moving something.
func (s *Session) SetDragging(dragging bool) {
	s.Dragging = dragging
	s.lastStep.dragged = s.lastStep.dragged && dragging
}

// runnable returns a scenario with this explorer's outside methods, and none of another's.
func (s *Session) runnable(scenario model.Scenario) model.Scenario {
	own := scenario.WithCatalog(s.catalog)
	if first := scenario.Methods()[0]; first != own.Methods()[0] {
		s.Say("Only the presenter can run " + first + ".")
	}
	return own
}

// CanRunAgain reports whether this explorer has any outside method.
func (s *Session) CanRunAgain() bool { return s.catalog != nil }

// RunAgain forgets what the outside methods gave, as their programs may have been edited.
func (s *Session) RunAgain() {
	s.catalog = s.catalog.Renewed()
	s.Say("Running the outside estimators again.")
}

// StartFrom sets up a scenario as a whole, in a lesson or in none. No result counts as the one before it.
func (s *Session) StartFrom(start model.Scenario, place lesson.Place) {
	s.Lesson = lesson.Place{}
	s.Enlarged = ""
	s.ShowPath(0)
	s.Adopt(start)
	s.Lesson = place
	s.evaluation.freshStart = s.Scenario
}

// keyStep is a change of one control by one step.
type keyStep struct {
	param     *model.Param
	direction int
	big       bool
}

// lastStep is the last change, if that was a step.
type lastStep struct {
	keyStep
	at      time.Time
	held    bool // it repeats the step before
	dragged bool // it came from the drag that goes on
}

// Step adjusts the selected control, up for 1 and down for −1.
func (s *Session) Step(direction int, big bool) { s.take(keyStep{s.Control(), direction, big}) }

// NewSeed steps the seed.
func (s *Session) NewSeed() { s.take(keyStep{param: model.ParamOf(param.Seed), direction: 1}) }

// NewDraw steps the draw.
func (s *Session) NewDraw() { s.take(keyStep{param: model.ParamOf(param.Draw), direction: 1}) }

func (s *Session) take(step keyStep) {
	const slowestRepeat = 110 * time.Millisecond // keyboards repeat at 10 Hz or more, and fingers at less
	held := s.lastStep.keyStep == step && time.Since(s.lastStep.at) < slowestRepeat
	s.Apply(step.from(s.Scenario))
	s.lastStep = lastStep{keyStep: step, at: time.Now(), held: held}
}

func (step keyStep) from(s model.Scenario) model.Setting {
	return step.param.Stepped(s, step.direction, step.big)
}

// NextMethod puts the next method first, and keeps any others that were chosen.
func (s *Session) NextMethod() {
	next := model.ParamOf(param.Method).Stepped(s.Scenario, 1, false)
	if chosen := s.Scenario.Methods(); len(chosen) > 1 {
		next.Value = strings.Join(append(chosen[1:], chosen[0]), ",")
	}
	s.Apply(next)
}

// ResetParam goes back to auto where there is one, and else to the preset's value, or that of the first scenario.
func (s *Session) ResetParam(first model.Scenario) {
	p := s.Control()
	if next, err := s.Scenario.With(p.To("auto")); err == nil && p.IsAuto(next) {
		s.Adopt(next)
		return
	}
	start, err := model.Preset(s.Scenario.Name)
	if err != nil || s.Scenario.Recording() != nil {
		start = first
	}
	if !p.AppliesTo(start) {
		s.Say("This path was added, and has no value to go back to.")
		return
	}
	s.Apply(p.To(p.Text(start)))
}

// TypeValue asks for the selected control's value.
func (s *Session) TypeValue() {
	p := s.Control()
	help := "Now " + report.Value(p, s.Scenario) + ". Type " + p.Allowed() + "."
	s.Open(widget.NewPrompt(p.Label, help, func(typed string) {
		s.Apply(p.To(typed))
	}))
}

// PickPreset opens the list of presets.
func (s *Session) PickPreset() {
	presets := model.Presets()
	picker := &widget.Menu{Title: "Presets", Choose: func(i int) { s.Adopt(presets[i]) }}
	for i, preset := range presets {
		picker.Items = append(picker.Items, widget.MenuItem{Name: preset.Name, About: preset.About})
		if preset.Name == s.Scenario.Name {
			picker.Cursor = i
		}
	}
	s.Open(picker)
}
