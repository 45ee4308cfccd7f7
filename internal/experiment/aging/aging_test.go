package aging_test

import (
	"math"
	"slices"
	"testing"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/aging"
	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/model"
)

var grid = csi.Grid{
	Samples: 28, Subcarriers: 16, Rows: 4, Cols: 4,
	IntervalS: 0.5e-3, CarrierHz: 3.5e9, SpacingHz: 360e3, RowSpacing: 0.5, ColSpacing: 0.5,
}

// twoPaths are equally strong and orthogonal on the panel. So a beam that is
// t seconds old keeps cos²(π·beatHz·t) of the power, whatever the subcarrier.
var twoPaths = []csi.Path{
	{U: 0.1, V: 0.2, DelayS: 100e-9, DopplerHz: 150, Gain: 1},
	{U: 0.35, V: -0.1, DelayS: 900e-9, DopplerHz: 150 - beatHz, Gain: 1i},
}

const beatHz = 230

func keptAfter(ageMs float64) float64 { return math.Pow(math.Cos(math.Pi*beatHz*ageMs/1e3), 2) }

// recorded returns the paths' CSI without noise, as a file that holds the truth given.
func recorded(t *testing.T, g csi.Grid, paths, truth []csi.Path, settings ...string) model.Scenario {
	t.Helper()
	h, err := channelgen.Sample(t.Context(), g, paths, math.Inf(1), 1)
	if err != nil {
		t.Fatal(err)
	}
	s, err := model.Default().WithRecording(&model.Recording{Tensor: h, Truth: truth})
	if err != nil {
		t.Fatal(err)
	}
	return scenariotest.With(t, s, settings...)
}

func follow(t *testing.T, s model.Scenario, subcarrier int) *aging.Timeline {
	t.Helper()
	timeline, err := aging.Follow(t.Context(), model.NewRunner(0), s, subcarrier)
	if err != nil {
		t.Fatal(err)
	}
	return timeline
}

func checkCurve(t *testing.T, name string, curve aging.Curve, points int, want func(x float64) float64) {
	t.Helper()
	if len(curve.X) < points {
		t.Errorf("%s has %d points, want at least %d", name, len(curve.X), points)
	}
	for i, x := range curve.X {
		if !(math.Abs(curve.Y[i]-want(x)) < 1e-5) {
			t.Fatalf("%s at %g is %g, want %g", name, x, curve.Y[i], want(x))
		}
	}
}

func TestWavesFollowTheModel(t *testing.T) {
	const row, col, subcarrier = 2, 3, 11
	realPart := func(timeMs float64) (sum float64) {
		timeS := grid.LastTimeS() + timeMs/1e3
		offsetHz := (subcarrier - 7.5) * grid.SpacingHz
		for i, p := range twoPaths {
			gainCycles := float64(i) / 4
			sum += math.Cos(2 * math.Pi * (gainCycles + p.U*col + p.V*row + p.DopplerHz*timeS - offsetHz*p.DelayS))
		}
		return sum
	}
	timeline := follow(t, recorded(t, grid, twoPaths, twoPaths, "csi-delay=7.3"), subcarrier)
	waves := timeline.Waves(row*grid.Cols + col)
	checkCurve(t, "the samples", waves.Samples, grid.Samples, realPart)
	checkCurve(t, "the truth", waves.Truth, 150, realPart)
	checkCurve(t, "the prediction", waves.Prediction, 60, realPart)
	checkCurve(t, "the stale sample", waves.Stale, 2, func(float64) float64 { return realPart(0) })
	if times := waves.Prediction.X; times[0] != 0 || !slices.Contains(times, 7.3) || slices.Max(times) < 8 {
		t.Errorf("the prediction must run from 0 through the CSI delay and past it, but has the times %v", times)
	}
}

func TestTheStaleBeamSlidesOffAndThePredictedOneStays(t *testing.T) {
	timeline := follow(t, recorded(t, grid, twoPaths, twoPaths, "csi-delay=4"), 3)
	predicted, stale := timeline.Kept()
	checkCurve(t, "the stale gain", stale, 32, keptAfter)
	checkCurve(t, "the predicted gain", predicted, 32, func(float64) float64 { return 1 })

	const ageMs = 1.5
	beams := timeline.BeamsAt(ageMs)
	checkCurve(t, "the true track", beams.True.Track, 65, keptAfter)
	checkCurve(t, "the predicted track", beams.Predicted.Track, 65, keptAfter)
	checkCurve(t, "the stale track", beams.Stale.Track, 65, func(laterMs float64) float64 { return keptAfter(ageMs + laterMs) })
	if !beams.Stale.Scored || math.Abs(beams.Stale.Kept-keptAfter(ageMs)) > 1e-9 {
		t.Errorf("the stale beam keeps %g, want %g", beams.Stale.Kept, keptAfter(ageMs))
	}
}

func TestOnePathsPatternIsTheArrayFactor(t *testing.T) {
	const eodDeg, aodDeg = 20.0, -35.0
	sin := func(deg float64) float64 { return math.Sin(deg * math.Pi / 180) }
	arrayFactor := func(cycles float64, antennas int) float64 {
		if cycles == 0 {
			return float64(antennas)
		}
		return math.Pow(math.Sin(math.Pi*cycles*float64(antennas))/math.Sin(math.Pi*cycles), 2) / float64(antennas)
	}
	across := 0.5 * sin(90-eodDeg)
	path := []csi.Path{{U: across * sin(aodDeg), V: 0.5 * sin(eodDeg), DopplerHz: 100, Gain: 3}}

	timeline := follow(t, recorded(t, grid, path, path), 0)
	if timeline.Cut != (aging.Cut{EODDeg: eodDeg}) {
		t.Errorf("the cut is %+v, want it through the path", timeline.Cut)
	}
	checkCurve(t, "the pattern", timeline.BeamsAt(4).Predicted.Pattern, 181, func(deg float64) float64 {
		return float64(grid.Rows) * arrayFactor(across*(sin(deg)-sin(aodDeg)), grid.Cols)
	})

	column := grid
	column.Cols = 1
	timeline = follow(t, recorded(t, column, path, path), 0)
	checkCurve(t, "a column's pattern", timeline.BeamsAt(4).True.Pattern, 181, func(deg float64) float64 {
		return arrayFactor(0.5*(sin(deg)-sin(eodDeg)), grid.Rows)
	})
}

func TestEveryMethodPredictsAsItDoesForTheWholeBand(t *testing.T) {
	const subcarrier = 5
	small := scenariotest.With(t, model.Default(), "rows=2", "cols=4", "subcarriers=8", "paths=2", "csi-delay=3")
	for _, name := range method.Names() {
		s := scenariotest.With(t, small, "method="+name)
		runner := model.NewRunner(1 << 24)
		timeline, err := aging.Follow(t.Context(), runner, s, subcarrier)
		if err != nil {
			t.Fatal(err)
		}
		whole, err := runner.Predict(t.Context(), s)
		if err != nil {
			t.Fatal(err)
		}
		for antenna := range 8 {
			prediction := timeline.Waves(antenna).Prediction
			got := prediction.Y[slices.Index(prediction.X, 3)]
			if want := real(whole[subcarrier*8+antenna]); math.Abs(got-want) > 1e-9 {
				t.Errorf("%s predicts %g for antenna %d, want %g", name, got, antenna, want)
			}
		}
	}
}

func TestAMethodOfWholeStepsHasBeamsOnlyThere(t *testing.T) {
	timeline := follow(t, recorded(t, grid, twoPaths, twoPaths, "method=prony", "csi-delay=3.2"), 0)
	if want := []float64{0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4}; !slices.Equal(timeline.MomentsMs, want) {
		t.Errorf("the moments are %v, want %v", timeline.MomentsMs, want)
	}
	if beams := timeline.BeamsAt(3.2); beams.TimeMs != 3 || !beams.Predicted.Scored {
		t.Errorf("the beams are for %g ms, want the predicted one scored at 3 ms", beams.TimeMs)
	}
}

func TestAFileIsScoredOnlyAsFarAsItsHeldOutSamples(t *testing.T) {
	beams := follow(t, recorded(t, grid, twoPaths, nil, "holdout=5"), 0).BeamsAt(16)
	if beams.TimeMs != 2.5 || math.Abs(beams.Stale.Kept-keptAfter(2.5)) > 1e-9 || beams.Predicted.Kept < 0.9999 {
		t.Errorf("at %g ms the stale beam keeps %g and the predicted %g", beams.TimeMs, beams.Stale.Kept, beams.Predicted.Kept)
	}
	checkCurve(t, "the track, back into the history", beams.Predicted.Track, 9, keptAfter)
}

func TestAFileWithNoFutureHasPatternsButNoScore(t *testing.T) {
	timeline := follow(t, recorded(t, grid, twoPaths, nil), 0)
	beams := timeline.BeamsAt(16)
	if beams.TimeMs != 16 || beams.Predicted.Scored || beams.Stale.Scored || len(timeline.Waves(0).Truth.X) > 0 {
		t.Errorf("a truth was made up: %+v", beams)
	}
	if len(beams.Predicted.Pattern.X) == 0 || len(beams.Stale.Pattern.X) == 0 || len(beams.True.Pattern.X) > 0 {
		t.Error("want the patterns of the prediction and the stale sample, and no other")
	}
}

func TestCornersGiveFiniteBeams(t *testing.T) {
	small := scenariotest.With(t, model.Default(), "rows=2", "cols=2", "subcarriers=4")
	for _, corner := range []string{
		"paths=0", "samples=1", "samples=2 method=pad", "rows=1 cols=1", "subcarriers=1", "csi-delay=0", "speed=0",
		"csi-delay=1000 interval=0.001ms", "csi-delay=1000 method=prony snr=0",
	} {
		timeline := follow(t, scenariotest.With(t, small, corner), 0)
		if len(timeline.Truth) > 1000 {
			t.Errorf("%s: %d times", corner, len(timeline.Truth))
		}
		for _, timeMs := range timeline.MomentsMs {
			beam := timeline.BeamsAt(timeMs).Predicted
			if !(beam.Kept >= 0 && beam.Kept <= 1) || slices.ContainsFunc(beam.Pattern.Y, math.IsNaN) {
				t.Fatalf("%s: at %g ms the beam is %+v", corner, timeMs, beam)
			}
		}
	}
	if _, err := aging.Follow(t.Context(), model.NewRunner(0), small, 4); err == nil {
		t.Error("a subcarrier past the band was followed")
	}
}

// BenchmarkFollow is what the Channel view adds to a run, once the method is fitted.
func BenchmarkFollow(b *testing.B) {
	for _, name := range []string{method.MDMP, method.Joint, "pad"} {
		b.Run(name, func(b *testing.B) {
			s := scenariotest.With(b, model.Default(), "method="+name)
			runner := model.NewRunner(1 << 28)
			if _, err := runner.Run(b.Context(), s); err != nil {
				b.Fatal(err)
			}
			for b.Loop() {
				if _, err := aging.Follow(b.Context(), runner, s, 0); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
