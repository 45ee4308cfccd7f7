package model

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// The tests hold out 4 of these samples, whose own noise is 30 dB down.
var captureGrid = csi.Grid{
	Samples: 28, Subcarriers: 32, Rows: 4, Cols: 4,
	IntervalS: 0.5e-3, CarrierHz: 3.5e9, SpacingHz: 360e3, RowSpacing: 0.5, ColSpacing: 0.5,
}

func capture(t *testing.T, g csi.Grid, missing csi.Missing) *csi.Tensor {
	t.Helper()
	paths := channelgen.Paths(channelgen.Sparse(2, 3), g, channelgen.Motion{SpeedKmh: 120})
	h, err := channelgen.Sample(t.Context(), g, paths, 30, 1)
	if err != nil {
		t.Fatal(err)
	}
	h.Missing = missing
	for sample := range g.Samples {
		observed.Blank(h.Sample(sample), h, sample)
	}
	return h
}

func runCapture(t *testing.T, h *csi.Tensor, settings ...Setting) *Result {
	t.Helper()
	s, err := Default().WithRecording(&Recording{Tensor: h})
	if err != nil {
		t.Fatal(err)
	}
	if s, err = s.With(append([]Setting{{"holdout", "4"}}, settings...)...); err != nil {
		t.Fatal(err)
	}
	result, err := Run(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func jittered(g csi.Grid) csi.Grid {
	random := rand.New(rand.NewPCG(1, 2))
	g.TimesS = make([]float64, g.Samples)
	for i := 1; i < g.Samples; i++ {
		g.TimesS[i] = (float64(i) + 0.6*(random.Float64()-0.5)) * g.IntervalS
	}
	return g
}

func TestEveryMethodPredictsThroughHolesAndUnevenTimes(t *testing.T) {
	var entries []int
	for entry := 3; entry < captureGrid.Samples*captureGrid.SampleSize(); entry += 37 {
		entries = append(entries, entry)
	}
	for name, h := range map[string]*csi.Tensor{
		"guards and a null":    capture(t, captureGrid, csi.Missing{Subcarriers: []int{0, 1, 2, 16, 31}}),
		"a row and an antenna": capture(t, captureGrid, csi.Missing{Antennas: []int{0, 1, 2, 3, 9}}),
		"lost at both ends":    capture(t, captureGrid, csi.Missing{Samples: []int{0, 9, 10, 23, 25}}),
		"single entries":       capture(t, captureGrid, csi.Missing{Entries: entries}),
		"jitter and a loss":    capture(t, jittered(captureGrid), csi.Missing{Samples: []int{0, 12}}),
	} {
		before := slices.Clone(h.Data)
		for _, o := range runCapture(t, h, Setting{"method", "mdmp,pad,joint"}).Outcomes {
			if o.Unscored != "" || o.NMSEDB > -22 || o.SGCS < 0.99 {
				t.Errorf("%s, %s: %.1f dB, SGCS %.3f %s", name, o.Method, o.NMSEDB, o.SGCS, o.Unscored)
			}
			repaired := strings.Contains(strings.Join(o.Notes, ""), "needs a full, even grid")
			if repaired == (o.Method == "joint") {
				t.Errorf("%s, %s: the notes are %q", name, o.Method, o.Notes)
			}
		}
		if !slices.Equal(h.Data, before) {
			t.Errorf("%s: the recording has changed", name)
		}
	}
}

func TestHeldOutSamplesAreScoredAtTheirOwnTimes(t *testing.T) {
	g := jittered(captureGrid)
	h := capture(t, g, csi.Missing{Samples: []int{25}})
	for _, stretch := range []float64{1, 2} {
		delaysMs := runCapture(t, h, Setting{"interval", formatNumber(0.5 * stretch)}).Outcomes[0].Curve.DelayMs
		for i, sample := range []int{24, 26, 27} {
			want := stretch * 1e3 * (g.TimesS[sample] - g.TimesS[23])
			if len(delaysMs) != 3 || math.Abs(delaysMs[i]-want) > 1e-6 {
				t.Fatalf("the curve is at %v ms, and sample %d at %g", delaysMs, sample, want)
			}
		}
	}
	lost := runCapture(t, capture(t, g, csi.Missing{Samples: []int{24, 25, 26, 27}}))
	if !strings.Contains(lost.Outcomes[0].Unscored, "all lost") {
		t.Errorf("with nothing to score on: %+v", lost.Outcomes[0])
	}
}

func TestAPencilShrinksWithTheBandThatIsLeft(t *testing.T) {
	h := capture(t, captureGrid, csi.Missing{Subcarriers: []int{0, 1, 2, 3}})
	if o := runCapture(t, h, Setting{"K", "30"}).Outcomes[0]; len(o.Paths) == 0 {
		t.Errorf("got %+v", o)
	}
}

func TestAlignedPacketsArePredictedUpToTheirOwnPhaseAndDelay(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	h := capture(t, captureGrid, csi.Missing{Samples: []int{5}, Subcarriers: []int{16}})
	for sample := range h.Grid.Samples {
		cycles := random.Float64()
		slope := 0.05 * random.Float64()
		for i := range h.Sample(sample) {
			h.Sample(sample)[i] *= linalg.Phasor(cycles + slope*float64(i/h.Grid.Antennas()))
		}
	}
	for mode, cures := range map[string]bool{"none": false, "phase": false, "delay": true} {
		got := runCapture(t, h, Setting{"align", mode}).Outcomes[0].NMSEDB
		if cures && got > -25 || !cures && got < -10 {
			t.Errorf("align %s: %.1f dB", mode, got)
		}
	}
}

func TestARecordingsHolesMustLieOnItsGrid(t *testing.T) {
	for _, missing := range []csi.Missing{{Samples: []int{28}}, {Antennas: []int{-1}}, {Subcarriers: []int{3, 2}}} {
		h := capture(t, captureGrid, csi.Missing{})
		h.Missing = missing
		if _, err := Default().WithRecording(&Recording{Tensor: h}); err == nil {
			t.Errorf("%+v was taken", missing)
		}
	}
}

func threePaths(t *testing.T, settings ...Setting) Scenario {
	t.Helper()
	s, err := Default().With(append([]Setting{{"subcarriers", "32"}, {"paths", "3"}}, settings...)...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestReceiverFaultsHaveTheirStatedSize(t *testing.T) {
	received := func(settings ...Setting) *csi.Tensor {
		large := []Setting{{"samples", "200"}, {"subcarriers", "1"}, {"rows", "16"}, {"cols", "16"}}
		h, _, err := threePaths(t, append(large, settings...)...).CSI(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		return h
	}
	ideal := received()
	for _, name := range []string{"calibration-error", "phase-noise"} {
		sum := 0.0
		for i, z := range received(Setting{name, "10"}).Data {
			ratio := z / ideal.Data[i]
			sum += math.Pow(math.Atan2(imag(ratio), real(ratio))*180/math.Pi, 2)
		}
		if rmsDeg := math.Sqrt(sum / float64(len(ideal.Data))); math.Abs(rmsDeg-10) > 1.5 {
			t.Errorf("%s of 10° turns the CSI by %.1f°", name, rmsDeg)
		}
	}
	h := received(Setting{"lost-samples", "199"})
	if len(h.Missing.Samples) != 199 || linalg.Energy(h.Data) != linalg.Energy(ideal.Sample(199)) {
		t.Errorf("all but the last sample should be lost, not %v", h.Missing.Samples)
	}
	if _, err := Default().With(Setting{"lost-samples", "30"}); err == nil {
		t.Error("every sample was allowed to be lost")
	}
}

func TestAlignedPathsAreJudgedWithTheirCommonDoppler(t *testing.T) {
	r, err := Run(t.Context(), threePaths(t, Setting{"phase-noise", "90"}, Setting{"align", "phase"}))
	if err != nil {
		t.Fatal(err)
	}
	o := r.Outcomes[0]
	if o.Found() != 3 || o.RMSE.DopplerHz > 1 || r.Bound.Absent == "" {
		t.Errorf("found %d with %+v, and the bound %+v", o.Found(), o.RMSE, r.Bound)
	}
}

func TestTheCurveAgreesWithTheScoreOnARealReceiver(t *testing.T) {
	for _, fault := range []Setting{{"calibration-error", "5"}, {"align", "phase"}, {"lost-samples", "4"}} {
		r, err := Run(t.Context(), threePaths(t, fault))
		if err != nil {
			t.Fatal(err)
		}
		o := r.Outcomes[0]
		if onCurve := o.Curve.NMSEDB[slices.Index(o.Curve.DelayMs, 16)]; math.Abs(onCurve-o.NMSEDB) > 0.01 {
			t.Errorf("%v: %.2f dB on the curve, and %.2f in the score", fault, onCurve, o.NMSEDB)
		}
	}
}

func TestAHistoryThatIsAllLostHasNoScore(t *testing.T) {
	var lost []int
	for sample := range 24 {
		lost = append(lost, sample)
	}
	r := runCapture(t, capture(t, captureGrid, csi.Missing{Samples: lost}), Setting{"method", "mdmp,joint,auto"})
	for _, o := range append(r.Outcomes, r.NoPrediction) {
		if !strings.Contains(o.Unscored, "history is lost") {
			t.Errorf("%s: %+v", o.Method, o)
		}
	}
}

func TestSamplesInPairsAreMovedToTheStepBetweenThePairs(t *testing.T) {
	g := captureGrid
	for sample := range g.Samples {
		g.TimesS = append(g.TimesS, float64(sample/2)*g.IntervalS+float64(sample%2)*1e-5)
	}
	g.IntervalS = 0
	if o := runCapture(t, capture(t, g, csi.Missing{})).Outcomes[0]; o.NMSEDB > -20 {
		t.Errorf("%.1f dB: %q", o.NMSEDB, o.Notes)
	}
}

func TestGapsAreBridgedAllThroughALongHistory(t *testing.T) {
	faults := []Setting{{"samples", "120"}, {"lost-samples", "12"}, {"phase-noise", "90"}, {"align", "delay"}}
	r, err := Run(t.Context(), threePaths(t, append(faults, Setting{"rows", "2"}, Setting{"csi-delay", "4"})...))
	if err != nil {
		t.Fatal(err)
	}
	if got := r.Outcomes[0].NMSEDB; got > -20 {
		t.Errorf("%.1f dB", got)
	}
}
