package sampling

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestACounterMayWrap(t *testing.T) {
	for _, c := range []struct {
		clock []float64
		bits  int
	}{
		{[]float64{1<<32 - 700, 1<<32 - 200, 200, 800}, 32},
		{[]float64{1<<31 - 700, 1<<31 - 200, -1<<31 + 200, -1<<31 + 800}, 32},
		{[]float64{1<<16 - 100, 400, 800, 1400}, 16},
		{[]float64{100, 600, 1000, 1600}, 0},
	} {
		got, err := NewTimes(c.clock, 0)
		if err != nil || got.CounterBits != c.bits || !slices.Equal(got.Elapsed, []float64{0, 500, 900, 1500}) {
			t.Errorf("%v gave %+v, %v", c.clock, got, err)
		}
	}
}

func TestAFallThatIsNoWrapIsRefused(t *testing.T) {
	for name, clock := range map[string][]float64{
		"swapped":   {4e9, 4e9 + 1000, 4e9 + 500, 4e9 + 1500},
		"reset":     {3e9, 3e9 + 500, 0, 500},
		"fractions": {65535.5, 0.5, 1.5},
		"repeated":  {1<<32 - 200, 300, 300, 800},
	} {
		if _, err := NewTimes(clock, 0); !strings.Contains(fmt.Sprint(err), "must rise") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestUnixNanosecondsAreEvenDespiteTheirRounding(t *testing.T) {
	var clock []float64
	for i := range int64(30) {
		clock = append(clock, float64(1_700_000_000_000_000_000+i*62_500))
	}
	if got, err := NewTimes(clock, 0); err != nil || !got.IsEven || math.Abs(got.Step-62_500) > 10 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestTones(t *testing.T) {
	var wifi []float64 // 802.11ax's, in float32
	var wifiPlaces []int
	for k := -122; k <= 122; k++ {
		if k < -1 || k > 1 {
			wifi = append(wifi, float64(float32(5.18e9+78125*float64(k))))
			wifiPlaces = append(wifiPlaces, k+122)
		}
	}
	for _, c := range []struct {
		values []float64
		places []int
		step   float64
	}{
		{[]float64{1, 2, -2, -1}, []int{3, 4, 0, 1}, 1},
		{[]float64{0, 4, 10}, []int{0, 2, 5}, 2},
		{[]float64{-1.5, -0.5, 1.5}, []int{0, 1, 3}, 1},
		{wifi, wifiPlaces, 78125},
	} {
		got, err := NewTones(c.values, false)
		if err != nil || !slices.Equal(got.Places, c.places) || math.Abs(got.Step/c.step-1) > 1e-4 || got.InHz != (c.step > 2) {
			t.Errorf("%v gave %+v, %v", c.values, got, err)
		}
	}
	for want, values := range map[string][]float64{
		"the same tone": {1, 2, 1}, "finite": {1, math.NaN()}, "even grid": {0, 1, 1e9}, "in hertz": {5180, 5180.3125},
	} {
		if _, err := NewTones(values, false); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%v: got %v, want %q", values, err, want)
		}
	}
}

// FuzzSampling holds that any numbers give an error, or else rising times and tones that each have their own place.
func FuzzSampling(f *testing.F) {
	f.Add(65000.0, 100.0, 600.0, 1100.0)
	f.Add(-2.0, -1.0, 1.0, 2.0)
	f.Fuzz(func(t *testing.T, a, b, c, d float64) {
		values := []float64{a, b, c, d}
		if times, err := NewTimes(values, 0); err == nil && (!slices.IsSorted(times.Elapsed) || !(times.Step > 0)) {
			t.Errorf("got %+v", times)
		}
		if tones, err := NewTones(values, false); err == nil {
			places := slices.Compact(slices.Sorted(slices.Values(tones.Places)))
			if len(places) != len(values) || places[0] != 0 || places[3] != tones.Band-1 {
				t.Errorf("got %+v", tones)
			}
		}
	})
}
