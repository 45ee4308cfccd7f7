package mdmpcore

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

func threePaths(g csi.Grid, seed uint64) []csi.Path {
	return separatePaths(rand.New(rand.NewPCG(seed, 3)), g, 3, true)
}

func TestSpecialPathsAreRecovered(t *testing.T) {
	g := gridOf(12, 24, 4, 5)
	for name, change := range map[string]func(i int, p *csi.Path){
		"near the pole":  func(i int, p *csi.Path) { p.V = []float64{0.499, 0, -0.25}[i] },
		"on the pole":    func(i int, p *csi.Path) { p.U, p.V = []float64{0.5, 0, 0.1}[i], []float64{0.2, 0.5, 0}[i] },
		"zero delay":     func(i int, p *csi.Path) { p.DelayS *= float64(min(i, 1)) },
		"shared delay":   func(_ int, p *csi.Path) { p.DelayS = 0.5 / g.SpacingHz },
		"standing still": func(_ int, p *csi.Path) { p.DopplerHz, p.Drift = 0, 0 },
		"still, in line": func(_ int, p *csi.Path) { p.U, p.V, p.DopplerHz, p.Drift = 0.1, -0.2, 0, 0 },
		"tiny gains":     func(_ int, p *csi.Path) { p.Gain *= 1e-150 },
		"huge gains":     func(_ int, p *csi.Path) { p.Gain *= 1e150 },
	} {
		for _, drift := range []Drift{DriftMeasured, DriftDoppler} {
			t.Run(fmt.Sprintf("%s/drift=%d", name, drift), func(t *testing.T) {
				for seed := uint64(1); seed <= 10; seed++ {
					truth := threePaths(g, seed)
					for i := range truth {
						change(i, &truth[i])
					}
					r := estimate(t, sample(t, g, truth, noNoise, seed), Options{Drift: drift})
					checkFinite(t, r)
					checkPaths(t, r.Paths, truth)
				}
			})
		}
	}
}

func TestThePoleCostsNoAccuracyInNoise(t *testing.T) {
	g := gridOf(16, 32, 4, 4)
	medianAt := func(v float64) float64 {
		var errorsDB []float64
		for seed := uint64(1); seed <= 20; seed++ {
			truth := []csi.Path{{U: 0.1, V: v, DelayS: 200e-9, DopplerHz: 150, Gain: 1}, {U: -0.2, V: 0.1, DelayS: 600e-9, DopplerHz: -250, Gain: 1i}}
			r := estimate(t, sample(t, g, truth, 10, seed), Options{Drift: DriftOff})
			errorsDB = append(errorsDB, errorDB(t, r, truth, 0))
		}
		return median(errorsDB)
	}
	if on, off := medianAt(0.499), medianAt(0.3); !(on < off+3) {
		t.Errorf("%.1f dB at v = 0.499, against %.1f dB at v = 0.3", on, off)
	}
}

func TestTooLargeAnOrderStillPredicts(t *testing.T) {
	g := gridOf(12, 24, 4, 4)
	for _, order := range []int{4, 10, MaxOrder} {
		for seed := uint64(1); seed <= 5; seed++ {
			truth := threePaths(g, seed)
			r := estimate(t, sample(t, g, truth, noNoise, seed), Options{Order: order})
			if dB := errorDB(t, r, truth, paperCSIDelayS); !(dB < -100) {
				t.Errorf("order %d, seed %d: %.0f dB", order, seed, dB)
			}
		}
	}
}

func TestDistantSamplesUnwrapDoppler(t *testing.T) {
	for _, timesS := range [][]float64{{0, 10e-3}, {0, 3e-3, 13e-3}} { // Doppler aliases beyond ±50 Hz
		g := gridOf(len(timesS), 64, 4, 4)
		g.TimesS = timesS
		for seed := uint64(1); seed <= 10; seed++ {
			truth := threePaths(g, seed)
			r := estimate(t, sample(t, g, truth, noNoise, seed), Options{})
			checkPaths(t, r.Paths, truth)
			noisy := estimate(t, sample(t, g, truth, 10, seed), Options{})
			if hasNote(r, "Two samples") || !hasNote(noisy, "Two samples") {
				t.Errorf("seed %d: the notes are %q without noise and %q with it, want a warning only with it", seed, r.Notes, noisy.Notes)
			}
		}
	}
}

// At 120 km/h no Doppler passes 389 Hz, and the samples hold ±1000 Hz.
func TestMergedRaysAreNotUnwrapped(t *testing.T) {
	g := gridOf(30, 64, 8, 8)
	for seed := uint64(1); seed <= 6; seed++ {
		truth := atPaperSpeed(channelgen.Clustered(seed, 9, false), g, seed)
		for _, p := range estimate(t, sample(t, g, truth, 60, seed), Options{}).Paths {
			if math.Abs(p.DopplerHz) > 1010 {
				t.Errorf("seed %d: a Doppler of %.0f Hz", seed, p.DopplerHz)
			}
		}
	}
}

func TestPathsInOneDirectionAreFlagged(t *testing.T) {
	g := gridOf(12, 24, 4, 4)
	for seed := uint64(1); seed <= 10; seed++ {
		truth := threePaths(g, seed)
		before := estimate(t, sample(t, g, truth, noNoise, seed), Options{}).AmbiguousPaths
		truth[1].U, truth[1].V = truth[0].U, truth[0].V
		if after := estimate(t, sample(t, g, truth, noNoise, seed), Options{}).AmbiguousPaths; before != 0 || after != 2 {
			t.Errorf("seed %d: %d ambiguous paths when apart and %d in line, want 0 and 2", seed, before, after)
		}
	}
}

func TestShortAxesAreNoted(t *testing.T) {
	for note, g := range map[string]csi.Grid{
		"One antenna": gridOf(8, 16, 1, 1), "One row": gridOf(8, 16, 1, 4), "One column": gridOf(8, 16, 4, 1),
		"One subcarrier": gridOf(8, 1, 4, 4), "One sample": gridOf(1, 16, 4, 4),
	} {
		if r := estimate(t, sample(t, g, threePaths(g, 1), noNoise, 1), Options{}); len(r.Notes) != 1 || !hasNote(r, note) {
			t.Errorf("the notes are %q, want only %q", r.Notes, note)
		}
	}
}

func TestBlindPencilsAreNoted(t *testing.T) {
	g := gridOf(8, 16, 4, 4)
	h := sample(t, g, threePaths(g, 1), noNoise, 1)
	for _, p := range []Pencil{{L: 1}, {R: 1}, {K: 1}, {Q: 1}} {
		if r := estimate(t, h, Options{Pencil: p}); !hasNote(r, "A window of 1") {
			t.Errorf("%+v gives the notes %q", p, r.Notes)
		}
	}
	for i := range g.Samples {
		clear(h.Sample(i)[dopplerSubcarrier(g)*g.Antennas():][:g.Antennas()])
	}
	if r := estimate(t, h, Options{Order: 3}); !hasNote(r, "The middle subcarrier") {
		t.Errorf("a null subcarrier gives the notes %q", r.Notes)
	}
}
