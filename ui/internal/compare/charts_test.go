package compare

import (
	"slices"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/experiment/compare"
	"github.com/mdmp-explorer/mdmp/internal/experiment/scenariotest"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/model"
)

func TestUnscoredMethodKeepsItsStroke(t *testing.T) {
	s := scenariotest.Small(t, "csi-delay=4.2")
	methods := []string{"mdmp", "pad", "none"}
	c, err := compare.New(model.NewRunner(1<<24)).Run(t.Context(), s, methods, func(compare.Comparison) {})
	if err != nil {
		t.Fatal(err)
	}
	for kind, want := range map[chart.Kind][]string{chart.Line: {"PAD", "MDMP"}, chart.Dashed: {"No prediction"}} {
		for _, ch := range charts(c) {
			var names []string
			for _, s := range ch.Series {
				if s.Kind == kind {
					names = append(names, s.Name)
				}
			}
			if len(names) < len(want) || !slices.Equal(names[:len(want)], want) {
				t.Errorf("the %s chart draws %q, want %q first", ch.Name, names, want)
			}
		}
	}
}

func TestCompareStartsWithTheQuickMethods(t *testing.T) {
	chosen := new(View).methods(scenariotest.Small(t, "method=pad"))
	for _, m := range method.All {
		if chosen[0] != "pad" || slices.Contains(chosen, m.Name) == m.Slow {
			t.Errorf("%s, with Slow = %v, and the choice %v", m.Name, m.Slow, chosen)
		}
	}
}
