package pencil

import (
	"cmp"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/display/sweepreport"
	"github.com/mdmp-explorer/mdmp/ui/internal/change"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// chartRows returns how many rows of charts an area has room for.
func chartRows(area screen.Rect) int {
	const forTwo, forThree = 16, 32
	switch {
	case area.H >= forThree:
		return 3
	case area.H >= forTwo:
		return 2
	}
	return 1
}

func (v *View) curveChart(s view.Scene, m *sweepreport.Metric) chart.Chart {
	drawing := sweepreport.Drawing{Study: v.curve.surveys(), Now: s.Scenario, Result: s.Result, Pinned: s.Pinned}
	if s.Pinned != nil {
		drawing.Pin = v.pinned.surveys()
		drawing.PinName = "pin: " + cmp.Or(change.Differences(s.Pinned.Scenario, s.Scenario), "as now")
	}
	return drawing.Curve(m)
}

func (v *View) losesPaths() bool {
	return v.curve.surveys().LosesPaths() || v.pinned.surveys().LosesPaths()
}

// otherCurves returns all but the lead's: those that the control moves, the NMSE's first, and those that are flat.
func (v *View) otherCurves(s view.Scene) (moving, flat []chart.Chart) {
	others := slices.DeleteFunc(metrics(s), func(m *sweepreport.Metric) bool { return m == v.lead(s) })
	if at := slices.Index(others, sweepreport.NMSEMetric); at >= 0 {
		others = slices.Insert(slices.Delete(others, at, at+1), 0, sweepreport.NMSEMetric)
	}
	study := v.curve.surveys()
	if v.losesPaths() {
		moving = append(moving, v.curveChart(s, sweepreport.FoundMetric))
	}
	for _, m := range others {
		if study.Moves(m) {
			moving = append(moving, v.curveChart(s, m))
		} else {
			flat = append(flat, v.curveChart(s, m))
		}
	}
	return moving, flat
}

// arrange picks the charts of each row: the errors, then why they are so, and then the choice among the sizes.
func (v *View) arrange(s view.Scene, area screen.Rect) (rows [][]chart.Chart, hidden []chart.Chart) {
	const roomyWidth, wideWidth, fewValues = 84, 135, 24
	if v.curve.measured.Value == nil {
		return nil, nil
	}
	inRow := 2
	if area.W >= wideWidth {
		inRow = 3
	}
	moving, flat := v.otherCurves(s)
	var why, choice []chart.Chart
	if onSize(s) {
		why = weightCharts(s.Scenario, s.Control().ID())
		choice = slices.Concat(v.frontCharts(s), v.mapCharts(s, v.mapMetric(s)))
	}

	top := []chart.Chart{v.curveChart(s, v.lead(s))}
	losesPaths := v.losesPaths()
	low, high, _ := s.Control().Span(s.Scenario)
	leadNeedsWidth := area.W < roomyWidth && onSize(s) && high-low > fewValues && !losesPaths
	switch {
	case chartRows(area) == 1 && len(why) == 1 && !losesPaths: // a size on the panel has two, and shows the NMSE instead
		top = append(top, why...)
		why = nil
	case !leadNeedsWidth:
		taken := min(len(moving), inRow-1)
		top = append(top, moving[:taken]...)
		moving = moving[taken:]
	}

	rows = append(rows, top)
	rest := slices.Concat(why, choice, moving)
	for len(rows) < chartRows(area) && len(rest) > 0 {
		taken := min(len(rest), inRow)
		rows = append(rows, rest[:taken])
		rest = rest[taken:]
	}
	return rows, slices.Concat(rest, flat)
}

func (v *View) drawCurves(s view.Scene, c *widget.Canvas, area screen.Rect) {
	rows, _ := v.arrange(s, area)
	if rows == nil {
		c.Waiting(area, v.Name(), "Select a number on the left to chart its whole range.")
		return
	}
	if chartRows(area) > 1 {
		area = drawWords(c, area, v.explanations(s)...)
	}
	if len(rows) == 2 { // the errors deserve the odd row, and one more
		top, bottom := area.CutTop(area.H/2 + 1)
		c.ChartRow(top, rows[0])
		c.ChartRow(bottom, rows[1])
		return
	}
	for i, row := range area.Rows(len(rows)) {
		c.ChartRow(row, rows[i])
	}
}

// drawWords writes under the charts as many of the sentences as fit in two rows, or three in a tall area.
// It returns the area that is left.
func drawWords(c *widget.Canvas, area screen.Rect, sentences ...string) screen.Rect {
	rows := max(2, chartRows(area))
	above, words := area.CutTop(area.H - rows)
	words = words.Inset(1, 0)
	for i, sentence := range sentences {
		if sentence != "" && (i == 0 || len(screen.Wrap(sentence, words.W)) <= words.H) {
			words = c.Paragraph(words, sentence, screen.Plain)
		}
	}
	return above
}
