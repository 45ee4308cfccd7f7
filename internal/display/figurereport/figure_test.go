package figurereport

import (
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/experiment/figure"
	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
)

// runFigure2b runs it for one user on a small grid, with settings written as "name=value name=value".
func runFigure2b(t *testing.T, trials int, settings string) *figure.Result {
	t.Helper()
	const base = "rows=4 cols=4 subcarriers=16 samples=12 channel=sparse paths=3"
	options := figure.Options{Trials: trials, Users: 1, Settings: scenariotest.Settings(base, settings)}
	f, err := figure.Named("2b")
	if err != nil {
		t.Fatal(err)
	}
	plan, err := f.Plan(options)
	if err != nil {
		t.Fatal(err)
	}
	r, err := plan.Run(t.Context(), func(int, int) {})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestSetupNamesWhatTheTitleNoLongerDescribes(t *testing.T) {
	r := New(runFigure2b(t, 1, "speed=30 snr=25 seed=4 method=none"))
	for _, want := range []string{"1 user, 1 trial, seed 4, samples at 25 dB", "speed = 30 km/h", "rows = 4"} {
		if !strings.Contains(r.Setup, want) {
			t.Errorf("%q lacks %q", r.Setup, want)
		}
	}
}

func TestOffStepPointsAreLeftOutWithANote(t *testing.T) {
	r := runFigure2b(t, 2, "interval=4 method=pad")
	c := New(r).Charts[0]
	pad := c.Series[slices.IndexFunc(c.Series, func(s chart.Series) bool { return s.Name == "PAD, fixed" })]
	if !slices.Equal(pad.X, []float64{4, 8, 12, 16, 20}) || !strings.Contains(ChartTable(c, 80), "n/a") {
		t.Errorf("PAD has points at %v:\n%s", pad.X, ChartTable(c, 80))
	}
	if len(r.Notes) == 0 || !strings.Contains(r.Notes[0], "whole sample steps") {
		t.Errorf("the notes are %q", r.Notes)
	}
}

func TestTableSplitsToFitTheWidth(t *testing.T) {
	c := chart.Chart{X: chart.Axis{Label: "x"}, Series: []chart.Series{{Name: "MDMP", X: []float64{1, 2, 30}, Y: []float64{-250, -251.26, 3}}}}
	for width, want := range map[int]string{
		23: " x         1      2  30\n MDMP -250.0 -251.3 3.0\n",
		22: " x         1      2\n MDMP -250.0 -251.3\n\n x     30\n MDMP 3.0\n",
	} {
		if got := ChartTable(c, width); got != want {
			t.Errorf("at width %d:\n%s\nwant\n%s", width, got, want)
		}
	}
}
