package model

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

func resultOf(t *testing.T, r *Runner, s Scenario) *Result {
	t.Helper()
	result, err := r.Run(t.Context(), s)
	if err != nil {
		t.Fatalf("%v\n%s", err, s.TOML())
	}
	return result
}

func TestTruthIsWhatAPerfectEstimatorSees(t *testing.T) {
	for ray, want := range map[string]Aliases{
		"aod_az_deg = 20\naod_el_deg = -10\ndelay_s = 1e-7\naoa_az_deg = 80": {},
		"aod_az_deg = 150\naoa_az_deg = 80":                                  {Angle: true},
		"aod_el_deg = 60\naoa_az_deg = 80":                                   {Angle: true},
		"delay_s = 4e-6\naoa_az_deg = 80":                                    {Delay: true},
		"delay_s = 1e-7":                                                     {Doppler: true},
	} {
		s, err := Parse("rows = 4\ncols = 4\nsubcarriers = 16\nsamples = 8\nsnr = inf\nspeed = 500\nheading = 0\n[[path]]\n" + ray)
		if err != nil {
			t.Fatal(err)
		}
		r := resultOf(t, NewRunner(0), s)
		truth, o := r.Truth[0], r.Outcomes[0]
		if truth.Aliased != want || o.Found() != 1 {
			t.Errorf("%q: aliased %+v, want %+v; found %d", ray, truth.Aliased, want, o.Found())
			continue
		}
		got := o.Paths[0]
		off := max(math.Abs(got.EODDeg-truth.EODDeg), math.Abs(got.AODDeg-truth.AODDeg), math.Abs(got.DelayNs-truth.DelayNs))
		if !want.Doppler {
			off = max(off, math.Abs(got.DopplerHz-truth.DopplerHz))
		}
		if off > 1e-3 {
			t.Errorf("%q: estimated %+v, true %+v", ray, got, truth)
		}
	}
}

// directSum is the formula in package csi's documentation, term by term.
func directSum(g csi.Grid, paths []csi.Path, timeS float64) (h []complex128) {
	for i := range g.SampleSize() {
		f, row, col := g.OffsetHz(i/g.Antennas()), float64(i/g.Cols%g.Rows), float64(i%g.Cols)
		var sum complex128
		for _, p := range paths {
			sum += p.Gain * cmplx.Rect(1, 2*math.Pi*(p.U*col+p.V*row+p.DopplerHz*timeS-f*(p.DelayS+p.Drift*timeS)))
		}
		h = append(h, sum)
	}
	return h
}

func TestNMSEAgainstADirectSum(t *testing.T) {
	s := smallScenario(t, "rows=3 csi-delay=7.3")
	g, o := s.Grid(), resultOf(t, NewRunner(0), s).Outcomes[0]
	direct := func(delayMs float64) float64 {
		at := g.LastTimeS() + delayMs/1e3
		var wrong, all float64
		predicted := directSum(g, o.Estimate.Paths, at)
		for i, h := range directSum(g, channelgen.Paths(s.Rays(), g, s.Motion()), at) {
			wrong += math.Pow(cmplx.Abs(predicted[i]-h), 2)
			all += math.Pow(cmplx.Abs(h), 2)
		}
		return 10 * math.Log10(wrong/all)
	}
	if want := direct(7.3); math.Abs(o.NMSEDB-want) > 1e-6 {
		t.Errorf("NMSE = %v dB, want %v", o.NMSEDB, want)
	}
	for _, i := range []int{0, len(o.Curve.DelayMs) - 1} {
		if want := direct(o.Curve.DelayMs[i]); math.Abs(o.Curve.NMSEDB[i]-want) > 1e-6 {
			t.Errorf("the curve at %v ms is %v dB, want %v", o.Curve.DelayMs[i], o.Curve.NMSEDB[i], want)
		}
	}
}

func TestRunnerRepeatsOnlyWhatChanged(t *testing.T) {
	runner := NewRunner(64 << 20)
	first := resultOf(t, runner, smallScenario(t, "")).Outcomes[0]
	for _, line := range []string{"csi-delay=3", "csi-delay=90", "K=9", "order=2", "drift=off", "speed=30", "snr=5", "seed=2", "dv=0.5"} {
		s := smallScenario(t, line)
		cached, fresh := resultOf(t, runner, s).Outcomes[0], resultOf(t, NewRunner(0), s).Outcomes[0]
		if reused := cached.Estimate == first.Estimate; reused != (s.CSIDelayMs() != Default().CSIDelayMs()) {
			t.Errorf("%s: the estimate was reused: %v", line, reused)
		}
		if cached.NMSEDB != fresh.NMSEDB || !reflect.DeepEqual(cached.Paths, fresh.Paths) || !reflect.DeepEqual(cached.Curve, fresh.Curve) {
			t.Errorf("%s: cached %v dB, fresh %v dB", line, cached.NMSEDB, fresh.NMSEDB)
		}
	}
}

func TestCancelledRunLeavesNothingBehind(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	runner, s := NewRunner(64<<20), smallScenario(t, "")
	if _, err := runner.Run(ctx, s); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled run gave %v", err)
	}
	if found := resultOf(t, runner, s).Outcomes[0].Found(); found != 3 {
		t.Errorf("the next run found %d of 3 paths", found)
	}
}

func TestRandomSettingsGiveFiniteResults(t *testing.T) {
	seeds := uint64(150)
	if testing.Short() {
		seeds = 30
	}
	for seed := range seeds {
		rng := rand.New(rand.NewPCG(seed, 0))
		pick := func(words ...string) string { return words[rng.IntN(len(words))] }
		rows, cols, tones, samples := 1+rng.IntN(4), 1+rng.IntN(4), 1+rng.IntN(12), 1+rng.IntN(8)
		line := fmt.Sprintf("rows=%d cols=%d subcarriers=%d samples=%d paths=%d seed=%d", rows, cols, tones, samples, rng.IntN(9), seed)
		if rng.IntN(2) == 0 {
			line += fmt.Sprintf(" R=%d L=%d K=%d Q=%d", 1+rng.IntN(rows), 1+rng.IntN(cols), 1+rng.IntN(tones), 1+rng.IntN(samples))
		}
		line += " snr=" + pick("-100", "0", "30", "1e6", "inf") + " speed=" + pick("0", "120", "5000") + " csi-delay=" + pick("0", "7.3", "1000") +
			" order=" + pick("auto", "auto", "1", "20") + " drift=" + pick("measured", "doppler", "off") + " dv=" + pick("0.01", "0.8", "16") +
			" channel=" + pick("sparse", "clusters", "clusters-los", "cdl-d") + " carrier=" + pick("10MHz", "3.5", "1000") + " interval=" + pick("1us", "0.5", "1s")
		r := resultOf(t, NewRunner(0), changed(t, Default(), line))
		o := r.Outcomes[0]
		// JSON refuses NaN and the infinities.
		if _, err := json.Marshal([]any{r.Truth, o.Paths, o.NMSEDB, o.Curve, r.NoPrediction.NMSEDB, r.NoPrediction.Curve}); err != nil {
			t.Errorf("%s: %v", line, err)
		}
		if want := len(r.Truth) + len(o.Paths) - o.Found(); len(o.Pairs) != want {
			t.Errorf("%s: %d pairs, want %d", line, len(o.Pairs), want)
		}
	}
}

func TestRayTracedLinks(t *testing.T) {
	files, _ := filepath.Glob("../../shared/data/paths/*.csv")
	if len(files) == 0 || testing.Short() {
		t.Skip("needs ../shared/data/paths beside the repository, and no -short")
	}
	for _, file := range files {
		wantEveryPathOf(t, file)
	}
}

// As from a ray tracer: a direct ray, and reflections up to 40 dB weaker, of which each two share an azimuth.
func TestALinkLikeARayTracedOne(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	list := "power_db,phase_deg,delay_s,aod_az_deg,aod_el_deg,aoa_az_deg,aoa_el_deg\n-80,0,2e-7,12,-8,190,8\n"
	for range 10 {
		azimuthDeg := 120*rng.Float64() - 60
		for range 2 {
			list += fmt.Sprintf("%f,%f,%g,%f,%f,%f,%f\n", -85-35*rng.Float64(), 360*rng.Float64(),
				2e-7+1e-6*rng.Float64(), azimuthDeg, -20*rng.Float64(), 360*rng.Float64(), 20*rng.Float64())
		}
	}
	file := filepath.Join(t.TempDir(), "link.csv")
	if err := os.WriteFile(file, []byte(list), 0o600); err != nil {
		t.Fatal(err)
	}
	wantEveryPathOf(t, file)
}

func wantEveryPathOf(t *testing.T, file string) {
	t.Helper()
	s, err := changed(t, Default(), "snr=inf").WithPathFile(file)
	if err != nil {
		t.Fatal(err)
	}
	r := resultOf(t, NewRunner(0), s)
	if o := r.Outcomes[0]; o.NMSEDB > -100 || o.Found() != len(r.Truth) || len(o.Paths) != len(r.Truth) {
		t.Errorf("%s: %.1f dB; %d estimates match %d of %d paths", file, o.NMSEDB, len(o.Paths), o.Found(), len(r.Truth))
	}
}
