package ui

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/model"
)

// pencilView surveys the selected parameter, and the pair of pencil sizes that it belongs to.
type pencilView struct {
	choices[pencilChoices]
	curve, grid survey
	area        screen.Rect
	suggesting  bool // a suggestion is owed once the survey is done
}

type pencilChoices struct {
	// mapping is true while the arrows move the map's cursor.
	mapping  bool
	col, row int
	// metric was picked while control was selected. With any other control, the view picks.
	metric  *report.Metric
	control *model.Param
}

type survey struct {
	task[sweep.Question, *sweep.Survey]
}

func (found *survey) ask(s *session, q sweep.Question) (started bool) {
	runner := s.runner
	started = found.ensure(s, q, func(ctx context.Context, progress func(*sweep.Survey)) (*sweep.Survey, error) {
		return q.Answer(ctx, runner, progress)
	})
	if found.value == nil {
		found.value = q.Empty()
	}
	return started
}

func (*pencilView) name() string { return "Pencil" }

func (v *pencilView) keys(s *session) []command {
	onMap := v.chosen.mapping && v.grid.value != nil
	mapHint := "map"
	if onMap {
		mapHint = "other pair"
	}
	return []command{
		keyLeft.hinted("←↑↓→", "move").when(onMap).does(func() { v.moveCursor(-1, 0) }),
		keyRight.when(onMap).does(func() { v.moveCursor(1, 0) }),
		keyDown.when(onMap).does(func() { v.moveCursor(0, -1) }),
		keyUp.when(onMap).does(func() { v.moveCursor(0, 1) }),
		keyEnter.hinted("enter", "adopt").when(onMap).does(func() { s.apply(v.cursorCell().Settings...) }),
		bind("g", "map of L×R or K×Q", "g").hinted("g", mapHint).anywhere().does(func() { v.openMap(s) }),
		bind("o", "chart another error", "o").hinted("o", "other error").does(func() { v.nextMetric(s) }),
		bind("b", "suggest a setting", "b").hinted("b", "suggest").anywhere().does(func() { v.suggesting = true }),
		keyEscape.when(v.suggesting).does(func() { v.suggesting = false }),
		keyEscape.hinted("esc", "back").when(onMap).does(func() { v.chosen.mapping = false }),
	}
}

// metrics returns what can be charted, which the method and the channel decide.
func metrics(s *session) []*report.Metric {
	if s.result == nil {
		return []*report.Metric{report.NMSEMetric, report.TimeMetric}
	}
	return report.Metrics(s.result)
}

// lead returns the metric of the map and of the largest chart: the one picked, or else the one that the control moves.
// The errors of a few found paths among many do not lead.
func (v *pencilView) lead(s *session) *report.Metric {
	all := metrics(s)
	if v.chosen.control == s.param() && slices.Contains(all, v.chosen.metric) {
		return v.chosen.metric
	}
	if _, isFew := v.fewFound(s); isFew {
		return report.NMSEMetric
	}
	for _, m := range all {
		if m.Governs(s.param()) {
			return m
		}
	}
	return report.NMSEMetric
}

func (v *pencilView) fewFound(s *session) (most int, isFew bool) {
	if v.chosen.mapping {
		return report.FewFound(v.grid.value, s.result)
	}
	return report.FewFound(v.curve.value, s.result)
}

func (v *pencilView) nextMetric(s *session) {
	all := metrics(s)
	next := (slices.Index(all, v.lead(s)) + 1) % len(all)
	v.chosen.metric = all[next]
	v.chosen.control = s.param()
}

func (v *pencilView) update(s *session, area screen.Rect) {
	const curvePoints = 25
	v.area = area
	if area.H == 0 {
		v.curve.rest()
		v.grid.rest()
		v.chosen.mapping = false
		v.suggesting = false
		return
	}
	parts := v.layout(s, area)
	switch {
	case s.param().Choices != nil:
		v.curve.abandon()
	case parts.curves.H > 0:
		v.curve.ask(s, sweep.Ask(s.scenario, s.param(), nil, curvePoints, 1))
	default:
		v.curve.rest()
	}
	if parts.grid.H > 0 {
		v.askMap(s)
	} else {
		v.grid.rest()
	}
	if v.suggesting {
		v.suggest(s)
	}
}

func (v *pencilView) suggest(s *session) {
	found := &v.curve
	if v.chosen.mapping {
		found = &v.grid
	}
	if found.value != nil && !found.done {
		s.say(fmt.Sprintf("Judging: %d of %d runs…", found.value.Done, found.value.Total))
		return
	}
	v.suggesting = false
	if found.value == nil {
		s.say("Select a number to get a suggestion for it.")
		return
	}
	best, cheapest, ok := found.value.Suggest()
	if !ok {
		s.say("No setting in this range could be scored.")
		return
	}
	s.notice = screen.Span{}
	s.open(&menu{
		title: "Suggestions",
		items: []menuItem{
			{"Most accurate", describeCell(best, report.NMSEMetric)},
			{"Cheapest within 1 dB", describeCell(cheapest, report.NMSEMetric)},
		},
		choose: func(i int) { s.apply([]sweep.Cell{best, cheapest}[i].Settings...) },
	})
}

// describeCell gives a cell's medians: of one metric, the NMSE and the run time.
func describeCell(cell sweep.Cell, lead *report.Metric) string {
	var settings []string
	for _, s := range cell.Settings {
		settings = append(settings, s.Name+" = "+s.Value)
	}
	subject := strings.Join(settings, ", ") + ": "
	switch {
	case cell.Infeasible != "":
		return subject + cell.Infeasible
	case len(cell.NMSEDB) == 0:
		return subject + "not run yet."
	}
	figures := report.NMSEMetric.Describe(cell.Trials) + " in " + report.TimeMetric.Describe(cell.Trials)
	if own := lead.Describe(cell.Trials); own != "" && lead != report.NMSEMetric && lead != report.TimeMetric {
		figures = own + ", " + figures
	}
	return subject + figures + ", over " + report.Count(len(cell.NMSEDB), "seed") + "."
}

func (v *pencilView) advice(s *session) string {
	m := method.Named(s.scenario.Methods()[0])
	switch {
	case !m.HasPencil() && (v.chosen.mapping || s.param().Group == "Pencil"):
		return m.Title + " takes no pencil sizes. Select another control, or press m for MDMP."
	case v.chosen.mapping && v.grid.value != nil:
		return describeCell(v.cursorCell(), v.lead(s))
	}
	if most, isFew := v.fewFound(s); isFew {
		return fmt.Sprintf("At best %d of %d paths are found; the path errors are theirs alone.", most, len(s.result.Truth))
	}
	return ""
}

func (v *pencilView) curveCharts(s *session, wanted ...*report.Metric) (charts []chart.Chart) {
	for _, m := range wanted {
		charts = append(charts, report.SurveyChart(v.curve.value, m, s.scenario, s.result))
	}
	return charts
}

// charts has every curve, also those that a low area has no room for, and the NMSE's map after any other.
func (v *pencilView) charts(s *session) (charts []chart.Chart) {
	parts := v.layout(s, v.area)
	if parts.curves.H > 0 && v.curve.value != nil {
		charts = v.curveCharts(s, v.leadFirst(s)...)
	}
	if parts.grid.H > 0 && v.grid.value != nil {
		for _, m := range slices.Compact([]*report.Metric{v.lead(s), report.NMSEMetric}) {
			charts = append(charts, v.mapChart(s, m))
		}
	}
	return charts
}

// leadFirst returns the lead metric, then the NMSE or else the cost, and then the rest.
func (v *pencilView) leadFirst(s *session) []*report.Metric {
	first := []*report.Metric{v.lead(s), report.NMSEMetric}
	if first[0] == report.NMSEMetric {
		first[1] = report.TimeMetric
	}
	rest := slices.DeleteFunc(metrics(s), func(m *report.Metric) bool { return slices.Contains(first, m) })
	return append(first, rest...)
}
