package sweep

import (
	"slices"

	"github.com/mdmp-explorer/mdmp/model"
)

// Trials are one setting's figures. Each list has an entry for each seed that gave the figure.
type Trials struct {
	NMSEDB, ElapsedMs []float64
	BoundDB           []float64 // the Cramér–Rao bound on the NMSE
	RMSE, RMSEBound   []model.Deviation
	// Estimated counts the paths that the method gave, and Found the true ones among them.
	Estimated, Found []float64
}

// with returns the trials and one more. It leaves its own lists alone, since they may have been handed out.
func (t Trials) with(o model.Outcome, bound model.Bound) Trials {
	if bound.Absent == "" {
		t.BoundDB = appended(t.BoundDB, bound.NMSEDB)
	}
	if o.Unscored == "" {
		t.NMSEDB = appended(t.NMSEDB, o.NMSEDB)
		t.ElapsedMs = appended(t.ElapsedMs, float64(o.Elapsed.Microseconds())/1e3)
	}
	if o.Estimate != nil {
		t.Estimated = appended(t.Estimated, float64(len(o.Paths)))
		t.Found = appended(t.Found, float64(o.Found()))
	}
	if o.RMSE != nil {
		t.RMSE = appended(t.RMSE, *o.RMSE)
	}
	if o.RMSEBound != nil {
		t.RMSEBound = appended(t.RMSEBound, *o.RMSEBound)
	}
	return t
}

func appended[T any](list []T, value T) []T { return append(slices.Clip(list), value) }

// Curve is trials along one parameter.
type Curve struct {
	Name   string
	X      []float64 // rising
	Trials []Trials
}

// TrialOf returns the one trial of a result's first method.
func TrialOf(r *model.Result) Trials { return Trials{}.with(r.Outcomes[0], r.Bound) }
