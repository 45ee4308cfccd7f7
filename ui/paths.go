package ui

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
)

// pathsView lists each path's truth, estimate and error: on one line where there is room, and else on two.
type pathsView struct {
	choices[pathChoices]
	visible int // paths that fit
}

type pathChoices struct {
	first int // the path at the top
}

func (*pathsView) name() string { return "Paths" }

// charts returns the two charts of the paths.
func (*pathsView) charts(s *session) []chart.Chart {
	if s.result == nil {
		return nil
	}
	return report.Overview(s.result, s.pinned)[:2]
}

func (v *pathsView) keys(*session) []command {
	return []command{
		keyPageUp.listed("pgup pgdn", "scroll the list").hinted("pgup/pgdn", "scroll").does(func() { v.chosen.first -= v.visible }),
		keyPageDown.does(func() { v.chosen.first += v.visible }),
	}
}

// linesPerPath is 1 if the truth and the estimate fit side by side, or there is no truth.
func linesPerPath(s *session, area screen.Rect) int {
	if area.W-2 >= 2*pathLabelWidth+7+len(report.Quantities)*widePathCell || !report.HasTruth(s.result) {
		return 1
	}
	return 2
}

func (v *pathsView) update(s *session, area screen.Rect) {
	if s.result == nil || area.H == 0 {
		return
	}
	v.visible = (area.H - 3) / linesPerPath(s, area)
	v.chosen.first = max(0, min(v.chosen.first, len(s.result.Outcomes[0].Pairs)-v.visible))
}

const (
	pathLabelWidth = 6
	widePathCell   = 27
)

func (v *pathsView) draw(s *session, c *canvas, area screen.Rect) {
	if s.result == nil {
		c.waiting(area, v.name(), "Estimating…")
		return
	}
	r, o := s.result, s.result.Outcomes[0]
	if len(o.Pairs) == 0 {
		note := "There are no paths, true or estimated."
		if o.Estimate == nil {
			note = method.Named(o.Method).Title + " finds no paths. Press m for a method that does."
		}
		c.waiting(area, v.name(), note)
		return
	}
	lines, title := 2, "Paths: true ± CRB, over the estimate and its error"
	if area.W-2 >= 2*pathLabelWidth+7+len(report.Quantities)*widePathCell {
		lines, title = 1, "Paths: true ± CRB, estimate and error"
	}
	if r.Bound.Paths == nil {
		title = strings.Replace(title, " ± CRB", "", 1)
	}
	if !report.HasTruth(r) {
		lines, title = 1, "Estimated paths"
	}
	header, list := c.Box(area, title, screen.Frame).CutTop(1)
	c.onWheel(area, func(up int) { v.chosen.first -= 3 * up })

	label, cells, _ := pathColumns(header, lines)
	c.Right(label, screen.Span{Text: map[int]string{1: "#     dB", 2: "#, dB"}[lines], Style: screen.Dim})
	for i, name := range report.Quantities {
		c.Right(cells[i], screen.Span{Text: name, Style: screen.Strong})
	}
	last := min(len(o.Pairs), v.chosen.first+v.visible)
	for i := v.chosen.first; i < last; i++ {
		var rows screen.Rect
		rows, list = list.CutTop(lines)
		drawPath(c, rows, i+1, report.Row(r, o, o.Pairs[i]))
	}
	edge := area.Inset(1, 0).Row(area.H - 1)
	c.Text(edge, " "+strings.TrimSpace(report.PathCount(r, o)+"  "+report.Least(r.Bound))+" ", screen.Dim)
	if len(o.Pairs) > v.visible {
		c.Right(edge, screen.Span{Text: fmt.Sprintf(" %d-%d of %d ", v.chosen.first+1, last, len(o.Pairs)), Style: screen.Dim})
	}
}

func pathColumns(rows screen.Rect, lines int) (label screen.Rect, cells [len(report.Quantities)]screen.Rect, rest screen.Rect) {
	label, rest = rows.CutLeft(pathLabelWidth*(3-lines) - 1)
	width := min(rest.W/len(cells), 22)
	if lines == 1 {
		width = min(widePathCell, rest.W/len(cells))
	}
	for i := range cells {
		if i == len(cells)-1 && rest.W < width+len(cells) { // Dopplers are the longest
			width = rest.W
		}
		cells[i], rest = rest.CutLeft(width)
	}
	return label, cells, rest
}

func drawPath(c *canvas, rows screen.Rect, number int, row report.PathRow) {
	label, cells, rest := pathColumns(rows, rows.H)
	for i, cell := range row.Cells {
		if cell.True == "" && !row.False { // there is no truth to set beside it
			c.Right(cells[i], screen.Span{Text: cell.Estimate, Style: screen.Series})
			continue
		}
		// Each half holds a value and, after it, a note or the error.
		top, bottom := cells[i].Row(0), cells[i].Row(1)
		if rows.H == 1 {
			top, bottom = cells[i].CutLeft(cells[i].W / 2)
		}
		note := screen.Span{Style: screen.Dim}
		if cell.Aliased {
			note = screen.Span{Text: "alias", Style: screen.Warn}
		} else if cell.Bound != "" {
			note = screen.Span{Text: "±" + cell.Bound, Style: screen.Good}
		}
		drawPair(c, top, screen.Span{Text: cell.True, Style: screen.Truth}, note)
		drawPair(c, bottom, screen.Span{Text: cell.Estimate, Style: screen.Series}, screen.Span{Text: cell.Error, Style: screen.Dim})
	}
	if rows.H == 1 {
		c.Right(label, screen.Span{Text: fmt.Sprint(number), Style: screen.Strong}, screen.Span{Text: fmt.Sprintf(" %6s", row.PowerDB), Style: screen.Dim})
	} else {
		c.Text(label.Row(0), fmt.Sprint(number), screen.Strong)
		c.Right(label.Row(1), screen.Span{Text: row.PowerDB, Style: screen.Dim})
		rest = cells[0].Row(map[bool]int{true: 1}[row.Missed])
	}
	if row.Missed {
		c.Text(rest, " missed", screen.Bad)
	} else if row.False {
		c.Text(rest, " false", screen.Bad)
	}
}

func drawPair(c *canvas, area screen.Rect, value, after screen.Span) {
	const afterWidth = 6
	if number, err := strconv.ParseFloat(value.Text, 64); err == nil && len(value.Text) >= area.W-afterWidth {
		value.Text = report.Fixed(number, 0)
	}
	left, right := area.CutLeft(area.W - afterWidth)
	c.Right(left, value)
	c.Right(right, after)
}
