package diagnose

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/model"
)

func explain(t *testing.T, s model.Scenario) (Diagnosis, float64) {
	t.Helper()
	r, err := model.NewRunner(0).Score(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return Explain(r, r.Outcomes[0]), r.Outcomes[0].NMSEDB
}

// twoPaths have opposite Dopplers. The first is at 10° and 100 ns.
func twoPaths(aodDeg, delayNs float64) string {
	const path = "[[path]]\npower_db = %g\ndelay_s = %ge-9\naod_el_deg = 5\naod_az_deg = %g\naoa_el_deg = 0\naoa_az_deg = %g\n"
	return "heading = 0\n" + fmt.Sprintf(path, 0.0, 100.0, 10.0, 20.0) + fmt.Sprintf(path, -1.0, delayNs, aodDeg, 150.0)
}

func TestEachCauseIsNamedAndItsKnobHelps(t *testing.T) {
	for _, c := range []struct {
		name, toml, fault string
		cause             Cause
		says, cure        string
	}{
		{"too few rows", "", "L=2 R=2 K=2", SmallPencil, "raise K", "L=2 R=2 K=32"},
		{"window of one row", "", "R=1", SmallPencil, "raise R", "R=5"},
		{"calibration", "", "calibration-error=30", Uncalibrated, "calibration error of 30°", "method=joint"},
		{"phase noise", "", "phase-noise=60 calibration-error=1", PhaseNoise, "set Align to phase", "align=phase"},
		{"zeros", "", "lost-samples=12 lost-as=zeros", LostSamples, "set Lost as to missing", "lost-as=missing"},
		{"a slight fault", "", "snr=-30 phase-noise=2", BelowNoise, "raise the SNR", "snr=20"},
		{"too few columns", "", "L=8 R=8 K=64", SmallPencil, "lower L, R or K", "L=6 R=5 K=32"},
		{"no pencil is enough", "", "rows=2 cols=2 samples=3 paths=12 snr=inf", SmallPencil, "No pencil on this grid has room for 12 paths: add samples", "samples=30"},
		{"below the noise", "", "snr=-30", BelowNoise, "6 of 6 paths are lost below the noise: raise the SNR", "snr=20"},
		{"partly below the noise", "", "snr=-12", BelowNoise, "raise the SNR", "snr=20"},
		{"unresolved", twoPaths(10.1, 100.1), "snr=10", Unresolved, "2 of 2 paths lie too close in angle and delay, and merge; try joint, raise the SNR", "snr=inf"},
		{"Doppler", twoPaths(40, 600), "speed=500 drift=doppler", DopplerAlias, "2 of 2 paths is past the sampling limit of ±1000 Hz", "interval=0.25"},
		{"Doppler and fixed delays", twoPaths(40, 600), "speed=500 delays=fixed csi-delay=4.25", DopplerAlias, "lower the speed", "speed=120"},
		{"delay", twoPaths(40, 900), "spacing=1440", DelayAlias, "1 of 2 paths lie past the delay range of 694 ns", "spacing=360"},
		{"pairing", "", "rows=2 cols=2 subcarriers=273 paths=12 snr=15", Pairing, "add rows or columns", "rows=8 cols=8"},
		{"order too low", "", "order=3", WrongOrder, "fixed at 3, but the channel has 6", "order=auto"},
		{"drift", twoPaths(40, 600), "drift=off spacing=1200 csi-delay=40 snr=30", WrongDrift, "set Drift to measured", "drift=measured"},
		{"too far ahead", "", "snr=10 csi-delay=200", FarAhead, "raise the SNR, add samples, or lower the CSI delay", "csi-delay=1"},
		{"too far ahead for Q", twoPaths(40, 600), "snr=10 csi-delay=1000 Q=2", FarAhead, "bring Q towards 15", "csi-delay=1"},
	} {
		t.Run(c.name, func(t *testing.T) {
			base, err := model.Parse(c.toml)
			if c.toml == "" {
				base, err = model.Default(), nil
			}
			if err != nil {
				t.Fatal(err)
			}
			for seed := 1; seed <= 5; seed++ {
				s := scenariotest.With(t, base, fmt.Sprintf("subcarriers=64 csi-delay=8 seed=%d %s", seed, c.fault))
				if d, nmse := explain(t, s); d.Cause != c.cause || !strings.Contains(d.Sentence, c.says) {
					t.Errorf("seed %d, %.1f dB: got %v, want cause %d and %q", seed, nmse, d, c.cause, c.says)
				}
				if d, nmse := explain(t, scenariotest.With(t, s, c.cure)); d != (Diagnosis{}) || nmse > stats.UsefulDB {
					t.Errorf("seed %d: %s leaves %.1f dB, %v", seed, c.cure, nmse, d)
				}
			}
		})
	}
}

func TestHealthyScenariosRaiseNothing(t *testing.T) {
	settings := []string{"speed=400", "interval=2", "order=30", "paths=0", "snr=inf", "speed=0"}
	for seed := 1; seed <= 20; seed++ {
		settings = append(settings, fmt.Sprint("seed=", seed))
	}
	for _, setting := range settings {
		if d, nmse := explain(t, scenariotest.With(t, model.Presets()[0], setting)); d != (Diagnosis{}) {
			t.Errorf("%s, %.1f dB: %v", setting, nmse, d)
		}
	}
}

// Which Doppler each of two such paths takes is a toss-up, so only some seeds are poor.
func TestOneDirectionIsNotCuredByAntennas(t *testing.T) {
	base, err := model.Parse(twoPaths(10, 600))
	if err != nil {
		t.Fatal(err)
	}
	poor := 0
	for seed := 1; seed <= 12; seed++ {
		d, nmse := explain(t, scenariotest.With(t, base, fmt.Sprint("subcarriers=64 seed=", seed)))
		if nmse <= stats.UsefulDB {
			continue
		}
		if poor++; d.Cause != Pairing || !strings.Contains(d.Sentence, "on any panel") {
			t.Errorf("seed %d: %v", seed, d)
		}
	}
	if poor == 0 {
		t.Error("no seed took the wrong Doppler")
	}
}

func TestAdviceCanBeFollowed(t *testing.T) {
	for settings, impossible := range map[string]string{
		"snr=inf rows=1 cols=1":                  "SNR",
		"snr=inf channel=cdl-a paths=60 order=9": "SNR",
		"snr=-30 order=3":                        "Order",
		"snr=-3 samples=3 rows=2 csi-delay=0":    "CSI delay",
		"rows=2 R=2 L=2 Q=3 paths=7":             "raise R",
	} {
		d, nmse := explain(t, scenariotest.With(t, model.Default(), "subcarriers=32 "+settings))
		if d.Cause == Healthy || strings.Contains(d.Sentence, impossible) {
			t.Errorf("%s, %.1f dB: got %v, want advice without %q", settings, nmse, d, impossible)
		}
	}
}

func TestNoisyClustersGetAdviceThatWorks(t *testing.T) {
	s := scenariotest.With(t, model.Default(), "channel=clusters")
	d, _ := explain(t, s)
	_, advice, _ := strings.Cut(d.Sentence, "try joint at a CSI delay of ")
	csiDelayMs, _, found := strings.Cut(advice, " ms, or set the SNR to inf")
	if d.Cause != Unresolved || !found {
		t.Fatalf("got %v, want joint at a shorter delay, or no noise", d)
	}
	for _, cure := range []string{"method=joint csi-delay=" + csiDelayMs, "snr=inf"} {
		if _, nmse := explain(t, scenariotest.With(t, s, cure)); nmse > stats.UsefulDB {
			t.Errorf("%s leaves %.1f dB", cure, nmse)
		}
	}
}

func TestAStaticRecordingRaisesNoFalseWarning(t *testing.T) {
	grid := scenariotest.With(t, model.Default(), "subcarriers=16 rows=4 cols=4").Grid()
	still := channelgen.Paths(channelgen.Sparse(1, 4), grid, channelgen.Motion{})
	h, err := channelgen.Sample(t.Context(), grid, still, math.Inf(1), 1)
	if err != nil {
		t.Fatal(err)
	}
	s, err := model.Default().WithRecording(&model.Recording{Tensor: h})
	if err != nil {
		t.Fatal(err)
	}
	if d, nmse := explain(t, scenariotest.With(t, s, "holdout=4 csi-delay=2")); d != (Diagnosis{}) || nmse > -100 {
		t.Errorf("%.1f dB: got %v, want an exact prediction and no warning", nmse, d)
	}
}

func TestAUselessPredictionOfAFileIsExplainedEvenIfItBeatsTheLastSample(t *testing.T) {
	h, err := channelgen.Sample(t.Context(), scenariotest.With(t, model.Default(), "subcarriers=4").Grid(), nil, 0, 1)
	if err != nil {
		t.Fatal(err)
	}
	s, err := model.Default().WithRecording(&model.Recording{Tensor: h})
	if err != nil {
		t.Fatal(err)
	}
	r := &model.Result{Scenario: s, NoPrediction: model.Outcome{NMSEDB: 3}}
	for nmseDB, want := range map[float64]Cause{1: FarAhead, -0.1: FarAhead, -2.9: FarAhead, -8: Healthy} {
		if d := Explain(r, model.Outcome{Method: "mdmp", NMSEDB: nmseDB}); d.Cause != want {
			t.Errorf("%g dB: got %v", nmseDB, d)
		}
	}
}

func TestAMethodWithoutPathsIsBlamedForWhatItDoes(t *testing.T) {
	const wide = "subcarriers=2730 rows=2 cols=2 "
	for settings, want := range map[string]string{
		wide + "method=pad":                               "drift out of PAD's delay bins",
		wide + "method=prony":                             "step by step",
		"subcarriers=16 rows=2 cols=2 snr=0 method=pad":   "step by step",
		"subcarriers=4 rows=1 cols=1 snr=-10 method=auto": "",
	} {
		d, nmse := explain(t, scenariotest.With(t, model.Default(), settings))
		if nmse <= stats.UsefulDB || !strings.Contains(d.Sentence, want) || want == "" && strings.Contains(d.Sentence, "step by step") {
			t.Errorf("%s, %.1f dB: %q", settings, nmse, d.Sentence)
		}
	}
}
