package ui

import (
	"fmt"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/model"
)

// drawFacts shows the pencils' sizes, the slack of each inequality, the smallest panel, and the window on the panel.
func drawFacts(c *screen.Canvas, area screen.Rect, s model.Scenario, r *model.Result) {
	const formulaWidth, columnWidth, leastPanel = 22, 11, 9
	paths := int(report.Param("paths").Value(s))
	if s.Recording() != nil && r != nil {
		paths = len(r.Outcomes[0].Paths)
	}
	inside := c.Box(area, "Slack for "+report.Count(paths, "path"), screen.Frame)
	if paths > 0 {
		c.Text(area.Inset(1, 0).Row(area.H-1), " "+report.BoundLine(report.BoundQuestion(s, paths))+" ", screen.Dim)
	}
	formulas, rest := inside.CutLeft(formulaWidth)
	columns := [2]screen.Rect{}
	columns[0], rest = rest.CutLeft(columnWidth)
	columns[1], rest = rest.CutLeft(columnWidth - 1)

	// W stands for K or Q, so that both algorithms share a row.
	rows := []struct{ formula, grow string }{{"L·R·(W−1) ≥ P", "KQ"}, {"L·W·(R−1) ≥ P", "R"}, {"R·W·(L−1) ≥ P", "L"}, {"2·shifts ≥ P", ""}}
	c.Text(formulas.Row(0), " Window W", screen.Dim)
	c.Text(formulas.Row(1), " Matrix", screen.Dim)
	for i, row := range rows {
		c.Text(formulas.Row(2+i), " "+row.formula, screen.Plain)
	}
	for i, column := range columns {
		height, width := sweep.PencilSize(s, i+1)
		c.Right(column.Row(0), screen.Span{Text: []string{"K, Alg. 1", "Q, Alg. 2"}[i], Style: screen.Strong})
		c.Right(column.Row(1), screen.Span{Text: fmt.Sprintf("%d×%d", height, width)})
	}
	for _, limit := range s.Options().Pencil.Limits(s.Grid()) {
		slack := screen.Span{Text: fmt.Sprintf("%+d", limit.Paths-paths), Style: screen.Good}
		if limit.Paths < paths {
			slack = screen.Span{Text: "× " + slack.Text, Style: screen.Bad}
		}
		for i, row := range rows {
			if row.grow == limit.Grow || limit.Grow != "" && strings.Contains(row.grow, limit.Grow) {
				c.Right(columns[limit.Algorithm-1].Row(2+i), slack)
			}
		}
	}
	if _, rest = rest.CutLeft(2); rest.W >= leastPanel {
		drawWindow(c, rest, s)
	}
}

// drawWindow draws the panel with the L×R window at its first place, and the trail of its shifts.
// A panel that is larger than the area is scaled down.
func drawWindow(c *screen.Canvas, area screen.Rect, s model.Scenario) {
	const captionWidth = 34
	g, p := s.Grid(), s.Options().Pencil
	pitch := 1
	if area.W >= 2*g.Cols {
		pitch = 2
	}
	stacked := 1 // rows of antennas in one line of text
	if g.Rows > area.H {
		stacked = 2
	}
	cols, rows := min(g.Cols, area.W), min(g.Rows, stacked*area.H)
	inWindow := func(row int) bool { return row < rows && (2*row+1)*g.Rows/(2*rows) < p.R }
	for y := 0; y*stacked < rows; y++ {
		for x := range cols {
			glyph, style := []rune("·:")[min(stacked, rows-y*stacked)-1], screen.Dim
			switch across := (2*x+1)*g.Cols/(2*cols) < p.L; {
			case across && inWindow(y*stacked+stacked-1):
				glyph, style = []rune("■█")[stacked-1], screen.Accent
			case across && inWindow(y*stacked):
				glyph, style = '▀', screen.Accent
			case y == 0:
				glyph = '→'
			case x == 0:
				glyph = '↓'
			}
			c.Set(area.X+pitch*x, area.Y+y, glyph, style)
		}
	}
	if _, caption := area.CutLeft(pitch*cols + 2); caption.W >= captionWidth {
		c.Paragraph(caption, fmt.Sprintf("The window of %d columns × %d rows slides to %d × %d places on the panel. Each place, at each shift in frequency or time, is a column of the matrix.",
			p.L, p.R, g.Cols-p.L+1, g.Rows-p.R+1), screen.Dim)
	}
}
