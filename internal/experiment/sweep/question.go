package sweep

import (
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

// SurveySeeds is how many seeds judge each cell: the scenario's own and those after it.
const SurveySeeds = 5

// Question asks for a survey of the first method over the whole range of one parameter or two. It is the same
// wherever they stand now, so that a survey goes on while they are adjusted.
type Question struct {
	base       model.Scenario
	x, y       *model.Param // y is nil for one parameter
	xs, ys     span
	cols, rows int
	trials     int
	isProfile  bool
	byDraw     bool
}

// Ask returns the question at no more than cols × rows values and those at the limits of a pencil size.
// y may be nil.
func Ask(s model.Scenario, x, y *model.Param, cols, rows int) Question {
	q := Question{x: x, y: y, xs: spanOf(x, s), cols: cols, rows: rows, trials: SurveySeeds}
	if x.ID() == param.Seed || x.ID() == param.Draw || !s.Has(param.Seed) {
		q.trials = 1
	}
	settings := []model.Setting{x.Setting(q.xs.high)}
	if y != nil {
		q.ys = spanOf(y, s)
		settings = append(settings, y.Setting(q.ys.high))
	}
	// The top of a range pulls no pencil size down. If it is too large, the cells there say so.
	q.base, _ = s.Only(s.Method()).With(settings...)
	return q
}

// AskProfile returns the question for the scenario's own seed alone, which is answered quickly or else coarsely.
func AskProfile(s model.Scenario, x *model.Param) Question {
	const values = 33 // a small chart has 44 dots across
	q := Ask(s, x, nil, values, 1)
	q.trials = 1
	q.isProfile = true
	return q
}

// OverDraws returns the question with trials that keep the paths, and draw the noise until the survey is steady.
// They count from draw 0, so that a new draw leaves the question as it is.
func (q Question) OverDraws() Question {
	if q.trials == 1 || !q.base.HasNoise() && q.x.ID() != param.SNR {
		return q
	}
	q.byDraw = true
	q.trials = mostDraws
	q.base, _ = q.base.With(model.ParamOf(param.Draw).Setting(0))
	return q
}

// AtMost returns the question at another number of values.
func (q Question) AtMost(cols, rows int) Question {
	q.cols, q.rows = cols, rows
	return q
}

// Empty returns the survey before any run, with all its cells.
func (q Question) Empty() *Survey {
	p := Plan{Base: q.base, Axes: []Axis{q.axisOf(q.x, q.xs, q.cols)}, Trials: q.trials, Shard: 1, Shards: 1}
	p.ByDraw = q.byDraw
	p.WithTheory = q.isProfile
	if q.y != nil {
		p.Axes = append(p.Axes, q.axisOf(q.y, q.ys, q.rows))
	}
	s := p.surveyAlong(0)
	for i := range p.cells() {
		settings := p.settingsOf(i)
		cell := s.cellOf(settings, q.base.Methods()[0])
		cell.BreaksCondition = q.y != nil && breaksCondition(q.base, settings...)
	}
	return s
}

func (q Question) axisOf(p *model.Param, s span, most int) Axis {
	axis := Axis{Name: p.Name, Param: p}
	for _, value := range q.valuesOf(p, s, most) {
		axis.Values = append(axis.Values, p.Setting(value).Value)
	}
	return axis
}
