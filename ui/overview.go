package ui

import (
	tea "github.com/charmbracelet/bubbletea"

	"github.com/mdmp-explorer/mdmp/internal/chart"
	"github.com/mdmp-explorer/mdmp/internal/report"
	"github.com/mdmp-explorer/mdmp/internal/screen"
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
func (v *overview) charts(*app) []chart.Chart { return v.drawn }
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
	a.drawCharts(c, area, v.drawn)
}
