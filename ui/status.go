package ui

import (
	"fmt"
	"math"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/lesson"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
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
func (a *app) drawStatus(c *widget.Canvas, row screen.Rect) {
	r := a.Result
	if a.Awaited() {
		c.Text(row, "Estimating…", screen.Dim)
		return
	}
	const noticeable = 100 * time.Millisecond // dimming the score for a shorter wait is only a flicker
	o := r.Outcomes[0]
	score := screen.Span{Text: report.NMSE(o), Style: scoreStyle(o)}
	if a.Stale() && (o.Elapsed > noticeable || a.Failure != "") {
		score.Style = screen.Dim
	}
	step := a.Lesson.Step()
	gap := ""
	if step.Shows(lesson.NMSE) {
		row = c.Line(row, screen.Span{Text: "NMSE ", Style: screen.Strong}, score)
		row = c.Text(row, a.earlierScore(), screen.Dim)
		gap = "  "
	}
	write := func(fact lesson.Fact, text string) {
		if step.Shows(fact) && text != "" && screen.Width(gap+text) <= row.W {
			row = c.Text(row, gap+text, screen.Plain)
			gap = "  "
		}
	}
	m := method.Named(o.Method)
	if !m.HasConditions() {
		write(lesson.NMSE, m.Title)
	}
	write(lesson.NoPrediction, "no prediction "+report.NMSE(r.NoPrediction))
	write(lesson.Trust, a.trustText())
	write(lesson.Paths, report.PathCount(r, o))
	if theory := r.TheoryOf(o); theory.Holds() && !math.IsNaN(theory.NMSEDB) {
		write(lesson.Expected, "expect "+report.Decibels(theory.NMSEDB))
	}
	if m.HasConditions() {
		size := r.Scenario.Room().Matrix(1)
		write(lesson.PencilSize, fmt.Sprintf("pencil %d×%d", size.Rows, size.Cols))
	}
	write(lesson.Bound, report.Least(r.Bound))
}

// earlierScore is the pinned NMSE or the one before, in brackets, or "".
func (a *app) earlierScore() string {
	earlier, _ := a.Earlier()
	switch {
	case earlier == nil || earlier.Outcomes[0].Unscored != "":
		return ""
	case earlier == a.Pinned:
		return " (pin " + report.Decibels(earlier.Outcomes[0].NMSEDB) + ")"
	}
	return " (was " + report.Decibels(earlier.Outcomes[0].NMSEDB) + ")"
}

// trustText is the horizon in a few words, or a mark that it is on its way.
func (a *app) trustText() string {
	switch {
	case a.Trust != nil:
		return "trust " + report.Horizon(*a.Trust)
	case a.TrustFailure != "":
		return "trust n/a"
	}
	return "trust …"
}
