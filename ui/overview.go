package ui

import (
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/model"
)

// overview shows the four live charts.
type overview struct {
	result, pinned *model.Result // that drawn was made from
	drawn          []chart.Chart
}

func (*overview) name() string                { return "Overview" }
func (*overview) hints() []hint               { return append(controlHints, hint{"enter", "type"}) }
func (*overview) advice(*app) string          { return "" }
func (*overview) press(*app, tea.KeyMsg) bool { return false }

// sync keeps each axis where it was, if the new data still suits it.
func (v *overview) sync(a *app, _ bool) tea.Cmd {
	if a.result == v.result && a.pinned == v.pinned {
		return nil
	}
	charts := report.Overview(a.result, a.pinned)
	if v.result != nil && v.result.Scenario.Name == a.result.Scenario.Name {
		for i, old := range v.drawn {
			charts[i].Y = old.Y.Steady(charts[i].Y)
			if old.Name == "dopplers" {
				charts[i].X = old.X.Steady(charts[i].X)
			}
		}
	}
	v.result, v.pinned, v.drawn = a.result, a.pinned, charts
	return nil
}

func (v *overview) draw(a *app, c *screen.Canvas, area screen.Rect) {
	if v.drawn == nil {
		drawWaiting(c, area, v.name(), "Estimating…")
		return
	}
	a.drawCharts(c, area, v.charts(a))
}

// charts marks the trusted horizon on the error chart.
func (v *overview) charts(a *app) []chart.Chart {
	charts := slices.Clone(v.drawn)
	for i, c := range charts {
		if t := a.trust.value; c.Name == "error" && t != nil && t[0].HorizonMs <= c.X.Max {
			mark := chart.Series{Name: "trust", Kind: chart.Upright, Style: screen.Warn, X: []float64{t[0].HorizonMs}}
			charts[i].Series = append([]chart.Series{mark}, c.Series...)
		}
	}
	return charts
}
