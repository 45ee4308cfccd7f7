package ui

import (
	"fmt"

	"github.com/mdmp-explorer/mdmp/internal/method"
	"github.com/mdmp-explorer/mdmp/internal/report"
	"github.com/mdmp-explorer/mdmp/internal/screen"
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
	facts := []string{"no prediction " + report.NMSE(r.NoPrediction), report.PathCount(r, o)}
	if o.Method == method.MDMP {
		rows, cols := pencilSize(r.Scenario, 1)
		facts = append(facts, fmt.Sprintf("pencil %d×%d", rows, cols))
	} else {
		facts = append([]string{method.Named(o.Method).Title}, facts...)
	}
	for _, fact := range facts {
		if fact != "" && screen.Width(fact)+2 <= row.W {
			row = c.Text(row, "  "+fact, screen.Plain)
		}
	}
}

// pencilSize returns the size of the real pencil matrix of Algorithm 1 or 2.
func pencilSize(s model.Scenario, algorithm int) (rows, cols int) {
	g, p := s.Grid(), s.Options().Pencil
	window, length := p.K, g.Subcarriers
	if algorithm == 2 {
		window, length = p.Q, g.Samples
	}
	return p.L * p.R * window, 2 * (g.Cols - p.L + 1) * (g.Rows - p.R + 1) * (length - window + 1)
}

// drawAdvice fills the rows under the status line: what matters most first, then the selected control's help, then the keys.
func (a *app) drawAdvice(c *screen.Canvas, area screen.Rect) {
	area, keys := area.CutTop(area.H - 1)
	switch {
	case a.notice.Text != "":
		area = c.Paragraph(area, a.notice.Text, a.notice.Style)
	case a.run.err != nil:
		area = c.Paragraph(area, sentence(a.run.err), screen.Bad)
	case a.result != nil:
		for i, warning := range report.Warnings(a.result) {
			if i == 0 || len(screen.Wrap(warning, area.W)) <= area.H {
				area = c.Paragraph(area, warning, screen.Warn)
			}
		}
	}
	c.Paragraph(area, a.param().Label+": "+a.param().Help, screen.Dim)
	hints := append([]hint{{"↑↓", "select"}, {"←→", "adjust"}}, a.views[a.current].hints()...)
	drawHints(c, keys, append(hints, hint{"enter", "type"}, hint{"p", "presets"}, hint{"tab", "view"}, hint{"n", "new seed"},
		hint{"u", "undo"}, hint{"m", "method"}, hint{"z", "enlarge"}, hint{"?", "help"}, hint{"q", "quit"})...)
}
