package cli

import (
	"encoding/json"
	"math"
	"math/cmplx"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi/csifile"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui"
)

// stored returns a file that the release cbef9dc wrote or accepted, and that uses what it added.
func stored(extension string) string {
	return filepath.Join("testdata", "cbef9dc", "format1."+extension)
}

// hasSettings checks settings that are written as "K=20 snr=inf".
func hasSettings(t *testing.T, s model.Scenario, settings string) {
	t.Helper()
	for setting := range strings.FieldsSeq(settings) {
		name, want, _ := strings.Cut(setting, "=")
		p, err := model.Lookup(name)
		if err != nil {
			t.Fatal(err)
		}
		if got := p.Text(s); got != want {
			t.Errorf("%s = %s, want %s", name, got, want)
		}
	}
}

func TestStoredScenarioOpensWhole(t *testing.T) {
	s, err := model.Load(stored("scenario.toml"))
	if err != nil {
		t.Fatal(err)
	}
	if s.Name != "testbed" || !strings.HasPrefix(s.About, "Saved by a release.") {
		t.Errorf("got the name %q, about %q", s.Name, s.About)
	}
	hasSettings(t, s, `rows=4 cols=4 L=auto R=auto K=auto Q=auto speed=120 csi-delay=2 snr=30 paths=3 samples=16
		subcarriers=24 seed=7 method=joint,apf-rns,auto,mdmp order=auto order-rule=threshold drift=measured
		channel=cdl-d delays=drifting delay-spread=120ns heading=auto
		calibration-error=2 phase-noise=5 lost-samples=2 lost-as=zeros align=phase
		dv=0.8 dh=0.5 carrier=3.5GHz spacing=360kHz interval=0.5ms`)
}

func TestStoredLessonOpensWhole(t *testing.T) {
	l, err := ui.LoadLesson(stored("lesson.toml"))
	if err != nil || l.Name != "format1.lesson" || l.Title != "Views, receivers and accuracy" {
		t.Fatalf("got %+v, %v", l, err)
	}
	var steps []string
	for _, step := range l.Steps {
		steps = append(steps, step.View+" "+step.Knob.Name)
	}
	want := []string{"Paths method", "Overview phase-noise", "Pencil K", "Compare delay-spread", "Channel align"}
	if !slices.Equal(steps, want) {
		t.Fatalf("the steps' views and knobs are %q, want %q", steps, want)
	}
	hasSettings(t, l.Steps[1].Scenario, "order-rule=threshold calibration-error=1 phase-noise=40 lost-samples=1")
	hasSettings(t, l.Steps[4].Scenario, "channel=cdl-d rows=2 delay-spread=100ns")

	if _, err := ui.New(t.Context(), ui.Config{Scenario: model.Default(), Lessons: []ui.Lesson{l}, Lesson: l.Name}); err != nil {
		t.Errorf("the explorer refuses it: %v", err)
	}
	if checked := outputOf(t, "lessons --check "+stored("lesson.toml")); strings.Count(checked, "ok  ") != 12 {
		t.Errorf("want 12 claims that hold:\n%s", checked)
	}
}

// The expected values are those that NumPy reads from the .npz.
func TestStoredCSIOpensWhole(t *testing.T) {
	const energy = 845.6084526110344
	grid := csi.Grid{
		Samples: 10, Subcarriers: 8, Rows: 3, Cols: 4,
		IntervalS: 0.25e-3, CarrierHz: 2.6e9, SpacingHz: 240e3, RowSpacing: 2, ColSpacing: 0.5,
	}
	entries := map[int]complex128{
		0:                   0.3605651998560537 - 0.05808395670298406i,
		((3*8+3)*3+1)*4 + 2: -0.5390512867372164 - 0.37021629461860217i,
		10*8*3*4 - 1:        1.1720055628667947 - 0.4953301283543715i,
	}
	for _, extension := range []string{"npz", "mat", "npy"} {
		recording, err := csifile.Read(t.Context(), stored(extension), csifile.Options{})
		if err != nil {
			t.Fatal(err)
		}
		h := recording.Tensor
		if !reflect.DeepEqual(h.Grid, grid) || !slices.Equal(h.Missing.Samples, []int{2}) {
			t.Fatalf("%s: the grid is %+v, without %+v", extension, h.Grid, h.Missing)
		}
		for i, want := range entries {
			if cmplx.Abs(h.Data[i]-want) > 1e-12 {
				t.Errorf("%s: entry %d is %v, want %v", extension, i, h.Data[i], want)
			}
		}
		if got := linalg.Energy(h.Data); math.Abs(got/energy-1) > 1e-12 {
			t.Errorf("%s: the energy is %v, want %v", extension, got, energy)
		}
	}
}

func TestStoredCSIKeepsItsTruePaths(t *testing.T) {
	delaysNs := []float64{1188.707599532159, 135.75533401610795, 91.26081376425781}
	dopplersHz := []float64{288.32841505721575, -159.4942360345108, -191.37936999637702}
	for _, extension := range []string{"npz", "mat", "npy"} {
		var got struct {
			Truth   []model.Path
			Results []struct{ Found int }
		}
		stdout := outputOf(t, "predict --json --trust=false "+stored(extension))
		if err := json.Unmarshal([]byte(stdout), &got); err != nil || len(got.Truth) != 3 || got.Results[0].Found != 3 {
			t.Fatalf("%s: want 3 true paths, all found (%v):\n%s", extension, err, stdout)
		}
		for i, p := range got.Truth {
			if math.Abs(p.DelayNs-delaysNs[i]) > 1e-6 || math.Abs(p.DopplerHz-dopplersHz[i]) > 1e-6 {
				t.Errorf("%s: path %d is %+v", extension, i+1, p)
			}
		}
	}
}
