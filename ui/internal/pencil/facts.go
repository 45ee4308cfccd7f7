package pencil

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/model"
)

// The room that the facts take, with their frame.
const (
	factRows, factColumns = 8, 56
	briefFactRows         = 3
)

// drawFacts shows the pencils' sizes, the slack of each condition, the smallest panel, and the window on the panel.
// A low area gets only the condition with the least slack.
func drawFacts(c *screen.Canvas, area screen.Rect, s model.Scenario, r *model.Result) {
	paths := int(s.Value(param.Paths))
	if s.Recording() != nil && r != nil {
		paths = len(r.Outcomes[0].Paths)
	}
	titles := []string{"Spare room with P = " + report.Count(paths, "path"), fmt.Sprintf("Spare room, P = %d", paths)}
	inside := c.Box(area, chart.Fitting(titles, area.W-4), screen.Frame)
	if area.H <= briefFactRows {
		drawTightest(c, inside.Inset(1, 0), s, paths)
		return
	}
	if paths > 0 {
		smallestPanel := report.SmallestPanelLine(report.PanelQuestion(s, paths))
		c.Text(area.Inset(1, 0).Row(area.H-1), " "+smallestPanel+" ", screen.Dim)
	}
	const tableRows, leastWindowRows = factRows - 2, 5
	table, below := inside.CutTop(tableRows)
	beside := drawConditions(c, table, s, paths)
	_, below = below.CutTop(1)
	if below.H >= leastWindowRows {
		drawWindow(c, below.Inset(1, 0), s)
	} else {
		beside.H = inside.H
		drawWindow(c, beside, s)
	}
}

// slack writes how many more paths a condition has room for.
func slack(condition mdmpcore.Limit, paths int) screen.Span {
	spare := fmt.Sprintf("%+d", condition.Paths-paths)
	if condition.Paths < paths {
		return screen.Span{Text: "× " + spare, Style: screen.Bad}
	}
	return screen.Span{Text: spare, Style: screen.Good}
}

func drawTightest(c *screen.Canvas, row screen.Rect, s model.Scenario, paths int) {
	conditions := s.Options().Pencil.Limits(s.Grid())
	if len(conditions) == 0 {
		return
	}
	tightest := slices.MinFunc(conditions, func(a, b mdmpcore.Limit) int { return cmp.Compare(a.Paths, b.Paths) })
	formula := tightest.Formula
	if tightest.Grow == "" {
		formula = "2·shifts"
	}
	spare := c.Right(row, slack(tightest, paths))
	row.W -= spare.W + 1
	c.Text(row, chart.Fitting([]string{"Least: " + formula + " ≥ P", formula + " ≥ P"}, row.W), screen.Plain)
}

// conditionRows are the rows of the table. W stands for K or Q, so that both algorithms share a row.
var conditionRows = []struct {
	formula string
	grows   []string // the Grow of its conditions
}{
	{"L·R·(W−1) ≥ P", []string{"K", "Q"}},
	{"L·W·(R−1) ≥ P", []string{"R"}},
	{"R·W·(L−1) ≥ P", []string{"L"}},
	{"2·shifts ≥ P", []string{""}},
}

// drawConditions draws a column for each algorithm, and returns the area beside them.
func drawConditions(c *screen.Canvas, area screen.Rect, s model.Scenario, paths int) (beside screen.Rect) {
	const formulaWidth, columnWidth, headingRows = 14, 11, 2
	formulas, rest := area.CutLeft(formulaWidth)
	c.Text(formulas.Row(0), " Window W", screen.Dim)
	c.Text(formulas.Row(1), " Matrix", screen.Dim)
	for i, row := range conditionRows {
		c.Text(formulas.Row(headingRows+i), " "+row.formula, screen.Plain)
	}

	var columns [2]screen.Rect
	for i, heading := range []string{"K, Alg. 1", "Q, Alg. 2"} {
		columns[i], rest = rest.CutLeft(columnWidth)
		height, width := sweep.PencilSize(s, i+1)
		c.Right(columns[i].Row(0), screen.Span{Text: heading, Style: screen.Strong})
		c.Right(columns[i].Row(1), screen.Span{Text: fmt.Sprintf("%d×%d", height, width)})
	}
	for _, condition := range s.Options().Pencil.Limits(s.Grid()) {
		for i, row := range conditionRows {
			if slices.Contains(row.grows, condition.Grow) {
				c.Right(columns[condition.Algorithm-1].Row(headingRows+i), slack(condition, paths))
			}
		}
	}
	_, beside = rest.CutLeft(2)
	return beside
}

// windowPicture is the panel with the L×R window at its first place. A panel larger than the area is scaled down.
type windowPicture struct {
	cols, rows             int // as drawn
	windowCols, windowRows int
	rowsPerLine            int
}

// glyph returns what stands for an antenna, or for two above each other. Arrows show where the window can shift.
func (p windowPicture) glyph(col, line int) (rune, screen.Style) {
	firstRow := line * p.rowsPerLine
	onPanel := min(p.rowsPerLine, p.rows-firstRow)
	inWindow := min(p.rowsPerLine, p.windowRows-firstRow)
	switch {
	case col < p.windowCols && inWindow > 0 && p.rowsPerLine == 1:
		return '■', screen.Accent
	case col < p.windowCols && inWindow == 2:
		return '█', screen.Accent
	case col < p.windowCols && inWindow == 1:
		return '▀', screen.Accent
	case line == 0:
		return '→', screen.Dim
	case col == 0:
		return '↓', screen.Dim
	case onPanel == 2:
		return ':', screen.Dim
	}
	return '·', screen.Dim
}

func drawWindow(c *screen.Canvas, area screen.Rect, s model.Scenario) {
	const leastWidth, captionWidth = 8, 30
	if area.W < leastWidth || area.H == 0 {
		return
	}
	g := s.Grid()
	pencil := s.Options().Pencil
	p := windowPicture{cols: min(g.Cols, area.W), rowsPerLine: 1}
	if g.Rows > area.H {
		p.rowsPerLine = 2
	}
	p.rows = min(g.Rows, p.rowsPerLine*area.H)
	p.windowCols = max(1, (2*pencil.L*p.cols+g.Cols)/(2*g.Cols)) // rounded
	p.windowRows = max(1, (2*pencil.R*p.rows+g.Rows)/(2*g.Rows))

	pitch := 1 // a cell is half as wide as it is high
	if area.W >= 2*g.Cols-1 && p.rowsPerLine == 1 {
		pitch = 2
	}
	for line := 0; line*p.rowsPerLine < p.rows; line++ {
		for col := range p.cols {
			glyph, style := p.glyph(col, line)
			c.Set(area.X+pitch*col, area.Y+line, glyph, style)
		}
	}
	if _, caption := area.CutLeft(pitch*p.cols + 2); caption.W >= captionWidth {
		const words = "The window of %d columns × %d rows slides to %d × %d places on the panel. " +
			"Each place, at each shift in frequency or time, is a column of the matrix. " +
			"A larger window has more rows to part the paths, but fewer columns to average the noise."
		text := fmt.Sprintf(words, pencil.L, pencil.R, g.Cols-pencil.L+1, g.Rows-pencil.R+1)
		c.Paragraph(caption, text, screen.Dim)
	}
}
