package lessons

import (
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/lesson"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

const (
	verdictWidth = len("x Solved  ")
	// readingWidth is kept for a claim's present value, so that no value moves the layout.
	readingWidth = len(", now 0.00123 Hz ")
)

func claimWidth(claim lesson.Claim) int { return screen.Width(claim.String()) + readingWidth }

// goalRows puts as many of a goal's claims in each row as fit.
func goalRows(goal lesson.Goal, width int) (rows []lesson.Goal) {
	room := 0
	for _, claim := range goal {
		if claimWidth(claim) > room {
			rows = append(rows, nil)
			room = width - verdictWidth
		}
		rows[len(rows)-1] = append(rows[len(rows)-1], claim)
		room -= claimWidth(claim)
	}
	return rows
}

// GoalHeight returns the rows that DrawGoal needs, which is none without a goal.
func GoalHeight(s view.Scene, width int) int { return len(goalRows(s.Lesson.Step().Goal, width)) }

// DrawGoal writes what the step wants, the present values, and whether they solve it. It shows under every view.
func DrawGoal(s view.Scene, c *widget.Canvas, area screen.Rect) {
	verdict, claims := area.CutLeft(verdictWidth)
	if s.Solved() {
		c.Text(verdict.Row(0), "✓ Solved", screen.Good)
	} else {
		c.Text(verdict.Row(0), "○ Goal", screen.Selected)
	}
	for i, goal := range goalRows(s.Lesson.Step().Goal, area.W) {
		row := claims.Row(i)
		for _, claim := range goal {
			c.Line(row, screen.Span{Text: claim.String(), Style: screen.Strong}, reading(s, claim))
			_, row = row.CutLeft(claimWidth(claim))
		}
	}
}

func reading(s view.Scene, claim lesson.Claim) screen.Span {
	if s.Result == nil {
		return screen.Span{}
	}
	now := screen.Span{Text: ", now " + claim.Reading(s.Result), Style: screen.Warn}
	switch {
	case !s.Settled():
		now.Style = screen.Dim
	case claim.HoldsFor(s.Result):
		now.Style = screen.Good
	}
	return now
}
