package change

import (
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/model"
)

func smallResult(t *testing.T, settings ...string) *model.Result {
	return scenariotest.Run(t, scenariotest.Small(t, settings...))
}

func TestTheExpectedEffectIsToldAndChanceIsNamed(t *testing.T) {
	before, shorter := smallResult(t), smallResult(t, "K=5")
	expect := func(delayRatio, riseDB float64, drawn func(*model.Outcome)) string {
		theory := *before.Theory
		theory.RMSE.DelayNs *= delayRatio
		theory.NMSEDB += riseDB
		now := scenariotest.Edited(before, func(o *model.Outcome) {
			o.ErrorShare = nil
			drawn(o)
		})
		now.Scenario, now.Theory = shorter.Scenario, &theory
		return Tell(before, now)[0]
	}
	for want, got := range map[string]string{
		"K 16 → 5: expect delay error up 1.7×; NMSE 3.0 dB worse.":                                     expect(1.7, 3, func(o *model.Outcome) { o.RMSE.DelayNs *= 5 }),
		"K 16 → 5: expect delay error up 20%; NMSE unchanged; this draw went the other way by chance.": expect(1.2, 0, func(o *model.Outcome) { o.RMSE.DelayNs /= 2 }),
		"K 16 → 5: expect path errors unchanged; NMSE unchanged; this draw's 3.6 dB is chance.":        expect(1, 0, func(o *model.Outcome) { o.NMSEDB -= 3.6 }),
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestWithoutATheoryADrawIsNoCause(t *testing.T) {
	before := smallResult(t)
	for setting, want := range map[string]string{
		"speed=30": "Speed 120 → 30 km/h: expect ", "cols=3": "Columns 4 → 3: expect ",
		"order=2": "Order auto → 2: in this one draw, 3 → 2 paths found", "phase-noise=5": "Phase noise 0 → 5 deg: in this one draw, ",
	} {
		if got := Tell(before, smallResult(t, setting))[0]; !strings.HasPrefix(got, want) {
			t.Errorf("got %q, want it to begin with %q", got, want)
		}
	}
}
