// Package tune chooses MDMP's four pencil sizes. It finds the least error that each cost can buy,
// by the first-order theory where that holds, and otherwise by running the estimator.
package tune

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/match"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/model"
)

// Goal is an error to make least.
type Goal struct {
	Name string
	// IsOfPaths is set if the error is that in Value, and not the NMSE.
	IsOfPaths bool
	Value     match.Value
}

// Goals has the NMSE, and then a path's values in the order of the tables.
var Goals = []*Goal{
	{Name: "nmse"},
	{"aod", true, match.AOD},
	{"eod", true, match.EOD},
	{"delay", true, match.Delay},
	{"doppler", true, match.Doppler},
}

// Point is a pencil with its cost and its errors. A figure that is not known is NaN.
type Point struct {
	mdmpcore.Pencil
	DenseFlops float64
	NMSEDB     float64
	RMSE       model.Deviation
	MarginDB   float64
	ElapsedMs  float64 // of our own estimator
}

// PointOf returns where a result of MDMP stands, by its theory or by its own run. It has no time.
func PointOf(r *model.Result, byTheory bool) Point {
	p := unjudged(r.Scenario)
	o := r.Outcomes[0]
	switch {
	case byTheory && r.Theory != nil:
		p.NMSEDB, p.RMSE, p.MarginDB = r.Theory.NMSEDB, r.Theory.RMSE, r.Theory.MarginDB
	case !byTheory && o.Unscored == "":
		p.NMSEDB, p.RMSE = o.NMSEDB, *cmp.Or(o.RMSE, &p.RMSE)
	}
	return p
}

func unjudged(s model.Scenario) Point {
	none := math.NaN()
	return Point{
		Pencil: s.Options().Pencil, DenseFlops: s.DenseFlops(),
		NMSEDB: none, MarginDB: none, ElapsedMs: none,
		RMSE: match.Unknown,
	}
}

// levelDB puts any goal's error on one scale. It is NaN if the point has none.
func (g *Goal) levelDB(p Point) float64 {
	if !g.IsOfPaths {
		return p.NMSEDB
	}
	return 20 * math.Log10(g.Value.Of(p.RMSE))
}

// Settings returns those that give a scenario the point's sizes.
func (p Point) Settings() []model.Setting {
	size := func(id param.ID, value int) model.Setting { return model.ParamOf(id).Setting(float64(value)) }
	return []model.Setting{size(param.L, p.L), size(param.R, p.R), size(param.K, p.K), size(param.Q, p.Q)}
}

// Request is comparable, so that it can be the key of its answer.
type Request struct {
	Scenario model.Scenario
	Goal     *Goal
	MaxFlops float64 // 0 for no limit
	// OnlyByTheory gives an empty front where a search would have to run the estimator.
	OnlyByTheory bool
}

// Answer is the front of error against cost. It never changes once it is handed out.
type Answer struct {
	Request
	// NoTheory, unless "", says why the search ran the estimator.
	NoTheory string
	// Front rises in cost and falls in error, so the best point is its last.
	Front []Point
	// Present has the scenario's own sizes.
	Present Point
	// Tried counts the pencils that were judged, of at most Budget.
	Tried, Budget int
	// Check is nil until the end, and where there is no other noise to draw.
	Check *Check
}

// Check is the best point on noise that the search has not seen.
type Check struct {
	Point
	Draws, AllFound int
	// DoubtDB is two standard errors of the NMSE.
	DoubtDB float64
}

// Best returns the point with the least error. The front must not be empty.
func (a *Answer) Best() Point { return a.Front[len(a.Front)-1] }

// ThriftyDB is a loss that few would pay more to avoid.
const ThriftyDB = 0.5

// Thrifty returns the cheapest point within ThriftyDB of the best. The front must not be empty.
func (a *Answer) Thrifty() Point {
	isNear := func(p Point) bool { return a.Goal.levelDB(p) <= a.Goal.levelDB(a.Best())+ThriftyDB }
	return a.Front[slices.IndexFunc(a.Front, isNear)]
}

// Answer searches, and then times and checks what it has found. It reports its progress.
func (r Request) Answer(ctx context.Context, runner *model.Runner, progress func(*Answer)) (*Answer, error) {
	r.Scenario = r.Scenario.Only(method.Named(method.MDMP))
	if err := r.validate(); err != nil {
		return nil, err
	}
	s := &search{Answer: Answer{Request: r}, runner: runner, progress: progress}
	if err := s.byTheory(ctx); err != nil {
		return nil, err
	}
	if s.NoTheory != "" && r.OnlyByTheory {
		return &s.Answer, nil
	}
	if s.NoTheory != "" {
		if err := s.byRuns(ctx); err != nil {
			return nil, err
		}
	}
	if len(s.Front) == 0 {
		return nil, s.whyNone()
	}
	s.report()
	if s.NoTheory == "" {
		if err := s.timeFront(ctx); err != nil {
			return nil, err
		}
	}
	return &s.Answer, s.check(ctx)
}

// validate refuses a goal that no pencil size could move.
func (r Request) validate() error {
	s := r.Scenario
	g := s.Grid()
	length := g.Samples
	if r.Goal.IsOfPaths {
		length = [...]int{match.AOD: g.Cols, match.EOD: g.Rows, match.Delay: g.Subcarriers, match.Doppler: g.Samples}[r.Goal.Value]
	}
	switch {
	case !s.HasTruth():
		return errors.New("there is no truth to choose by; hold out some of the last samples (--holdout N)")
	case s.Has(param.Paths) && s.Value(param.Paths) == 0:
		return errors.New("the channel has no paths, so no pencil is better than another")
	case length == 1:
		return fmt.Errorf("the goal %s needs an axis that has only one point on this grid", r.Goal.Name)
	}
	return nil
}

func (s *search) whyNone() error {
	cheapestFlops := math.Inf(1)
	for _, p := range s.tried {
		if s.MaxFlops > 0 && p.DenseFlops > s.MaxFlops && (s.NoTheory != "" || s.isScored(p)) {
			cheapestFlops = min(cheapestFlops, p.DenseFlops)
		}
	}
	if math.IsInf(cheapestFlops, 1) {
		return fmt.Errorf("no pencil gives a figure for the goal %s on this channel", s.Goal.Name)
	}
	return fmt.Errorf("no usable pencil was found within %.3g flops; the cheapest found takes %.3g", s.MaxFlops, cheapestFlops)
}
