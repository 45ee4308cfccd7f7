package ui

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
)

// pathsView lists each path's truth, estimate and error: on one line where there is room, and else on two.
type pathsView struct{ first, visible int }

func (*pathsView) name() string            { return "Paths" }
func (*pathsView) hints() []hint           { return append(controlHints, hint{"pgup/pgdn", "scroll"}) }
func (*pathsView) advice(*app) string      { return "" }
func (*pathsView) sync(*app, bool) tea.Cmd { return nil }

// charts returns the two charts of the paths.
func (*pathsView) charts(a *app) []chart.Chart {
	if a.result == nil {
		return nil
	}
	return report.Overview(a.result, a.pinned)[:2]
}

func (v *pathsView) press(_ *app, msg tea.KeyMsg) bool {
	switch {
	case key.Matches(msg, keyPageUp):
		v.first -= v.visible
	case key.Matches(msg, keyPageDown):
		v.first += v.visible
	default:
		return false
	}
	return true
}

const (
	pathLabelWidth = 6
	widePathCell   = 27
)

func (v *pathsView) draw(a *app, c *screen.Canvas, area screen.Rect) {
	if a.result == nil {
		drawWaiting(c, area, v.name(), "Estimating…")
		return
	}
	r, o := a.result, a.result.Outcomes[0]
	if len(o.Pairs) == 0 {
		note := "There are no paths, true or estimated."
		if o.Estimate == nil {
			note = method.Named(o.Method).Title + " finds no paths. Press m for a method that does."
		}
		drawWaiting(c, area, v.name(), note)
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
	v.visible = list.H / lines
	v.first = max(0, min(v.first, len(o.Pairs)-v.visible))
	a.targets = append(a.targets, target{area: area, wheel: func(up int) { v.first -= 3 * up }})

	label, cells, _ := pathColumns(header, lines)
	c.Right(label, screen.Span{Text: map[int]string{1: "#     dB", 2: "#, dB"}[lines], Style: screen.Dim})
	for i, name := range report.Quantities {
		c.Right(cells[i], screen.Span{Text: name, Style: screen.Strong})
	}
	last := min(len(o.Pairs), v.first+v.visible)
	for i := v.first; i < last; i++ {
		var rows screen.Rect
		rows, list = list.CutTop(lines)
		drawPath(c, rows, i+1, report.Row(r, o, o.Pairs[i]))
	}
	edge := area.Inset(1, 0).Row(area.H - 1)
	c.Text(edge, " "+strings.TrimSpace(report.PathCount(r, o)+"  "+report.Least(r.Bound))+" ", screen.Dim)
	if len(o.Pairs) > v.visible {
		c.Right(edge, screen.Span{Text: fmt.Sprintf(" %d-%d of %d ", v.first+1, last, len(o.Pairs)), Style: screen.Dim})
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

func drawPath(c *screen.Canvas, rows screen.Rect, number int, row report.PathRow) {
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

func drawPair(c *screen.Canvas, area screen.Rect, value, after screen.Span) {
	const afterWidth = 6
	if number, err := strconv.ParseFloat(value.Text, 64); err == nil && len(value.Text) >= area.W-afterWidth {
		value.Text = report.Fixed(number, 0)
	}
	left, right := area.CutLeft(area.W - afterWidth)
	c.Right(left, value)
	c.Right(right, after)
}
