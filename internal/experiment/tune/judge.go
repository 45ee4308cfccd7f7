package tune

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/internal/num/match"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/internal/theory"
	"github.com/mdmp-explorer/mdmp/model"
)

// byTheory leaves a reason in NoTheory if the theory holds for no pencil.
func (s *search) byTheory(ctx context.Context) error {
	e := modest
	if theory.IsQuick(s.Scenario.Grid(), s.Scenario.Room().Paths) {
		e = thorough
	}
	err := s.explore(ctx, e, func(ctx context.Context, scenario model.Scenario, p *Point) error {
		expected, err := s.runner.Theory(ctx, scenario)
		if err == nil {
			p.NMSEDB, p.RMSE, p.MarginDB = expected.NMSEDB, expected.RMSE, expected.MarginDB
		}
		return err
	})
	if err != nil || slices.ContainsFunc(slices.Collect(maps.Values(s.tried)), s.isScored) {
		return err
	}
	own, err := s.runner.Theory(ctx, s.Scenario)
	if err == nil {
		s.NoTheory = cmp.Or(own.Absent, "The theory has no figure for this error on this grid.")
	}
	return err
}

// The draws of the noise that judge a pencil by running, and that check the best. The two sets do not meet.
const judgingDraws, checkingDraws = 3, 30

func (s *search) byRuns(ctx context.Context) error {
	s.Tried, s.Budget = 0, frugal.budget
	s.report()
	return s.explore(ctx, frugal, func(ctx context.Context, scenario model.Scenario, p *Point) error {
		if !s.isAffordable(*p) && p.Pencil != s.Scenario.Options().Pencil {
			return nil
		}
		draws := 1
		if scenario.HasNoise() {
			draws = judgingDraws
		}
		measured, err := measure(ctx, s.runner, scenario, *p, 0, draws)
		*p = measured.Point
		return err
	})
}

// measure runs some draws, counted from the scenario's own, and gives the point their mean errors and their least time.
// A path's errors count only if every draw finds every path.
func measure(ctx context.Context, runner *model.Runner, s model.Scenario, p Point, first, draws int) (Check, error) {
	trials, err := work.Map(ctx, draws, func(i int) (sweep.Trial, error) {
		drawn, err := s.WithDraw(first + i)
		if err != nil {
			return sweep.Trial{}, err
		}
		r, err := runner.Score(work.Serial(ctx), drawn)
		if err != nil {
			return sweep.Trial{}, err
		}
		return sweep.TrialOf(r, r.Outcomes[0]), nil
	})
	c := Check{Point: p, Draws: draws}
	if err != nil {
		return c, err
	}
	cell := sweep.Cell{Trials: trials}
	c.NMSEDB = cell.MeanDB(sweep.NMSEDB)
	c.DoubtDB = stats.Decibels(1 + 2*cell.Doubt(sweep.NMSERatio))
	c.ElapsedMs = stats.Quantile(cell.Figures(sweep.ElapsedMs), 0) // other load only ever adds to a time
	c.AllFound = int(floats.Sum(cell.Figures(sweep.AllFound)))
	c.RMSE = match.Unknown
	if c.AllFound == draws {
		c.RMSE = match.DeviationOf(func(v match.Value) float64 {
			return cell.RMS(func(t sweep.Trial) float64 { return v.Of(*t.RMSE) })
		})
	}
	return c, nil
}

// timeFront runs each point once, on one core.
func (s *search) timeFront(ctx context.Context) error {
	points := append(slices.Clone(s.Front), s.Present)
	times, err := work.Map(ctx, len(points), func(i int) (float64, error) {
		scenario, _ := s.Scenario.With(points[i].Settings()...) // the search has made it before
		measured, err := measure(work.Serial(ctx), s.runner, scenario, points[i], 0, 1)
		return measured.ElapsedMs, err
	})
	for i, elapsedMs := range times {
		points[i].ElapsedMs = elapsedMs
	}
	s.Front, s.Present = points[:len(s.Front)], points[len(s.Front)]
	return err
}

func (s *search) check(ctx context.Context) error {
	if !s.Scenario.HasNoise() {
		return nil
	}
	scenario, _ := s.Scenario.With(s.Best().Settings()...) // the search has made it before
	checked, err := measure(ctx, sweep.ForDraws(s.runner), scenario, s.Best(), judgingDraws, checkingDraws)
	s.Check = &checked
	return err
}
