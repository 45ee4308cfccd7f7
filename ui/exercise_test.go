package ui

import (
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/display/termtest"
	"github.com/mdmp-explorer/mdmp/internal/experiment/lesson"
)

func TestWorkingAnExercise(t *testing.T) {
	l, err := lesson.Parse(`
[[step]]
set = { rows = 4, cols = 4, subcarriers = 32, samples = 12, paths = 3, csi_delay = 4, snr = 60 }
text = """A page of words.

And a second paragraph."""
[[step]]
set = { snr = 0 }
text = "Noise hides the paths."
ask = "Predict well."
knob = "snr"
controls = ["K"]
goal = [{ measure = "nmse_db", max = -30 }, { measure = "paths_found", min = 3 }]`, "mine")
	if err != nil {
		t.Fatal(err)
	}
	e := openExplorer(t, Config{Scenario: smallScenario(t), Lessons: []Lesson{l}, Lesson: "mine"}, 80, 24)
	if page := e.WaitFor("A page of words. ", " And a second paragraph."); strings.Contains(page, "SNR") {
		t.Errorf("a page has controls:\n%s", page)
	}
	e.Send("j", "l")
	e.WaitFor("This step has nothing to change.")

	e.Send("]")
	if step := e.WaitFor("○ Goal", "NMSE ≤ -30 dB, now ", "paths found ≥ 3, now ", "│▸SNR ", "│ K "); strings.Contains(step, "Speed") {
		t.Errorf("a control shows that the step does not offer:\n%s", step)
	}
	e.Send("u") // the step before meets the goal
	e.WaitFor("nothing to undo in this step")
	for _, keys := range []string{"n", "m", "pj\r"} {
		e.Send(keys)
		e.WaitFor("This step changes only K, SNR.")
		e.Send("jj")
		e.WaitGone("This step changes")
	}

	e.Send(termtest.Enter, "50", termtest.Enter)
	e.WaitFor("✓ Solved")
	e.Send("2")
	e.WaitFor("▸2 Paths", "✓ Solved", "5 back to the lesson")
	e.Send("u")
	e.WaitFor("○ Goal")
	e.Send("5", termtest.Escape)
	e.WaitGone("○ Goal")
	e.WaitFor("Speed")
}
