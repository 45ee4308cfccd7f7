package sweep

import (
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/model"
)

// valuesOf returns the values at which a parameter is surveyed. For a pencil size they include the two on either
// side of each limit, so that a chart shades just the sizes that break a condition.
func (q Question) valuesOf(p *model.Param, s span, most int) []float64 {
	values := s.values(most)
	if !s.steepEnds {
		return values
	}
	base := q.base
	if q.Y != nil { // at the top of its range, the other size may break a condition of its own
		base, _ = base.With(model.Setting{Name: q.X.Name, Value: "auto"}, model.Setting{Name: q.Y.Name, Value: "auto"})
	}
	paths := pathsToHold(base)
	breaks := func(size float64) bool { return breaksCondition(base, paths, p.Setting(size)) }
	var edges []float64
	for i := 1; i < len(values); i++ {
		if breaks(values[i-1]) != breaks(values[i]) {
			last := lastAlike(values[i-1], values[i], breaks)
			edges = append(edges, last, last+1)
		}
	}
	values = append(values, edges...)
	slices.Sort(values)
	return slices.Compact(values)
}

// breaksCondition foresees, without a run, whether pencil sizes leave too little room for that many paths.
func breaksCondition(base model.Scenario, paths int, sizes ...model.Setting) bool {
	s, err := base.With(sizes...)
	if err != nil {
		return false
	}
	isShort := func(limit mdmpcore.Limit) bool { return limit.Paths < paths }
	return slices.ContainsFunc(s.Options().Pencil.Limits(s.Grid()), isShort)
}

// pathsToHold is 0 for a method without a pencil.
func pathsToHold(s model.Scenario) int {
	if !method.Named(s.Methods()[0]).HasPencil() {
		return 0
	}
	if recording := s.Recording(); recording != nil {
		return max(s.Options().Order, len(recording.Truth))
	}
	return max(s.Options().Order, len(s.Rays()))
}

// lastAlike bisects for the last whole number at which a test gives what it does at low. At high it differs.
func lastAlike(low, high float64, test func(float64) bool) float64 {
	atLow := test(low)
	for high-low > 1 {
		middle := math.Floor((low + high) / 2)
		if test(middle) == atLow {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}
