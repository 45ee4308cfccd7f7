package report

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/model"
)

// smallResult runs three paths on a small grid, with settings written as "name=value".
func smallResult(t *testing.T, settings ...string) *model.Result {
	t.Helper()
	return runSmall(t, append([]string{"seed=1"}, settings...)...)
}

// withOutcome returns a copy of a result whose first outcome, with its own RMSE and paths, has been edited.
func withOutcome(r *model.Result, edit func(*model.Outcome)) *model.Result {
	o := r.Outcomes[0]
	rmse := *o.RMSE
	o.RMSE = &rmse
	o.Paths = slices.Clone(o.Paths)
	edit(&o)
	edited := *r
	edited.Outcomes = []model.Outcome{o}
	return &edited
}

func seriesOfKind(t *testing.T, c chart.Chart, kind chart.Kind) chart.Series {
	t.Helper()
	at := slices.IndexFunc(c.Series, func(s chart.Series) bool { return s.Kind == kind })
	if at < 0 {
		t.Fatalf("the %s chart has no series of kind %d", c.Name, kind)
	}
	return c.Series[at]
}

func TestTailsAreTheErrorsTimesTheStatedFactor(t *testing.T) {
	r := smallResult(t)
	picture := DrawPaths(r, nil, PathPicture{})
	tails := seriesOfKind(t, picture.Angles, chart.Tails)
	var factor float64
	if _, err := fmt.Sscanf(strings.Replace(tails.Name, "k", "e3", 1), "errors ×%g", &factor); err != nil || factor <= 1 {
		t.Fatalf("the tails are named %q", tails.Name)
	}
	for i, pair := range r.Outcomes[0].Nearest {
		truth, estimate := r.Truth[pair.Truth], r.Outcomes[0].Paths[pair.Estimate]
		across := (tails.ToX[i] - tails.X[i]) / (estimate.AODDeg - truth.AODDeg)
		up := (tails.ToY[i] - tails.Y[i]) / (estimate.EODDeg - truth.EODDeg)
		if tails.X[i] != truth.AODDeg || math.Abs(across/factor-1) > 1e-6 || math.Abs(up/factor-1) > 1e-6 {
			t.Errorf("path %d is magnified %g and %g times, but the chart says %g", i, across, up, factor)
		}
	}
}

func TestAxesAndFactorsHoldWhileASizeIsAdjusted(t *testing.T) {
	first := DrawPaths(smallResult(t), nil, PathPicture{})
	picture := first
	for k := 15; k >= 6; k-- {
		picture = DrawPaths(smallResult(t, fmt.Sprint("K=", k)), nil, picture)
		sameFactors := picture.angleFactors == first.angleFactors && picture.dopplerFactors == first.dopplerFactors
		if !sameFactors || picture.Angles.X != first.Angles.X || picture.Dopplers.Y != first.Dopplers.Y {
			t.Fatalf("at K = %d the factors are %v and %v, or an axis moved", k, picture.angleFactors, picture.dopplerFactors)
		}
	}
	if noisy := DrawPaths(smallResult(t, "snr=-5"), nil, picture); noisy.angleFactors.x >= first.angleFactors.x {
		t.Errorf("errors 50 times as large keep the factor %v", noisy.angleFactors.x)
	}
}

func TestOneWildEstimateGetsAMarkAndLeavesTheFactor(t *testing.T) {
	r := smallResult(t)
	wild := withOutcome(r, func(o *model.Outcome) { o.Paths[0].DopplerHz += 200 })
	picture := DrawPaths(wild, nil, PathPicture{})
	marks := seriesOfKind(t, picture.Dopplers, chart.Marks)
	if len(marks.Y) != 1 || math.Abs(marks.Y[0]-wild.Outcomes[0].Paths[0].DopplerHz) > 1e-9 {
		t.Errorf("the marks are at %v", marks.Y)
	}
	if picture.dopplerFactors.y < 10 {
		t.Errorf("the factor fell to %v", picture.dopplerFactors.y)
	}
}

// The gauge is as wide as at 80×24.
func TestATenthShowsAsANumberAndInTheBar(t *testing.T) {
	theme, err := screen.NewTheme(screen.NewRenderer(&strings.Builder{}), "auto", false)
	if err != nil {
		t.Fatal(err)
	}
	r := smallResult(t)
	delayBar := func(overBound float64) (number, bar string) {
		scaled := withOutcome(r, func(o *model.Outcome) { o.RMSE.DelayNs = overBound * o.RMSEBound.DelayNs })
		measured := Measure(scaled, r, "before", Accuracy{}).Bars[2]
		measured.Gauge.Label = ""
		canvas := screen.New(22, 1)
		measured.Gauge.Draw(canvas, canvas.Rect)
		return measured.Error, canvas.Render(theme)
	}
	for overBound := 0.7; overBound < 90; overBound *= 1.03 {
		number, bar := delayBar(overBound)
		nextNumber, nextBar := delayBar(1.1 * overBound)
		if number == nextNumber || bar == nextBar {
			t.Fatalf("a tenth more than %s %s shows as %s %s", number, bar, nextNumber, nextBar)
		}
	}
}

func TestAccuracySaysWhatItCannotKnow(t *testing.T) {
	for settings, want := range map[string]string{
		"method=pad": "PAD looks for no paths", "paths=0": "no paths to measure", "snr=-60": "0 of 3 paths found",
	} {
		a := Measure(smallResult(t, settings), nil, "", Accuracy{})
		if a.Yardstick != "" || !strings.Contains(a.Remarks[len(a.Remarks)-1][0], want) {
			t.Errorf("%s: the remarks are %q, want %q", settings, a.Remarks, want)
		}
	}
	if a := Measure(smallResult(t, "snr=inf"), nil, "", Accuracy{}); a.Yardstick != "resolution" {
		t.Errorf("without noise, the bars are set against the %q", a.Yardstick)
	}
	if a := Measure(smallResult(t, "rows=1"), nil, "", Accuracy{}); a.Bars[1].Error != "n/a" || a.Yardstick != "bound" {
		t.Errorf("one row gives the EOD an error of %q, against the %q", a.Bars[1].Error, a.Yardstick)
	}
}

func TestChangeIsToldFromTheNumbers(t *testing.T) {
	before := smallResult(t)
	for want, edit := range map[string]func(*model.Outcome){
		"K 16 → 5: delay error up 1.7×, AOD down 20%; NMSE 3.0 dB worse.": func(o *model.Outcome) {
			o.RMSE.DelayNs *= 1.7
			o.RMSE.AODDeg *= 0.8
			o.NMSEDB += 3
		},
		"K 16 → 5: path errors unchanged; NMSE unchanged (90% is from delay).": func(o *model.Outcome) {
			o.ErrorShare = &model.ErrorShare{Delay: 0.9, Other: 0.1}
		},
		"K 16 → 5: Doppler error down 4.0×; NMSE 12.0 dB better.": func(o *model.Outcome) {
			o.RMSE.DopplerHz /= 4
			o.NMSEDB -= 12
		},
	} {
		now := withOutcome(before, edit)
		now.Scenario = smallResult(t, "K=5").Scenario
		if got := Change(before, now)[0]; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	for setting, want := range map[string]string{
		"speed=30": "Speed 120 → 30 km/h: ", "order=2": "Order auto → 2: 3 → 2 paths found", "cols=3": "Columns 4 → 3: ",
	} {
		if got := Change(before, smallResult(t, setting))[0]; !strings.HasPrefix(got, want) {
			t.Errorf("got %q, want it to begin with %q", got, want)
		}
	}
}

func TestCurveShowsTheErrorThatTheControlMoves(t *testing.T) {
	now := smallResult(t)
	for control, want := range map[string]string{
		"L": "AOD error", "R": "EOD error", "K": "Delay error", "Q": "Doppler error", "snr": "NMSE",
	} {
		if label := ControlCurves(Param(control), nil, now, true)[0].Y.Label; !strings.HasPrefix(label, want) {
			t.Errorf("%s is charted as %q, want %q", control, label, want)
		}
	}
	others := []*model.Result{smallResult(t, "K=30"), smallResult(t, "K=3")}
	curve := seriesOfKind(t, ControlCurves(Param("K"), others, now, true)[0], chart.Line)
	wantRatio := others[1].Outcomes[0].RMSE.DelayNs / now.Outcomes[0].RMSE.DelayNs
	if !slices.Equal(curve.X, []float64{3, 16, 30}) || math.Abs(curve.Y[0]/curve.Y[1]-wantRatio) > 1e-9 {
		t.Errorf("the curve is %v over %v", curve.Y, curve.X)
	}
	if HasCurve(Param("K"), smallResult(t, "method=pad").Scenario) {
		t.Error("there is a curve over a size that the method does not read")
	}
}
