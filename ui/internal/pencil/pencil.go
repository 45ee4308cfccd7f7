// Package pencil is the Pencil view.
package pencil

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/display/sweepreport"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/job"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// View surveys the selected parameter, and the pair of pencil sizes that it belongs to.
type View struct {
	view.Choices[pencilChoices]
	host        view.Host
	curve, grid survey
	area        screen.Rect
	suggesting  bool // a suggestion is owed once the survey is done
}

// New returns the view.
func New(host view.Host) *View { return &View{host: host} }

type pencilChoices struct {
	// mapping is true while the arrows move the map's cursor.
	mapping  bool
	col, row int
	// centredOn is the map whose cursor has been put on the present setting.
	centredOn sweep.Question
	// metric was picked while control was selected. With any other control, the view picks.
	metric  *sweepreport.Metric
	control *model.Param
}

type survey struct {
	job.Task[sweep.Question, *sweep.Survey]
}

func (found *survey) ask(host view.Host, q sweep.Question) {
	runner := host.Runner()
	found.Ensure(host.Loop(), q, func(ctx context.Context, progress func(*sweep.Survey)) (*sweep.Survey, error) {
		return q.Answer(ctx, runner, progress)
	})
	if found.Value == nil {
		found.Value = q.Empty()
	}
}

// Name implements view.View.
func (*View) Name() string { return "Pencil" }

// Keys implements view.View.
func (v *View) Keys(s view.Scene) []widget.Command {
	onMap := v.Chosen.mapping && v.grid.Value != nil
	mapHint := "map"
	if onMap {
		mapHint = "other pair"
	}
	return []widget.Command{
		widget.KeyLeft.Hinted("←↑↓→", "move").When(onMap).Does(func() { v.moveCursor(-1, 0) }),
		widget.KeyRight.When(onMap).Does(func() { v.moveCursor(1, 0) }),
		widget.KeyDown.When(onMap).Does(func() { v.moveCursor(0, -1) }),
		widget.KeyUp.When(onMap).Does(func() { v.moveCursor(0, 1) }),
		widget.KeyEnter.Hinted("enter", "adopt").When(onMap).Does(func() { v.host.Apply(v.cursorCell().Settings...) }),
		widget.Bind("g", "map of L×R or K×Q", "g").Hinted("g", mapHint).Anywhere().Does(func() { v.openMap(s) }),
		widget.Bind("o", "chart another error", "o").Hinted("o", "other error").Does(func() { v.nextMetric(s) }),
		widget.Bind("b", "suggest a setting", "b").Hinted("b", "suggest").Anywhere().Does(func() { v.suggesting = true }),
		widget.KeyEscape.When(v.suggesting).Does(func() { v.suggesting = false }),
		widget.KeyEscape.Hinted("esc", "back").When(onMap).Does(func() { v.Chosen.mapping = false }),
	}
}

// metrics returns what can be charted, which the method and the channel decide.
func metrics(s view.Scene) []*sweepreport.Metric {
	if s.Result == nil {
		return []*sweepreport.Metric{sweepreport.NMSEMetric, sweepreport.TimeMetric}
	}
	return sweepreport.Metrics(s.Result)
}

// lead returns the metric of the map and of the largest chart: the one picked, or else the one that the control moves.
// The errors of a few found paths among many do not lead.
func (v *View) lead(s view.Scene) *sweepreport.Metric {
	all := metrics(s)
	if v.Chosen.control == s.Control() && slices.Contains(all, v.Chosen.metric) {
		return v.Chosen.metric
	}
	if _, _, isFew := v.fewFound(); isFew {
		return sweepreport.NMSEMetric
	}
	for _, m := range all {
		if m.Governs(s.Control()) {
			return m
		}
	}
	return sweepreport.NMSEMetric
}

func (v *View) fewFound() (most, of int, isFew bool) {
	if v.Chosen.mapping {
		return sweepreport.FewFound(v.grid.Value)
	}
	return sweepreport.FewFound(v.curve.Value)
}

func (v *View) nextMetric(s view.Scene) {
	all := metrics(s)
	next := (slices.Index(all, v.lead(s)) + 1) % len(all)
	v.Chosen.metric = all[next]
	v.Chosen.control = s.Control()
}

// Update implements view.Updater.
func (v *View) Update(s view.Scene, area screen.Rect) {
	const curvePoints = 25
	v.area = area
	if area.H == 0 {
		v.curve.Rest()
		v.grid.Rest()
		v.suggesting = false
		return
	}
	parts := v.layout(s, area)
	switch {
	case s.Control().Choices != nil:
		v.curve.Abandon()
	case parts.curves.H > 0:
		v.curve.ask(v.host, sweep.Ask(s.Scenario, s.Control(), nil, curvePoints, 1))
	default:
		v.curve.Rest()
	}
	if parts.grid.H > 0 {
		v.askMap(s)
	} else {
		v.grid.Rest()
	}
	if v.suggesting {
		v.suggest(s)
	}
}

func (v *View) suggest(s view.Scene) {
	found := &v.curve
	if v.Chosen.mapping {
		found = &v.grid
	}
	if found.Value != nil && !found.Done {
		v.host.Say(fmt.Sprintf("Judging: %d of %d runs…", found.Value.Done, found.Value.Total))
		return
	}
	v.suggesting = false
	if found.Value == nil {
		v.host.Say("Select a number to get a suggestion for it.")
		return
	}
	best, cheapest, ok := found.Value.Suggest()
	if !ok {
		v.host.Say("No setting in this range could be scored.")
		return
	}
	v.host.Say("")
	v.host.Open(&widget.Menu{
		Title: "Suggestions",
		Items: []widget.MenuItem{
			{Name: "Most accurate", About: describeCell(best, sweepreport.NMSEMetric)},
			{Name: "Cheapest within 1 dB", About: describeCell(cheapest, sweepreport.NMSEMetric)},
		},
		Choose: func(i int) { v.host.Apply([]sweep.Cell{best, cheapest}[i].Settings...) },
	})
}

// describeCell gives a cell's medians: of one metric, the NMSE and the run time.
func describeCell(cell sweep.Cell, lead *sweepreport.Metric) string {
	var settings []string
	for _, s := range cell.Settings {
		settings = append(settings, s.Name+" = "+s.Value)
	}
	subject := strings.Join(settings, ", ") + ": "
	switch {
	case cell.Infeasible != "":
		return subject + cell.Infeasible
	case !cell.IsScored():
		return subject + "not run yet."
	}
	figures := sweepreport.NMSEMetric.Describe(cell) + " in " + sweepreport.TimeMetric.Describe(cell)
	if own := lead.Describe(cell); own != "" && lead != sweepreport.NMSEMetric && lead != sweepreport.TimeMetric {
		figures = own + ", " + figures
	}
	return subject + figures + ", over " + report.Count(len(cell.Figures(sweep.NMSEDB)), "seed") + "."
}

// Advice implements view.Adviser.
func (v *View) Advice(s view.Scene) string {
	m := method.Named(s.Scenario.Methods()[0])
	switch {
	case !m.HasPencil() && (v.Chosen.mapping || s.Control().In(param.PencilGroup)):
		return m.Title + " takes no pencil sizes. Select another control, or press m for MDMP."
	case v.Chosen.mapping && v.grid.Value != nil:
		return describeCell(v.cursorCell(), v.lead(s))
	}
	if most, of, isFew := v.fewFound(); isFew {
		return fmt.Sprintf("At best %d of %d paths are found; the path errors are theirs alone.", most, of)
	}
	return ""
}

func (v *View) curveCharts(s view.Scene, wanted ...*sweepreport.Metric) (charts []chart.Chart) {
	for _, m := range wanted {
		charts = append(charts, sweepreport.Curve(v.curve.Value, m, s.Scenario, s.Result))
	}
	return charts
}

// Charts has every curve, also those that a low area has no room for, and the NMSE's map after any other.
func (v *View) Charts(s view.Scene) (charts []chart.Chart) {
	parts := v.layout(s, v.area)
	if parts.curves.H > 0 && v.curve.Value != nil {
		charts = v.curveCharts(s, v.leadFirst(s)...)
	}
	if parts.grid.H > 0 && v.grid.Value != nil {
		for _, m := range slices.Compact([]*sweepreport.Metric{v.lead(s), sweepreport.NMSEMetric}) {
			charts = append(charts, v.mapChart(s, m))
		}
	}
	return charts
}

// leadFirst returns the lead metric, then the NMSE or else the cost, and then the rest.
func (v *View) leadFirst(s view.Scene) []*sweepreport.Metric {
	first := []*sweepreport.Metric{v.lead(s), sweepreport.NMSEMetric}
	if first[0] == sweepreport.NMSEMetric {
		first[1] = sweepreport.TimeMetric
	}
	rest := slices.DeleteFunc(metrics(s), func(m *sweepreport.Metric) bool { return slices.Contains(first, m) })
	return append(first, rest...)
}
