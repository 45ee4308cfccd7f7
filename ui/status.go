package ui

import (
	"fmt"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/model"
)

func scoreStyle(o model.Outcome) screen.Style {
	switch {
	case o.Unscored != "":
		return screen.Dim
	case o.NMSEDB <= -10:
		return screen.Good
	case o.NMSEDB <= -3:
		return screen.Warn
	}
	return screen.Bad
}

// drawStatus writes the score, and after it as many facts as fit.
func (a *app) drawStatus(c *screen.Canvas, row screen.Rect) {
	r := a.result
	if r == nil {
		c.Text(row, "Estimating…", screen.Dim)
		return
	}
	o, style := r.Outcomes[0], screen.Dim
	if !a.stale() {
		style = scoreStyle(o)
	}
	row = c.Line(row, screen.Span{Text: "NMSE ", Style: screen.Strong}, screen.Span{Text: report.NMSE(o), Style: style})
	for _, earlier := range []struct {
		word   string
		result *model.Result
	}{{"pin", a.pinned}, {"was", a.before}} {
		if earlier.result != nil && earlier.result.Outcomes[0].Unscored == "" {
			row = c.Text(row, fmt.Sprintf(" (%s %s)", earlier.word, report.Decibels(earlier.result.Outcomes[0].NMSEDB)), screen.Dim)
			break
		}
	}
	facts := []string{"no prediction " + report.NMSE(r.NoPrediction), a.trustText(), report.PathCount(r, o)}
	if o.Method == method.MDMP {
		rows, cols := report.PencilSize(r.Scenario, 1)
		facts = append(facts, fmt.Sprintf("pencil %d×%d", rows, cols))
	} else {
		facts = append([]string{method.Named(o.Method).Title}, facts...)
	}
	for _, fact := range append(facts, report.Least(r.Bound)) {
		if fact != "" && screen.Width(fact)+2 <= row.W {
			row = c.Text(row, "  "+fact, screen.Plain)
		}
	}
}

// drawAdvice fills the rows under the status line: what matters most first, then the selected control's help, then the keys.
func (a *app) drawAdvice(c *screen.Canvas, area screen.Rect) {
	area, keys := area.CutTop(area.H - 1)
	v := a.views[a.current]
	switch {
	case a.notice.Text != "":
		area = c.Paragraph(area, a.notice.Text, a.notice.Style)
	case a.run.err != nil:
		area = c.Paragraph(area, sentence(a.run.err), screen.Bad)
	case v.advice(a) != "":
		area = c.Paragraph(area, v.advice(a), screen.Plain)
	default:
		for i, warning := range a.warnings {
			if i == 0 || len(screen.Wrap(warning, area.W)) <= area.H {
				area = c.Paragraph(area, warning, screen.Warn)
			}
		}
	}
	if help := a.param().Help; len(screen.Wrap(help, area.W)) <= area.H {
		c.Paragraph(area, help, screen.Dim)
	}
	hints := append(v.hints(), hint{"m", "method"}, hint{"p", "presets"}, hint{"tab", "view"}, hint{"n", "new seed"},
		hint{"u", "undo"}, hint{"z", "enlarge"}, hint{"space", "pin"}, hint{"s", "save"}, hint{"e", "export"}, hint{"?", "help"}, hint{"q", "quit"})
	if a.scenario.Recording() != nil {
		hints = slices.DeleteFunc(hints, func(h hint) bool { return h.keys == "n" || h.keys == "s" })
	}
	drawHints(c, keys, hints...)
}
