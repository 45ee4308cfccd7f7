package sweepreport

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

func TestCurveShowsTheErrorThatTheControlMoves(t *testing.T) {
	now := runSmall(t, "")
	for control, want := range map[param.ID]string{
		param.L: "AOD error", param.R: "EOD error", param.K: "Delay error", param.Q: "Doppler error", param.SNR: "NMSE",
	} {
		if label := ControlCurves(model.ParamOf(control), nil, now, true)[0].Y.Label; !strings.HasPrefix(label, want) {
			t.Errorf("%s is charted as %q, want %q", control, label, want)
		}
	}
	if HasCurve(model.ParamOf(param.K), runSmall(t, "method=pad").Scenario) {
		t.Error("there is a curve over a size that the method does not read")
	}
}

func TestThePresentResultJoinsTheProfile(t *testing.T) {
	k := model.ParamOf(param.K)
	now := runSmall(t, "K=16")
	profile := sweep.AskProfile(now.Scenario, k).Empty()
	other := runSmall(t, "K=3")
	profile.Add(sweep.Run{Cell: []model.Setting{k.Setting(3)}, Scenario: other.Scenario, Result: other})

	curve := seriesNamed(t, ControlCurves(k, profile, now, true)[0], "")
	wantRatio := other.Outcomes[0].RMSE.DelayNs / now.Outcomes[0].RMSE.DelayNs
	if !slices.Equal(curve.X, []float64{3, 16}) || math.Abs(curve.Y[0]/curve.Y[1]-wantRatio) > 1e-9 {
		t.Errorf("the curve is %v over %v", curve.Y, curve.X)
	}
	if !profile.Curves[0].At(16).IsPending() {
		t.Error("charting changed the profile")
	}
}
