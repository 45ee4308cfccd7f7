package model

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/source"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

func trustOf(t *testing.T, r *Runner, s Scenario) []Trust {
	t.Helper()
	trusts, err := r.Trust(t.Context(), s)
	if err != nil {
		t.Fatalf("%v\n%s", err, s.TOML())
	}
	return trusts
}

// withoutTruth returns the scenario's CSI without its truth, after an edit.
func withoutTruth(t *testing.T, s Scenario, edit func(*csi.Tensor)) Scenario {
	t.Helper()
	h, _, err := s.CSI(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	edit(h)
	if s, err = s.WithRecording(&Recording{Tensor: h}); err != nil {
		t.Fatal(err)
	}
	return s
}

// trueErrors returns a method's error at the horizon, and the last CSI delay before the error first passes −10 dB.
func trueErrors(t *testing.T, r *Runner, s Scenario, name string, horizonMs float64) (errorDB, crossingMs float64) {
	t.Helper()
	m, truth := method.Named(name), newTarget(s)
	f, err := r.fit(t.Context(), truth, m, nil)
	if err != nil || f.unsuited != nil {
		t.Fatal(err, f.outcome.Unscored)
	}
	at := func(delayMs float64) float64 {
		scored, err := truth.Scores(t.Context(), f.model.Predictor, []source.Instant{{DelayMs: delayMs}})
		if err != nil {
			t.Fatal(err)
		}
		return scored[0].Decibels()
	}
	intervalMs := truth.Grid.IntervalS * 1e3
	stepMs, lastMs := intervalMs/8, 1000.0
	if m.WholeSteps {
		stepMs, lastMs = intervalMs, 128*intervalMs
	}
	for steps := 0.0; crossingMs < lastMs && at(min(lastMs, steps*stepMs)) <= stats.UsefulDB; steps = math.Floor(1.1*steps) + 1 {
		crossingMs = min(lastMs, steps*stepMs)
	}
	return at(horizonMs), crossingMs
}

// The horizon is an expectation and no guarantee: the true error there lies on both sides of −10 dB.
func TestTrustAgainstTheTruth(t *testing.T) {
	if testing.Short() {
		t.Skip("statistics over many seeds")
	}
	for family, lines := range map[string][]string{
		"sparse": {"snr=10", "snr=30", "samples=6", "samples=3", "snr=10 paths=8 delays=fixed", "snr=0 subcarriers=64"},
		"clustered": {
			"rows=8 cols=8 samples=30 channel=clusters paths=40 snr=20",
			"rows=8 cols=8 samples=30 channel=clusters-los paths=41 snr=10",
			"rows=8 cols=8 samples=30 channel=cdl-d paths=60 snr=20 speed=60",
		},
	} {
		errorsDB, ratios := map[string][]float64{}, map[string][]float64{}
		for _, line := range lines {
			for seed := range 8 {
				r := NewRunner(1 << 24)
				s := smallScenario(t, fmt.Sprint("method=joint,mdmp,pad,prony samples=20 seed=", seed, " ", line))
				for i, trust := range trustOf(t, r, s) {
					name := s.Methods()[i]
					errorDB, crossingMs := trueErrors(t, r, s, name, trust.HorizonMs)
					if trust.HorizonMs > 0 {
						errorsDB[name] = append(errorsDB[name], errorDB)
					}
					if crossingMs >= s.Grid().IntervalS*1e3 { // no horizon is shorter than a step
						ratios[name] = append(ratios[name], trust.HorizonMs/crossingMs)
					}
				}
			}
		}
		for name := range ratios {
			medianDB := stats.Median(errorsDB[name])
			highDB := stats.Quantile(errorsDB[name], 0.9)
			ratio := stats.Median(ratios[name])
			report := t.Logf
			if !(medianDB <= -9 && highDB <= -6 && ratio >= 0.5) {
				report = t.Errorf
			}
			report("%s, %s: the error at %d horizons is %.1f dB at the median and %.1f at 90%%; they are %.2f of the true ones",
				family, name, len(errorsDB[name]), medianDB, highDB, ratio)
		}
	}
}

// MDMP's error on clusters is erratic, so a fit to the earlier samples says little about the fit to all.
func TestMDMPIsSeldomTrustedOnNoisyClusters(t *testing.T) {
	for seed := range 6 {
		r, s := NewRunner(1<<24), smallScenario(t, fmt.Sprint("samples=20 channel=clusters paths=40 snr=10 seed=", seed))
		horizonMs := trustOf(t, r, s)[0].HorizonMs
		if errorDB, _ := trueErrors(t, r, s, method.MDMP, horizonMs); horizonMs > 0 && errorDB > -6 {
			t.Errorf("seed %d: %.1f dB at the horizon of %g ms", seed, errorDB, horizonMs)
		}
	}
}

func TestTrustReadsNoTruth(t *testing.T) {
	for _, line := range []string{"snr=10", "snr=inf", "samples=6", "channel=clusters paths=20"} {
		s := smallScenario(t, "method=joint,mdmp,pad,prony,none "+line)
		want := trustOf(t, NewRunner(1<<24), s)
		if got := trustOf(t, NewRunner(1<<24), withoutTruth(t, s, func(*csi.Tensor) {})); !slices.Equal(got, want) || want[0].HorizonMs == 0 {
			t.Errorf("%s: %v from the recording, and %v with the truth", line, got, want)
		}
	}
}

func wantNoTrust(t *testing.T, what string, s Scenario) {
	t.Helper()
	for i, trust := range trustOf(t, NewRunner(1<<24), s) {
		if trust.HorizonMs > 0 {
			t.Errorf("%s: %s is trusted to %+v", what, s.Methods()[i], trust)
		}
	}
}

func TestAbruptChangeIsNotTrusted(t *testing.T) {
	for _, samples := range []int{5, 9} {
		for _, last := range []int{1, 2} {
			for seed := range 2 {
				s := smallScenario(t, fmt.Sprint("rows=2 cols=2 subcarriers=8 paths=2 method=joint,mdmp,prony samples=", samples, " seed=", seed))
				other, _, err := changed(t, s, fmt.Sprint("seed=", 100+seed)).CSI(t.Context())
				if err != nil {
					t.Fatal(err)
				}
				wantNoTrust(t, fmt.Sprintf("seed %d, the last %d of %d", seed, last, samples), withoutTruth(t, s, func(h *csi.Tensor) {
					from := (samples - last) * h.Grid.SampleSize()
					copy(h.Data[from:], other.Data[from:])
				}))
			}
		}
	}
}

// In a shorter history, random phases now and then form a pattern that does predict the last samples.
func TestRandomPhasesAreNotTrusted(t *testing.T) {
	for _, samples := range []int{6, 9} {
		for seed := range uint64(5) {
			s, rng := smallScenario(t, fmt.Sprint("rows=2 cols=2 subcarriers=8 paths=2 method=joint,mdmp,prony samples=", samples, " seed=", seed)), rand.New(rand.NewPCG(seed, 0))
			wantNoTrust(t, fmt.Sprintf("seed %d, %d samples", seed, samples), withoutTruth(t, s, func(h *csi.Tensor) {
				for sample := range samples {
					turn := cmplx.Rect(1, 2*math.Pi*rng.Float64())
					for i := range h.Sample(sample) {
						h.Sample(sample)[i] *= turn
					}
				}
			}))
		}
	}
}

func TestNoiseAndOneSampleAreNotTrusted(t *testing.T) {
	for _, line := range []string{"paths=0", "paths=0 samples=4", "samples=1"} {
		wantNoTrust(t, line, smallScenario(t, "method=joint,mdmp,pad,prony,none "+line))
	}
}

func TestCancelledTrustLeavesNothingBehind(t *testing.T) {
	r, s := NewRunner(1<<24), smallScenario(t, "method=mdmp,joint")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := r.Trust(ctx, s); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if got, want := trustOf(t, r, s), trustOf(t, NewRunner(0), s); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAlignedSamplesAreJudgedAsTheyAreScored(t *testing.T) {
	r, s := NewRunner(1<<24), smallScenario(t, "subcarriers=32 rows=4 cols=4 samples=100 paths=6 snr=20 align=phase method=joint")
	result, err := r.Run(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	horizonMs := trustOf(t, r, s)[0].HorizonMs
	if errorDB, _ := trueErrors(t, r, s, method.Joint, horizonMs); horizonMs < 100 || errorDB > stats.UsefulDB || result.Warnings != nil {
		t.Errorf("trusted to %g ms, where the error is %.1f dB; %q", horizonMs, errorDB, result.Warnings)
	}
}
