package ui

import (
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/model"
)

// param returns the selected control. A recording lacks some controls, and the first then stands in.
func (s *scene) param() *model.Param {
	if s.selected.AppliesTo(s.scenario) {
		return s.selected
	}
	return s.scenario.Params()[0]
}

func (s *session) selectParam(name string) { s.selected = report.Param(name) }

func (s *session) moveSelection(by int) {
	params := s.scenario.Params()
	s.selected = params[(slices.Index(params, s.param())+by+len(params))%len(params)]
}

// apply changes the scenario, or says why it cannot and leaves it as it is.
func (s *session) apply(settings ...model.Setting) {
	next, err := s.scenario.With(settings...)
	if err != nil {
		s.fail(err)
		return
	}
	s.adopt(next)
}

// adopt makes a scenario the present one, as a step that can be undone.
func (s *session) adopt(next model.Scenario) {
	if err := s.runner.Limits.Check(next); err != nil {
		s.fail(err)
		return
	}
	if next != s.scenario {
		s.lastStep = lastStep{}
		s.history.record(s.scenario)
		s.scenario = next
	}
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
	at   time.Time
	held bool // it repeats the step before
}

func (s *session) step(direction int, big bool) { s.take(keyStep{s.param(), direction, big}) }

func (s *session) newSeed() { s.take(keyStep{param: report.Param("seed"), direction: 1}) }

func (s *session) take(step keyStep) {
	const slowestRepeat = 110 * time.Millisecond // keyboards repeat at 10 Hz or more, and fingers at less
	held := s.lastStep.keyStep == step && time.Since(s.lastStep.at) < slowestRepeat
	s.apply(step.from(s.scenario))
	s.lastStep = lastStep{keyStep: step, at: time.Now(), held: held}
}

func (step keyStep) from(s model.Scenario) model.Setting {
	return step.param.Stepped(s, step.direction, step.big)
}

// nextMethod puts the next method first, and keeps any others that were chosen.
func (s *session) nextMethod() {
	next := report.Param("method").Stepped(s.scenario, 1, false)
	if chosen := s.scenario.Methods(); len(chosen) > 1 {
		next.Value = strings.Join(append(chosen[1:], chosen[0]), ",")
	}
	s.apply(next)
}

// resetParam goes back to auto where there is one, and else to the value that the scenario began with.
func (s *session) resetParam() {
	p := s.param()
	if next, err := s.scenario.With(model.Setting{Name: p.Name, Value: "auto"}); err == nil && p.IsAuto(next) {
		s.adopt(next)
		return
	}
	start, err := model.Preset(s.scenario.Name)
	if err != nil || s.scenario.Recording() != nil {
		start = s.config.Scenario
	}
	s.apply(model.Setting{Name: p.Name, Value: p.Text(start)})
}

func (s *session) typeValue() {
	p := s.param()
	help := "Now " + report.Value(p, s.scenario) + ". Type " + p.Allowed() + "."
	s.open(newPrompt(p.Label, help, func(typed string) {
		s.apply(model.Setting{Name: p.Name, Value: typed})
	}))
}

func (s *session) pickPreset() {
	presets := model.Presets()
	picker := &menu{title: "Presets", choose: func(i int) { s.adopt(presets[i]) }}
	for i, preset := range presets {
		picker.items = append(picker.items, menuItem{preset.Name, preset.About})
		if preset.Name == s.scenario.Name {
			picker.cursor = i
		}
	}
	s.open(picker)
}

// history holds the scenarios to go back and forward to, the nearest last.
type history struct{ undone, redone []model.Scenario }

func (h *history) record(left model.Scenario) {
	const mostUndo = 500
	kept := h.undone[max(0, len(h.undone)-mostUndo):]
	h.undone = append(kept, left)
	h.redone = nil
}

func (s *session) undo() { s.travel(&s.history.undone, &s.history.redone, "undo") }
func (s *session) redo() { s.travel(&s.history.redone, &s.history.undone, "redo") }

func (s *session) travel(from, to *[]model.Scenario, verb string) {
	last := len(*from) - 1
	if last < 0 {
		s.say("There is nothing to " + verb + ".")
		return
	}
	*to = append(*to, s.scenario)
	s.lastStep = lastStep{}
	s.scenario = (*from)[last]
	*from = (*from)[:last]
}

func (s *session) say(text string) { s.notice = screen.Span{Text: text, Style: screen.Accent} }

func (s *session) fail(err error) { s.notice = screen.Span{Text: sentence(err), Style: screen.Bad} }

// sentence keeps the case of an error that begins with a parameter's name.
func sentence(err error) string {
	text := []rune(err.Error())
	firstWord, _, _ := strings.Cut(err.Error(), " ")
	if slices.Contains([]string{"the", "there", "this", "cannot", "a", "no"}, firstWord) {
		text[0] = unicode.ToUpper(text[0])
	}
	return string(text) + "."
}
