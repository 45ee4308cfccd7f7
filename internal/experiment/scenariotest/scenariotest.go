// Package scenariotest lets tests write a scenario's settings as "name=value name=value".
package scenariotest

import (
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/model"
)

// Settings reads the settings of all the lines.
func Settings(lines ...string) (settings []model.Setting) {
	for _, line := range lines {
		for word := range strings.FieldsSeq(line) {
			name, value, _ := strings.Cut(word, "=")
			settings = append(settings, model.Setting{Name: name, Value: value})
		}
	}
	return settings
}

// With applies the settings together, and fails the test if they are refused.
func With(t testing.TB, s model.Scenario, lines ...string) model.Scenario {
	t.Helper()
	s, err := s.With(Settings(lines...)...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}
