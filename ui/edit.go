package ui

import (
	"slices"
	"strings"
	"unicode"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/model"
)

const mostUndo = 500

func (a *app) param() *model.Param { return a.params[a.selected] }

func (a *app) selectParam(name string) {
	a.selected = max(0, slices.IndexFunc(a.params, func(p *model.Param) bool { return p.Name == name }))
}

func (a *app) moveSelection(by int) {
	a.selected = (a.selected + by + len(a.params)) % len(a.params)
}

// apply changes the scenario, or says why it cannot and leaves it as it is.
func (a *app) apply(settings ...model.Setting) {
	next, err := a.scenario.With(settings...)
	if err != nil {
		a.fail(err)
		return
	}
	a.adopt(next)
}

func (a *app) adopt(next model.Scenario) {
	if err := a.runner.Limits.Check(next); err != nil {
		a.fail(err)
	} else if next != a.scenario {
		a.undone = append(a.undone[max(0, len(a.undone)-mostUndo):], a.scenario)
		a.redone = nil
		a.setScenario(next)
	}
}

// setScenario keeps the selection, though a recording has other controls than a generated channel.
func (a *app) setScenario(next model.Scenario) {
	selected := a.param().Name
	a.scenario, a.params = next, next.Params()
	a.selectParam(selected)
}

func (a *app) step(direction int, big bool) { a.apply(a.param().Stepped(a.scenario, direction, big)) }

func (a *app) newSeed() { a.apply(report.Param("seed").Stepped(a.scenario, 1, false)) }

// nextMethod puts the next method first, and keeps any others that were chosen.
func (a *app) nextMethod() {
	next := report.Param("method").Stepped(a.scenario, 1, false)
	if chosen := a.scenario.Methods(); len(chosen) > 1 {
		next.Value = strings.Join(append(chosen[1:], chosen[0]), ",")
	}
	a.apply(next)
	a.say("Method: " + method.Named(a.scenario.Methods()[0]).Title + ".")
}

// resetParam goes back to auto where there is one, and else to the value that the scenario began with.
func (a *app) resetParam() {
	p := a.param()
	if next, err := a.scenario.With(model.Setting{Name: p.Name, Value: "auto"}); err == nil {
		a.adopt(next)
		return
	}
	start, err := model.Preset(a.scenario.Name)
	if err != nil || a.scenario.Recording() != nil {
		start = a.config.Scenario
	}
	a.apply(model.Setting{Name: p.Name, Value: p.Text(start)})
}

func (a *app) undo() { a.travel(&a.undone, &a.redone, "undo") }
func (a *app) redo() { a.travel(&a.redone, &a.undone, "redo") }

func (a *app) travel(from, to *[]model.Scenario, verb string) {
	last := len(*from) - 1
	if last < 0 {
		a.say("There is nothing to " + verb + ".")
		return
	}
	*to = append(*to, a.scenario)
	a.setScenario((*from)[last])
	*from = (*from)[:last]
}

func (a *app) typeValue() {
	p := a.param()
	a.dialog = newPrompt(p.Label, "Now "+report.Value(p, a.scenario)+". Type "+p.Allowed()+".", func(typed string) {
		a.apply(model.Setting{Name: p.Name, Value: typed})
	})
}

func (a *app) pickPreset() {
	presets := model.Presets()
	menu := &menu{title: "Presets", choose: func(i int) { a.adopt(presets[i]) }}
	for i, s := range presets {
		menu.items = append(menu.items, menuItem{s.Name, s.About})
		if s.Name == a.scenario.Name {
			menu.cursor = i
		}
	}
	a.dialog = menu
}

func (a *app) say(text string) { a.notice = screen.Span{Text: text, Style: screen.Accent} }

func (a *app) fail(err error) { a.notice = screen.Span{Text: sentence(err), Style: screen.Bad} }

// sentence keeps the case of an error that begins with a parameter's name.
func sentence(err error) string {
	text := []rune(err.Error())
	if first, _, _ := strings.Cut(err.Error(), " "); slices.Contains([]string{"the", "there", "this", "cannot", "a", "no"}, first) {
		text[0] = unicode.ToUpper(text[0])
	}
	return string(text) + "."
}
