package report

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/model"
)

// smallResult runs three paths on a small grid, with settings written as "name=value".
func smallResult(t *testing.T, settings ...string) *model.Result {
	t.Helper()
	return runSmall(t, append([]string{"seed=1"}, settings...)...)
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
	picture := DrawPaths(r, nil, PathPicture{}, PathLook{})
	tails := seriesOfKind(t, picture.Angles, chart.Tails)
	var factor float64
	if _, err := fmt.Sscanf(strings.Replace(tails.Name, "k", "e3", 1), "error magnified %g×", &factor); err != nil || factor <= 1 {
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
	first := DrawPaths(smallResult(t), nil, PathPicture{}, PathLook{})
	picture := first
	for k := 15; k >= 6; k-- {
		picture = DrawPaths(smallResult(t, fmt.Sprint("K=", k)), nil, picture, PathLook{})
		sameFactors := picture.angleFactors == first.angleFactors && picture.dopplerFactors == first.dopplerFactors
		if !sameFactors || picture.Angles.X != first.Angles.X || picture.Dopplers.Y != first.Dopplers.Y {
			t.Fatalf("at K = %d the factors are %v and %v, or an axis moved", k, picture.angleFactors, picture.dopplerFactors)
		}
	}
	if noisy := DrawPaths(smallResult(t, "snr=-5"), nil, picture, PathLook{}); noisy.angleFactors.x >= first.angleFactors.x {
		t.Errorf("errors 50 times as large keep the factor %v", noisy.angleFactors.x)
	}
}

func TestOneWildEstimateGetsAMarkAndLeavesTheFactor(t *testing.T) {
	r := smallResult(t)
	wild := scenariotest.Edited(r, func(o *model.Outcome) { o.Paths[0].DopplerHz += 200 })
	picture := DrawPaths(wild, nil, PathPicture{}, PathLook{})
	marks := seriesOfKind(t, picture.Dopplers, chart.Marks)
	if len(marks.Y) != 1 || math.Abs(marks.Y[0]-wild.Outcomes[0].Paths[0].DopplerHz) > 1e-9 {
		t.Errorf("the marks are at %v", marks.Y)
	}
	if picture.dopplerFactors.y < 10 {
		t.Errorf("the factor fell to %v", picture.dopplerFactors.y)
	}
}
