package report

import (
	"slices"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/experiment/compare"
	"github.com/mdmp-explorer/mdmp/model"
)

func TestUnscoredMethodKeepsItsStroke(t *testing.T) {
	s := smallResult(t, "csi-delay=4.2").Scenario
	methods := []string{"mdmp", "pad", "none"}
	c, err := compare.New(model.NewRunner(1<<24)).Run(t.Context(), s, methods, func(compare.Comparison) {})
	if err != nil {
		t.Fatal(err)
	}
	for kind, want := range map[chart.Kind][]string{chart.Line: {"PAD", "MDMP"}, chart.Dashed: {"No prediction"}} {
		for _, ch := range ComparisonCharts(c) {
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
