package model

import (
	"math"
	"slices"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/source/scatter"
)

func rmsDelayNs(s Scenario) float64 {
	var total, mean, square float64
	for _, ray := range s.Rays() {
		power := math.Pow(10, ray.PowerDB/10)
		total += power
		mean += power * ray.DelayS
		square += power * ray.DelayS * ray.DelayS
	}
	return 1e9 * math.Sqrt(square/total-mean*mean/(total*total))
}

func TestDelaySpreadIsStatedAndCanBeSet(t *testing.T) {
	spread, err := Lookup("delay-spread")
	if err != nil {
		t.Fatal(err)
	}
	for _, channel := range scatter.KindNames[:scatter.Listed] {
		own := changed(t, Default(), "channel="+channel)
		if got, stated := rmsDelayNs(own), spread.Value(own); math.Abs(got/stated-1) > 0.01 {
			t.Errorf("%s has a spread of %.1f ns, but states %g", channel, got, stated)
		}
		for _, typed := range []string{"100", "100ns", "0.1us", "100e-9"} {
			if got := rmsDelayNs(changed(t, own, "delay-spread="+typed)); math.Abs(got-100) > 1 {
				t.Errorf("%s at %s has a spread of %.1f ns, want 100", channel, typed, got)
			}
		}
	}
}

func TestRaysWithOneDelayHaveNoSpreadToScale(t *testing.T) {
	for _, settings := range []string{"paths=0", "paths=1", "channel=clusters paths=20"} {
		s := changed(t, Default(), settings)
		if got := changed(t, s, "delay-spread=50").Rays(); !slices.Equal(got, s.Rays()) {
			t.Errorf("%s: the rays became %v", settings, got)
		}
	}
}
