package figure

import (
	"context"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/experiment/downlink"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/model"
)

const smallGrid = "rows=4 cols=4 subcarriers=16 samples=12 channel=sparse paths=3 "

func parsed(text string) (s settings) {
	_ = s.UnmarshalText([]byte(text)) // it never fails
	return s
}

func named(t *testing.T, name string) Figure {
	t.Helper()
	f, err := Named(name)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func run(t *testing.T, f Figure, trials, users int, set string) *Result {
	t.Helper()
	p, err := f.Plan(Options{Trials: trials, Users: users, Settings: parsed(set)})
	if err != nil {
		t.Fatal(err)
	}
	r, err := p.Run(t.Context(), func(done, total int) {
		if done < 1 || done > total {
			t.Errorf("the progress is %d of %d", done, total)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func seriesOf(t *testing.T, c chart.Chart, name string) chart.Series {
	t.Helper()
	i := slices.IndexFunc(c.Series, func(s chart.Series) bool { return s.Name == name })
	if i < 0 {
		t.Fatalf("there is no series %q in\n%s", name, Table(c, 80))
	}
	return c.Series[i]
}

func TestEveryFigurePlansAtFullSize(t *testing.T) {
	for _, name := range []string{"2a", "2B", "3", "4", "5", "6", "theorem1", "theorem2"} {
		named(t, name)
	}
	for _, f := range All() {
		p, err := f.Plan(Options{Trials: 1})
		if err != nil {
			t.Fatalf("%s: %v", f.Name, err)
		}
		for _, c := range p.cells {
			for _, ask := range c.asks {
				m := method.Named(ask.Method)
				if err := m.Reaches(c.Scenario.Grid(), ask.DelayMs/1e3); err != nil || m.Name == "" && ask.Method != downlink.Stationary {
					t.Errorf("%s asks for %+v: %v", f.Name, ask, err)
				}
			}
		}
		if f.Name == "2a" && len(p.cells) != 2 {
			t.Errorf("2a samples %d cells, want one each for drifting and fixed delays", len(p.cells))
		}
		if at := p.curves[0].points; f.Name == "5" && (at[0].x != 64 || at[len(at)-1].x != 384) {
			t.Errorf("5 runs from %g to %g antennas", at[0].x, at[len(at)-1].x)
		}
	}
}

func TestTrialsAreMeansOverNewUsers(t *testing.T) {
	const set = smallGrid + "method=mdmp snr=20 seed="
	for name, series := range map[string]string{"4": "MDMP", "2b": "MDMP, drifting"} {
		f := named(t, name)
		linear := func(y float64) float64 {
			if f.rates() {
				return y
			}
			return math.Pow(10, y/10)
		}
		var sum float64
		for _, seed := range []string{"5", "7", "9"} {
			sum += linear(seriesOf(t, run(t, f, 1, 2, set+seed).Charts[0], series).Y[2])
		}
		if got := linear(seriesOf(t, run(t, f, 3, 2, set+"5").Charts[0], series).Y[2]); !(math.Abs(3*got/sum-1) < 1e-9) {
			t.Errorf("%s: three trials give %g, want %g", name, got, sum/3)
		}
	}
}

func TestSetupNamesWhatTheTitleNoLongerDescribes(t *testing.T) {
	r := run(t, named(t, "2b"), 1, 1, smallGrid+"speed=30 snr=25 seed=4 method=none")
	for _, want := range []string{"1 user, 1 trial, seed 4, samples at 25 dB", "speed = 30 km/h", "rows = 4"} {
		if !strings.Contains(r.Setup, want) {
			t.Errorf("%q lacks %q", r.Setup, want)
		}
	}
}

func TestOffStepPointsAreLeftOutWithANote(t *testing.T) {
	r := run(t, named(t, "2b"), 2, 1, smallGrid+"interval=4 method=pad")
	if pad := seriesOf(t, r.Charts[0], "PAD, fixed"); !slices.Equal(pad.X, []float64{4, 8, 12, 16, 20}) || !strings.Contains(Table(r.Charts[0], 80), "n/a") {
		t.Errorf("PAD has points at %v:\n%s", pad.X, Table(r.Charts[0], 80))
	}
	if len(r.Notes) == 0 || !strings.Contains(r.Notes[0], "whole sample steps") {
		t.Errorf("the notes are %q", r.Notes)
	}
}

func TestTheorem1ErrorFallsWithPanelAndBand(t *testing.T) {
	f := named(t, "theorem1")
	f.Values = []float64{4, 8}
	f.Series = []variant{{"narrow", "mdmp", parsed("subcarriers=17")}, {"wide", "mdmp", parsed("subcarriers=68")}}
	for _, c := range run(t, f, 1, 8, "").Charts {
		narrow, wide := c.Series[0].Y, c.Series[1].Y
		if !(narrow[1] < narrow[0]-3 && wide[1] < wide[0]-3 && wide[0] < narrow[0] && wide[1] < narrow[1]) {
			t.Errorf("at %s:\n%s", c.Name, Table(c, 80))
		}
	}
}

func TestTwoSamplesPredictSixPaths(t *testing.T) {
	preset, err := model.Preset("two-samples")
	if err != nil {
		t.Fatal(err)
	}
	for _, set := range []string{"", "subcarriers=2"} {
		for seed := 1; seed <= 5; seed++ {
			s, err := preset.With(parsed(set + " csi-delay=16.25 seed=" + strconv.Itoa(seed))...)
			if err != nil {
				t.Fatal(err)
			}
			r, err := model.NewRunner(0).Score(t.Context(), s)
			if err != nil {
				t.Fatal(err)
			}
			if o := r.Outcomes[0]; s.Grid().Samples != 2 || o.Found() != 6 || !(o.NMSEDB <= -100) {
				t.Errorf("%q, seed %d: %d paths, %.1f dB", set, seed, o.Found(), o.NMSEDB)
			}
		}
	}
}

func TestCancelledRunFails(t *testing.T) {
	p, err := named(t, "2b").Plan(Options{Trials: MaxTrials, Settings: parsed(smallGrid)})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := p.Run(ctx, func(int, int) { cancel() }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestTableSplitsToFitTheWidth(t *testing.T) {
	c := chart.Chart{X: chart.Axis{Label: "x"}, Series: []chart.Series{{Name: "MDMP", X: []float64{1, 2, 30}, Y: []float64{-250, -251.26, 3}}}}
	for width, want := range map[int]string{
		23: " x         1      2  30\n MDMP -250.0 -251.3 3.0\n",
		22: " x         1      2\n MDMP -250.0 -251.3\n\n x     30\n MDMP 3.0\n",
	} {
		if got := Table(c, width); got != want {
			t.Errorf("at width %d:\n%s\nwant\n%s", width, got, want)
		}
	}
}
