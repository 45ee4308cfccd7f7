package joint_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/mdmpcore/joint"
)

const (
	testbed      = "rows=4 cols=8 subcarriers=64 paths=4 "
	testbedSeeds = 3
	soonS        = 0.004
)

// gains multiplies a channel by a factor per subcarrier and antenna.
type gains func(subcarrier, antenna int) complex128

func (by gains) apply(g csi.Grid, data []complex128) {
	for i := range data {
		data[i] *= by(i/g.Antennas()%g.Subcarriers, i%g.Antennas())
	}
}

// errorThroughDB scores a prediction against the paths as they come through a receiver. A gain of 0 leaves an entry out.
func errorThroughDB(t *testing.T, m *joint.Model, g csi.Grid, truth []csi.Path, receiver gains) float64 {
	got, _ := forecast(t, m, soonS)
	want := make([]complex128, len(got))
	wave.NewChannel(g, truth).At(t.Context(), want, g.LastTimeS()+soonS)
	receiver.apply(g, want)
	miss := 0.0
	for i, z := range want {
		if z != 0 {
			miss += linalg.Abs2(got[i] - z)
		}
	}
	return stats.Decibels(miss / linalg.Energy(want))
}

func every(step, from, end int) (indices []int) {
	for i := from; i < end; i += step {
		indices = append(indices, i)
	}
	return indices
}

func TestOnlyWhatWasObservedIsFitted(t *testing.T) {
	for name, missing := range map[string]csi.Missing{
		"lost samples":           {Samples: []int{0, 7, 18, 19}},
		"the last samples":       {Samples: []int{27, 28, 29}},
		"guards and a null":      {Subcarriers: []int{0, 1, 2, 3, 32, 61, 62, 63}},
		"every other subcarrier": {Subcarriers: every(2, 1, 64)},
		"dead antennas":          {Antennas: []int{0, 10}},
		"single entries":         {Entries: every(11, 3, 30*64*32)},
	} {
		seen := func(subcarrier, _ int) complex128 {
			if name == "every other subcarrier" && subcarrier%2 == 1 { // these cannot be told from their aliases
				return 0
			}
			return 1
		}
		for seed := range testbedSeeds {
			h, paths := channelOf(t, fmt.Sprint(testbed, "seed=", seed))
			h.Missing = missing
			for sample := range h.Grid.Samples {
				observed.Blank(h.Sample(sample), h, sample)
			}
			m := fitted(t, h, joint.Options{})
			got := errorThroughDB(t, m, h.Grid, paths, seen)
			if got > -42 || len(m.Notes) > 0 || math.Abs(m.SNRDB-20) > 0.5 {
				t.Errorf("%s, seed %d: %.1f dB from %d paths at %.1f dB, and %q", name, seed, got, len(m.Paths), m.SNRDB, m.Notes)
			}
		}
	}
}

// A hole in the band leaks every path into all the gates.
func TestNullTonesInTheMiddleGiveNoFalsePaths(t *testing.T) {
	for seed := range 12 {
		h, paths := channelOf(t, fmt.Sprint(testbed, "seed=", seed))
		h.Missing.Subcarriers = []int{31, 32, 33}
		for sample := range h.Grid.Samples {
			observed.Blank(h.Sample(sample), h, sample)
		}
		m := fitted(t, h, joint.Options{})
		if got := errorDB(t, m, paths, soonS); got > -48 || len(m.Paths) > 5 {
			t.Errorf("seed %d: %.1f dB from %d paths", seed, got, len(m.Paths))
		}
	}
}

func TestSamplesAreFittedAtTheirTrueTimes(t *testing.T) {
	for name, offset := range map[string]func(int, *rand.Rand) float64{
		"jitter":      func(_ int, rng *rand.Rand) float64 { return 0.6 * (rng.Float64() - 0.5) },
		"skips":       func(sample int, _ *rand.Rand) float64 { return float64(sample / 11) },
		"two bursts":  func(sample int, _ *rand.Rand) float64 { return 20.3 * float64(sample/15) },
		"a long wait": func(sample int, _ *rand.Rand) float64 { return 1e7 * float64(min(1, sample/3)) },
	} {
		for seed := range testbedSeeds {
			h, paths := channelOf(t, fmt.Sprint(testbed, "delays=fixed seed=", seed))
			g := h.Grid
			rng := rand.New(rand.NewPCG(3, uint64(seed)))
			g.TimesS = make([]float64, g.Samples)
			for sample := 1; sample < g.Samples; sample++ {
				g.TimesS[sample] = (float64(sample) + offset(sample, rng)) * g.IntervalS
			}
			h, err := channelgen.Sample(t.Context(), g, paths, 20, uint64(seed))
			if err != nil {
				t.Fatal(err)
			}
			m := fitted(t, h, joint.Options{})
			if got := errorThroughDB(t, m, g, paths, func(_, _ int) complex128 { return 1 }); got > -45 {
				t.Errorf("%s, seed %d: %.1f dB from %d paths", name, seed, got, len(m.Paths))
			}
		}
	}
}

// A carrier offset, such as aligning the phase leaves, adds to every Doppler and to no drift.
func TestACarrierOffsetCostsLittle(t *testing.T) {
	const seeds = 5
	for _, offsetHz := range []float64{-300, 200} {
		var losses []float64
		for seed := range seeds {
			h, paths := channelOf(t, fmt.Sprint("rows=4 cols=4 paths=4 seed=", seed))
			plain := errorDB(t, fitted(t, h, joint.Options{}), paths, 0.016)
			for p := range paths {
				paths[p].DopplerHz += offsetHz
			}
			for sample := range h.Grid.Samples {
				turn := linalg.Phasor(offsetHz * h.Grid.TimeS(sample))
				gains(func(_, _ int) complex128 { return turn }).apply(h.Grid, h.Sample(sample))
			}
			losses = append(losses, errorDB(t, fitted(t, h, joint.Options{}), paths, 0.016)-plain)
		}
		if stats.Median(losses) > 4 {
			t.Errorf("an offset of %g Hz costs %.1f dB", offsetHz, losses)
		}
	}
}

func randomPhasors(rng *rand.Rand, count int, deviationDeg float64) []complex128 {
	phasors := make([]complex128, count)
	for i := range phasors {
		phasors[i] = linalg.Phasor(rng.NormFloat64() * deviationDeg / 360)
	}
	return phasors
}

func TestFactorsAreFittedAndNamed(t *testing.T) {
	ripple := func(subcarrier int) complex128 {
		return 1 + cmplx.Rect(0.2, 12*math.Pi*math.Pow(float64(subcarrier)/64, 2))
	}
	for _, c := range []struct {
		name                  string
		antennaDeg, sampleDeg float64
		rippled               bool
		notes                 []string
		worstDB               float64
	}{
		{name: "clean", worstDB: -48},
		{name: "calibration errors", antennaDeg: 5, notes: []string{"calibrated"}, worstDB: -44},
		{name: "no calibration", antennaDeg: 1000, notes: []string{"calibrated"}, worstDB: -44},
		{name: "ripple", rippled: true, notes: []string{"ripple"}, worstDB: -40},
		{name: "phase noise", sampleDeg: 5, notes: []string{"phase noise"}, worstDB: -18},
		{name: "two faults", antennaDeg: 20, rippled: true, notes: []string{"calibrated", "ripple"}, worstDB: -38},
	} {
		for seed := range testbedSeeds {
			h, paths := channelOf(t, fmt.Sprint(testbed, "seed=", seed))
			rng := rand.New(rand.NewPCG(4, uint64(seed)))
			chains := randomPhasors(rng, h.Grid.Antennas(), c.antennaDeg)
			receiver := gains(func(subcarrier, antenna int) complex128 {
				if c.rippled {
					return chains[antenna] * ripple(subcarrier)
				}
				return chains[antenna]
			})
			receiver.apply(h.Grid, h.Data)
			for sample, phasor := range randomPhasors(rng, h.Grid.Samples, c.sampleDeg) {
				gains(func(_, _ int) complex128 { return phasor }).apply(h.Grid, h.Sample(sample))
			}

			m := fitted(t, h, joint.Options{})
			got := errorThroughDB(t, m, h.Grid, paths, receiver)
			if got > c.worstDB || !slices.EqualFunc(m.Notes, c.notes, strings.Contains) {
				t.Errorf("%s, seed %d: %.1f dB from %d paths, and %q", c.name, seed, got, len(m.Paths), m.Notes)
			}
		}
	}
}

func TestCleanChannelsGetNoFactors(t *testing.T) {
	for _, line := range []string{
		"channel=clusters paths=20", "channel=clusters-los paths=21", "channel=clusters paths=60 snr=35",
		"speed=0 paths=12", "paths=12 rows=1 cols=2", "paths=8 subcarriers=2", "snr=-5",
	} {
		for seed := range 3 {
			h, _ := channelOf(t, fmt.Sprint(small, line, " seed=", seed))
			for _, note := range fitted(t, h, joint.Options{}).Notes {
				if strings.Contains(note, "was fitted for each") {
					t.Errorf("%s, seed %d: %s", line, seed, note)
				}
			}
		}
	}
}

func TestInvalidInputIsRefused(t *testing.T) {
	for want, spoil := range map[string]func(*csi.Tensor, *joint.Options){
		"entries":              func(h *csi.Tensor, _ *joint.Options) { h.Data = h.Data[1:] },
		"order":                func(_ *csi.Tensor, o *joint.Options) { o.MaxPaths = -1 },
		"drift":                func(_ *csi.Tensor, o *joint.Options) { o.Drift = 7 },
		"index 16":             func(h *csi.Tensor, _ *joint.Options) { h.Missing.Samples = []int{16} },
		"index 2":              func(h *csi.Tensor, _ *joint.Options) { h.Missing.Antennas = []int{3, 2} },
		"index -1":             func(h *csi.Tensor, _ *joint.Options) { h.Missing.Entries = []int{-1} },
		"nothing was observed": func(h *csi.Tensor, _ *joint.Options) { h.Missing.Samples = every(1, 0, 16) },
		"NaN":                  func(h *csi.Tensor, _ *joint.Options) { h.Data[5] = cmplx.NaN() },
	} {
		h, _ := channelOf(t, small)
		var options joint.Options
		spoil(h, &options)
		if _, err := joint.Estimate(t.Context(), h, options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error that says %q", err, want)
		}
	}
	if _, err := joint.Estimate(t.Context(), nil, joint.Options{}); err == nil {
		t.Error("no tensor gives no error")
	}
}
