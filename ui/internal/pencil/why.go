package pencil

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/display/sweepreport"
	"github.com/mdmp-explorer/mdmp/internal/num/match"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/internal/theory"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
)

// windowAxis is the axis along which a pencil size lies.
type windowAxis struct {
	point          string // what stands along it
	length, window int
	own            *report.PathValue // which comes from a shift along it
	onPanel        bool
}

func axisOf(s model.Scenario, size param.ID) windowAxis {
	g := s.Grid()
	axis := windowAxis{window: int(s.Value(size))}
	switch size {
	case param.L:
		axis.point, axis.length, axis.onPanel = "column", g.Cols, true
	case param.R:
		axis.point, axis.length, axis.onPanel = "row", g.Rows, true
	case param.K:
		axis.point, axis.length = "subcarrier", g.Subcarriers
	default:
		axis.point, axis.length = "sample", g.Samples
	}
	isOwn := func(v report.PathValue) bool { return slices.Contains(v.Controls, size) }
	axis.own = &report.PathValues[slices.IndexFunc(report.PathValues, isOwn)]
	return axis
}

// doppler is the value whose error makes most of a prediction's.
var doppler = &report.PathValues[match.Doppler]

// weightCharts show how each point along a size's axis counts for a lone path: in the axis's own value, and
// for a size on the panel also in the Doppler.
func weightCharts(s model.Scenario, size param.ID) []chart.Chart {
	axis := axisOf(s, size)
	if axis.window < 2 {
		return nil
	}
	charts := []chart.Chart{axis.weightChart("weights", axis.own, theory.OwnWeights(axis.length, axis.window))}
	if axis.onPanel && s.Grid().Samples > 1 {
		charts = append(charts, axis.weightChart("weights_doppler", doppler, theory.CrossWeights(axis.length, axis.window)))
	}
	return charts
}

func (axis windowAxis) weightChart(name string, in *report.PathValue, weights theory.Weights) chart.Chart {
	window := chart.Series{Name: "this window", ShortName: "now", Style: in.Style}
	best := chart.Series{Name: "the best", ShortName: "best", Kind: chart.Dotted, Style: screen.Bound}
	scale := slices.Max(weights.Best)
	for i := range axis.length {
		middle := float64(i + 1)
		window.Add(middle-0.5, weights.Window[i]/scale)
		window.Add(middle+0.5, weights.Window[i]/scale)
		best.Add(middle, weights.Best[i]/scale)
	}
	loss := fmt.Sprintf("%.2f×", math.Sqrt(weights.Excess()))
	counts := "How each " + axis.point + " counts in "
	return chart.Chart{
		Name: name,
		Titles: []string{
			counts + "a lone path's " + in.Word + ": " + loss + " the least error",
			counts + in.Word + ": " + loss + " the least error",
			counts + in.Word + ": " + loss,
			in.Label + " weights: " + loss,
		},
		X:      chart.Axis{Label: axis.point, Min: 0.5, Max: float64(axis.length) + 0.5, Whole: true},
		Y:      chart.Fit("Weight", window.Y, best.Y, []float64{0}),
		Series: []chart.Series{best, window},
	}
}

// explanations say why the result is as it is, the most telling first.
func (v *View) explanations(s view.Scene) (sentences []string) {
	r := s.Result
	if r == nil {
		return nil
	}
	if most, of, isFew := sweepreport.FewFound(v.curve.measured.Value); isFew {
		sentences = append(sentences, fmt.Sprintf("At best %d of %d paths are found, and the errors cover only those.", most, of))
	}
	expected := r.TheoryOf(r.Outcomes[0])
	switch {
	case v.Chosen.overSeeds:
		sentences = append(sentences, "Each seed has different paths. The band is their range, which can hide a setting's effect.")
	case expected != nil && !expected.Holds():
		sentences = append(sentences, expected.Absent)
	}
	if !onSize(s) {
		return slices.Concat(sentences, []string{report.Gap(r, cmp.Or(v.lead(s).PathValue, doppler))}, smallestPanel(s))
	}

	axis := axisOf(s.Scenario, s.Control().ID())
	gap := report.Gap(r, cmp.Or(v.lead(s).PathValue, axis.own))
	if axis.onPanel {
		const tension = "%s is best with %s near N/3 or 2N/3, but Doppler near an end. The NMSE mostly follows Doppler."
		return append(sentences, fmt.Sprintf(tension, axis.own.Label, s.Control().Label), gap, tightest(r))
	}
	const boxes = "The window's weights come nearest the best at N/3 and 2N/3. L, R and other paths cost the rest."
	return append(sentences, gap, boxes, tightest(r))
}

// tightest names the paper's condition that has the least room, if there is little.
func tightest(r *model.Result) string {
	const ample = 3 // times the paths
	room := r.Scenario.Room()
	condition := room.Tightest()
	if condition.Paths >= ample*room.Paths {
		return ""
	}
	return fmt.Sprintf("%s = %d is the most paths that this pencil holds.", condition.Formula, condition.Paths)
}

func smallestPanel(s view.Scene) []string {
	paths := s.Scenario.Room().Paths
	if paths == 0 || !s.Control().In(param.PanelGroup) {
		return nil
	}
	return []string{report.SmallestPanelLine(report.PanelQuestion(s.Scenario, paths))}
}
