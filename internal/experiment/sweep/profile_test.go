package sweep

import (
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
	profile, err := question.Answer(t.Context(), model.NewRunner(1<<24), func(*Profile) {})
	if err != nil {
		t.Fatal(err)
	}
	var values []float64
	for _, r := range profile.Results {
		values = append(values, k.Value(r.Scenario))
		if r.Scenario != with(s, "K", k.Text(r.Scenario)) {
			t.Errorf("more than K differs in\n%s", r.Scenario.TOML())
		}
	}
	if slices.Sort(values); !slices.Equal(values, []float64{1, 2, 3, 4, 5, 6, 7, 8}) {
		t.Errorf("K took the values %v", values)
	}
}
