package sweep

import (
	"math"
	"slices"
	"testing"

	"github.com/mdmp-explorer/mdmp/model"
)

func TestProfileIsTheScenarioItselfAtEachValue(t *testing.T) {
	with := func(s model.Scenario, name, value string) model.Scenario {
		s, err := s.With(model.Setting{Name: name, Value: value})
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
	s := with(with(with(model.Default(), "rows", "4"), "cols", "4"), "subcarriers", "8")
	k, err := model.Lookup("K")
	if err != nil {
		t.Fatal(err)
	}
	question := AskProfile(s, k)
	if question != AskProfile(with(s, "K", "3"), k) {
		t.Error("adjusting K changes the question")
	}
	profile, err := question.Answer(t.Context(), model.NewRunner(1<<24), func(*Survey) {})
	if err != nil {
		t.Fatal(err)
	}
	for _, cell := range profile.Cells() {
		alone, err := model.Run(t.Context(), with(s, "K", cell.Settings[0].Value))
		if err != nil {
			t.Fatal(err)
		}
		if got := cell.Figures(NMSEDB); len(got) != 1 || math.Abs(got[0]-alone.Outcomes[0].NMSEDB) > 1e-6 {
			t.Errorf("K = %g gives %v, but %g dB alone", cell.X, got, alone.Outcomes[0].NMSEDB)
		}
	}
	if values := profile.Xs(); !slices.Equal(values, []float64{1, 2, 3, 4, 5, 6, 7, 8}) {
		t.Errorf("K took the values %v", values)
	}
}
