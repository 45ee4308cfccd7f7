package compare

import (
	"fmt"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/compare"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// table has a row for each method. The bars take what room is left, and the narrowest window has none for the SGCS.
func (v *View) table(width int) widget.Table {
	const leastBarWidth = 6
	name := widget.Column{Heading: widget.Heading("Method"), Width: 13, Left: true}
	nmse := widget.Column{Heading: widget.Heading("NMSE"), Width: 10}
	sgcs := widget.Column{Heading: widget.Heading("SGCS"), Width: 7}
	elapsed := widget.Column{Heading: widget.Heading("Time"), Width: 8}
	rate := widget.Column{Heading: widget.Heading("Sum rate"), Width: 12}
	nmseBar := widget.Column{Stretches: true, Gap: 1, Left: true}
	rateBar := nmseBar

	axis := v.nmseAxis()
	for i, row := range v.shown.Rows {
		fresh := v.work.Value.Rows[i]
		scores := v.scoresOf(row, axis)
		rateText, share := v.rateOf(row)
		name.Cells = append(name.Cells, widget.TextCell(method.Named(row.Method).Title, v.styleOf(row)))
		nmse.Cells = append(nmse.Cells, figure(scores.nmse, fresh.Outcome != nil))
		sgcs.Cells = append(sgcs.Cells, figure(scores.sgcs, fresh.Outcome != nil))
		elapsed.Cells = append(elapsed.Cells, figure(scores.elapsed, fresh.Outcome != nil))
		rate.Cells = append(rate.Cells, figure(rateText, fresh.Rates != nil || v.shown.NoRates != nil))
		nmseBar.Cells = append(nmseBar.Cells, widget.Cell{Gauge: scores.bar})
		rateBar.Cells = append(rateBar.Cells, widget.Cell{Gauge: share})
	}

	plain := widget.Table{name, nmse, sgcs, elapsed, rate}
	barWidth := plain.Spare(width) / 2
	switch {
	case barWidth < 0:
		return widget.Table{name, nmse, elapsed, rate}
	case barWidth < leastBarWidth:
		return plain
	}
	nmseBar.Heading = widget.Heading(chart.Fitting([]string{"shorter is better", ""}, barWidth-1))
	return widget.Table{name, nmse, nmseBar, sgcs, elapsed, rate, rateBar}
}

func (v *View) styleOf(row compare.Row) screen.Style {
	return report.MethodStyle(v.shown.Scenario(), row.Method)
}

// figure dims what is left over from the comparison before.
func figure(text string, isFresh bool) widget.Cell {
	if isFresh {
		return widget.TextCell(text, screen.Plain)
	}
	return widget.TextCell(text, screen.Dim)
}

// scores are a method's outcome, written out.
type scores struct {
	nmse, sgcs, elapsed string
	bar                 *chart.Gauge
}

func (v *View) scoresOf(row compare.Row, nmseAxis chart.Axis) scores {
	o := row.Outcome
	if o == nil {
		return scores{nmse: "…", sgcs: "…", elapsed: "…"}
	}
	written := scores{nmse: report.NMSE(*o), sgcs: "n/a", elapsed: report.Duration(o.Elapsed)}
	if o.Err != nil {
		written.nmse = "failed"
	}
	if o.Unscored == "" {
		written.sgcs = report.SGCS(o.SGCS)
		written.bar = &chart.Gauge{Axis: nmseAxis, Value: o.NMSEDB, Style: v.styleOf(row)}
	}
	return written
}

// rateOf writes a method's sum rate, and gives its share of the stationary one a bar.
func (v *View) rateOf(row compare.Row) (string, *chart.Gauge) {
	rate, share, hasRate := v.shown.QuotedRate(row)
	switch {
	case hasRate:
		bar := chart.Gauge{Axis: chart.Axis{Max: 1}, Value: min(share, 1), Style: v.styleOf(row)}
		return fmt.Sprintf("%.1f %3.0f%%", rate, 100*share), &bar
	case row.Rates == nil && v.shown.NoRates == nil:
		return "…", nil
	}
	return "n/a", nil
}

func (v *View) nmseAxis() chart.Axis {
	var outcomes []model.Outcome
	for _, row := range v.shown.Rows {
		if row.Outcome != nil {
			outcomes = append(outcomes, *row.Outcome)
		}
	}
	return report.NMSEBarAxis(outcomes)
}
