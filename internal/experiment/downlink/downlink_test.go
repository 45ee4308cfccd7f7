package downlink

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/source"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/model"
)

// small returns four users with six noise-free paths each, changed by settings written as "name=value".
func small(t *testing.T, settings string) Cell {
	t.Helper()
	s := scenariotest.With(t, model.Default(), "rows=4 cols=4 subcarriers=16 samples=16 snr=inf speed=120", settings)
	return Cell{Scenario: s, Users: 4, Rates: true}
}

func measure(t *testing.T, c Cell, delayMs float64, methods ...string) []Answer {
	t.Helper()
	var asks []Ask
	for _, name := range methods {
		asks = append(asks, Ask{name, delayMs})
	}
	var steps atomic.Int64
	answers, err := c.Measure(t.Context(), asks, func() { steps.Add(1) })
	if err != nil || int(steps.Load()) != c.Links() {
		t.Fatalf("%d steps of %d: %v", steps.Load(), c.Links(), err)
	}
	return answers
}

func linkOf(t *testing.T, c Cell, user, antenna int) *source.Source {
	t.Helper()
	l, err := c.link(user, antenna)
	if err != nil {
		t.Fatal(err)
	}
	return l.Source()
}

// firstNoise returns the noise of a link's first entry, to six places.
func firstNoise(t *testing.T, link *source.Source) complex128 {
	t.Helper()
	h, err := link.History(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	actual := make([]complex128, link.Grid.SampleSize())
	link.Actual(t.Context(), actual, source.Instant{})
	noise := 1e6 * (h.Sample(link.Grid.Samples - 1)[0] - actual[0])
	return complex(math.Round(real(noise)), math.Round(imag(noise)))
}

func near(a, b float64) bool { return math.Abs(a-b) < 1e-9 }

func TestMDMPNearsTheStationaryRate(t *testing.T) {
	a, at := measure(t, small(t, ""), 16, Stationary, method.MDMP, method.None), slices.Index(SNRsDB, 20)
	if best := a[0].Rates[at]; a[0].ErrorRatio != 0 || !(a[1].Rates[at] >= 0.9*best && a[2].Rates[at] < 0.6*best) {
		t.Errorf("stationary, MDMP and no prediction give %+v", a)
	}
}

func TestStationaryBoundsTheOthers(t *testing.T) {
	names := []string{Stationary, method.MDMP, "pad", "prony", method.None}
	answers := measure(t, small(t, "snr=15"), 8, names...)
	for i, a := range answers[1:] {
		for j, rate := range a.Rates {
			if !(rate > 0 && rate < answers[0].Rates[j]) || !slices.IsSorted(a.Rates) {
				t.Fatalf("%s has %v, and perfect CSI %v", names[i+1], a.Rates, answers[0].Rates)
			}
		}
	}
}

func TestStillUsersNeedNoPrediction(t *testing.T) {
	c := small(t, "")
	c.SpeedsKmh = []float64{0}
	if a := measure(t, c, 16, Stationary, method.None); !slices.EqualFunc(a[0].Rates, a[1].Rates, near) || !near(a[1].ErrorRatio, 0) {
		t.Errorf("got %+v", a)
	}
}

func TestOnePathHasTheArrayGain(t *testing.T) {
	for channel, gain := range map[string]float64{"sparse": 1 + math.Pow(10, -0.7), "clusters-los": 1, "cdl-d": 1} {
		c := small(t, "channel="+channel+" paths=1")
		c.Users = 1
		for _, a := range measure(t, c, 16, Stationary, method.MDMP) {
			for i, snrDB := range SNRsDB {
				if want := math.Log2(1 + 16*gain*math.Pow(10, snrDB/10)); !near(a.Rates[i], want) {
					t.Errorf("%s at %g dB: %g, want %g", channel, snrDB, a.Rates[i], want)
				}
			}
		}
	}
}

func TestErrorIsTheMeanOfSingleRuns(t *testing.T) {
	c, want := small(t, "snr=20 csi-delay=4"), 0.0
	c.Rates = false
	for user := range c.Users {
		s, err := c.Scenario.WithTrial(user)
		if err != nil {
			t.Fatal(err)
		}
		r, err := model.Run(t.Context(), s)
		if err != nil {
			t.Fatal(err)
		}
		want += math.Pow(10, r.Outcomes[0].NMSEDB/10) / float64(c.Users)
	}
	// Rounding can change the order in which MDMP parts its paths, and with it the error's seventh digit.
	if a := measure(t, c, 4, method.MDMP)[0]; !(math.Abs(a.ErrorRatio/want-1) < 1e-5) || a.Rates != nil {
		t.Errorf("got %+v, want the error %g", a, want)
	}
}

func TestSpeedsAreSharedOutInGroups(t *testing.T) {
	even := small(t, "")
	even.Users = 8
	mixed := even
	mixed.SpeedsKmh = []float64{30, 60, 90, 120}
	for user, share := range []float64{0.25, 0.25, 0.5, 0.5, 0.75, 0.75, 1, 1} {
		for antenna := range 2 {
			if !slices.EqualFunc(linkOf(t, mixed, user, antenna).Paths, linkOf(t, even, user, antenna).Paths, func(a, b csi.Path) bool {
				return near(a.DopplerHz, share*b.DopplerHz) && a.U == b.U
			}) {
				t.Errorf("user %d does not move at %g of 120 km/h", user, share)
			}
		}
	}
}

func TestUsersAndAntennasDiffer(t *testing.T) {
	for _, channel := range []string{"sparse", "clusters", "cdl-a"} {
		c, seeds := small(t, "snr=0 channel="+channel), map[complex128]bool{}
		for user := range c.Users {
			first, second := linkOf(t, c, user, 0), linkOf(t, c, user, 1)
			seeds[firstNoise(t, first)], seeds[firstNoise(t, second)] = true, true
			if !slices.EqualFunc(first.Paths, second.Paths, func(a, b csi.Path) bool {
				return a.U == b.U && near(20*math.Log10(cmplx.Abs(a.Gain/b.Gain)), 7) && !near(cmplx.Phase(a.Gain), cmplx.Phase(b.Gain))
			}) {
				t.Errorf("%s: user %d's second antenna is not the first, 7 dB down with new phases", channel, user)
			}
		}
		if a := measure(t, c, 0, Stationary)[0]; len(seeds) != c.Links() || !(a.Rates[6]-a.Rates[4] > 0.95*4*math.Log2(10)) {
			t.Errorf("%s: %d noise seeds, and the rates %v, which should rise as four streams do", channel, len(seeds), a.Rates)
		}
	}
}

func TestWhatAMethodCannotDoIsUnscored(t *testing.T) {
	for _, c := range []struct {
		settings, want string
		delayMs        float64
	}{{"", "whole sample steps", 7.3}, {"interval=0.25", "at most 2048 steps", 1000}, {"samples=1", "at least", 4}} {
		answers := measure(t, small(t, c.settings), c.delayMs, method.MDMP, "pad", "prony", "apf-rns")
		if answers[0].Unscored != "" || len(answers[0].Rates) != len(SNRsDB) {
			t.Errorf("%+v: MDMP gives %+v", c, answers[0])
		}
		for _, a := range answers[1:] {
			if !strings.Contains(a.Unscored, c.want) || a.Rates != nil {
				t.Errorf("%+v: got %+v", c, a)
			}
		}
	}
}

func TestImpossibleCells(t *testing.T) {
	s := small(t, "").Scenario
	for want, c := range map[string]Cell{
		"from 1 to": {Scenario: s}, "257 users": {Scenario: s, Users: 257}, "17 users with 16": {Scenario: s, Users: 17, Rates: true}, "without paths": small(t, "paths=0"),
	} {
		if _, err := c.Measure(t.Context(), nil, func() {}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCancelledMeasurementFails(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if a, err := small(t, "").Measure(ctx, []Ask{{method.MDMP, 4}}, cancel); a != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, %v", a, err)
	}
}

func TestWideBandIsThinnedByWholeSubcarriers(t *testing.T) {
	g := csi.Grid{Subcarriers: 1100, Rows: 8, Cols: 8}
	sample := make([]complex128, g.SampleSize())
	for i := range sample {
		sample[i] = linalg.Phasor(float64(i) / 1e6)
	}
	if kept := thinned(g, sample); len(kept) != 367*64 || !slices.Equal(kept[366*64:], sample[1098*64:1099*64]) {
		t.Errorf("%d entries are kept, want every third subcarrier", len(kept))
	}
}

func TestTheReceiverSpoilsEveryLink(t *testing.T) {
	rate := func(settings string) float64 {
		return measure(t, small(t, settings), 8, "mdmp")[0].Rates[len(SNRsDB)-1]
	}
	ideal := rate("")
	for _, fault := range []string{"calibration-error=40", "phase-noise=90", "lost-samples=6 lost-as=zeros"} {
		if got := rate(fault); got > 0.7*ideal {
			t.Errorf("%s leaves %.1f of %.1f bit/s/Hz", fault, got, ideal)
		}
	}
	aligned := measure(t, small(t, "phase-noise=90 align=phase"), 8, "mdmp")[0]
	if aligned.ErrorRatio > 0.03 {
		t.Errorf("aligned, the error is %g", aligned.ErrorRatio)
	}
	// The beam goes out through the same chains, so a method that holds the last sample loses nothing to them.
	if still := measure(t, small(t, "speed=0 calibration-error=40"), 8, "none")[0]; still.ErrorRatio > 1e-20 {
		t.Errorf("standing still, the error is %g", still.ErrorRatio)
	}
}

func TestAUsersAntennasCanShareTheirPaths(t *testing.T) {
	// The second antenna does not see a direct ray, so it has nothing to add there.
	for channel, least := range map[string]float64{"paths=3": 1.1, "channel=clusters-los paths=3": 0.7} {
		apart := measure(t, small(t, "snr=20 "+channel), 16, "joint", "pad")
		shared := measure(t, small(t, "snr=20 ports=2 "+channel), 16, "joint", "pad")
		if gain := apart[0].ErrorRatio / shared[0].ErrorRatio; gain < least || gain > 10 {
			t.Errorf("%s: sharing divides joint's error by %.2f", channel, gain)
		}
		if change := shared[1].ErrorRatio / apart[1].ErrorRatio; math.Abs(change-1) > 1e-6 {
			t.Errorf("%s: sharing multiplies PAD's error by %g", channel, change)
		}
	}
}
