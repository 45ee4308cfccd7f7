package channel

import (
	"math"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/experiment/aging"
	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/model"
)

func TestAFileHasNoWayAndItsBeamsEndWithItsSamples(t *testing.T) {
	s := scenariotest.With(t, scenariotest.Recorded(t, "h.npy"), "holdout=3")
	timeline, err := aging.Follow(t.Context(), model.NewRunner(0), s, 0)
	if err != nil {
		t.Fatal(err)
	}
	beams := pictureOf(timeline, focus{TimeMs: 1}).Beams
	if len(beams) != 2 || beams[1].Name != "gain" || math.Abs(beams[1].X.Max-1.5) > 1e-9 {
		t.Errorf("got %+v, want the beam and its gain over three samples of 0.5 ms", beams)
	}
}
