package ui

import (
	"context"
	"fmt"
	"strings"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
)

// pencilView surveys the selected parameter, and the pair of pencil sizes that it belongs to.
type pencilView struct {
	curve, grid survey
	// mapping is true while the arrows move the map's cursor.
	mapping    bool
	col, row   int
	suggesting bool // a suggestion is owed once the survey is done
}

type survey struct {
	task[sweep.Question, *sweep.Survey]
}

func (s *survey) ask(a *app, q sweep.Question) tea.Cmd {
	runner := a.runner
	cmd := s.ensure(a.ctx, q, func(ctx context.Context, progress func(*sweep.Survey)) (*sweep.Survey, error) {
		return q.Answer(ctx, runner, progress)
	})
	if s.value == nil {
		s.value = q.Empty()
	}
	return cmd
}

const (
	pencilViewIndex = 2
	curvePoints     = 30
	factRows        = 8
	leastMapRows    = 11
)

func (*pencilView) name() string { return "Pencil" }

func (v *pencilView) hints() []hint {
	if v.mapping {
		return []hint{{"←↑↓→", "move"}, {"enter", "adopt"}, {"b", "suggest"}, {"g", "other pair"}, {"esc", "back"}}
	}
	return append(controlHints, hint{"g", "map"}, hint{"b", "suggest"})
}

// areas splits the view. A tall one shows the curves and the map together.
func (v *pencilView) areas(area screen.Rect) (curves, grid, facts screen.Rect) {
	if area.H >= 2*leastMapRows+factRows+2 {
		curves, area = area.CutTop((area.H - factRows) / 2)
		grid, facts = area.CutTop(area.H - factRows)
		return curves, grid, facts
	}
	top, facts := area.CutTop(max(leastMapRows, area.H-factRows))
	if v.mapping {
		return screen.Rect{}, top, facts
	}
	return top, screen.Rect{}, facts
}

func (v *pencilView) sync(a *app, shown bool) tea.Cmd {
	if !shown || a.width < minWidth || a.height < minHeight {
		v.curve.rest()
		v.grid.rest()
		v.mapping, v.suggesting = false, false
		return nil
	}
	var cmds []tea.Cmd
	curves, grid, _ := v.areas(a.layout().main)
	if p := a.param(); p.Choices != nil {
		v.curve.abandon()
	} else if curves.H > 0 {
		cmds = append(cmds, v.curve.ask(a, sweep.Ask(a.scenario, p, nil, curvePoints, 1)))
	} else {
		v.curve.rest()
	}
	if grid.H > 0 {
		x, y, most := "L", "R", 16
		if name := a.param().Name; name == "K" || name == "Q" {
			x, y, most = "K", "Q", 10
		}
		q := sweep.Ask(a.scenario, report.Param(x), report.Param(y), min(most, (grid.W-2-mapLabelWidth)/leastMapCell), min(most, grid.H-3))
		if cmd := v.grid.ask(a, q); cmd != nil {
			cmds = append(cmds, cmd)
			v.centreCursor(a)
		}
	} else {
		v.grid.rest()
	}
	if v.suggesting {
		v.suggest(a)
	}
	return tea.Batch(cmds...)
}

func (v *pencilView) press(a *app, msg tea.KeyMsg) bool {
	v.suggesting = false
	if !v.mapping || v.grid.value == nil {
		return false
	}
	s := v.grid.value
	switch {
	case key.Matches(msg, keyLeft):
		v.col = max(v.col-1, 0)
	case key.Matches(msg, keyRight):
		v.col = min(v.col+1, len(s.Xs)-1)
	case key.Matches(msg, keyDown):
		v.row = max(v.row-1, 0)
	case key.Matches(msg, keyUp):
		v.row = min(v.row+1, len(s.Ys)-1)
	case key.Matches(msg, keyEnter):
		a.apply(s.Cell(v.col, v.row).Settings...)
		return true
	case key.Matches(msg, keyEscape):
		v.mapping = false
		return true
	default:
		return false
	}
	return true
}

func (a *app) pencil() *pencilView {
	a.show(pencilViewIndex)
	return a.views[pencilViewIndex].(*pencilView)
}

// openMap moves the keys to the map, and from there to the other pair's.
func (a *app) openMap() {
	v := a.pencil()
	if name := a.param().Name; v.mapping && (name == "K" || name == "Q") {
		a.selectParam("L")
	} else if v.mapping {
		a.selectParam("K")
	}
	v.mapping = true
	v.centreCursor(a)
}

func (a *app) askSuggestion() { a.pencil().suggesting = true }

func (v *pencilView) suggest(a *app) {
	s := &v.curve
	if v.mapping {
		s = &v.grid
	}
	if s.value != nil && !s.done {
		a.say(fmt.Sprintf("Judging: %d of %d runs…", s.value.Done, s.value.Total))
		return
	}
	v.suggesting = false
	if s.value == nil {
		a.say("Select a number to get a suggestion for it.")
		return
	}
	best, cheapest, ok := s.value.Suggest()
	if !ok {
		a.say("No setting in this range could be scored.")
		return
	}
	a.notice = screen.Span{}
	a.dialog = &menu{
		title:  "Suggestions",
		items:  []menuItem{{"Most accurate", describeCell(best)}, {"Cheapest within 1 dB", describeCell(cheapest)}},
		choose: func(i int) { a.apply([]sweep.Cell{best, cheapest}[i].Settings...) },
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

func (v *pencilView) advice(a *app) string {
	if m := method.Named(a.scenario.Methods()[0]); m.Name != method.MDMP && (v.mapping || a.param().Group == "Pencil") {
		return m.Title + " takes no pencil sizes. Select another control, or press m for MDMP."
	}
	if !v.mapping || v.grid.value == nil {
		return ""
	}
	return describeCell(v.grid.value.Cell(v.col, v.row))
}

func (v *pencilView) charts(a *app) (charts []chart.Chart) {
	curves, grid, _ := v.areas(a.layout().main)
	if curves.H > 0 && v.curve.value != nil {
		charts = v.curve.value.Curves(a.scenario)
	}
	if grid.H > 0 && v.grid.value != nil && a.zoom == 0 {
		charts = append(charts, v.grid.value.Map())
	}
	return charts
}

func (v *pencilView) draw(a *app, c *screen.Canvas, area screen.Rect) {
	curves, grid, facts := v.areas(area)
	if a.zoom > 2 || curves.H == 0 {
		a.zoom = 0
	} else if a.zoom > 0 {
		curves, grid, facts = area, screen.Rect{}, screen.Rect{}
	}
	if v.curve.value == nil {
		drawWaiting(c, curves, v.name(), "Select a number on the left to chart its whole range.")
	} else if curves.H > 0 {
		a.drawCharts(c, curves, v.curve.value.Curves(a.scenario))
	}
	if grid.H > 0 && v.grid.value != nil {
		v.drawMap(a, c, grid)
	}
	drawFacts(c, facts, a.scenario, a.result)
	done, total := 0, 0
	for _, s := range []*sweep.Survey{v.curve.value, v.grid.value} {
		if s != nil {
			done, total = done+s.Done, total+s.Total
		}
	}
	drawProgress(c, facts.Row(0), done, total)
}

// drawProgress writes on the right of an edge until the work is done.
func drawProgress(c *screen.Canvas, edge screen.Rect, done, total int) {
	const width = 12
	if done < total {
		filled := width * done / total
		c.Right(edge.Inset(1, 0), screen.Span{Text: " " + strings.Repeat("━", filled), Style: screen.Accent},
			screen.Span{Text: strings.Repeat("┈", width-filled), Style: screen.Frame}, screen.Span{Text: fmt.Sprintf(" %d%% ", 100*done/total), Style: screen.Dim})
	}
}
