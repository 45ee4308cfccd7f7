package method

import (
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/score"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/backtest"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

const future = 4 // samples past the history, which no method sees

func recording(t *testing.T, samples int, speedKmh, snrDB float64, seed uint64) *csi.Tensor {
	t.Helper()
	g := csi.Grid{
		Samples: samples + future, Subcarriers: 8, Rows: 2, Cols: 2,
		IntervalS: 5e-4, CarrierHz: 3.5e9, SpacingHz: 360e3, RowSpacing: 0.5, ColSpacing: 0.5,
	}
	paths := channelgen.Paths(channelgen.Sparse(seed, 3), g, channelgen.Motion{SpeedKmh: speedKmh})
	h, err := channelgen.Sample(t.Context(), g, paths, snrDB, seed)
	if err != nil {
		t.Fatal(err)
	}
	return h
}

func fitHistory(t *testing.T, m Method, h *csi.Tensor) (model Model, futureErrorDB float64) {
	t.Helper()
	origin := h.Grid.Samples - future
	model, err := m.Fit(t.Context(), Input{Tensor: observed.Window(h, 0, origin)}, Settings{})
	if err != nil {
		t.Fatal(err)
	}
	misses := backtest.Misses(t.Context(), model.Predictor.Predict, h, align.None, origin, h.Grid.Samples)
	return model, stats.Decibels(backtest.ErrorRatio(misses))
}

func TestAutoKeepsUpWithTheBestMethod(t *testing.T) {
	for name, record := range map[string]func(seed uint64) *csi.Tensor{
		"plane waves":     func(seed uint64) *csi.Tensor { return recording(t, 30, 120, 25, seed) },
		"still and noisy": func(seed uint64) *csi.Tensor { return recording(t, 30, 0, 0, seed) },
		"drifting phase": func(seed uint64) *csi.Tensor {
			h := recording(t, 30, 120, 25, seed)
			for i := range h.Data {
				sample := float64(i / h.Grid.SampleSize())
				h.Data[i] *= cmplx.Rect(1, 0.002*sample*sample)
			}
			return h
		},
		"another channel 28 samples ago": func(seed uint64) *csi.Tensor {
			h := recording(t, 80, 120, 25, seed)
			copy(h.Data, recording(t, 52-future, 120, 25, seed+100).Data)
			return h
		},
	} {
		var behindDB []float64
		for seed := range uint64(3) {
			h := record(seed)
			bestDB := math.Inf(1)
			for _, m := range []Method{mdmpMethod, jointMethod, padMethod, pronyMethod, noneMethod} {
				_, errorDB := fitHistory(t, m, h)
				bestDB = min(bestDB, errorDB)
			}
			model, errorDB := fitHistory(t, autoMethod, h)
			behindDB = append(behindDB, errorDB-bestDB)
			if !strings.HasPrefix(model.Notes[0], "Auto took "+model.Chosen.Title) {
				t.Errorf("%s: it chose %s, and says %q", name, model.Chosen.Title, model.Notes[0])
			}
		}
		if stats.Median(behindDB) > 1 {
			t.Errorf("%s: auto is behind the best method by %.1f dB", name, behindDB)
		}
	}
}

func TestAShortHistorysPathsCountFromTheFirstSample(t *testing.T) {
	h := recording(t, 40, 120, math.Inf(1), 1)
	model, _ := fitHistory(t, entrant{method: mdmpMethod, samples: 16}.asMethod(), h)
	history := observed.Window(h, 0, 40).Grid
	misses := backtest.Misses(t.Context(), PathSum(history, model.Paths.List).Predict, h, align.None, 40, 40+future)
	if errorDB := stats.Decibels(backtest.ErrorRatio(misses)); errorDB > -60 {
		t.Errorf("the paths predict to %.1f dB", errorDB)
	}
}

func TestAutoPredictsBetweenTheStepsOfItsWinner(t *testing.T) {
	// At 220 km/h a path turns by up to 0.36 cycles in a step, where a cubic is wrong by −8 dB.
	for seed := range uint64(3) {
		fine := recording(t, 70, 110, math.Inf(1), seed)
		history := &csi.Tensor{Grid: fine.Grid}
		history.Grid.Samples = 30
		history.Grid.IntervalS *= 2
		for sample := range history.Grid.Samples {
			history.Data = append(history.Data, fine.Sample(2*sample)...)
		}
		model, err := fitEntrant(t.Context(), Input{Tensor: history}, entrant{method: pronyMethod})
		if err != nil {
			t.Fatal(err)
		}
		for _, miss := range backtest.Misses(t.Context(), model.Predictor.Predict, fine, align.None, 59, fine.Grid.Samples) {
			if errorDB := stats.Decibels(miss.Wrong / miss.Actual); errorDB > -30 {
				t.Errorf("seed %d: %.1f dB after %.2g ms", seed, errorDB, miss.CSIDelayS*1e3)
			}
		}
	}
}

func TestEachStepGoesToTheEntrantThatPredictedItBest(t *testing.T) {
	tried := func(m Method, errorsDB ...float64) entrant {
		var misses []backtest.Miss
		for step, errorDB := range errorsDB {
			misses = append(misses, backtest.Miss{CSIDelayS: float64(step+1) * 5e-4, Miss: score.Miss{Wrong: stats.PowerRatio(errorDB), Actual: 1}})
		}
		return entrant{method: m, trials: [][]backtest.Miss{misses}}
	}
	list := []entrant{
		tried(padMethod, -30, -29, -28, -27),
		tried(pronyMethod, -50, -35, -28.5, -10),
		tried(noneMethod, -10, -5, 0, 0),
	}
	legs := legsBefore(list[0], list, 4)
	if len(legs) != 1 || legs[0].method.Name != pronyMethod.Name || legs[0].lastStep != 1 {
		t.Fatalf("%+v", legs)
	}

	h := recording(t, 30, 120, 25, 1)
	in := Input{Tensor: observed.Window(h, 0, 30)}
	far, _ := fitHistory(t, padMethod, h)
	near, _ := fitHistory(t, pronyMethod, h)
	far.Notes = []string{"Auto took PAD."}
	both, err := withLeg(t.Context(), in, far, legs[0])
	if err != nil {
		t.Fatal(err)
	}
	misses := func(m Model) []backtest.Miss {
		return backtest.Misses(t.Context(), m.Predictor.Predict, h, align.None, 30, 34)
	}
	if got, want := misses(both), slices.Concat(misses(near)[:2], misses(far)[2:]); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if !strings.Contains(both.Notes[0], "Up to 2 ahead it takes Vector Prony, which did 6.0 dB better") {
		t.Error(both.Notes)
	}
}
