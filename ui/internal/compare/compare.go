// Package compare is the Compare view.
package compare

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
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/job"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// View sets the methods side by side: their errors, run times and sum rates.
type View struct {
	view.Choices[toggledMethods]
	host     view.Host
	work     job.Task[compareKey, compare.Comparison]
	comparer *compare.Comparer
	// shown is the work's comparison. What that still lacks comes from the one before, so that nothing flickers.
	shown compare.Comparison
}

// New returns the view.
func New(host view.Host) *View { return &View{host: host, comparer: compare.New(host.Runner())} }

// toggledMethods holds a bit for each method of the catalog that the user has switched on or off here.
type toggledMethods struct{ on, off uint64 }

func methodBit(s model.Scenario, name string) uint64 {
	return 1 << slices.Index(s.Catalog().Names(), name)
}

type compareKey struct {
	scenario model.Scenario
	methods  string
}

// Name implements view.View.
func (*View) Name() string { return "Compare" }

// Keys implements view.View.
func (v *View) Keys(s view.Scene) []widget.Command {
	return []widget.Command{
		widget.Bind("x", "methods to compare", "x").Hinted("x", "methods").Anywhere().Does(func() { v.chooseMethods(s) }),
	}
}

// Charts implements view.Charter.
func (v *View) Charts(view.Scene) []chart.Chart { return charts(v.shown) }

// Advice implements view.Adviser.
func (v *View) Advice(view.Scene) string {
	if v.work.Err != nil {
		return view.Sentence(v.work.Err)
	}
	return strings.Join(v.work.Value.Notes(), " ")
}

// methods returns the scenario's method, and then the rest of its list, or all that are quick if it has none.
func (v *View) methods(s model.Scenario) []string {
	listed := s.Methods()
	names := listed[:1:1]
	for _, m := range s.Catalog().All() {
		isUsual := slices.Contains(listed, m.Name) || len(listed) == 1 && !m.Slow
		isOn := isUsual && v.Chosen.off&methodBit(s, m.Name) == 0 || v.Chosen.on&methodBit(s, m.Name) != 0
		if m.Name != listed[0] && (isOn || m.Name == method.None) {
			names = append(names, m.Name)
		}
	}
	return names
}

// Update implements view.Updater.
func (v *View) Update(s view.Scene, area screen.Rect) {
	if area.H == 0 {
		v.work.Rest()
		v.shown = compare.Comparison{}
		return
	}
	scenario := s.Scenario
	methods := v.methods(scenario)
	comparer := v.comparer
	run := func(ctx context.Context, progress func(compare.Comparison)) (compare.Comparison, error) {
		return comparer.Run(ctx, scenario, methods, progress)
	}
	v.work.Ensure(v.host.Loop(), compareKey{scenario, strings.Join(methods, ",")}, run)
	if v.work.Value.Rows == nil {
		v.work.Value = compare.Empty(scenario, methods)
	}
	if v.work.Done {
		v.shown = v.work.Value
	} else {
		v.shown = filledFrom(v.work.Value, v.shown)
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

func (v *View) chooseMethods(s view.Scene) {
	compared := v.methods(s.Scenario)
	list := &widget.Menu{Title: "Add or remove a method"}
	var names []string
	for _, m := range s.Scenario.Catalog().All() {
		if m.Name == compared[0] || m.Name == method.None {
			continue
		}
		mark := "[ ] "
		if slices.Contains(compared, m.Name) {
			mark = "[x] "
		}
		names = append(names, m.Name)
		list.Items = append(list.Items, widget.MenuItem{Name: mark + m.Title, About: m.About})
	}
	list.Choose = func(i int) {
		bit := methodBit(s.Scenario, names[i])
		if slices.Contains(compared, names[i]) {
			v.Chosen = toggledMethods{on: v.Chosen.on &^ bit, off: v.Chosen.off | bit}
		} else {
			v.Chosen.on |= bit
		}
	}
	v.host.Open(list)
}

// titles say what the table holds, in fewer and fewer words.
func (v *View) titles(s model.Scenario) []string {
	at := "At " + report.Value(model.ParamOf(param.CSIDelay), s)
	switch {
	case s.Has(param.Holdout):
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

// Draw implements view.View.
func (v *View) Draw(s view.Scene, c *widget.Canvas, area screen.Rect) {
	const progressWidth = 24
	top, table := area.CutTop(area.H - len(v.shown.Rows) - 3)
	c.ChartRow(top, v.Charts(s))
	inside := c.Box(table, chart.Fitting(v.titles(s.Scenario), table.W-progressWidth), screen.Frame).Inset(1, 0)
	if v.work.Err == nil {
		c.ProgressOnEdge(table.Row(0), v.shown.Done, v.shown.Total)
	}
	if v.shown.NoRates != nil {
		c.Text(table.Inset(1, 0).Row(table.H-1), " "+v.shown.NoRates.Error()+" ", screen.Dim)
	}

	v.table(inside.W).Draw(c.Canvas, inside)
}
