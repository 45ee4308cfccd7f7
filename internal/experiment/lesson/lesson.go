// Package lesson reads lessons, and checks what they claim.
package lesson

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/mattn/go-runewidth"

	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/file/tomlfile"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/presets"
)

const (
	// format is the newest version of a lesson file. Every earlier one must stay readable.
	format    = 1
	mostSteps = 100
	// mostLetters of a step's text and question fit beside the charts on the smallest screen.
	mostLetters = 480
)

// ChartNames are the charts that a step may show.
var ChartNames = []string{"angles", "dopplers", "error", "singular"}

// Lesson is a few steps on one topic.
type Lesson struct {
	Name, Title string
	Steps       []Step
}

// Step sets up a scenario, says what to look at, and asks for a knob to be turned.
type Step struct {
	Text, Ask string
	Scenario  model.Scenario
	Knob      *model.Param
	Charts    []string // the two that matter most
	View      string   // if not "", the explorer's view to show in place of the charts
	Claims    []Claim
}

// BuiltIn returns the embedded lessons.
var BuiltIn = sync.OnceValue(func() (lessons []Lesson) {
	for _, file := range presets.Lessons() {
		l, err := Parse(file.TOML, file.Name)
		if err != nil {
			panic("lesson " + file.Name + ": " + err.Error())
		}
		lessons = append(lessons, l)
	}
	return lessons
})

// Index returns the place of the first lesson of that name, or −1.
func Index(lessons []Lesson, name string) int {
	return slices.IndexFunc(lessons, func(l Lesson) bool { return strings.EqualFold(l.Name, name) })
}

// Names lists the lessons for a message.
func Names(lessons []Lesson) string {
	var names []string
	for _, l := range lessons {
		names = append(names, l.Name)
	}
	return strings.Join(names, ", ")
}

// Load returns the built-in lesson of that name, or else reads a TOML file.
func Load(nameOrFile string) (l Lesson, builtIn bool, err error) {
	if i := Index(BuiltIn(), nameOrFile); i >= 0 {
		return BuiltIn()[i], true, nil
	}
	if _, err := os.Stat(nameOrFile); err != nil && !strings.ContainsAny(nameOrFile, `./\`) {
		const refusal = "there is no lesson %.40q; the lessons are %s, or give a TOML file"
		return l, false, fmt.Errorf(refusal, nameOrFile, Names(BuiltIn()))
	}
	source, err := text.ReadFile(nameOrFile)
	if err != nil {
		return l, false, err
	}
	name := strings.TrimSuffix(filepath.Base(nameOrFile), filepath.Ext(nameOrFile))
	l, err = Parse(source, name)
	if err != nil {
		return l, false, fmt.Errorf("%s: %w", nameOrFile, err)
	}
	return l, false, nil
}

// Parse reads a lesson. It opens no file.
func Parse(source, name string) (Lesson, error) {
	l := Lesson{Name: name, Title: name}
	table, err := tomlfile.Parse(source)
	if err != nil {
		return l, err
	}
	if err := table.TakeFormat(format); err != nil {
		return l, err
	}
	if title, _ := table.Take("title"); strings.TrimSpace(title) != "" {
		l.Title = title
	}
	steps := table.TakeTables("step")
	if err := table.Finish("format, title and [[step]]"); err != nil {
		return l, err
	}
	if len(steps) < 1 || len(steps) > mostSteps {
		return l, fmt.Errorf("there are %d [[step]] tables, but there must be 1 to %d", len(steps), mostSteps)
	}
	before := model.Presets()[0]
	for i, entry := range steps {
		step, err := parseStep(entry, before)
		if err != nil {
			return l, fmt.Errorf("step %d: %w", i+1, err)
		}
		l.Steps = append(l.Steps, step)
		before = step.Scenario
	}
	return l, nil
}

func parseStep(table tomlfile.Table, before model.Scenario) (step Step, err error) {
	step.Text, _ = table.Take("text")
	step.Ask, _ = table.Take("ask")
	step.View, _ = table.Take("view")
	knob, hasKnob := table.Take("knob")
	charts, _ := table.Take("charts")
	step.Scenario, err = takeScenario(table, before)
	if err != nil {
		return step, err
	}
	claims := table.TakeTables("claims")
	if err := table.Finish("text, ask, knob, charts, view, preset, scenario, set and claims"); err != nil {
		return step, err
	}
	if strings.TrimSpace(step.Text) == "" || strings.TrimSpace(step.Ask) == "" || !hasKnob {
		return step, errors.New("it needs text, ask and knob")
	}
	if letters := letterCount(step.Text + " " + step.Ask); letters > mostLetters {
		const refusal = "text and ask have %d letters, but only %d fit on the screen; split the step"
		return step, fmt.Errorf(refusal, letters, mostLetters)
	}
	step.Knob, err = model.Lookup(knob)
	if err != nil {
		return step, err
	}
	for name := range strings.FieldsSeq(strings.ReplaceAll(strings.ToLower(charts), ",", " ")) {
		if !slices.Contains(ChartNames, name) {
			known := strings.Join(ChartNames, ", ")
			return step, fmt.Errorf("the chart %.40q is unknown; the charts are %s", name, known)
		}
		step.Charts = append(step.Charts, name)
	}
	for i, entry := range claims {
		claim, err := parseClaim(entry, step)
		if err != nil {
			return step, fmt.Errorf("claim %d: %w", i+1, err)
		}
		step.Claims = append(step.Claims, claim)
	}
	return step, nil
}

// letterCount counts a run of spaces as one letter, and a wide letter as two, whatever the locale.
func letterCount(words string) int {
	widths := runewidth.Condition{StrictEmojiNeutral: true}
	return widths.StringWidth(strings.Join(strings.Fields(words), " "))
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
	var settings []model.Setting
	for _, set := range table.TakeTables("set") {
		for _, name := range set.Keys() {
			value, _ := set.Take(name)
			settings = append(settings, model.Setting{Name: name, Value: value})
		}
		if err := set.Finish("the scenario's parameters"); err != nil {
			return s, err
		}
	}
	return s.With(settings...)
}
