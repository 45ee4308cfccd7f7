// Package lesson reads lessons, and checks what they claim.
package lesson

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/file/tomlfile"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/presets"
)

const (
	// format is the newest version of a lesson file. Every earlier one must stay readable.
	format    = 1
	mostSteps = 100
)

// Lesson is a few steps on one topic.
type Lesson struct {
	Name, Title string
	Steps       []Step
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
	before := Step{Scenario: model.Presets()[0]}
	for i, entry := range steps {
		step, err := parseStep(entry, before)
		if err != nil {
			return l, fmt.Errorf("step %d: %w", i+1, err)
		}
		l.Steps = append(l.Steps, step)
		before = step
	}
	return l, nil
}
