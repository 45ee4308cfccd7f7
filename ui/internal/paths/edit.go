package paths

import (
	"fmt"
	"math"
	"strings"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// editKeys add, copy and delete paths. Their values are controls, which the frame's keys adjust.
func (v *View) editKeys(s view.Scene) []widget.Command {
	number := s.Path
	if number == 0 && len(v.rows) > 0 {
		number = v.rows[v.cursor()].Number
	}
	isGenerated := s.Scenario.Has(param.Paths)
	isTrue := isGenerated && number > 0 && float64(number) <= s.Scenario.Value(param.Paths)
	keys := []widget.Command{
		widget.Bind("+", "add a path", "+", "=").When(isGenerated).Does(func() { v.add(s.Scenario, newRow(s.Scenario)) }),
		widget.Bind("*", "copy the path", "*").When(isTrue).Does(func() { v.add(s.Scenario, rowOf(s.Scenario, number)) }),
		widget.Bind("-  delete", "delete the path", "-", "delete").When(isTrue).Does(func() {
			v.host.Apply(model.Setting{Name: string(param.WholePath.Of(number)), Value: param.NoPath})
		}),
		widget.KeyEscape.Listed("esc", "put its values away").When(s.Path > 0).Does(func() { v.host.ShowPath(0) }),
	}
	if s.Path > 0 {
		keys[0] = keys[0].Hinted("+", "add")
		keys[1] = keys[1].Hinted("*", "copy")
		keys[2] = keys[2].Hinted("-", "delete")
	}
	return keys
}

// add appends a path, and selects it.
func (v *View) add(s model.Scenario, row string) {
	number := int(s.Value(param.Paths)) + 1
	v.host.Apply(model.Setting{Name: string(param.WholePath.Of(number)), Value: row})
	v.host.ShowPath(min(number, channelgen.MaxRays))
}

func rowOf(s model.Scenario, number int) string {
	var cells []string
	for _, key := range param.PathColumns {
		cells = append(cells, model.ParamOf(key.Of(number)).Text(s))
	}
	return strings.Join(cells, ",")
}

// newRow draws a path with round values, a little weaker than the first.
func newRow(s model.Scenario) string {
	const (
		weakerDB  = 3
		firstSeed = 1 << 60 // above those of scenarios, so that it is none of the channel's own paths
	)
	count := s.Value(param.Paths)
	powerDB := 0.0
	if count > 0 {
		powerDB = s.Value(param.PathPower.Of(1)) - weakerDB
	}
	ray := channelgen.Sparse(firstSeed+uint64(count), 1)[0]
	return fmt.Sprintf("%.0f,0,%.0fe-9,%.0f,%.0f,%.0f,0", powerDB, ray.DelayS*1e9, ray.AODDeg, ray.EODDeg, ray.AOADeg)
}

// Grab implements view.Grabber: a click picks a true path, and a drag moves it.
func (v *View) Grab(s view.Scene, c *widget.Canvas, chartName string, plot chart.Plot) {
	if v.picture() == nil || len(v.rows) == 0 {
		return
	}
	// A ring is hard to hit, so the columns beside it count too. Its own cell comes before those of any other.
	var wide, exact []widget.Target
	var selected widget.Target
	for _, spot := range v.picture().Paths.Spots(chartName) {
		x, y, isInside := plot.CellOf(spot.X, spot.Y)
		if !isInside {
			continue
		}
		target := func(margin int) widget.Target {
			return v.handle(&s.Scenario, &plot, spot, screen.Rect{X: x - margin, Y: y, W: 1 + 2*margin, H: 1})
		}
		wide = append(wide, target(1))
		exact = append(exact, target(0))
		if spot.Number == v.rows[v.cursor()].Number {
			selected = target(0)
		}
	}
	for _, target := range append(append(wide, exact...), selected) {
		c.OnMouse(target)
	}
}

// handle moves a path by as far as the mouse has come from where it was pressed.
func (v *View) handle(s *model.Scenario, plot *chart.Plot, spot report.PathSpot, area screen.Rect) widget.Target {
	valuesAt := func(x, y int) (across, up float64) {
		in := plot.Area
		across, up, _ = plot.ValueAt(max(in.X, min(in.X+in.W-1, area.X+x)), max(in.Y, min(in.Y+in.H-1, area.Y+y)))
		return across, up
	}
	var fromAcross, fromUp float64
	target := widget.Target{Area: area, Click: func(x, y int) {
		fromAcross, fromUp = valuesAt(x, y)
		v.pick(spot.Number)
	}}
	if !s.Has(param.Paths) {
		return target
	}
	target.Drag = func(x, y int) {
		across, up := valuesAt(x, y)
		left, bottom, _ := plot.ValueAt(0, 1) // any two cells give the size of one
		right, top, _ := plot.ValueAt(1, 0)
		v.host.Apply(
			moved(*s, spot.Across.Of(spot.Number), across-fromAcross, right-left),
			moved(*s, spot.Up.Of(spot.Number), up-fromUp, top-bottom),
		)
	}
	return target
}

// moved rounds a value to the digits that a cell of that size can show. One that has not moved stays exact.
func moved(s model.Scenario, id param.ID, by, cell float64) model.Setting {
	p := model.ParamOf(id)
	if by == 0 {
		return p.To(p.Text(s))
	}
	step := math.Pow(10, math.Floor(math.Log10(cell/2)))
	return p.Nearest(s, step*math.Round((p.Value(s)+by)/step))
}
