// Package pencil is the Pencil view: what a setting does to the errors, why, and what the best sizes are.
package pencil

import (
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/display/sweepreport"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// View charts the errors over the selected control. For the pencil's sizes it also has a map and the front of error against cost.
type View struct {
	view.Choices[choices]
	host view.Host
	area screen.Rect

	curve, pinned, grid study
	fronts              fronts
}

// mode says what fills the view and takes the arrows.
type mode int

const (
	onCurves mode = iota
	onMap
	onFront
)

type choices struct {
	mode mode
	// overSeeds has the trials vary the paths too, and not the noise alone.
	overSeeds bool
	// metric was picked while control was selected. With any other control, the view picks.
	metric  *sweepreport.Metric
	control *model.Param

	pair     int // of the map, counted from the one that suits the control
	col, row int // of the map's cursor
	// centredOn is the map whose cursor has been put on the present setting.
	centredOn sweep.Question

	goal     int // among tune.Goals
	fromBest int // the front's cursor, counted towards the cheap end
}

// New returns the view.
func New(host view.Host) *View { return &View{host: host} }

// Name implements view.View.
func (*View) Name() string { return "Pencil" }

// Keys implements view.View.
func (v *View) Keys(s view.Scene) []widget.Command {
	trials := "vary paths"
	if v.Chosen.overSeeds {
		trials = "same paths"
	}
	mapHint := "map"
	if v.Chosen.mode == onMap {
		mapHint = "other pair"
	}
	return slices.Concat(v.mapKeys(), v.frontKeys(), []widget.Command{
		widget.Bind("b", "best sizes at each cost", "b").Anywhere().Does(v.openFront).Hinted("b", "best sizes"),
		widget.Bind("g", "map of two sizes", "g").Hinted("g", mapHint).Anywhere().Does(v.openMap),
		widget.Bind("o", "chart another error", "o").Hinted("o", "other error").Does(func() { v.nextMetric(s) }),
		widget.Bind("x", "vary noise or paths", "x").Hinted("x", trials).When(v.Chosen.mode == onCurves && s.Scenario.HasNoise()).
			Does(func() { v.Chosen.overSeeds = !v.Chosen.overSeeds }),
		widget.KeyEscape.Hinted("esc", "back").When(v.Chosen.mode != onCurves).Does(func() { v.Chosen.mode = onCurves }),
	})
}

// metrics returns what can be charted, which the method and the channel decide.
func metrics(s view.Scene) []*sweepreport.Metric {
	if s.Result == nil {
		return []*sweepreport.Metric{sweepreport.NMSEMetric, sweepreport.TimeMetric}
	}
	return sweepreport.Metrics(s.Result)
}

// lead returns the metric of the largest chart: the one picked, or else the one that the control moves.
// The errors of a few found paths among many do not lead.
func (v *View) lead(s view.Scene) *sweepreport.Metric {
	all := metrics(s)
	if v.Chosen.control == s.Control() && slices.Contains(all, v.Chosen.metric) {
		return v.Chosen.metric
	}
	if v.Chosen.mode == onMap {
		return v.mapMetric(s)
	}
	if _, _, isFew := sweepreport.FewFound(v.curve.measured.Value); isFew {
		return sweepreport.NMSEMetric
	}
	return movedBy(s, s.Control())
}

func movedBy(s view.Scene, control *model.Param) *sweepreport.Metric {
	for _, m := range metrics(s) {
		if m.Governs(control) {
			return m
		}
	}
	return sweepreport.NMSEMetric
}

func (v *View) nextMetric(s view.Scene) {
	all := metrics(s)
	if v.Chosen.mode == onMap && v.grid.hasTheory() {
		all = slices.DeleteFunc(all, func(m *sweepreport.Metric) bool { return !m.HasTheory() })
	}
	next := (slices.Index(all, v.lead(s)) + 1) % len(all)
	v.Chosen.metric = all[next]
	v.Chosen.control = s.Control()
}

// onSize reports whether the selected control is one of MDMP's pencil sizes.
func onSize(s view.Scene) bool {
	return s.Control().In(param.PencilGroup) && s.Scenario.Method().HasConditions()
}

// Update implements view.Updater.
func (v *View) Update(s view.Scene, area screen.Rect) {
	v.area = area
	showsCurves := area.H > 0 && v.Chosen.mode == onCurves
	if showsCurves {
		v.askCurves(s)
	} else {
		v.curve.rest()
		v.pinned.rest()
	}

	rows := 0
	if showsCurves && onSize(s) {
		rows = chartRows(area)
	}
	if isOpen := area.H > 0 && v.Chosen.mode == onMap; isOpen || rows > 2 {
		v.askMap(s, isOpen)
	} else {
		v.grid.rest()
	}
	if isOpen := area.H > 0 && v.Chosen.mode == onFront; isOpen || rows > 1 {
		v.fronts.ask(v.host, s.Scenario, v.goal(), isOpen)
	} else {
		v.fronts.rest()
	}
}

// Steer goes back to the curves with the view, and puts the cursor of a new map on the present setting.
func (v *View) Steer(s view.Scene, area screen.Rect) {
	switch {
	case area.H == 0:
		v.Chosen.mode = onCurves
	case v.Chosen.mode == onMap && v.Chosen.centredOn != v.grid.expected.Key && v.grid.shown() != nil:
		v.Chosen.centredOn = v.grid.expected.Key
		found := v.grid.shown()
		v.pointAt(found.X.Value(s.Scenario), found.Y.Value(s.Scenario))
	}
}

// Advice implements view.Adviser.
func (v *View) Advice(s view.Scene) string {
	m := s.Scenario.Method()
	if !m.HasPencil() && (v.Chosen.mode == onMap || s.Control().In(param.PencilGroup)) {
		return m.Title + " takes no pencil sizes. Select another control, or press m for MDMP."
	}
	return ""
}

// Charts implements view.Charter. It has every curve, also those that are flat or that have no room.
func (v *View) Charts(s view.Scene) []chart.Chart {
	switch v.Chosen.mode {
	case onMap:
		return v.mapCharts(s, v.lead(s))
	case onFront:
		return v.frontCharts(s)
	}
	rows, hidden := v.arrange(s, v.area)
	return slices.Concat(slices.Concat(rows...), hidden)
}

// Draw implements view.View.
func (v *View) Draw(s view.Scene, c *widget.Canvas, area screen.Rect) {
	switch v.Chosen.mode {
	case onMap:
		v.drawMap(s, c, area)
	case onFront:
		v.drawFront(s, c, area)
	default:
		v.drawCurves(s, c, area)
	}
}
