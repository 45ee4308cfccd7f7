package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

// Survey gathers a plan's runs over its first numeric axis, X, with a curve for each method and
// each value of the other axes. If it has just one other axis, Y, the curves are the rows of a map.
type Survey struct {
	Plan
	X, Y        *model.Param
	Curves      []Curve
	Done, Total int
	// IsTheory is set by Expected.
	IsTheory bool

	along int // which of the plan's axes is X
}

// Curve is the cells that differ in X alone.
type Curve struct {
	Name   string
	Method string // "" if more than the method sets the curve apart
	Y      float64
	Cells  []Cell // rising in X
}

// NewSurvey returns a plan's survey before any run. It refuses a plan that would not make a readable plot.
func NewSurvey(p Plan) (*Survey, error) {
	const mostLines = 24
	along := slices.IndexFunc(p.Axes, func(a Axis) bool { return a.Param.Choices == nil })
	if along < 0 {
		return nil, errors.New("--plot needs a numeric parameter in --vary")
	}
	s := p.surveyAlong(along)
	lines := 1
	for _, i := range s.curveAxes() {
		lines *= len(p.Axes[i].Values)
	}
	if lines > mostLines {
		const refusal = "--plot would draw %d lines, over the limit of %d; put the longest --vary first"
		return nil, fmt.Errorf(refusal, lines, mostLines)
	}
	return s, nil
}

func (p Plan) surveyAlong(along int) *Survey {
	s := &Survey{Plan: p, X: p.Axes[along].Param, Total: p.Runs(), along: along}
	if others := s.curveAxes(); len(others) == 1 {
		s.Y = p.Axes[others[0]].Param
	}
	return s
}

// PoolsDraws reports whether a cell's trials differ in their noise alone.
func (s *Survey) PoolsDraws() bool {
	return s.ByDraw || s.Trials == 1 && s.Varies(param.Draw) && s.X.ID() != param.Draw
}

// curveAxes returns the places of the axes whose values each make a curve. The draws of the noise are pooled.
func (s *Survey) curveAxes() (places []int) {
	for i, axis := range s.Axes {
		if i != s.along && axis.Param.ID() != param.Draw {
			places = append(places, i)
		}
	}
	return places
}

// Add takes in a run.
func (s *Survey) Add(r Run) {
	s.Done++
	for i, name := range r.Scenario.Methods() {
		switch cell := s.cellOf(r.Cell, name); {
		case cell == nil:
		case r.Result == nil:
			cell.Infeasible = r.Infeasible.Error() + "."
		default:
			cell.Add(r.Result, r.Result.Outcomes[i])
		}
	}
}

// cellOf starts the cell, and its curve, if they are new. A value with no place on an axis, such as inf or auto,
// has no cell.
func (s *Survey) cellOf(settings []model.Setting, methodName string) *Cell {
	x := s.Axes[s.along].Number(settings[s.along].Value)
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	curve := Curve{Name: method.Named(methodName).Title, Method: methodName}
	for _, i := range s.curveAxes() {
		if axis := s.Axes[i]; axis.Param.ID() != param.Method {
			curve.Name += ", " + settings[i].Name + "=" + settings[i].Value
			curve.Method = ""
			curve.Y = axis.Number(settings[i].Value)
		}
	}
	index := slices.IndexFunc(s.Curves, func(c Curve) bool { return c.Name == curve.Name })
	if index < 0 {
		index = len(s.Curves)
		s.Curves = append(s.Curves, curve)
	}
	cell := s.Curves[index].At(x)
	cell.Settings = settings
	return cell
}

// At returns the cell at x, which it starts if there is none.
func (c *Curve) At(x float64) *Cell {
	index, found := slices.BinarySearchFunc(c.Cells, x, func(cell Cell, x float64) int { return cmp.Compare(cell.X, x) })
	if !found {
		c.Cells = slices.Insert(c.Cells, index, Cell{X: x})
	}
	return &c.Cells[index]
}

// Clone returns a copy that no later run changes. Trials are only ever appended, so the two share them.
func (s *Survey) Clone() *Survey {
	clone := *s
	clone.Curves = slices.Clone(s.Curves)
	for i, c := range s.Curves {
		clone.Curves[i].Cells = slices.Clone(c.Cells)
	}
	return &clone
}

// Expected returns the survey with the Expected of each trial.
// A cell where the theory does not hold is infeasible.
func (s *Survey) Expected() *Survey {
	expected := s.Clone()
	expected.IsTheory = true
	for _, c := range expected.Curves {
		for i := range c.Cells {
			cell := &c.Cells[i]
			trials := cell.Trials
			cell.Trials = nil
			for _, t := range trials {
				if t.Theory.Holds() {
					cell.Trials = append(cell.Trials, t.Expected())
				} else {
					cell.Infeasible = cmp.Or(t.Theory, &model.Theory{Absent: "Only MDMP has a theory."}).Absent
				}
			}
		}
	}
	return expected
}

// HasTrials reports whether any cell has one. It is false for nil.
func (s *Survey) HasTrials() bool {
	return s != nil && slices.ContainsFunc(s.Cells(), func(c Cell) bool { return len(c.Trials) > 0 })
}

// Cells returns all of them, curve by curve.
func (s *Survey) Cells() (cells []Cell) {
	for _, c := range s.Curves {
		cells = append(cells, c.Cells...)
	}
	return cells
}

// Xs returns the values that X has in any curve, in rising order.
func (s *Survey) Xs() (xs []float64) {
	for _, cell := range s.Cells() {
		xs = append(xs, cell.X)
	}
	slices.Sort(xs)
	return slices.Compact(xs)
}

// Ys returns the values of a map's rows.
func (s *Survey) Ys() (ys []float64) {
	for _, c := range s.Curves {
		ys = append(ys, c.Y)
	}
	return ys
}
