package ui

import (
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
	task[compareKey, compare.Comparison]
	comparer *compare.Comparer
	// toggled holds the methods that the user has switched on or off here.
	toggled map[string]bool
}

type compareKey struct {
	scenario model.Scenario
	methods  string
}

func (*compareView) name() string { return "Compare" }

func (v *compareView) start(s *session) error {
	v.comparer = compare.New(s.runner)
	v.toggled = map[string]bool{}
	return nil
}

func (v *compareView) keys(s *session) []command {
	return []command{
		bind("x", "methods to compare", "x").hinted("x", "methods").anywhere().does(func() { v.chooseMethods(s) }),
	}
}

func (v *compareView) charts(*session) []chart.Chart { return v.value.Charts() }

func (v *compareView) advice(*session) string {
	if v.err != nil {
		return sentence(v.err)
	}
	return strings.Join(v.value.Notes(), " ")
}

// chosen returns the scenario's method, and then the rest of its list, or all that are quick if it has none.
func (v *compareView) chosen(s model.Scenario) []string {
	listed := s.Methods()
	names := listed[:1:1]
	for _, m := range method.All {
		on, set := v.toggled[m.Name]
		if !set {
			on = slices.Contains(listed, m.Name) || len(listed) == 1 && !m.Slow
		}
		if m.Name != listed[0] && (on || m.Name == method.None) {
			names = append(names, m.Name)
		}
	}
	return names
}

func (v *compareView) update(s *session, area screen.Rect) {
	if area.H == 0 {
		v.rest()
		return
	}
	scenario, methods := s.scenario, v.chosen(s.scenario)
	v.ensure(s, compareKey{scenario, strings.Join(methods, ",")}, func(ctx context.Context, progress func(compare.Comparison)) (compare.Comparison, error) {
		return v.comparer.Run(ctx, scenario, methods, progress)
	})
	if v.value.Rows == nil {
		v.value = compare.Empty(scenario, methods)
	}
}

func (v *compareView) chooseMethods(s *session) {
	chosen, list := v.chosen(s.scenario), &menu{title: "Add or remove a method"}
	var names []string
	for _, m := range method.All {
		if m.Name == chosen[0] || m.Name == method.None {
			continue
		}
		mark := "[ ] "
		if slices.Contains(chosen, m.Name) {
			mark = "[x] "
		}
		names, list.items = append(names, m.Name), append(list.items, menuItem{mark + m.Title, m.About})
	}
	list.choose = func(i int) { v.toggled[names[i]] = !slices.Contains(chosen, names[i]) }
	s.open(list)
}

// shortenLegends names the methods as --method does.
func shortenLegends(charts []chart.Chart) {
	for _, ch := range charts {
		for i, series := range ch.Series {
			if at := slices.IndexFunc(method.All, func(m method.Method) bool { return m.Title == series.Name }); at >= 0 {
				ch.Series[i].Name = method.All[at].Name
			}
		}
	}
}

// titles say what the table holds, in fewer and fewer words.
func (v *compareView) titles(s model.Scenario) []string {
	at := "At " + report.Value(report.Param("csi-delay"), s)
	if s.Recording() != nil {
		return []string{"On the held-out samples"}
	} else if !v.value.HasRates() {
		return []string{at}
	}
	return []string{
		fmt.Sprintf("%s; sum rate in bit/s/Hz at %d dB, and its share of the stationary one", at, compare.QuotedSNRDB),
		fmt.Sprintf("%s; rate at %d dB", at, compare.QuotedSNRDB), at,
	}
}

func (v *compareView) draw(s *session, c *canvas, area screen.Rect) {
	top, table := area.CutTop(area.H - len(v.value.Rows) - 3)
	charts := v.charts(s)
	if top.W < 100 {
		shortenLegends(charts)
	}
	c.charts(top, charts)
	const progressWidth = 24
	inside := c.Box(table, chart.Fitting(v.titles(s.scenario), table.W-progressWidth), screen.Frame)
	line := func(row int, style screen.Style, name string, cells ...string) {
		label, rest := inside.Row(row).CutLeft(16)
		c.Text(label, name, style)
		for i, text := range cells {
			var cell screen.Rect
			cell, rest = rest.CutLeft(min([]int{12, 10, 20}[i], []int{rest.W / 3, rest.W * 2 / 5, rest.W - 1}[i]))
			c.Right(cell, screen.Span{Text: text, Style: map[bool]screen.Style{true: screen.Dim, false: screen.Plain}[row == 0]})
		}
	}
	line(0, screen.Dim, " Method", "NMSE", "Time", "Sum rate")
	for i, row := range v.value.Rows {
		nmse, elapsed := "…", "…"
		if o := row.Outcome; o != nil {
			nmse, elapsed = report.NMSE(*o), report.Duration(o.Elapsed)
		}
		line(i+1, report.MethodStyle(row.Method), " "+method.Named(row.Method).Title, nmse, elapsed, v.value.Share(row))
	}
	if v.err == nil {
		c.progress(table.Row(0), v.value.Done, v.value.Total)
	}
}
