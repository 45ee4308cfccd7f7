package joint_test

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/mdmpcore/joint"
	"github.com/mdmp-explorer/mdmp/model"
)

const small = "rows=4 cols=4 subcarriers=32 samples=16 paths=4 csi-delay=4 "

// changed applies settings written as "name=value name=value".
func changed(t testing.TB, s model.Scenario, line string) model.Scenario {
	t.Helper()
	var settings []model.Setting
	for _, setting := range strings.Fields(line) {
		name, value, _ := strings.Cut(setting, "=")
		settings = append(settings, model.Setting{Name: name, Value: value})
	}
	s, err := s.With(settings...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// accuracy holds median NMSEs. A bound that is absent counts as −Inf, so that no error is near it.
type accuracy struct{ errorDB, boundDB float64 }

// medians returns the accuracy of the scenario's method, over that many seeds from 1.
// The estimator's constants were set on seeds 1000 to 1040, which no test may use.
func medians(t *testing.T, s model.Scenario, seeds int) accuracy {
	t.Helper()
	if testing.Short() && s.Grid().Subcarriers > 100 {
		seeds = (seeds + 2) / 3
	}
	var errorsDB, boundsDB []float64
	for trial := range seeds {
		seeded, err := s.WithTrial(trial)
		if err != nil {
			t.Fatal(err)
		}
		r, err := model.NewRunner(0).Score(t.Context(), seeded)
		if err != nil {
			t.Fatal(err)
		}
		o := r.Outcomes[0]
		if o.Unscored != "" || math.IsNaN(o.NMSEDB) {
			t.Fatalf("%s has no score: %s", o.Method, o.Unscored)
		}
		errorsDB = append(errorsDB, o.NMSEDB)
		if r.Bound.Absent == "" {
			boundsDB = append(boundsDB, r.Bound.NMSEDB)
		}
	}
	if len(boundsDB) == 0 {
		return accuracy{stats.Median(errorsDB), math.Inf(-1)}
	}
	return accuracy{stats.Median(errorsDB), stats.Median(boundsDB)}
}

func mediansOf(t *testing.T, line string, seeds int) accuracy {
	t.Helper()
	return medians(t, changed(t, model.Default(), "method=joint "+line), seeds)
}

func TestSparseReachesTheBound(t *testing.T) {
	for _, line := range []string{"delays=drifting", "delays=fixed"} {
		if got := mediansOf(t, line, 11); got.errorDB > -50 || math.Abs(got.errorDB-got.boundDB) > 3 {
			t.Errorf("%s: %+v; want -50 dB, and within 3 dB of the bound", line, got)
		}
	}
}

func TestPathsThatLeaveInOneDirection(t *testing.T) {
	var scores []float64
	for seed := range map[bool]int{false: 11, true: 3}[testing.Short()] {
		s := changed(t, model.Default(), fmt.Sprint("seed=", seed+1))
		rays := s.Rays()
		rays[1].AODDeg, rays[1].EODDeg = rays[0].AODDeg, rays[0].EODDeg
		paths := channelgen.Paths(rays, s.Grid(), s.Motion())
		h, err := channelgen.Sample(t.Context(), s.Grid(), paths, 20, uint64(seed))
		if err != nil {
			t.Fatal(err)
		}
		scores = append(scores, errorDB(t, fitted(t, h, joint.Options{}), paths, 0.016))
	}
	if stats.Median(scores) > -50 || slices.Max(scores) > -45 {
		t.Errorf("the errors are %.1f dB", scores)
	}
}

func TestNoisyClusters(t *testing.T) {
	var soon, late []float64
	for seed := range map[bool]int{false: 3, true: 1}[testing.Short()] {
		h, paths := channelOf(t, fmt.Sprint("channel=clusters seed=", seed+1))
		m := fitted(t, h, joint.Options{})
		soon, late = append(soon, errorDB(t, m, paths, 0.004)), append(late, errorDB(t, m, paths, 0.016))
	}
	pad := mediansOf(t, "channel=clusters csi-delay=4 method=pad", 3).errorDB
	if stats.Median(soon) > min(-15, pad-5) || stats.Median(late) > 0 {
		t.Errorf("%.1f dB at 4 ms, where PAD has %.1f dB, and %.1f dB at 16 ms", soon, pad, late)
	}
}

func TestNoiseFreeClusters(t *testing.T) {
	if got := mediansOf(t, "channel=clusters snr=inf", 3); got.errorDB > -80 {
		t.Errorf("%+v; want -80 dB", got) // rounding decides where between −85 and −210 dB a seed ends
	}
}

// These seeds have clusters at nearly one delay, whose rays stay merged unless the pencil parts them.
func TestNoiseFreeClustersAtCloseDelays(t *testing.T) {
	if testing.Short() {
		t.Skip("needs no -short")
	}
	for _, seed := range []int{4, 14, 18, 30, 41} {
		h, paths := channelOf(t, fmt.Sprint("channel=clusters paths=180 snr=inf seed=", seed))
		if got := errorDB(t, fitted(t, h, joint.Options{}), paths, 0.004); got > -90 {
			t.Errorf("seed %d: %.1f dB", seed, got)
		}
	}
}

// Close rays move to make up for the wrong kind of delays, which must not hide the right one.
func TestClustersShowThatTheirDelaysAreFixed(t *testing.T) {
	for seed := range 4 {
		h, _ := channelOf(t, fmt.Sprint("rows=4 cols=4 subcarriers=96 channel=clusters paths=40 snr=40 delays=fixed seed=", seed))
		if m := fitted(t, h, joint.Options{}); m.Paths[0].Drift != 0 {
			t.Errorf("seed %d: %d paths that drift", seed, len(m.Paths))
		}
	}
}

func TestRayTracedLinks(t *testing.T) {
	files, _ := filepath.Glob("../../../shared/data/paths/*.csv")
	if len(files) == 0 || testing.Short() {
		t.Skip("needs ../shared/data/paths beside the repository, and no -short")
	}
	for _, file := range files {
		s, err := changed(t, model.Default(), "method=joint").WithPathFile(file)
		if err != nil {
			t.Fatal(err)
		}
		got := medians(t, s, 7)
		limitDB := got.boundDB + 3
		if filepath.Base(file) == "wisecom_v2i_nlos.csv" { // two of its rays are too close to have a bound
			limitDB = -35
		}
		if got.errorDB > limitDB {
			t.Errorf("%s: %+v; want %.1f dB", filepath.Base(file), got, limitDB)
		}
	}
}

func TestErrorFallsWithSNR(t *testing.T) {
	for _, channel := range []string{"channel=sparse", "channel=clusters paths=5 subcarriers=8 samples=10"} {
		before := 0.0
		for _, snr := range []string{"0", "10", "20", "40", "60", "inf"} {
			got := mediansOf(t, small+channel+" snr="+snr, 5).errorDB
			if got >= before {
				t.Errorf("%s: the error rises from %.1f to %.1f dB at an SNR of %s", channel, before, got, snr)
			}
			before = got
		}
	}
}

// Between two samples a Doppler is known only up to whole cycles, unless its delay's drift tells.
func TestAliasedDopplersAreUnwrapped(t *testing.T) {
	const line = "rows=4 cols=4 subcarriers=96 spacing=720 paths=4 speed=500 interval=1 csi-delay=4.5"
	if _, paths := channelOf(t, line); !slices.ContainsFunc(paths, func(p csi.Path) bool { return math.Abs(p.DopplerHz) > 1000 }) {
		t.Fatal("no Doppler aliases")
	}
	if got := mediansOf(t, line, 7); got.errorDB > got.boundDB+3 {
		t.Errorf("%+v; want within 3 dB of the bound", got)
	}
}

func TestTwoSamples(t *testing.T) {
	if got := mediansOf(t, small+"samples=2 snr=40", 11); got.errorDB > min(-25, got.boundDB+3) {
		t.Errorf("%+v; want within 3 dB of the bound", got)
	}
}

// An aliased Doppler implies the wrong drift, which must not pass for fixed delays.
func TestTwoSamplesFarApartKeepTheirDrift(t *testing.T) {
	for _, intervalMs := range []string{"1", "2", "3", "5"} {
		for seed := 1; seed <= 8; seed++ {
			if got := mediansOf(t, fmt.Sprint("samples=2 snr=inf csi-delay=16.25 interval=", intervalMs, " seed=", seed), 1); got.errorDB > -100 {
				t.Errorf("%s ms apart, seed %d: %v", intervalMs, seed, got)
			}
		}
	}
}
