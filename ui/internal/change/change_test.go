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
		now := scenariotest.Edited(before, edit)
		now.Scenario = smallResult(t, "K=5").Scenario
		if got := Tell(before, now)[0]; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	for setting, want := range map[string]string{
		"speed=30": "Speed 120 → 30 km/h: ", "order=2": "Order auto → 2: 3 → 2 paths found", "cols=3": "Columns 4 → 3: ",
	} {
		if got := Tell(before, smallResult(t, setting))[0]; !strings.HasPrefix(got, want) {
			t.Errorf("got %q, want it to begin with %q", got, want)
		}
	}
}
