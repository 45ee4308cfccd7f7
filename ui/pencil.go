package ui

import (
	"context"
	"fmt"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
)

// pencilView surveys the selected parameter, and the pair of pencil sizes that it belongs to.
type pencilView struct {
	choices[mapCursor]
	curve, grid survey
	area        screen.Rect
	suggesting  bool // a suggestion is owed once the survey is done
}

type mapCursor struct {
	// mapping is true while the arrows move the map's cursor.
	mapping  bool
	col, row int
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

const (
	curvePoints  = 30
	factRows     = 8
	leastMapRows = 11
)

func (*pencilView) name() string { return "Pencil" }

func (v *pencilView) keys(s *session) []command {
	grid := v.grid.value
	onMap := v.chosen.mapping && grid != nil
	mapHint := "map"
	if onMap {
		mapHint = "other pair"
	}
	return []command{
		keyLeft.hinted("←↑↓→", "move").when(onMap).does(func() { v.chosen.col = max(v.chosen.col-1, 0) }),
		keyRight.when(onMap).does(func() { v.chosen.col = min(v.chosen.col+1, len(grid.Xs)-1) }),
		keyDown.when(onMap).does(func() { v.chosen.row = max(v.chosen.row-1, 0) }),
		keyUp.when(onMap).does(func() { v.chosen.row = min(v.chosen.row+1, len(grid.Ys)-1) }),
		keyEnter.hinted("enter", "adopt").when(onMap).does(func() { s.apply(grid.Cell(v.chosen.col, v.chosen.row).Settings...) }),
		bind("g", "map of L×R or K×Q", "g").hinted("g", mapHint).anywhere().does(func() { v.openMap(s) }),
		bind("b", "suggest a setting", "b").hinted("b", "suggest").anywhere().does(func() { v.suggesting = true }),
		keyEscape.when(v.suggesting).does(func() { v.suggesting = false }),
		keyEscape.hinted("esc", "back").when(onMap).does(func() { v.chosen.mapping = false }),
	}
}

// areas splits the view. A tall one shows the curves and the map together.
func (v *pencilView) areas(area screen.Rect) (curves, grid, facts screen.Rect) {
	if area.H >= 2*leastMapRows+factRows+2 {
		curves, area = area.CutTop((area.H - factRows) / 2)
		grid, facts = area.CutTop(area.H - factRows)
		return curves, grid, facts
	}
	top, facts := area.CutTop(max(leastMapRows, area.H-factRows))
	if v.chosen.mapping {
		return screen.Rect{}, top, facts
	}
	return top, screen.Rect{}, facts
}

func (v *pencilView) update(s *session, area screen.Rect) {
	v.area = area
	if area.H == 0 {
		v.curve.rest()
		v.grid.rest()
		v.chosen.mapping, v.suggesting = false, false
		return
	}
	curves, grid, _ := v.areas(v.area)
	if p := s.param(); p.Choices != nil {
		v.curve.abandon()
	} else if curves.H > 0 {
		v.curve.ask(s, sweep.Ask(s.scenario, p, nil, curvePoints, 1))
	} else {
		v.curve.rest()
	}
	if grid.H > 0 {
		x, y, most := "L", "R", 16
		if name := s.param().Name; name == "K" || name == "Q" {
			x, y, most = "K", "Q", 10
		}
		q := sweep.Ask(s.scenario, report.Param(x), report.Param(y), min(most, (grid.W-2-mapLabelWidth)/leastMapCell), min(most, grid.H-3))
		if v.grid.ask(s, q) {
			v.centreCursor(s)
		}
	} else {
		v.grid.rest()
	}
	if v.suggesting {
		v.suggest(s)
	}
}

// openMap moves the keys to the map, and from there to the other pair's.
func (v *pencilView) openMap(s *session) {
	if name := s.param().Name; v.chosen.mapping && (name == "K" || name == "Q") {
		s.selectParam("L")
	} else if v.chosen.mapping {
		s.selectParam("K")
	}
	v.chosen.mapping = true
	v.centreCursor(s)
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
	s.dialog = &menu{
		title:  "Suggestions",
		items:  []menuItem{{"Most accurate", describeCell(best)}, {"Cheapest within 1 dB", describeCell(cheapest)}},
		choose: func(i int) { s.apply([]sweep.Cell{best, cheapest}[i].Settings...) },
	}
}

func describeCell(cell sweep.Cell) string {
	var settings []string
	for _, s := range cell.Settings {
		settings = append(settings, s.Name+" = "+s.Value)
	}
	text := strings.Join(settings, ", ") + ":"
	if len(cell.NMSEDB) > 0 {
		text += fmt.Sprintf(" %s dB in %.1f ms, over %s.", report.Decibels(stats.Median(cell.NMSEDB)), stats.Median(cell.ElapsedMs), report.Count(len(cell.NMSEDB), "seed"))
	} else if cell.Infeasible == "" {
		text += " not run yet."
	}
	return strings.TrimSpace(text + " " + cell.Infeasible)
}

func (v *pencilView) advice(s *session) string {
	if m := method.Named(s.scenario.Methods()[0]); !m.HasPencil() && (v.chosen.mapping || s.param().Group == "Pencil") {
		return m.Title + " takes no pencil sizes. Select another control, or press m for MDMP."
	}
	if !v.chosen.mapping || v.grid.value == nil {
		return ""
	}
	return describeCell(v.grid.value.Cell(v.chosen.col, v.chosen.row))
}

func (v *pencilView) charts(s *session) (charts []chart.Chart) {
	curves, grid, _ := v.areas(v.area)
	if curves.H > 0 && v.curve.value != nil {
		charts = report.SurveyCharts(v.curve.value, s.scenario)
	}
	if grid.H > 0 && v.grid.value != nil {
		charts = append(charts, report.SurveyMap(v.grid.value))
	}
	return charts
}

func (v *pencilView) draw(s *session, c *canvas, area screen.Rect) {
	curves, grid, facts := v.areas(area)
	if v.curve.value == nil {
		c.waiting(curves, v.name(), "Select a number on the left to chart its whole range.")
	} else if curves.H > 0 {
		c.charts(curves, report.SurveyCharts(v.curve.value, s.scenario))
	}
	if grid.H > 0 && v.grid.value != nil {
		v.drawMap(s, c, grid)
	}
	drawFacts(c.Canvas, facts, s.scenario, s.result)
	done, total := 0, 0
	for _, found := range []*sweep.Survey{v.curve.value, v.grid.value} {
		if found != nil {
			done, total = done+found.Done, total+found.Total
		}
	}
	c.progress(facts.Row(0), done, total)
}
