package report

import (
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/model"
)

func TestCommandHoldsOnlyTheChanges(t *testing.T) {
	s, err := model.Presets()[0].With(model.Setting{Name: "K", Value: "20"}, model.Setting{Name: "carrier", Value: "2600MHz"})
	if err != nil {
		t.Fatal(err)
	}
	if words := Flags(Command(s)...); strings.Join(words, " ") != "--preset sparse -K 20 --carrier 2.6GHz" {
		t.Errorf("got %q", words)
	}
}

func TestCommandNamesTheFileOfAListOrElseSpellsItOut(t *testing.T) {
	s, err := model.Parse("[[path]]\npower_db = 0\ndelay_s = 1e-7\naod_el_deg = 5\naod_az_deg = 9\naoa_el_deg = 0\naoa_az_deg = 20")
	if err != nil {
		t.Fatal(err)
	}
	const spelled = "--preset sparse --paths 0 --set path1=0,0,1e-07,9,5,20,0"
	if words := Flags(Command(s)...); strings.Join(words, " ") != spelled {
		t.Errorf("got %q without a file", words)
	}
	if words := Flags(Command(scenariotest.With(t, s, "paths=0"))...); strings.Join(words, " ") != "--preset sparse --paths 0" {
		t.Errorf("got %q with none of the paths", words)
	}
	if words := Flags(Command(s, Origin{"Ann's $run.toml", s})...); strings.Join(words, " ") != `--preset 'Ann'\''s $run.toml'` {
		t.Errorf("got %q", words)
	}
}
