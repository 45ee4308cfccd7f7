package sweep

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/model"
)

func TestValuesRiseFromEndToEnd(t *testing.T) {
	for _, p := range model.Params() {
		for most := 2; most <= 30 && p.Choices == nil; most++ {
			q := Ask(model.Default(), p, nil, most, 1)
			xs := q.xs.values(most)
			if len(xs) > most || xs[0] != q.xs.low || xs[len(xs)-1] != q.xs.high || !slices.IsSorted(xs) {
				t.Fatalf("%s, at most %d: %v over %v", p.Name, most, xs, q.xs)
			}
		}
	}
}

func TestAPencilSizeIsSurveyedDenselyAtBothEnds(t *testing.T) {
	xs := Ask(model.Presets()[0], paramNamed(t, "K"), nil, 25, 1).Empty().Xs()
	if !slices.Equal(xs[:5], []float64{1, 2, 5, 10, 20}) || !slices.Equal(xs[len(xs)-4:], []float64{264, 269, 272, 273}) {
		t.Errorf("got %v", xs)
	}
}

// With 180 paths and a window of 6×5, L·W·(R−1) ≥ P needs W ≥ 8, and 2·12·(N−W+1) ≥ P needs W ≤ N−7.
func TestAMapHasTheSizesOnEitherSideOfEachLimit(t *testing.T) {
	paper, _ := model.Preset("paper")
	s := Ask(paper, paramNamed(t, "K"), paramNamed(t, "Q"), 11, 11).Empty()
	for _, k := range []float64{7, 8, 266, 267} {
		if !slices.Contains(s.Xs(), k) {
			t.Errorf("K = %g is not among %v", k, s.Xs())
		}
	}
	for _, q := range []float64{7, 8, 23, 24} {
		if !slices.Contains(s.Ys(), q) {
			t.Errorf("Q = %g is not among %v", q, s.Ys())
		}
	}
	for i, cell := range s.Cells() {
		k, q := cell.X, s.Ys()[i/len(s.Xs())]
		if want := k < 8 || k > 266 || q < 8 || q > 23; cell.BreaksCondition != want || !cell.IsPending() {
			t.Errorf("K = %g, Q = %g: got %+v", k, q, cell)
		}
	}
}

func TestAQuestionOutlastsItsOwnParameter(t *testing.T) {
	k := paramNamed(t, "K")
	moved, _ := small(t).With(k.Setting(5))
	if Ask(small(t), k, nil, 9, 1) != Ask(moved, k, nil, 9, 1) {
		t.Error("adjusting K restarts its survey")
	}
}

func TestSurveyFillsInFromCoarseToFine(t *testing.T) {
	var order []int
	s, err := Ask(small(t), paramNamed(t, "Q"), nil, 30, 1).Answer(work.Serial(t.Context()), model.NewRunner(1<<24), func(s *Survey) {
		for i, cell := range s.Cells() {
			if len(cell.Figures(NMSEDB)) > 0 && !slices.Contains(order, i) {
				order = append(order, i)
			}
		}
	})
	if want := []int{0, 11, 8, 4, 2, 6, 10, 1, 3, 5, 7, 9}; err != nil || !slices.Equal(order, want) {
		t.Fatalf("got %v, %v; want %v", order, err, want)
	}
	if s.Done != 60 || s.Total != 60 || len(s.Cells()[5].Trials) != SurveySeeds || s.Cells()[0].Infeasible == "" {
		t.Errorf("got %+v", s)
	}
}

func TestDrawsGatherOnTheTheoryAndStop(t *testing.T) {
	small := scenariotest.Small(t)
	q := Ask(small, paramNamed(t, "Q"), nil, 12, 1).OverDraws()
	if again, _ := small.WithDraw(7); Ask(again, paramNamed(t, "Q"), nil, 12, 1).OverDraws() != q {
		t.Error("a new draw asks a new question")
	}
	runner := model.NewRunner(1 << 20)
	expected, err := q.Expect(t.Context(), runner, func(*Survey) {})
	if err != nil {
		t.Fatal(err)
	}
	measured, err := q.Answer(t.Context(), runner, func(*Survey) {})
	if err != nil || measured.Rounds() < leastDraws || measured.Rounds() == mostDraws {
		t.Fatalf("%d draws: %v", measured.Rounds(), err)
	}
	doppler := func(t Trial) float64 { return t.RMSE.DopplerHz }
	for i, cell := range expected.Cells() {
		if (len(cell.Trials) == 0) != (i == 0) {
			t.Fatalf("Q = %g: %q", cell.X, cell.Infeasible)
		}
		if i > 0 && !(math.Abs(measured.Cells()[i].RMS(doppler)/cell.RMS(doppler)-1) < 0.2) {
			t.Errorf("Q = %g: the draws give %g, and the theory %g", cell.X, measured.Cells()[i].RMS(doppler), cell.RMS(doppler))
		}
	}
}

// BenchmarkTheoryCurve starts cold. The explorer asks for 61 values.
func BenchmarkTheoryCurve(b *testing.B) {
	for _, c := range []struct{ paths, values int }{{6, 61}, {6, 273}, {50, 61}} {
		s := scenariotest.With(b, model.Default(), fmt.Sprint("snr=40 paths=", c.paths))
		b.Run(fmt.Sprintf("paths=%d/values=%d", c.paths, c.values), func(b *testing.B) {
			for b.Loop() {
				curve, err := Ask(s, paramNamed(b, "K"), nil, c.values, 1).Expect(b.Context(), model.NewRunner(1<<20), func(*Survey) {})
				if err != nil || !curve.HasTrials() {
					b.Fatal("no theory: ", err)
				}
			}
		})
	}
}

func BenchmarkSurvey(b *testing.B) {
	// timeTo returns the milliseconds until that many runs are done.
	timeTo := func(q Question, runs int) float64 {
		ctx, cancel := context.WithCancel(b.Context())
		defer cancel()
		start, elapsed := time.Now(), time.Duration(0)
		_, _ = q.Answer(ctx, model.NewRunner(128<<20), func(s *Survey) {
			if s.Done == runs {
				elapsed = time.Since(start)
				cancel()
			}
		})
		return 1e3 * elapsed.Seconds()
	}
	sparse := model.Presets()[0]
	curve, grid := Ask(sparse, paramNamed(b, "K"), nil, 30, 1), Ask(sparse, paramNamed(b, "L"), paramNamed(b, "R"), 16, 16)
	var first, whole float64
	for b.Loop() {
		first, whole = first+timeTo(curve, 8), whole+timeTo(grid, grid.Empty().Total)
	}
	b.ReportMetric(first/float64(b.N), "ms/first-8-of-K")
	b.ReportMetric(whole/float64(b.N), "ms/whole-map")
}
