package model

import (
	"context"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

const (
	// draftCurveSteps is coarse, since the fit waits while a draft is scored.
	draftCurveSteps = 16
	// draftRest is how many times as long as a draft took to score the fit then runs
	// undisturbed. Less slows the fit; more leaves the screen still.
	draftRest = 5
)

// scoreDrafts returns a function that puts each early model into a copy of result, and hands that on.
func scoreDrafts(
	ctx context.Context, result Result, t *target, m method.Method, onDraft func(*Result),
) func(method.Model) {
	result.Bound.Absent = "The Cramér–Rao bound comes with the final fit."
	elapsed := work.Stopwatch(ctx)
	var nextAt time.Duration

	return func(model method.Model) {
		begun := elapsed()
		if begun < nextAt {
			return
		}
		f := t.describeFit(m, model, begun)
		outcome, err := t.score(ctx, f)
		if err != nil {
			return // ctx has ended, which the fit reports
		}
		outcome.Curve, err = t.curve(ctx, f, draftCurveSteps)
		if err != nil {
			return
		}
		draft := result
		draft.Outcomes = []Outcome{outcome}
		draft.warn()
		onDraft(&draft)

		ended := elapsed()
		nextAt = ended + draftRest*(ended-begun)
	}
}
