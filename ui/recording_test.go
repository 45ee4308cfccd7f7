package ui

import (
	"os"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/display/termtest"
	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/model"
)

func TestRecordingIsScoredOnHeldOutSamples(t *testing.T) {
	s := scenariotest.With(t, recordedScenario(t, "h.npy"), "holdout=3")
	e := openExplorer(t, Config{Scenario: s, Reading: []model.Setting{{Name: "axes", Value: "t,f,v,h"}}}, 120, 44)
	if screen := e.waitResultOf(s); strings.Contains(screen, "Speed") || !strings.Contains(screen, "Held out") || e.nmse() > -25 {
		t.Errorf("want a file's controls and a score under -25 dB:\n%s", screen)
	}
	e.WaitFor("▒ spectrum", "No prediction")
	e.typeInto("K", "2")
	e.waitResultOf(scenariotest.With(t, s, "K=2"))
	e.Send("c")
	e.WaitFor("mdmp --csi h.npy --axes t,f,v,h", "-K 2", "--holdout 3")
}

func TestRecordingWithNothingHeldOut(t *testing.T) {
	e := openExplorer(t, Config{Scenario: recordedScenario(t, "h.npy", "The phase is not coherent.")}, 120, 44)
	if screen := e.WaitFor("Hold out some samples", "The phase is not coherent."); statusPattern.MatchString(screen) {
		t.Errorf("there is a score with nothing to score against:\n%s", screen)
	}
}

func TestExplorerKeepsTheRecordingsFile(t *testing.T) {
	t.Chdir(t.TempDir())
	const file = "h.csv" // a name that an export could take
	if err := os.WriteFile(file, []byte("CSI"), 0o600); err != nil {
		t.Fatal(err)
	}
	s := scenariotest.With(t, recordedScenario(t, file), "holdout=3")
	e := openExplorer(t, Config{Scenario: s, Local: true}, 120, 44)
	e.waitResultOf(s)
	e.Send("s")
	e.WaitFor("A scenario file cannot hold CSI")
	e.Send("e")
	e.WaitFor("Export charts")
	e.Send("./"+file, termtest.Enter)
	e.WaitFor("never overwrites")
	if data, _ := os.ReadFile(file); string(data) != "CSI" {
		t.Errorf("the file now holds %.40q", data)
	}
}
