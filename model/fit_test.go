package model

import (
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// A parameter that no method lists would never reach a fit.
func TestMethodsReadExactlyTheParametersThatSetSettings(t *testing.T) {
	for _, p := range params {
		s := Default()
		p.set(&s, 1)
		if tunes := s.settings != (method.Settings{}); tunes != method.Tunes(p.id) {
			t.Errorf("%s changes the settings: %v; a method reads it: %v", p.Name, tunes, !tunes)
		}
	}
}

func TestAFitOutlastsTheSettingsThatItDoesNotRead(t *testing.T) {
	runner := NewRunner(64 << 20)
	first := resultOf(t, runner, smallScenario(t, "method=joint")).Outcomes[0]
	for line, wantReused := range map[string]bool{"K=5 Q=3": true, "order=2": false} {
		o := resultOf(t, runner, smallScenario(t, "method=joint "+line)).Outcomes[0]
		if reused := o.Estimate == first.Estimate; reused != wantReused {
			t.Errorf("%s: the fit was reused: %v", line, reused)
		}
	}
}

func TestADraftIsAScoredResult(t *testing.T) {
	truth := newTarget(smallScenario(t, ""))
	var drafts []*Result
	hand := scoreDrafts(t.Context(), Result{Scenario: truth.scenario}, truth, method.Named(method.Joint), func(r *Result) {
		drafts = append(drafts, r)
	})
	strongest := []csi.Path{truth.Paths[0]}
	hand(method.Model{Predictor: method.PathSum(truth.Grid, strongest), Paths: &method.Paths{List: strongest}})
	if len(drafts) != 1 {
		t.Fatalf("%d drafts", len(drafts))
	}
	o := drafts[0].Outcomes[0]
	if want := outcomeOf(t, truth, strongest).NMSEDB; o.NMSEDB != want || o.Found() != 1 || len(o.Curve.NMSEDB) == 0 {
		t.Errorf("got %+v, want %v dB", o, want)
	}
}
