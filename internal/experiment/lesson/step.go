package lesson

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mattn/go-runewidth"

	"github.com/mdmp-explorer/mdmp/internal/experiment/stage"
	"github.com/mdmp-explorer/mdmp/internal/file/tomlfile"
	"github.com/mdmp-explorer/mdmp/model"
)

// What fits on the smallest screen.
const (
	mostLetters     = 480 // of a step's text and question, beside the charts
	mostPageLetters = 800
	mostParagraphs  = 3 // of a page
	mostGoalClaims  = 4
)

// ChartNames are the charts that a step may show.
var ChartNames = []string{"angles", "dopplers", "error", "singular"}

// channelChartNames are those that it may pick from the Channel view.
var channelChartNames = []string{"channel", "track", "scan"}

// Step sets up a scenario and says what to look at. Most ask for a knob to be turned.
type Step struct {
	Text, Ask string
	Terms
	Scenario model.Scenario
	Knob     *model.Param // nil if the step asks nothing
	// Controls are all that may be changed, the knob among them. nil leaves every control free.
	Controls []*model.Param
	Charts   []string // the two that matter most
	View     string   // if not "", the explorer's view to show in place of the charts
	// Stage and Axis are what the Steps view shows.
	Stage    stage.Stage
	Axis     stage.Axis
	Claims   []Claim
	Goal     Goal
	Solution []model.Setting // meets the goal; nil if one control alone does
}

// IsPage reports whether the step is text alone, with nothing to turn or to look at.
func (s Step) IsPage() bool {
	return s.Controls != nil && len(s.Controls) == 0 && s.Charts == nil && s.View == ""
}

// Paragraphs splits the text at its blank lines.
func (s Step) Paragraphs() (paragraphs []string) {
	var words []string
	for line := range strings.Lines(s.Text + "\n\n") {
		words = append(words, strings.Fields(line)...)
		if strings.TrimSpace(line) == "" && words != nil {
			paragraphs = append(paragraphs, strings.Join(words, " "))
			words = nil
		}
	}
	return paragraphs
}

func parseStep(table tomlfile.Table, before Step) (step Step, err error) {
	step.Text, _ = table.Take("text")
	step.Ask, _ = table.Take("ask")
	step.View, _ = table.Take("view")
	if step.Scenario, err = takeScenario(table, before.Scenario); err != nil {
		return step, err
	}
	if step.Terms, err = takeTerms(table, before.Terms); err != nil {
		return step, err
	}
	if step.Charts, err = takeCharts(table, step.View); err != nil {
		return step, err
	}
	if err := takeStage(table, &step); err != nil {
		return step, err
	}
	if step.Knob, step.Controls, err = takeControls(table); err != nil {
		return step, err
	}
	if step.Solution, err = takeSettings(table, "solution"); err != nil {
		return step, err
	}
	if step.Claims, err = takeClaims(table, "claims", step); err != nil {
		return step, err
	}
	if step.Goal, err = takeClaims(table, "goal", step); err != nil {
		return step, err
	}
	const keys = "text, ask, knob, controls, charts, view, stage, axis, status, words, preset, scenario, set, claims, goal and solution"
	if err := table.Finish(keys); err != nil {
		return step, err
	}
	return step, cmp.Or(step.checkText(), step.checkGoal())
}

func (s Step) checkText() error {
	if strings.TrimSpace(s.Text) == "" || (strings.TrimSpace(s.Ask) == "") != (s.Knob == nil) {
		return errors.New("it needs text, ask and knob, or else text alone")
	}
	most := mostLetters
	if s.IsPage() {
		most = mostPageLetters
	}
	if letters := letterCount(s.Text + " " + s.Ask); letters > most {
		return fmt.Errorf("text and ask have %d letters, but only %d fit on the screen; split the step", letters, most)
	}
	if count := len(s.Paragraphs()); s.IsPage() && count > mostParagraphs {
		return fmt.Errorf("text has %d paragraphs, but only %d fit on the screen; split the step", count, mostParagraphs)
	}
	return nil
}

func (s Step) checkGoal() error {
	switch {
	case s.Goal == nil && s.Solution != nil:
		return errors.New("a solution needs a goal")
	case s.Goal == nil:
		return nil
	case s.Knob == nil:
		return errors.New("a goal needs ask and knob")
	case len(s.Goal) > mostGoalClaims:
		return fmt.Errorf("the goal has %d claims, but only %d fit on the screen", len(s.Goal), mostGoalClaims)
	case slices.ContainsFunc(s.Goal, func(c Claim) bool { return c.Turn != "" }):
		return errors.New("a goal takes no turn, since the student is to find that; give it as solution")
	}
	if _, err := s.Scenario.With(s.Solution...); err != nil {
		return fmt.Errorf("solution: %w", err)
	}
	for _, setting := range s.Solution {
		if control, _ := model.Lookup(setting.Name); !s.Offers(control) {
			return fmt.Errorf("the solution sets %.40q, which is not among the controls", setting.Name)
		}
	}
	return nil
}

// letterCount counts a run of spaces as one letter, and a wide letter as two, whatever the locale.
func letterCount(words string) int {
	widths := runewidth.Condition{StrictEmojiNeutral: true}
	return widths.StringWidth(strings.Join(strings.Fields(words), " "))
}

// takeNames reads a list, or one text with commas or spaces between the names.
func takeNames(table tomlfile.Table, key string) (names []string, given bool) {
	written, given := table.Take(key)
	return strings.Fields(strings.ReplaceAll(strings.ToLower(written), ",", " ")), given
}

func takeCharts(table tomlfile.Table, view string) (charts []string, err error) {
	known := ChartNames
	if strings.EqualFold(view, "Channel") {
		known = slices.Concat(known, channelChartNames)
	}
	names, _ := takeNames(table, "charts")
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("the chart %.40q is unknown; the charts are %s", name, strings.Join(known, ", "))
		}
		charts = append(charts, name)
	}
	return charts, nil
}

// takeStage reads a stage, which implies the Steps view, and its axis.
func takeStage(table tomlfile.Table, step *Step) error {
	name, hasStage := table.Take("stage")
	axis, hasAxis := table.Take("axis")
	if !hasStage && !hasAxis {
		return nil
	}
	step.View = cmp.Or(step.View, stage.View)
	if !hasStage || !strings.EqualFold(step.View, stage.View) {
		return errors.New("axis needs a stage, and stage goes only with the view " + stage.View)
	}
	var stageErr, axisErr error
	step.Stage, stageErr = choose[stage.Stage]("stage", name, stage.Names)
	step.Axis, axisErr = choose[stage.Axis]("axis", cmp.Or(axis, stage.AxisNames[0]), stage.AxisNames)
	return cmp.Or(stageErr, axisErr)
}

func choose[T ~int](key, name string, names []string) (T, error) {
	place := slices.IndexFunc(names, func(known string) bool { return strings.EqualFold(known, name) })
	if place < 0 {
		return 0, fmt.Errorf("%s = %.40q, but it must be one of %s", key, name, strings.Join(names, ", "))
	}
	return T(place), nil
}

// takeControls gives a step without a knob no controls, unless it names some.
func takeControls(table tomlfile.Table) (knob *model.Param, controls []*model.Param, err error) {
	names, limited := takeNames(table, "controls")
	if name, hasKnob := table.Take("knob"); hasKnob {
		if knob, err = model.Lookup(name); err != nil || !limited {
			return knob, nil, err
		}
		names = slices.Insert(names, 0, name)
	}
	controls = []*model.Param{}
	for _, name := range names {
		control, err := model.Lookup(name)
		if err != nil {
			return nil, nil, fmt.Errorf("controls: %w", err)
		}
		if !slices.Contains(controls, control) {
			controls = append(controls, control)
		}
	}
	return knob, controls, nil
}

// takeScenario starts from a preset, from a scenario's own text, or else from the step before.
func takeScenario(table tomlfile.Table, s model.Scenario) (_ model.Scenario, err error) {
	preset, hasPreset := table.Take("preset")
	source, hasSource := table.Take("scenario")
	switch {
	case hasPreset && hasSource:
		err = errors.New("preset and scenario both set the start; keep one")
	case hasPreset:
		s, err = model.Preset(preset)
	case hasSource:
		s, err = model.Parse(source)
	}
	if err != nil {
		return s, err
	}
	settings, err := takeSettings(table, "set")
	if err != nil {
		return s, err
	}
	return s.With(settings...)
}

func takeSettings(table tomlfile.Table, key string) (settings []model.Setting, err error) {
	if written, isValue := table.Take(key); isValue && written != "" {
		return nil, fmt.Errorf("%s must be a table, such as %[1]s = { snr = 10 }", key)
	}
	for _, set := range table.TakeTables(key) {
		for _, name := range set.Keys() {
			value, _ := set.Take(name)
			settings = append(settings, model.Setting{Name: name, Value: value})
		}
		if err := set.Finish("the scenario's parameters"); err != nil {
			return nil, err
		}
	}
	return settings, nil
}
