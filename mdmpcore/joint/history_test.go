package joint_test

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/mdmpcore/joint"
)

func TestPathsThatHaveEndedAreLeftOut(t *testing.T) {
	const samples, since = 200, 140
	for seed := range 2 {
		h, paths := channelOf(t, fmt.Sprint(small, "samples=", samples, " seed=", seed))
		earlier, _ := channelOf(t, fmt.Sprint(small, "samples=", samples, " seed=", seed+100))
		copy(h.Data, earlier.Data[:since*h.Grid.SampleSize()])

		m := fitted(t, h, joint.Options{})
		says := fmt.Sprintf("the last %d of the %d samples", samples-m.FirstSample(), samples)
		got := errorDB(t, m, paths, soonS)
		if got > -45 || m.FirstSample() < since || len(m.Notes) != 1 || !strings.Contains(m.Notes[0], says) {
			t.Errorf("seed %d: %.1f dB from sample %d on, and %q", seed, got, m.FirstSample(), m.Notes)
		}
	}
}

func TestLongHistoriesOfClustersAreReadWhole(t *testing.T) {
	for seed := range 3 {
		h, _ := channelOf(t, fmt.Sprint("channel=clusters paths=60 samples=60 seed=", seed))
		if first := fitted(t, h, joint.Options{}).FirstSample(); first != 0 {
			t.Errorf("seed %d: read from sample %d on", seed, first)
		}
	}
}

func TestPathsThatLastAreReadWhole(t *testing.T) {
	for _, line := range []string{small, small + "channel=clusters paths=20 "} {
		h, paths := channelOf(t, line+"samples=100")
		whole := fitted(t, h, joint.Options{})

		recent := *h
		recent.Data = slices.Clone(h.Data)
		recent.Missing.Samples = every(1, 0, 70)
		for _, sample := range recent.Missing.Samples {
			observed.Blank(recent.Sample(sample), &recent, sample)
		}
		long := errorDB(t, whole, paths, 0.016)
		short := errorDB(t, fitted(t, &recent, joint.Options{}), paths, 0.016)
		if whole.FirstSample() != 0 || len(whole.Notes) > 0 || long > short-5 {
			t.Errorf("%s: %.1f dB from sample %d on, %.1f dB from 70, and %q", line, long, whole.FirstSample(), short, whole.Notes)
		}
	}
}

func TestDraftsImproveAndChangeNothing(t *testing.T) {
	for _, line := range []string{smallClusters, smallClusters + "samples=50"} {
		h, paths := channelOf(t, line)
		var drafts []*joint.Model
		final := fitted(t, h, joint.Options{OnDraft: func(draft *joint.Model) { drafts = append(drafts, draft) }})
		if !reflect.DeepEqual(final, fitted(t, h, joint.Options{})) {
			t.Errorf("%s: the drafts change the result", line)
		}
		if len(drafts) < 2 {
			t.Fatalf("%s: %d drafts", line, len(drafts))
		}
		first := errorDB(t, drafts[0], paths, 0)
		last := errorDB(t, drafts[len(drafts)-1], paths, 0)
		if first > 0 || h.Grid.Samples < 50 && last > first-3 {
			t.Errorf("%s: the drafts go from %.1f to %.1f dB", line, first, last)
		}
	}
}

func TestFarPredictionsFade(t *testing.T) {
	for _, line := range []string{"snr=0", "channel=clusters paths=60", "channel=clusters paths=180 snr=50"} {
		for seed := range 2 {
			h, paths := channelOf(t, fmt.Sprint(small, line, " seed=", seed))
			m := fitted(t, h, joint.Options{})
			for _, aheadS := range []float64{0.016, 0.05, 0.3, 1} {
				if got := errorDB(t, m, paths, aheadS); got > 1 {
					t.Errorf("%s, seed %d: %.1f dB at %g s", line, seed, got, aheadS)
				}
			}
		}
	}
}
