// Package overall adds up the scores of many links or windows, as published benchmarks do.
package overall

import (
	"maps"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/source"
	"github.com/mdmp-explorer/mdmp/model"
)

// Part is the scores of one link or window, and none of its paths. The zero Part has no scores.
type Part struct {
	methods []scored
	// scaleDB takes the energies back to the file's own scale.
	scaleDB    float64
	intervalMs float64
}

type scored struct {
	method string
	steps  []source.Score // nil without a score
}

// PartOf keeps the scores of a recording's result, with those of no prediction.
func PartOf(r *model.Result) Part {
	p := Part{scaleDB: r.Scenario.Recording().ScaleDB, intervalMs: observed.IntervalS(r.Scenario.Grid()) * 1e3}
	for _, o := range r.WithNoPrediction() {
		entry := scored{method: o.Method}
		if o.Unscored == "" {
			entry.steps = o.Steps()
		}
		p.methods = append(p.methods, entry)
	}
	return p
}

// Scores are one method's over all the parts that it has a score on.
type Scores struct {
	Method string
	// Total has all the errors' energy over all the channels', so that a strong link counts for more.
	Total source.Score
	Steps []Step
	// PartsDB has each part's own NMSE, rising.
	PartsDB []float64
}

// Step is the score so many sample intervals ahead.
type Step struct {
	Number int
	source.Score
}

// Of returns the scores of each method that has any. The parts must have the same methods.
func Of(parts []Part) (all []Scores) {
	parts = slices.DeleteFunc(slices.Clone(parts), func(p Part) bool { return p.methods == nil })
	if len(parts) == 0 {
		return nil
	}
	for place := range parts[0].methods {
		if scores := ofMethod(parts, place); len(scores.PartsDB) > 0 {
			all = append(all, scores)
		}
	}
	return all
}

func ofMethod(parts []Part, place int) Scores {
	highestDB := math.Inf(-1) // the energies count from it, so that none overflows
	for _, p := range parts {
		highestDB = max(highestDB, p.scaleDB)
	}
	scores := Scores{Method: parts[0].methods[place].method}
	byStep := map[int][]source.Score{}
	for _, p := range parts {
		steps := p.methods[place].steps
		if steps != nil {
			scores.PartsDB = append(scores.PartsDB, source.Pool(steps).Decibels())
		}
		weight := stats.PowerRatio(p.scaleDB - highestDB)
		for _, step := range steps {
			step.Wrong *= weight
			step.Actual *= weight
			number := int(math.Round(step.DelayMs / p.intervalMs))
			byStep[number] = append(byStep[number], step)
		}
	}
	slices.Sort(scores.PartsDB)
	var pooled []source.Score
	for _, number := range slices.Sorted(maps.Keys(byStep)) {
		step := Step{number, source.Pool(byStep[number])}
		scores.Steps = append(scores.Steps, step)
		pooled = append(pooled, step.Score)
	}
	scores.Total = source.Pool(pooled)
	return scores
}
