package sweepreport

import (
	"slices"
	"strconv"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/model"
)

func surveyOf(t *testing.T, p sweep.Plan) *sweep.Survey {
	t.Helper()
	s, err := sweep.NewSurvey(p)
	if err != nil {
		t.Fatal(err)
	}
	if err := p.Stream(t.Context(), func(r sweep.Run) error { s.Add(r); return nil }); err != nil {
		t.Fatal(err)
	}
	return s
}

// A window of one column gives no azimuth, so its paths are not the true ones.
func TestAnExportMarksTheSizesThatMissPaths(t *testing.T) {
	p := planOf(t, 3, "L=1:4")
	p.Fixed = scenariotest.Settings("seed=1 paths=2")
	s := surveyOf(t, p)
	for i := range s.Curves[0].Cells[0].Trials {
		first := &s.Curves[0].Cells[0].Trials[i]
		*first = s.Curves[0].Cells[1].Trials[i]
		first.Found = 1
	}
	c := allCurves(s, pathMetrics[2])
	if missed := seriesNamed(t, c, "paths missed"); !slices.Equal(missed.X, []float64{1}) || !isShaded(c, 1) || isShaded(c, 2) {
		t.Errorf("the marks are at %v, and the shades %v", missed.X, c.Shades)
	}
	if bound := seriesNamed(t, c, "CRB"); !slices.Equal(bound.X, []float64{2, 3, 4}) {
		t.Errorf("there is a bound at %v", bound.X)
	}
	if Title(s) != s.Base.Name+", 4×4 panel, SNR 30 dB; median of 3 trials, seeds 1 to 3" {
		t.Errorf("the title is %q", Title(s))
	}
}

func TestManyCurvesBecomeAMap(t *testing.T) {
	p := planOf(t, 1, "K=8,16", "snr=50:10:-5,inf")
	charts := Charts(surveyOf(t, p))
	drawn := slices.DeleteFunc(charts, func(c chart.Chart) bool { return c.TableOnly })
	if field := drawn[0].Map; field == nil || !slices.IsSorted(field.Y) || field.Values[0][0] < field.Values[len(field.Y)-1][0] {
		t.Errorf("got %+v", drawn[0])
	}
}

func TestFlagsGiveTheSurveysOwnValues(t *testing.T) {
	for _, p := range model.Params() {
		if p.Choices != nil || !p.AppliesTo(model.Default()) {
			continue
		}
		s := sweep.Ask(model.Default(), p, nil, 25, 1).Empty()
		flags := Flags(s)
		axis, err := sweep.ParseAxis(flags[0].Value)
		if err != nil || !slices.Equal(axis.Values, s.Axes[0].Values) || flags[1].Value != strconv.Itoa(s.Trials) {
			t.Errorf("%v gives %v, want %v: %v", flags, axis.Values, s.Axes[0].Values, err)
		}
	}
}
