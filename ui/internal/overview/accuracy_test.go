package overview

import (
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/model"
)

func smallResult(t *testing.T, settings ...string) *model.Result {
	return scenariotest.Run(t, scenariotest.Small(t, settings...))
}

// The gauge is as wide as at 80×24.
func TestATenthShowsAsANumberAndInTheBar(t *testing.T) {
	theme, err := screen.NewTheme(screen.NewRenderer(&strings.Builder{}), "auto", false)
	if err != nil {
		t.Fatal(err)
	}
	r := smallResult(t)
	delayBar := func(overBound float64) (number, bar string) {
		scaled := scenariotest.Edited(r, func(o *model.Outcome) { o.RMSE.DelayNs = overBound * o.RMSEBound.DelayNs })
		measured := measure(scaled, r, "before", accuracy{}).Bars[2]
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
		a := measure(smallResult(t, settings), nil, "", accuracy{})
		if a.Yardstick != "" || !strings.Contains(a.Remarks[len(a.Remarks)-1][0], want) {
			t.Errorf("%s: the remarks are %q, want %q", settings, a.Remarks, want)
		}
	}
	if a := measure(smallResult(t, "snr=inf"), nil, "", accuracy{}); a.Yardstick != "resolution" {
		t.Errorf("without noise, the bars are set against the %q", a.Yardstick)
	}
	if a := measure(smallResult(t, "rows=1"), nil, "", accuracy{}); a.Bars[1].Error != "n/a" || a.Yardstick != "bound" {
		t.Errorf("one row gives the EOD an error of %q, against the %q", a.Bars[1].Error, a.Yardstick)
	}
}
