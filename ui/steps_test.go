package ui

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/display/export"
	"github.com/mdmp-explorer/mdmp/internal/experiment/lesson"
	"github.com/mdmp-explorer/mdmp/internal/experiment/stage"
	"github.com/mdmp-explorer/mdmp/model"
)

func (d driver) expect(t *testing.T, keys string, texts ...string) {
	t.Helper()
	d.typeKeys(keys)
	d.pass(200 * time.Millisecond)
	for _, text := range texts {
		if !strings.Contains(d.View(), text) {
			t.Fatalf("after %q, want %q in\n%s", keys, text, d.View())
		}
	}
}

func TestWalkingThroughTheSteps(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		toy, _ := model.Preset("toy")
		d := newDriver(t, Config{Scenario: toy}, 80, 24)
		defer d.Stop()
		d.expect(t, "7", "mdmp toy", "¹Overview ²Paths ³Pencil ⁴Compare ⁵Lessons ⁶Channel ▸7 Steps", "▸Data", "12 subcarriers")
		d.expect(t, "g", "Algorithm 2 reads", "12 samples")
		d.expect(t, "g]l", "▸Matrix", "Hankel matrix, 5×8")

		first := d.View()
		d.typeKeys("r")
		d.pass(time.Second)
		if strings.Replace(d.View(), "r pause", "r play", 1) == first {
			t.Error("the window did not move")
		}
		d.pass(time.Minute)
		if d.View() != first || d.pass(time.Minute) > 0 {
			t.Errorf("the window did not come to rest where it began:\n%s", d.View())
		}

		d.expect(t, "[[", "▸Prediction")
		for _, name := range stage.Names {
			d.expect(t, "]", "▸"+name)
			for _, format := range []string{".svg", ".csv"} {
				file := filepath.Join(t.TempDir(), name+format)
				err := export.Write(t.Context(), file, false, export.Page{Charts: d.VisibleCharts()})
				if written, _ := os.ReadFile(file); err != nil || strings.Count(string(written), "\n") < 3 {
					t.Errorf("%s%s has %q: %v", name, format, written, err)
				}
			}
		}
	})
}

func TestALessonChoosesTheStage(t *testing.T) {
	const source = `[[step]]
preset = "toy"
text = "First."
stage = "matrix"
[[step]]
text = "Second."
stage = "eigenvalues"
axis = "samples"`
	own, err := lesson.Parse(source, "own")
	if err != nil {
		t.Fatal(err)
	}
	synctest.Test(t, func(t *testing.T) {
		d := newDriver(t, Config{Scenario: smallScenario(t), Lesson: "own", Lessons: []lesson.Lesson{own}}, 80, 24)
		defer d.Stop()
		d.expect(t, "", "First.", "Hankel matrix, 4×9")
		d.expect(t, "]", "Second.", "per sample", "84 Hz")
		d.expect(t, "7]", "◉ Pairing")
		d.expect(t, "5", "Second.", "per sample")
	})
	for _, wrong := range []string{`stage = "svds"`, `axis = "rows"`, "stage = \"svd\"\naxis = \"time\"", "stage = \"svd\"\nview = \"Paths\""} {
		if _, err := lesson.Parse("[[step]]\ntext = \"A.\"\n"+wrong, "own"); err == nil {
			t.Errorf("%q was accepted", wrong)
		}
	}
}
