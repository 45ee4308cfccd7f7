package ui

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/compare"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/model"
)

// compareView sets the methods side by side: their errors, run times and sum rates.
type compareView struct {
	choices[toggledMethods]
	work     task[compareKey, compare.Comparison]
	comparer *compare.Comparer
	// shown is the work's comparison. What that still lacks comes from the one before, so that nothing flickers.
	shown compare.Comparison
}

// toggledMethods holds a bit for each of method.All that the user has switched on or off here.
type toggledMethods struct{ on, off uint64 }

func methodBit(name string) uint64 { return 1 << slices.Index(method.Names(), name) }

type compareKey struct {
	scenario model.Scenario
	methods  string
}

func (*compareView) name() string { return "Compare" }

func (v *compareView) start(s *session) error {
	v.comparer = compare.New(s.runner)
	return nil
}

func (v *compareView) keys(s *session) []command {
	return []command{
		bind("x", "methods to compare", "x").hinted("x", "methods").anywhere().does(func() { v.chooseMethods(s) }),
	}
}

func (v *compareView) charts(*session) []chart.Chart { return report.ComparisonCharts(v.shown) }

func (v *compareView) advice(*session) string {
	if v.work.err != nil {
		return sentence(v.work.err)
	}
	return strings.Join(v.work.value.Notes(), " ")
}

// methods returns the scenario's method, and then the rest of its list, or all that are quick if it has none.
func (v *compareView) methods(s model.Scenario) []string {
	listed := s.Methods()
	names := listed[:1:1]
	for _, m := range method.All {
		isUsual := slices.Contains(listed, m.Name) || len(listed) == 1 && !m.Slow
		isOn := isUsual && v.chosen.off&methodBit(m.Name) == 0 || v.chosen.on&methodBit(m.Name) != 0
		if m.Name != listed[0] && (isOn || m.Name == method.None) {
			names = append(names, m.Name)
		}
	}
	return names
}

func (v *compareView) update(s *session, area screen.Rect) {
	if area.H == 0 {
		v.work.rest()
		v.shown = compare.Comparison{}
		return
	}
	scenario := s.scenario
	methods := v.methods(scenario)
	comparer := v.comparer
	run := func(ctx context.Context, progress func(compare.Comparison)) (compare.Comparison, error) {
		return comparer.Run(ctx, scenario, methods, progress)
	}
	v.work.ensure(s, compareKey{scenario, strings.Join(methods, ",")}, run)
	if v.work.value.Rows == nil {
		v.work.value = compare.Empty(scenario, methods)
	}
	if v.work.done {
		v.shown = v.work.value
	} else {
		v.shown = filledFrom(v.work.value, v.shown)
	}
}

// filledFrom returns a comparison with its gaps filled from an older one.
func filledFrom(newer, older compare.Comparison) compare.Comparison {
	filled := newer
	filled.Shared = cmp.Or(newer.Shared, older.Shared)
	filled.Stationary = cmp.Or(newer.Stationary, older.Stationary)
	filled.Rows = slices.Clone(newer.Rows)
	for i, row := range filled.Rows {
		at := slices.IndexFunc(older.Rows, func(old compare.Row) bool { return old.Method == row.Method })
		if at >= 0 {
			filled.Rows[i].Outcome = cmp.Or(row.Outcome, older.Rows[at].Outcome)
		}
		if at >= 0 && newer.NoRates == nil {
			filled.Rows[i].Rates = cmp.Or(row.Rates, older.Rows[at].Rates)
		}
	}
	return filled
}

func (v *compareView) chooseMethods(s *session) {
	compared := v.methods(s.scenario)
	list := &menu{title: "Add or remove a method"}
	var names []string
	for _, m := range method.All {
		if m.Name == compared[0] || m.Name == method.None {
			continue
		}
		mark := "[ ] "
		if slices.Contains(compared, m.Name) {
			mark = "[x] "
		}
		names = append(names, m.Name)
		list.items = append(list.items, menuItem{mark + m.Title, m.About})
	}
	list.choose = func(i int) {
		bit := methodBit(names[i])
		if slices.Contains(compared, names[i]) {
			v.chosen = toggledMethods{on: v.chosen.on &^ bit, off: v.chosen.off | bit}
		} else {
			v.chosen.on |= bit
		}
	}
	s.open(list)
}

// titles say what the table holds, in fewer and fewer words.
func (v *compareView) titles(s model.Scenario) []string {
	at := "At " + report.Value(report.Param("csi-delay"), s)
	switch {
	case s.Recording() != nil:
		return []string{"On the held-out samples"}
	case v.shown.NoRates != nil:
		return []string{at}
	}
	return []string{
		fmt.Sprintf("%s; sum rate in bit/s/Hz at %d dB, and its share of the stationary one", at, compare.QuotedSNRDB),
		fmt.Sprintf("%s; sum rate in bit/s/Hz at %d dB", at, compare.QuotedSNRDB),
		fmt.Sprintf("%s; rate at %d dB", at, compare.QuotedSNRDB),
		at,
	}
}

func (v *compareView) draw(s *session, c *canvas, area screen.Rect) {
	const progressWidth = 24
	top, table := area.CutTop(area.H - len(v.shown.Rows) - 3)
	c.chartRow(top, v.charts(s))
	inside := c.Box(table, chart.Fitting(v.titles(s.scenario), table.W-progressWidth), screen.Frame).Inset(1, 0)
	if v.work.err == nil {
		c.progress(table.Row(0), v.shown.Done, v.shown.Total)
	}
	if v.shown.NoRates != nil {
		c.Text(table.Inset(1, 0).Row(table.H-1), " "+v.shown.NoRates.Error()+" ", screen.Dim)
	}

	headings := compareColumnsOf(inside.Row(0))
	c.Text(headings.name, "Method", screen.Dim)
	c.Right(headings.nmse, screen.Span{Text: "NMSE", Style: screen.Dim})
	c.Text(headings.nmseBar, chart.Fitting([]string{"shorter is better", ""}, headings.nmseBar.W), screen.Dim)
	c.Right(headings.sgcs, screen.Span{Text: "SGCS", Style: screen.Dim})
	c.Right(headings.time, screen.Span{Text: "Time", Style: screen.Dim})
	c.Right(headings.rate, screen.Span{Text: "Sum rate", Style: screen.Dim})
	axis := v.nmseAxis()
	for i := range v.shown.Rows {
		v.drawRow(c, compareColumnsOf(inside.Row(i+1)), i, axis)
	}
}

// compareColumns are the parts of a row of the table. The bars take what room is left.
type compareColumns struct{ name, nmse, nmseBar, sgcs, time, rate, rateBar screen.Rect }

func compareColumnsOf(row screen.Rect) (columns compareColumns) {
	const (
		nameWidth, nmseWidth, sgcsWidth, timeWidth, rateWidth = 13, 10, 7, 8, 12
		leastBarWidth                                         = 6
	)
	barWidth := (row.W - nameWidth - nmseWidth - sgcsWidth - timeWidth - rateWidth) / 2
	columns.name, row = row.CutLeft(nameWidth)
	columns.nmse, row = row.CutLeft(nmseWidth)
	if barWidth >= leastBarWidth {
		columns.nmseBar, row = row.CutLeft(barWidth)
		row, columns.rateBar = row.CutLeft(row.W - barWidth)
		_, columns.nmseBar = columns.nmseBar.CutLeft(1)
		_, columns.rateBar = columns.rateBar.CutLeft(1)
	}
	if barWidth >= 0 { // the narrowest window has no room for it
		columns.sgcs, row = row.CutLeft(sgcsWidth)
	}
	columns.time, columns.rate = row.CutLeft(timeWidth)
	return columns
}

func (v *compareView) nmseAxis() chart.Axis {
	var outcomes []model.Outcome
	for _, row := range v.shown.Rows {
		if row.Outcome != nil {
			outcomes = append(outcomes, *row.Outcome)
		}
	}
	return report.NMSEBarAxis(outcomes)
}

// drawRow dims what is left over from the comparison before.
func (v *compareView) drawRow(c *canvas, columns compareColumns, index int, nmseAxis chart.Axis) {
	row := v.shown.Rows[index]
	fresh := v.work.value.Rows[index]
	colour := report.MethodStyle(row.Method)
	write := func(cell screen.Rect, text string, isFresh bool) {
		span := screen.Span{Text: text}
		if !isFresh {
			span.Style = screen.Dim
		}
		c.Right(cell, span)
	}
	c.Text(columns.name, method.Named(row.Method).Title, colour)

	nmse := "…"
	sgcs := "…"
	elapsed := "…"
	if o := row.Outcome; o != nil {
		nmse = report.NMSE(*o)
		sgcs = "n/a"
		elapsed = report.Duration(o.Elapsed)
		if o.Unscored == "" {
			sgcs = report.SGCS(o.SGCS)
			chart.Gauge{Axis: nmseAxis, Value: o.NMSEDB, Style: colour}.Draw(c.Canvas, columns.nmseBar)
		}
	}
	write(columns.nmse, nmse, fresh.Outcome != nil)
	write(columns.sgcs, sgcs, fresh.Outcome != nil)
	write(columns.time, elapsed, fresh.Outcome != nil)

	rate, share, hasRate := v.shown.QuotedRate(row)
	switch {
	case hasRate:
		write(columns.rate, fmt.Sprintf("%.1f %3.0f%%", rate, 100*share), fresh.Rates != nil)
		chart.Gauge{Axis: chart.Axis{Max: 1}, Value: min(share, 1), Style: colour}.Draw(c.Canvas, columns.rateBar)
	case row.Rates == nil && v.shown.NoRates == nil:
		write(columns.rate, "…", false)
	default:
		write(columns.rate, "n/a", true)
	}
}
