package model_test

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/model"
)

// The reference figures are those of a NumPy version that forms every path's weights in full.
func TestTheoryOnSparse(t *testing.T) {
	runner := model.NewRunner(0)
	for sizes, want := range map[string][4]float64{
		"L=6 R=5 K=137 Q=15": {11.7, 0.226, -30.9, 8.9e10},
		"L=6 R=5 K=3 Q=15":   {48.7, 0.226, -29.6, 1.7e8},
		"L=2 R=2 K=20 Q=11":  {15.7, 0.203, -31.3, 3.2e8},
	} {
		s := scenariotest.With(t, model.Default(), sizes)
		theory, err := runner.Theory(t.Context(), s)
		if err != nil || !theory.Holds() {
			t.Fatal(sizes, theory, err)
		}
		got := [4]float64{1e3 * theory.RMSE.DelayNs, theory.RMSE.DopplerHz, theory.NMSEDB, s.DenseFlops()}
		for i, tolerance := range []float64{0.005, 0.005, 0.005, 0.03} {
			if !(math.Abs(got[i]/want[i]-1) < tolerance) {
				t.Errorf("%s: got %v, want %v", sizes, got, want)
			}
		}
	}
}

// closePair has two paths a third of a resolution cell apart in all four values, on 6×6 × 16 × 12.
const closePair = `
channel = "list"
heading = 0
[[path]]
power_db = 0
phase_deg = 0
delay_s = 1e-7
aod_az_deg = 10
aod_el_deg = -5
aoa_az_deg = 60
aoa_el_deg = 0
[[path]]
power_db = -1
phase_deg = 70
delay_s = 1.6e-7
aod_az_deg = 16
aod_el_deg = -1
aoa_az_deg = 69
aoa_el_deg = 0`

func TestTheoryMatchesDraws(t *testing.T) {
	pair, err := model.Parse(closePair)
	if err != nil {
		t.Fatal(err)
	}
	small := func(settings string) model.Scenario { return scenariotest.Small(t, "subcarriers=16 snr=25", settings) }
	for name, s := range map[string]model.Scenario{
		"usual":          small(""),
		"small windows":  small("L=2 R=2 K=4 Q=3"),
		"one row":        small("rows=1 cols=9 K=12"),
		"one subcarrier": small("subcarriers=1"),
		"drift implied":  small("drift=doppler"),
		"drift ignored":  small("drift=off spacing=4000 snr=40 delay-spread=20"),
		"far ahead":      small("csi-delay=100 paths=1 rows=2 cols=2"),
		"close paths":    scenariotest.With(t, pair, "rows=6 cols=6 subcarriers=16 samples=12 snr=30 csi-delay=4"),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const draws = 400 // the RMS of one path is then good to 3.5%
			runner := model.NewRunner(0)
			theory, err := runner.Theory(t.Context(), s)
			if err != nil || !theory.Holds() {
				t.Fatal(theory, err)
			}
			values := func(d model.Deviation, nmseDB float64) []float64 {
				return []float64{d.AODDeg, d.EODDeg, d.DelayNs, d.DopplerHz, math.Pow(10, nmseDB/20)}
			}
			squares := make([]float64, 5)
			for draw := range draws {
				r, err := runner.Score(t.Context(), scenariotest.With(t, s, fmt.Sprint("draw=", draw)))
				if err != nil || r.Outcomes[0].RMSE == nil {
					t.Fatal(draw, err)
				}
				for i, value := range values(*r.Outcomes[0].RMSE, r.Outcomes[0].NMSEDB) {
					squares[i] += value * value / draws
				}
			}
			g := s.Grid()
			for i, want := range values(theory.RMSE, theory.NMSEDB) {
				isShown := []int{g.Cols, g.Rows, g.Subcarriers, g.Samples, g.Samples}[i] > 1
				if got := math.Sqrt(squares[i]); isShown == math.IsNaN(want) || math.Abs(got/want-1) > 0.1 {
					t.Errorf("value %d: the draws give %g, and the theory %g", i, got, want)
				}
			}
		})
	}
}

func TestTheorySaysWhyItIsAbsent(t *testing.T) {
	for settings, want := range map[string]string{
		"snr=inf": "without noise", "paths=0": "without paths", "phase-noise=3": "faulty receiver", "align=phase": "aligned",
		"order=2": "order other than", "K=1": "too small", "snr=-3": "at these sizes", "snr=-40": "cannot be told",
		"speed=2000": "aliases", "rows=1 cols=1": "exchange Dopplers", "subcarriers=2": "two subcarriers",
		"paths=1 snr=6 L=4 R=4 Q=12": "averages too little",
	} {
		theory := scenariotest.Run(t, scenariotest.Small(t, settings)).Theory
		if !strings.Contains(theory.Absent, want) || !math.IsNaN(theory.NMSEDB) {
			t.Errorf("%s: %+v, want it absent for %q", settings, theory, want)
		}
	}
}

func TestADrawChangesTheNoiseAlone(t *testing.T) {
	first, other := scenariotest.Run(t, scenariotest.Small(t)), scenariotest.Run(t, scenariotest.Small(t, "draw=1"))
	if !reflect.DeepEqual(first.Truth, other.Truth) || !reflect.DeepEqual(first.Theory, other.Theory) {
		t.Error("the paths or their theory changed")
	}
	if first.Outcomes[0].NMSEDB == other.Outcomes[0].NMSEDB {
		t.Error("the noise is the same")
	}
}
