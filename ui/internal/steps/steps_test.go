package steps

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/internal/experiment/stage"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

func toy(t *testing.T, settings ...string) model.Scenario {
	t.Helper()
	s, err := model.Preset("toy")
	if err != nil {
		t.Fatal(err)
	}
	return scenariotest.With(t, s, settings...)
}

func viewOf(t *testing.T, s model.Scenario, chosen choices) *View {
	t.Helper()
	r, err := runOf(t.Context(), model.NewRunner(0), s)
	if err != nil {
		t.Fatal(err)
	}
	v := &View{run: r}
	v.Chosen = chosen
	return v
}

func said(v *View) string { return strings.Join(v.focus().page().sentences, " ") }

// drawn returns the view's glyphs, row by row.
func drawn(v *View, width, height int) string {
	c := &widget.Canvas{Canvas: screen.New(width, height)}
	v.Draw(view.Scene{}, c, c.Rect)
	var text strings.Builder
	for y := range height {
		for x := range width {
			text.WriteRune(max(' ', c.Glyph(x, y)))
		}
		text.WriteByte('\n')
	}
	return text.String()
}

func seriesNamed(c chart.Chart, name string) (chart.Series, bool) {
	at := slices.IndexFunc(c.Series, func(s chart.Series) bool { return s.Name == name })
	if at < 0 {
		return chart.Series{}, false
	}
	return c.Series[at], true
}

func TestTheToysMatrixShowsEveryEntryOfItsCSI(t *testing.T) {
	for _, k := range []int{2, 4, 9, 12} {
		s := toy(t, "paths=2 K="+strconv.Itoa(k))
		h, _, _ := s.CSI(t.Context())
		last := h.Sample(h.Grid.Samples - 1)
		picture := strings.NewReplacer("│", " ", "┃", " ").Replace(drawn(viewOf(t, s, choices{stage: stage.Matrix}), 56, 20))
		var rows []string
		for line := range strings.Lines(picture) {
			rows = append(rows, strings.Join(strings.Fields(line), " "))
		}
		var want []string
		for row := range k {
			var phases []string
			for _, z := range last[row : row+len(last)-k+1] {
				phases = append(phases, strconv.Itoa((int(math.Round(cmplx.Phase(z)*180/math.Pi))+360)%360))
			}
			want = append(want, strings.Join(phases, " "))
		}
		if !strings.Contains(strings.Join(rows, "\n"), strings.Join(want, "\n")) {
			t.Errorf("K = %d: want the rows %q in\n%s", k, want, picture)
		}
	}
}

// The toy's first path has a delay of 300 ns, at tones 250 kHz apart, and a Doppler of 30 km/h · cos 30° at 3.5 GHz.
func TestTheSentencesHaveTheClosedFormsNumbers(t *testing.T) {
	for _, c := range []struct {
		settings string
		chosen   choices
		want     string
	}{
		{"delays=fixed", choices{stage: stage.Shift}, "turned by -27°"},
		{"delays=fixed", choices{stage: stage.Eigenvalues}, "turns by -27° per subcarrier, which is a delay of 300 ns (47)"},
		{"", choices{stage: stage.Eigenvalues, overTime: true}, "turns by 30° per sample, which is a Doppler of 84 Hz (70)"},
		{"rows=4 cols=4", choices{stage: stage.Eigenvalues, axis: colAxis}, "turns by 61° per column, which is an azimuth of 20.0°"},
		{"speed=240", choices{stage: stage.Eigenvalues, overTime: true}, "truly turns by 243°, which is the same point of the circle: it is aliased"},
		{"paths=3 K=6", choices{stage: stage.Eigenvalues, path: 2}, "truly turns by -225°, which is the same point of the circle, as no delay"},
		{"rows=2 cols=3 L=2 R=2", choices{stage: stage.Matrix}, "make it 16×36"},
		{"paths=3 K=6 order=2", choices{stage: stage.SVD}, "lets 3 singular values pass, but the order or the window allows 2"},
	} {
		if got := said(viewOf(t, toy(t, "snr=120", c.settings), c.chosen)); !strings.Contains(got, c.want) {
			t.Errorf("%s: want %q in %q", c.settings, c.want, got)
		}
	}
}

func TestWithoutNoiseEveryEigenvalueIsOnItsRing(t *testing.T) {
	v := viewOf(t, scenariotest.Small(t, "snr=inf"), choices{stage: stage.Eigenvalues})
	for _, v.Chosen.overTime = range []bool{false, true} {
		charts := v.Charts(view.Scene{})
		if len(charts) != 3 {
			t.Fatalf("%d circles, want 3", len(charts))
		}
		for _, c := range charts {
			truth, _ := seriesNamed(c, "true")
			estimates, _ := seriesNamed(c, "estimated")
			for mode, owner := range v.focus().owners {
				if gap := math.Hypot(truth.X[owner]-estimates.X[mode], truth.Y[owner]-estimates.Y[mode]); !(gap < 1e-9) {
					t.Errorf("%s: path %d is %g from its ring", c.Name, owner+1, gap)
				}
			}
		}
	}
}

func TestPairsAreWrongExactlyWhereTheDopplersAre(t *testing.T) {
	seen := map[bool]bool{}
	for seed := range 6 {
		s := toy(t, "paths=3 K=6 Q=6 cols=2 path2.aod_az_deg=20 path2.aod_el_deg=10 seed="+strconv.Itoa(seed))
		r := scenariotest.Run(t, s)
		exchanged := slices.ContainsFunc(r.Outcomes[0].Nearest, func(p model.Pair) bool {
			return math.Abs(r.Truth[p.Truth].DopplerHz-r.Outcomes[0].Paths[p.Estimate].DopplerHz) > 50
		})
		seen[exchanged] = true
		if _, crosses := seriesNamed(viewOf(t, s, choices{stage: stage.Pairing}).Charts(view.Scene{})[0], "wrong pair"); crosses != exchanged {
			t.Errorf("seed %d: a wrong pair is drawn: %t, but Dopplers were exchanged: %t", seed, crosses, exchanged)
		}
	}
	if len(seen) != 2 {
		t.Errorf("the seeds gave only %v", seen)
	}
}

func TestTheArrowsAddUpToThePrediction(t *testing.T) {
	s := scenariotest.Small(t)
	predicted, err := model.NewRunner(0).Predict(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	want := predicted[s.Grid().Subcarriers/2*s.Grid().Antennas()]
	sum, _ := seriesNamed(viewOf(t, s, choices{stage: stage.Prediction}).Charts(view.Scene{})[0], "sum")
	if got := complex(sum.X[0], sum.Y[0]); !(cmplx.Abs(got-want) < 1e-9) {
		t.Errorf("the arrows end at %v, want %v", got, want)
	}
}

func TestAnyScenarioDrawsEveryStage(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	scenarios := []model.Scenario{scenariotest.Recorded(t, filepath.Join(t.TempDir(), "a.npy"))}
	for _, settings := range []string{
		"", "paths=0", "K=1 L=1", "Q=1", "L=1 R=1 K=1 Q=1", "samples=1", "subcarriers=1", "rows=1", "cols=1", "order=9",
		"rows=1 cols=1 subcarriers=1 samples=1", "channel=clusters paths=40", "lost-samples=3", "align=phase", "csi-delay=0", "ports=2",
	} {
		scenarios = append(scenarios, scenariotest.Small(t, settings))
	}
	for i, s := range scenarios {
		v := viewOf(t, s, choices{})
		for trial := range 6 * len(stage.Names) {
			v.Chosen = choices{
				stage: stage.Stage(trial % len(stage.Names)), overTime: rng.IntN(2) == 1,
				axis: rng.IntN(3), path: rng.IntN(50), slid: rng.IntN(200),
			}
			picture := drawn(v, 48+rng.IntN(80), 16+rng.IntN(20))
			if strings.Contains(picture, "NaN") || strings.Contains(picture, "%!") || strings.Contains(picture, "(0)") {
				t.Fatalf("scenario %d, %+v:\n%s", i, v.Chosen, picture)
			}
		}
	}
}
