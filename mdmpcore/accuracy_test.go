package mdmpcore

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

func hasNote(r *Result, start string) bool {
	return slices.ContainsFunc(r.Notes, func(note string) bool { return strings.HasPrefix(note, start) })
}

func checkMedian(t *testing.T, errorsDB []float64, limitDB float64) {
	t.Helper()
	t.Logf("%d seeds: median %.1f dB, best %.1f dB, worst %.1f dB", len(errorsDB), median(errorsDB), slices.Min(errorsDB), slices.Max(errorsDB))
	if !(median(errorsDB) <= limitDB) {
		t.Errorf("the median of %.1f is above %g dB", errorsDB, limitDB)
	}
}

func TestAccuracySparseWithoutNoise(t *testing.T) {
	g := paperGrid()
	var errorsDB []float64
	for seed := uint64(1); seed <= 10; seed++ {
		rays := channelgen.Sparse(seed, 6)
		truth := atPaperSpeed(rays, g, seed)
		r := estimate(t, sample(t, g, truth, noNoise, seed), Options{})
		checkPaths(t, r.Paths, truth)
		for _, ray := range rays {
			if !slices.ContainsFunc(r.Paths, func(p csi.Path) bool {
				eod, aod := p.AnglesDeg(g)
				return math.Hypot(eod-ray.EODDeg, aod-ray.AODDeg) < 1e-6
			}) {
				t.Errorf("seed %d: no path leaves at the angles of %+v", seed, ray)
			}
		}
		errorsDB = append(errorsDB, errorDB(t, r, truth, paperCSIDelayS))
	}
	checkMedian(t, errorsDB, -150)
	if !(slices.Max(errorsDB) <= -150) {
		t.Errorf("one of %.1f is above -150 dB", errorsDB)
	}
}

func TestAccuracySparseAt20dB(t *testing.T) {
	g, rightOrders := paperGrid(), 0
	var errorsDB []float64
	for seed := uint64(1); seed <= 20; seed++ {
		truth := atPaperSpeed(channelgen.Sparse(seed, 6), g, seed)
		r := estimate(t, sample(t, g, truth, 20, seed), Options{})
		if len(r.Paths) == 6 {
			rightOrders++
		}
		if !(math.Abs(r.SNRDB-20) < 0.5) {
			t.Errorf("seed %d: the SNR is given as %.2f dB", seed, r.SNRDB)
		}
		errorsDB = append(errorsDB, errorDB(t, r, truth, paperCSIDelayS))
	}
	checkMedian(t, errorsDB, -28)
	t.Logf("%d seeds give exactly 6 paths", rightOrders)
	if rightOrders < 19 {
		t.Error("want at least 19")
	}
}

func TestAccuracyClusteredWithoutNoise(t *testing.T) {
	if testing.Short() {
		t.Skip("180 rays take most of the package's test time")
	}
	g := paperGrid()
	var errorsDB []float64
	for seed := uint64(1); seed <= 9; seed++ {
		truth := atPaperSpeed(channelgen.Clustered(seed, 9, false), g, seed)
		r := estimate(t, sample(t, g, truth, noNoise, seed), Options{})
		errorsDB = append(errorsDB, errorDB(t, r, truth, paperCSIDelayS))
	}
	checkMedian(t, errorsDB, -48) // these seeds give −56, from −111 to −27
}

// Noise hides most rays of a cluster, so the prediction fails. It must not blow up:
// a channel of the right power with unrelated phases scores +3 dB.
func TestAccuracyClusteredAt20dBStaysBounded(t *testing.T) {
	if testing.Short() {
		t.Skip("clustered channels are slow")
	}
	g := paperGrid()
	var errorsDB, orders []float64
	for seed := uint64(1); seed <= 5; seed++ {
		truth := atPaperSpeed(channelgen.Clustered(seed, 9, false), g, seed)
		r := estimate(t, sample(t, g, truth, 20, seed), Options{})
		errorsDB, orders = append(errorsDB, errorDB(t, r, truth, paperCSIDelayS)), append(orders, float64(len(r.Paths)))
	}
	checkMedian(t, errorsDB, 6)
	t.Logf("median of %g paths", median(orders))
}

func TestAccuracyNoiseGivesNoPaths(t *testing.T) {
	for _, c := range []struct {
		grid  csi.Grid
		seeds uint64
	}{
		{paperGrid(), 10}, {gridOf(2, 64, 4, 4), 100}, {gridOf(4, 13, 3, 5), 100}, {gridOf(2, 128, 1, 1), 100},
		{gridOf(30, 1, 4, 4), 100}, {gridOf(1, 1, 8, 8), 100}, {gridOf(2, 8, 1, 4), 100}, {gridOf(2, 2, 2, 2), 100},
	} {
		for seed := uint64(1); seed <= c.seeds; seed++ {
			r := estimate(t, sample(t, c.grid, nil, 0, seed), Options{})
			predicted, err := r.Predict(t.Context(), paperCSIDelayS)
			if err != nil {
				t.Fatal(err)
			}
			if len(r.Paths) > 0 || !hasNote(r, "No paths found") || slices.ContainsFunc(predicted, func(z complex128) bool { return z != 0 }) {
				t.Errorf("seed %d on %+v: %d paths and the notes %q, want none and a prediction of zero", seed, c.grid, len(r.Paths), r.Notes)
			}
		}
	}
}
