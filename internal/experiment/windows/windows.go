// Package windows scores methods on many windows of a long recording, since one held-out tail is luck.
package windows

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/experiment/overall"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

// Plan says how to cut a recording.
type Plan struct {
	Count int
	// A window has History samples to learn from, and then Holdout samples to be scored on.
	History, Holdout int
}

// Starts returns each window's first sample. The windows lie evenly from one end to the other, and may overlap.
func (p Plan) Starts(samples int) ([]int, error) {
	if min(p.Count, p.History, p.Holdout) < 1 {
		return nil, fmt.Errorf("--windows %d, --history %d and --holdout %d must each be at least 1",
			p.Count, p.History, p.Holdout)
	}
	lastStart := samples - p.Holdout - p.History
	if lastStart < 0 {
		const tooShort = "a window of %d + %d samples is longer than the recording's %d; lower --history or --holdout"
		return nil, fmt.Errorf(tooShort, p.History, p.Holdout, samples)
	}
	count := min(p.Count, lastStart+1)
	starts := make([]int, count)
	for i := range starts {
		starts[i] = lastStart - lastStart*(count-1-i)/max(1, count-1)
	}
	return starts, nil
}

// Result is how each method did on each window.
type Result struct {
	Scenario model.Scenario
	Plan     Plan
	Starts   []int
	// Methods has the scenario's in their order, and then no prediction unless it is among them.
	Methods []Scores
	Parts   []overall.Part
	// Links has each window's link, counted from 1, if the results of several were joined.
	Links []int
}

// Join returns the windows of several links as one result. A nil result stands for a link without any.
func Join(links []*Result) (all *Result) {
	for i, r := range links {
		if r == nil {
			continue
		}
		if all == nil {
			all = &Result{Scenario: r.Scenario, Plan: r.Plan, Methods: make([]Scores, len(r.Methods))}
		}
		all.Starts = append(all.Starts, r.Starts...)
		all.Parts = append(all.Parts, r.Parts...)
		all.Links = append(all.Links, slices.Repeat([]int{i + 1}, len(r.Starts))...)
		for place, scores := range r.Methods {
			all.Methods[place] = Scores{scores.Method, append(all.Methods[place].Outcomes, scores.Outcomes...)}
		}
	}
	return all
}

// Scores are one method's outcomes, one for each window. They keep no paths.
type Scores struct {
	Method   string
	Outcomes []model.Outcome
}

// Spread summarises a score over the windows that have one. Without any, its values are NaN.
type Spread struct {
	Scored            int
	Median, Low, High float64 // Low and High are the 10th and 90th percentiles
}

// NMSEDB summarises the errors.
func (s Scores) NMSEDB() Spread {
	return s.spread(func(o model.Outcome) float64 { return o.NMSEDB })
}

// SGCS summarises the beams' similarity.
func (s Scores) SGCS() Spread {
	return s.spread(func(o model.Outcome) float64 { return o.SGCS })
}

// Elapsed is the median time of a fit, or 0 if no window has a score.
func (s Scores) Elapsed() time.Duration {
	times := s.spread(func(o model.Outcome) float64 { return float64(o.Elapsed) })
	if times.Scored == 0 {
		return 0
	}
	return time.Duration(times.Median)
}

func (s Scores) spread(score func(model.Outcome) float64) Spread {
	var values []float64
	for _, o := range s.Outcomes {
		if o.Unscored == "" {
			values = append(values, score(o))
		}
	}
	return Spread{
		Scored: len(values),
		Median: stats.Median(values),
		Low:    stats.Quantile(values, 0.1),
		High:   stats.Quantile(values, 0.9),
	}
}

// Run scores the methods of a scenario that has a recording. It calls progress after each window.
func Run(ctx context.Context, s model.Scenario, plan Plan, progress func(done, total int)) (*Result, error) {
	starts, err := plan.Starts(s.Recording().Tensor.Grid.Samples)
	if err != nil {
		return nil, err
	}
	result := &Result{Scenario: s, Plan: plan, Starts: starts}
	for i, start := range starts {
		scored, err := scoreWindow(ctx, s, plan, start)
		if err != nil {
			return nil, fmt.Errorf("the window from sample %d: %w", start, err)
		}
		result.Parts = append(result.Parts, overall.PartOf(scored))
		for place, o := range scored.WithNoPrediction() {
			if i == 0 {
				result.Methods = append(result.Methods, Scores{Method: o.Method})
			}
			brief := model.Outcome{
				Method:   o.Method,
				NMSEDB:   o.NMSEDB,
				SGCS:     o.SGCS,
				Unscored: o.Unscored,
				Elapsed:  o.Elapsed,
				Notes:    o.Notes,
			}
			result.Methods[place].Outcomes = append(result.Methods[place].Outcomes, brief)
		}
		progress(i+1, len(starts))
	}
	return result, nil
}

func scoreWindow(ctx context.Context, s model.Scenario, plan Plan, start int) (*model.Result, error) {
	windowed, err := cut(s, start, start+plan.History+plan.Holdout)
	if err != nil {
		return nil, err
	}
	windowed, err = windowed.With(model.ParamOf(param.Holdout).Setting(float64(plan.Holdout)))
	if err != nil {
		return nil, err
	}
	scored, err := model.NewRunner(0).Score(ctx, windowed)
	if err != nil {
		return nil, err
	}
	return scored, scored.Err()
}

// cut returns the scenario with only those samples of its recording, and every setting as it was.
func cut(s model.Scenario, first, end int) (model.Scenario, error) {
	recording := *s.Recording()
	recording.Tensor = observed.Window(recording.Tensor, first, end)
	recording.Truth = nil // its time counts from the first sample of the whole
	windowed, err := s.WithRecording(&recording)
	if err != nil {
		return s, err
	}
	var settings []model.Setting
	for _, p := range s.Params() {
		if p.ID() != param.Holdout && !method.Tunes(p.ID()) { // a pencil size is kept, and shrinks with its axis
			settings = append(settings, p.To(p.Text(s)))
		}
	}
	return windowed.With(settings...)
}
