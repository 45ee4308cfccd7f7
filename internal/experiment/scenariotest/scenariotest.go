// Package scenariotest lets tests write a scenario's settings as "name=value name=value".
package scenariotest

import (
	"path/filepath"
	"slices"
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

// Small has three paths on a grid that runs in a moment, and then the settings.
func Small(t testing.TB, lines ...string) model.Scenario {
	t.Helper()
	small := With(t, model.Default(), "rows=4 cols=4 subcarriers=32 samples=12 paths=3 snr=30 csi-delay=4")
	return With(t, small, lines...)
}

// Run fails the test unless the scenario has a result.
func Run(t testing.TB, s model.Scenario) *model.Result {
	t.Helper()
	r, err := model.Run(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// Edited returns a copy of a result whose first outcome, with its own RMSE and paths, has been edited.
func Edited(r *model.Result, edit func(*model.Outcome)) *model.Result {
	o := r.Outcomes[0]
	rmse := *o.RMSE
	o.RMSE = &rmse
	o.Paths = slices.Clone(o.Paths)
	edit(&o)
	edited := *r
	edited.Outcomes = []model.Outcome{o}
	return &edited
}

// Recorded is the CSI of Small, as if it had been read from a file.
func Recorded(t *testing.T, file string, warnings ...string) model.Scenario {
	t.Helper()
	h, _, err := Small(t).CSI(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	s := model.Default()
	s.Name = filepath.Base(file)
	if s, err = s.WithRecording(&model.Recording{File: file, Tensor: h, Warnings: warnings}); err != nil {
		t.Fatal(err)
	}
	return s
}
