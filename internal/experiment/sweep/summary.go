package sweep

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/model"
)

// Summary gathers a plan's runs for a plot: over its first numeric axis, with a curve for each value of the rest.
type Summary struct {
	Curves []Curve

	plan  Plan
	along int // which of the plan's axes
}

// NewSummary refuses a plan that would not make a readable plot.
func NewSummary(p Plan) (*Summary, error) {
	const mostLines = 24
	along := slices.IndexFunc(p.Axes, func(a Axis) bool { return a.Param.Choices == nil })
	if along < 0 {
		return nil, errors.New("--plot needs a numeric parameter in --vary")
	}
	lines := 1
	for i, axis := range p.Axes {
		if i != along {
			lines *= len(axis.Values)
		}
	}
	if lines > mostLines {
		const refusal = "--plot would draw %d lines, over the limit of %d; put the longest --vary first"
		return nil, fmt.Errorf(refusal, lines, mostLines)
	}
	return &Summary{plan: p, along: along}, nil
}

// Along returns the parameter that the curves run over.
func (s *Summary) Along() *model.Param { return s.plan.Axes[s.along].Param }

// Add takes in a run. A value with no place on an axis, such as inf or auto, is left out.
func (s *Summary) Add(r Run) {
	x := s.plan.Axes[s.along].Number(r.Cell[s.along])
	if r.Result == nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return
	}
	for _, o := range r.Result.Outcomes {
		c := s.curveNamed(s.curveName(r, o))
		at, found := slices.BinarySearch(c.X, x)
		if !found {
			c.X = slices.Insert(c.X, at, x)
			c.Trials = slices.Insert(c.Trials, at, Trials{})
		}
		c.Trials[at] = c.Trials[at].with(o, r.Result.Bound)
	}
}

func (s *Summary) curveName(r Run, o model.Outcome) string {
	name := method.Named(o.Method).Title
	for i, axis := range s.plan.Axes {
		if i != s.along && axis.Param.Name != "method" {
			name += fmt.Sprintf(", %s=%s", axis.Param.Name, axis.Values[r.Cell[i]])
		}
	}
	return name
}

// curveNamed starts the curve if there is none.
func (s *Summary) curveNamed(name string) *Curve {
	index := slices.IndexFunc(s.Curves, func(c Curve) bool { return c.Name == name })
	if index < 0 {
		index = len(s.Curves)
		s.Curves = append(s.Curves, Curve{Name: name})
	}
	return &s.Curves[index]
}
