package joint_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"reflect"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/mdmpcore/joint"
	"github.com/mdmp-explorer/mdmp/model"
)

const smallClusters = small + "channel=clusters paths=40 snr=25 "

func channelOf(t testing.TB, line string) (*csi.Tensor, []csi.Path) {
	t.Helper()
	h, paths, err := changed(t, model.Default(), line).CSI(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return h, paths
}

func fitted(t testing.TB, h *csi.Tensor, o joint.Options) *joint.Model {
	t.Helper()
	m, err := joint.Estimate(t.Context(), h, o)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func forecast(t *testing.T, m *joint.Model, aheadS float64) (h []complex128, errorPower float64) {
	h = make([]complex128, m.Grid().SampleSize())
	return h, m.Predict(t.Context(), h, aheadS)
}

func errorDB(t *testing.T, m *joint.Model, truth []csi.Path, aheadS float64) float64 {
	t.Helper()
	g := m.Grid()
	got, _ := forecast(t, m, aheadS)
	want := make([]complex128, len(got))
	wave.NewChannel(g, truth).At(t.Context(), want, g.LastTimeS()+aheadS)
	for i, z := range want {
		got[i] -= z
	}
	ratio := linalg.Energy(got) / linalg.Energy(want)
	if math.IsNaN(ratio) {
		t.Fatal("the error is NaN")
	}
	return 10 * math.Log10(ratio)
}

func TestPureNoiseGivesNoPaths(t *testing.T) {
	for _, grid := range []string{small, small + "samples=2", small + "rows=1 cols=1", small + "subcarriers=1"} {
		for seed := range 15 {
			h, _ := channelOf(t, fmt.Sprint(grid, " paths=0 seed=", seed))
			m := fitted(t, h, joint.Options{})
			if ahead, _ := forecast(t, m, 0.001); len(m.Paths) > 0 || linalg.Energy(ahead) != 0 || m.SignalPower() != 0 {
				t.Errorf("%s, seed %d: %d paths, and a signal of %g", grid, seed, len(m.Paths), m.SignalPower())
			}
		}
	}
}

func TestNoiseAndErrorAreKnownFromTheData(t *testing.T) {
	var excessDB []float64
	for seed := range 15 {
		h, paths := channelOf(t, fmt.Sprint(small, "seed=", seed))
		m := fitted(t, h, joint.Options{})
		if snrDB := m.SNRDB; math.Abs(snrDB-20) > 0.3 || len(m.Paths) != 4 || m.Full() {
			t.Errorf("seed %d: %d paths at %.2f dB, full %v", seed, len(m.Paths), snrDB, m.Full())
		}
		_, expected := forecast(t, m, 0.05)
		excessDB = append(excessDB, errorDB(t, m, paths, 0.05)-10*math.Log10(expected))
	}
	if math.Abs(stats.Median(excessDB)) > 3 {
		t.Errorf("the errors exceed the expected ones by %.1f dB", excessDB)
	}
}

func TestScaleOfTheDataDoesNotMatter(t *testing.T) {
	h, _ := channelOf(t, small)
	want, wantError := forecast(t, fitted(t, h, joint.Options{}), 0.004)
	for _, scale := range []float64{1e-310, 1e-200, 1e-100, 1e100, 1e200, 1e300} {
		scaled := &csi.Tensor{Grid: h.Grid, Data: slices.Clone(h.Data)}
		linalg.Scale(scale, linalg.Floats(scaled.Data))
		got, gotError := forecast(t, fitted(t, scaled, joint.Options{}), 0.004)
		for i, z := range got {
			if z = complex(real(z)/scale, imag(z)/scale); !(cmplx.Abs(z-want[i]) < 1e-6 && math.Abs(gotError/wantError-1) < 1e-4) {
				t.Fatalf("at %g: %v ± %g, want %v ± %g", scale, z, gotError, want[i], wantError)
			}
		}
	}
}

func TestOrderIsTheMostPathsToKeep(t *testing.T) {
	for seed := range 5 {
		h, _ := channelOf(t, fmt.Sprint(small, "seed=", seed))
		clusters, _ := channelOf(t, fmt.Sprint(smallClusters, "seed=", seed))
		for _, order := range []int{1, 2, 3, 5, 9} {
			if m := fitted(t, h, joint.Options{MaxPaths: order}); len(m.Paths) != min(order, 4) || m.Full() != (order < 4) {
				t.Errorf("seed %d, order %d: %d of 4 paths, full %v", seed, order, len(m.Paths), m.Full())
			}
			if m := fitted(t, clusters, joint.Options{MaxPaths: order}); len(m.Paths) > order || len(m.Paths) < min(order, 3) {
				t.Errorf("seed %d, order %d: %d paths in clusters", seed, order, len(m.Paths))
			}
		}
	}
}

func TestDriftOptions(t *testing.T) {
	for _, delays := range []string{"drifting", "fixed"} {
		for seed := range 2 {
			h, paths := channelOf(t, fmt.Sprint(small, "paths=2 spacing=720 snr=40 delays=", delays, " seed=", seed))
			truly := delays == "drifting"
			for drift, want := range map[mdmpcore.Drift]bool{mdmpcore.DriftMeasured: truly, mdmpcore.DriftDoppler: true, mdmpcore.DriftOff: false} {
				m := fitted(t, h, joint.Options{Drift: drift})
				if got := errorDB(t, m, paths, 0.016); (m.Paths[0].Drift != 0) != want || (got < -45) != (want == truly) {
					t.Errorf("%s delays, seed %d, option %v: a drift of %g, and %.1f dB", delays, seed, drift, m.Paths[0].Drift, got)
				}
			}
		}
	}
}

func TestLongHistoryIsReadFromItsEnd(t *testing.T) {
	h, paths := channelOf(t, "rows=2 cols=2 subcarriers=4 samples=1100 paths=2")
	clear(h.Data[:76*h.Grid.SampleSize()])
	m := fitted(t, h, joint.Options{})
	if got := errorDB(t, m, paths, 0.016); m.FirstSample() != 76 || len(m.Paths) != 2 || got > -45 {
		t.Errorf("%d paths from sample %d on give %.1f dB", len(m.Paths), m.FirstSample(), got)
	}
}

func TestResultsRepeatOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, line := range []string{small, smallClusters + "subcarriers=96"} {
		h, _ := channelOf(t, line)
		data, want := slices.Clone(h.Data), fitted(t, h, joint.Options{})
		for _, cores := range []int{1, 4, 4} {
			runtime.GOMAXPROCS(cores)
			if !reflect.DeepEqual(fitted(t, h, joint.Options{}), want) || !slices.Equal(h.Data, data) {
				t.Errorf("%s: the model or the data differs on %d cores", line, cores)
			}
		}
	}
}

// countdown is a context that is cancelled at one of the times when it is asked.
type countdown struct {
	context.Context
	cancel context.CancelFunc
	asked  atomic.Int64
	at     int64
}

func (c *countdown) Err() error {
	if c.asked.Add(1) == c.at {
		c.cancel()
	}
	return c.Context.Err()
}

// fitUntil cancels a fit at that checkpoint, or never for 0. It returns the checkpoints passed, and the time from the cancellation.
func fitUntil(t testing.TB, h *csi.Tensor, checkpoint int64) (asked int64, latency time.Duration, err error) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var cancelled time.Time
	c := &countdown{Context: ctx, at: checkpoint, cancel: func() {
		cancelled = time.Now()
		cancel()
	}}
	_, err = joint.Estimate(c, h, joint.Options{})
	return c.asked.Load(), time.Since(cancelled), err
}

func TestCancellationAtAnyMoment(t *testing.T) {
	const mostAfter = 1000 // the checkpoints of a few steps
	for line, moments := range map[string]int64{small + "samples=6 delays=fixed snr=50": 120, smallClusters + "samples=8 subcarriers=16": 25} {
		h, _ := channelOf(t, line)
		total, _, err := fitUntil(t, h, 0)
		if err != nil {
			t.Fatal(err)
		}
		for at := total; at > 0; at -= 1 + total/moments {
			asked, _, err := fitUntil(t, h, at)
			if !errors.Is(err, context.Canceled) || asked-at > mostAfter {
				t.Fatalf("%s: cancelled at checkpoint %d of %d, it passed %d more and gave %v", line, at, total, asked-at, err)
			}
		}
	}
}

var benchmarks = []struct{ name, line string }{{"sparse", ""}, {"paper", "channel=clusters snr=inf"}, {"paper-noisy", "channel=clusters"}}

func BenchmarkFit(b *testing.B) {
	for _, c := range benchmarks {
		b.Run(c.name, func(b *testing.B) {
			h, _ := channelOf(b, c.line)
			for b.Loop() {
				fitted(b, h, joint.Options{})
			}
		})
	}
}

// BenchmarkCancel reports the longest wait for a cancelled fit, over moments spread through it.
func BenchmarkCancel(b *testing.B) {
	const moments = 16
	for _, c := range benchmarks {
		b.Run(c.name, func(b *testing.B) {
			h, _ := channelOf(b, c.line)
			total, _, _ := fitUntil(b, h, 0)
			var worst time.Duration
			for b.Loop() {
				for at := int64(1); at < total; at += 1 + total/moments {
					if _, latency, err := fitUntil(b, h, at); err != nil {
						worst = max(worst, latency)
					}
				}
			}
			b.ReportMetric(worst.Seconds()*1e3, "worst-ms")
		})
	}
}

// BenchmarkTenfold reports the time for ten times the samples or subcarriers over the usual time, on three seeds.
func BenchmarkTenfold(b *testing.B) {
	const seeds = 3
	const clusters = "channel=clusters paths=180 "
	for _, c := range []struct{ name, line string }{
		{"sparse", ""},
		{"paper-noisy", clusters},
		{"small-paper", clusters + "rows=4 cols=4 subcarriers=32 snr=inf "},
		{"small-paper-noisy", clusters + "rows=4 cols=4 subcarriers=32 "},
	} {
		seconds := func(change string) (total float64) {
			for seed := range seeds {
				h, _ := channelOf(b, fmt.Sprint(c.line, change, " seed=", seed+1))
				start := time.Now()
				fitted(b, h, joint.Options{})
				total += time.Since(start).Seconds()
			}
			return total
		}
		b.Run(c.name, func(b *testing.B) {
			h, _ := channelOf(b, c.line)
			for b.Loop() {
				usual := seconds("")
				b.ReportMetric(usual/seeds, "usual-s")
				b.ReportMetric(seconds(fmt.Sprint("samples=", 10*h.Grid.Samples))/usual, "x-samples")
				b.ReportMetric(seconds(fmt.Sprint("subcarriers=", 10*h.Grid.Subcarriers))/usual, "x-subcarriers")
			}
		})
	}
}
