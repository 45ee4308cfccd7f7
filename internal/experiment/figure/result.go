package figure

import (
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/experiment/downlink"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/model"
)

// Result is a figure that has been run.
type Result struct {
	Name, About   string
	Users, Trials int
	// Base is the scenario that the panels and series start from.
	Base model.Scenario
	// Changed lists what the options set, which About knows nothing of.
	Changed []*model.Param
	// Rates is true if Y is a sum rate in bit/s/Hz, and false if it is a prediction error in dB.
	Rates  bool
	XLabel string
	// VariesPanel is true if X counts antennas.
	VariesPanel bool
	Panels      []Panel
	// Notes say why points are missing.
	Notes []string
}

// Panel is one set of axes. Its name is "" if it is the only one.
type Panel struct {
	Name   string
	Curves []Curve
}

// Curve is one method's figures. Variant tells it from the same method's other curves.
type Curve struct {
	Method, Variant string
	X, Y            []float64
}

func (p *Plan) result() *Result {
	f := p.figure
	r := &Result{
		Name:    f.Name,
		About:   f.About,
		Users:   f.Users,
		Trials:  p.trials,
		Base:    p.base,
		Changed: p.changed,
		Rates:   f.rates(),
	}
	r.VariesPanel = f.variesPanel()
	r.XLabel, _ = f.axis(p.base)
	for _, panel := range f.Panels {
		r.Panels = append(r.Panels, Panel{Name: panel.Name})
	}
	for _, planned := range p.curves {
		panel := &r.Panels[planned.panel]
		panel.Curves = append(panel.Curves, r.collect(planned))
	}
	return r
}

// collect gathers a curve's answers, and notes why any are missing.
func (r *Result) collect(planned plannedCurve) Curve {
	c := Curve{Method: planned.series.Method, Variant: planned.series.Name}
	for _, at := range planned.points {
		answer := at.cell.answers[at.ask]
		switch {
		case answer.Unscored != "":
			if note := answer.Unscored + "."; !slices.Contains(r.Notes, note) {
				r.Notes = append(r.Notes, note)
			}
		case answer.Rates != nil:
			c.X = downlink.SNRsDB
			c.Y = answer.Rates
		default:
			c.X = append(c.X, at.x)
			c.Y = append(c.Y, stats.Decibels(answer.ErrorRatio))
		}
	}
	return c
}
