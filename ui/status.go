package ui

import (
	"fmt"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/model"
)

func scoreStyle(o model.Outcome) screen.Style {
	switch {
	case o.Unscored != "":
		return screen.Dim
	case o.NMSEDB <= stats.UsefulDB:
		return screen.Good
	case o.NMSEDB <= -3:
		return screen.Warn
	}
	return screen.Bad
}

// drawStatus writes the score, and after it as many facts as fit.
func drawStatus(s *session, c *canvas, row screen.Rect) {
	r := s.result
	if r == nil {
		c.Text(row, "Estimating…", screen.Dim)
		return
	}
	o, style := r.Outcomes[0], screen.Dim
	if !s.stale() {
		style = scoreStyle(o)
	}
	row = c.Line(row, screen.Span{Text: "NMSE ", Style: screen.Strong}, screen.Span{Text: report.NMSE(o), Style: style})
	for _, earlier := range []struct {
		word   string
		result *model.Result
	}{{"pin", s.pinned}, {"was", s.before}} {
		if earlier.result != nil && earlier.result.Outcomes[0].Unscored == "" {
			row = c.Text(row, fmt.Sprintf(" (%s %s)", earlier.word, report.Decibels(earlier.result.Outcomes[0].NMSEDB)), screen.Dim)
			break
		}
	}
	facts := []string{"no prediction " + report.NMSE(r.NoPrediction), trustText(s.trust), report.PathCount(r, o)}
	if method.Named(o.Method).HasPencil() {
		rows, cols := sweep.PencilSize(r.Scenario, 1)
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

// trustText is the horizon in a few words, or a mark that it is on its way.
func trustText(trust *model.Trust) string {
	if trust == nil {
		return "trust …"
	}
	return "trust " + report.Horizon(*trust)
}
