package figure

import (
	"context"
	"errors"
	"math"
	"slices"
	"strconv"
	"testing"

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

// curveOf returns a method's first curve in the first panel.
func curveOf(t *testing.T, r *Result, name string) Curve {
	t.Helper()
	curves := r.Panels[0].Curves
	i := slices.IndexFunc(curves, func(c Curve) bool { return c.Method == name })
	if i < 0 {
		t.Fatalf("there is no curve of %s in %+v", name, curves)
	}
	return curves[i]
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
	for _, name := range []string{"4", "2b"} {
		f := named(t, name)
		linear := func(y float64) float64 {
			if f.rates() {
				return y
			}
			return math.Pow(10, y/10)
		}
		var sum float64
		for _, seed := range []string{"5", "7", "9"} {
			sum += linear(curveOf(t, run(t, f, 1, 2, set+seed), "mdmp").Y[2])
		}
		if got := linear(curveOf(t, run(t, f, 3, 2, set+"5"), "mdmp").Y[2]); !(math.Abs(3*got/sum-1) < 1e-9) {
			t.Errorf("%s: three trials give %g, want %g", name, got, sum/3)
		}
	}
}

func TestTheorem1ErrorFallsWithPanelAndBand(t *testing.T) {
	f := named(t, "theorem1")
	f.Values = []float64{4, 8}
	f.Series = []variant{{Method: "mdmp", Set: parsed("subcarriers=17")}, {Method: "mdmp", Set: parsed("subcarriers=68")}}
	for _, c := range run(t, f, 1, 8, "").Panels {
		narrow, wide := c.Curves[0].Y, c.Curves[1].Y
		if !(narrow[1] < narrow[0]-3 && wide[1] < wide[0]-3 && wide[0] < narrow[0] && wide[1] < narrow[1]) {
			t.Errorf("at %s: %+v", c.Name, c.Curves)
		}
	}
}

func TestTheorem2ErrorFallsWithAPanelThatMeetsItsCondition(t *testing.T) {
	f := named(t, "theorem2-panel")
	p, err := f.Plan(Options{Trials: 1})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range p.cells {
		g, pencil, paths := c.Scenario.Grid(), c.Scenario.Options().Pencil, len(c.Scenario.Rays())
		if g.Samples != 2 || min(g.Cols-pencil.L, g.Rows-pencil.R) < paths || min(pencil.L, pencil.R) <= paths {
			t.Errorf("%+v and %+v are outside the theorem for %d paths", g, pencil, paths)
		}
	}
	f.Values = f.Values[:4]
	f.Panels = f.Panels[:1]
	curves := run(t, f, 1, 4, "method=mdmp").Panels[0].Curves
	if rising, steady := curves[0].Y, curves[1].Y; !(steady[3] < steady[0]-5 && rising[3] < steady[3]-10) {
		t.Errorf("got %+v", curves)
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
