package model

import (
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/source/scatter"
)

// settingsOf reads "name=value name=value".
func settingsOf(line string) (settings []Setting) {
	for word := range strings.FieldsSeq(line) {
		name, value, _ := strings.Cut(word, "=")
		settings = append(settings, Setting{name, value})
	}
	return settings
}

func changed(t testing.TB, s Scenario, line string) Scenario {
	t.Helper()
	s, err := s.With(settingsOf(line)...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func smallScenario(t testing.TB, line string) Scenario {
	t.Helper()
	return changed(t, Default(), "rows=4 cols=4 subcarriers=32 samples=12 paths=3 "+line)
}

func TestUnits(t *testing.T) {
	for _, c := range []struct {
		name, typed string
		want        float64
	}{
		{"carrier", "2600 MHz", 2.6}, {"carrier", "2.6e9", 2.6}, {"carrier", "2,6ghz", 2.6}, {"carrier", "28", 28},
		{"spacing", "30000", 30}, {"spacing", "30", 30}, {"interval", "0.0005", 0.5}, {"interval", "250µs", 0.25},
		{"speed", "10m/s", 36}, {"CSI_delay_ms", "0.004s", 4}, {"snr", "−3 dB", -3}, {"snr", "Inf", math.Inf(1)}, {"dv", "0,125", 0.125},
	} {
		s, err := Default().With(Setting{c.name, c.typed})
		if err != nil {
			t.Errorf("%s = %s: %v", c.name, c.typed, err)
		} else if p, _ := Lookup(c.name); p.Value(s) != c.want {
			t.Errorf("%s = %s reads as %v, want %v", c.name, c.typed, p.Value(s), c.want)
		}
	}
}

func TestBadValuesAreNamedWithWhatIsAllowed(t *testing.T) {
	for line, wants := range map[string][]string{
		"rows=0": {`"0"`, "from 1 to"}, "rows=2.5": {"2.5", "whole"}, "speed=NaN": {"NaN", "km/h"}, "speed=inf": {"inf", "from 0"},
		"speed=3GHz": {"3GHz", "km/h"}, "snr=-inf": {"-inf", "dB"}, "speed=1,200": {"1,200", "two ways"}, "L=9": {"9", "8"},
		"drift=up": {"up", "measured"}, "method=mdmp,x": {"mdmp,x", "none"}, "sped=1": {"sped", "speed"},
		"channel=list": {"--path-file"}, "channel=cdl-a paths=999": {"999", "at most"},
	} {
		_, err := Default().With(settingsOf(line)...)
		for _, want := range wants {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s gave %v, which lacks %q", line, err, want)
			}
		}
	}
}

func TestHugeScenarioIsRefusedBeforeAllocating(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	huge, err := Default().With(settingsOf("subcarriers=60000 samples=60000")...)
	_, runErr := Run(t.Context(), huge)
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; err == nil || runErr == nil || used > 1<<20 {
		t.Errorf("With gave %v and Run %v, after allocating %d bytes", err, runErr, used)
	}
	if _, err := Default().With(settingsOf("subcarriers=4096 samples=128")...); err != nil {
		t.Errorf("2^25 entries must be allowed: %v", err)
	}
}

func TestEveryStepIsAllowed(t *testing.T) {
	for _, p := range Default().Params() {
		for _, direction := range []int{-1, 1} {
			s := smallScenario(t, "spacing=0.1") // a band that fits above the lowest carrier
			for range 30 {
				s = changed(t, s, p.Name+"="+p.Stepped(s, direction, true).Value)
			}
			if again := changed(t, s, p.Name+"="+p.Text(s)); again != s {
				t.Errorf("%s = %s does not read back", p.Name, p.Text(s))
			}
		}
	}
}

func TestChangesRebuildTheScenario(t *testing.T) {
	base := Presets()[0]
	for _, line := range []string{"", "speed=60 K=20", "channel=cdl-a", "channel=clusters paths=6", "interval=0.01ms snr=inf"} {
		s := changed(t, base, line)
		settings, file, ok := s.Changes(base)
		if again, err := base.With(settings...); err != nil || again != s || file != "" || !ok || len(settings) > len(settingsOf(line)) {
			t.Errorf("%q gave %v, %q, %v, %v", line, settings, file, ok, err)
		}
	}
	if _, _, ok := savedScenario(t).Changes(base); ok {
		t.Error("paths that no file holds cannot be given as flags")
	}
}

func TestKnobsKeepTheScatterers(t *testing.T) {
	for _, s := range Presets() {
		if turned := changed(t, s, "speed=3 rows=2 cols=5 K=9 L=2 snr=0"); !slices.Equal(turned.Rays(), s.Rays()) || turned.Motion().HeadingDeg != s.Motion().HeadingDeg {
			t.Errorf("%s: the scatterers moved", s.Name)
		}
		if s.source.Kind != scatter.Listed && slices.Equal(changed(t, s, "seed=987").Rays(), s.Rays()) {
			t.Errorf("%s: a new seed kept the scatterers", s.Name)
		}
	}
}
