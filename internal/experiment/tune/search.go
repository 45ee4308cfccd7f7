package tune

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/model"
)

// search judges a coarse grid of pencils, and then the neighbours of those on the front, until the front stands still.
type search struct {
	Answer
	runner   *model.Runner
	progress func(*Answer)

	tried map[mdmpcore.Pencil]Point
}

// judge gives a point its errors. It leaves them NaN for a pencil that will not do.
type judge func(ctx context.Context, s model.Scenario, p *Point) error

// effort is how closely a search looks, which depends on what one pencil costs to judge.
type effort struct {
	// The coarse grid has every pair of a panel's and a long axis's shares, with the sizes at those shares of their axes.
	panelShares, longShares []float64
	// crossed also pairs each share of L with each of R, and each of K with each of Q.
	crossed bool
	// steps are the factors by which a neighbour's size differs, and by at least 1.
	steps  []float64
	budget int
}

var (
	thorough = effort{
		panelShares: []float64{0, 0.4, 0.7, 1}, longShares: []float64{0, 0.04, 0.12, 0.35, 0.67, 1}, crossed: true,
		steps: []float64{1, 1.3}, budget: 8000,
	}
	modest = effort{panelShares: []float64{0, 0.4, 0.7}, longShares: []float64{0.05, 0.15, 0.35, 0.5}, steps: []float64{1.3}, budget: 200}
	frugal = effort{panelShares: modest.panelShares, longShares: modest.longShares, steps: modest.steps, budget: 48}
)

func (s *search) explore(ctx context.Context, e effort, judged judge) error {
	const mostAtOnce = 64 // between looks at the front, so that a short budget goes to the best points
	s.tried = map[mdmpcore.Pencil]Point{}
	s.Budget = e.budget
	own := s.Scenario.Options().Pencil
	waiting := append([]mdmpcore.Pencil{own}, e.coarseGrid(s.Scenario.Grid())...)
	for {
		waiting = s.untried(waiting)
		if len(waiting) == 0 {
			waiting = s.untried(e.neighbours(s.Front, s.Scenario.Grid()))
			waiting = waiting[:min(len(waiting), mostAtOnce, e.budget/4)]
		}
		count := min(len(waiting), e.budget-len(s.tried), e.budget/8)
		if count == 0 {
			s.Budget = s.Tried
			return nil
		}
		points, err := work.Map(ctx, count, func(i int) (Point, error) { return s.pointAt(work.Serial(ctx), waiting[i], judged) })
		if err != nil {
			return err
		}
		for _, p := range points {
			s.tried[p.Pencil] = p
		}
		s.Tried = len(s.tried)
		s.Present = s.tried[own]
		s.Front = s.front(append(points, s.Front...))
		s.report()
	}
}

func (s *search) report() {
	answer := s.Answer
	s.progress(&answer)
}

func (s *search) pointAt(ctx context.Context, pencil mdmpcore.Pencil, judged judge) (Point, error) {
	scenario, err := s.Scenario.With(Point{Pencil: pencil}.Settings()...)
	if err != nil {
		return Point{}, err
	}
	p := unjudged(scenario)
	err = judged(ctx, scenario, &p)
	return p, err
}

func (s *search) untried(pencils []mdmpcore.Pencil) (fresh []mdmpcore.Pencil) {
	listed := map[mdmpcore.Pencil]bool{}
	for _, p := range pencils {
		if _, isTried := s.tried[p]; !isTried && !listed[p] {
			listed[p] = true
			fresh = append(fresh, p)
		}
	}
	return fresh
}

func (s *search) isScored(p Point) bool { return !math.IsNaN(s.Goal.levelDB(p)) }

func (s *search) isAffordable(p Point) bool { return s.MaxFlops == 0 || p.DenseFlops <= s.MaxFlops }

// front returns the affordable points that no cheaper one beats, less those that gain next to nothing, but with the best.
func (s *search) front(points []Point) (front []Point) {
	const leastGainDB = 0.05 // with less the front has hundreds of points, and with more the search stops short
	points = slices.DeleteFunc(points, func(p Point) bool { return !s.isScored(p) || !s.isAffordable(p) })
	level := s.Goal.levelDB
	slices.SortStableFunc(points, func(a, b Point) int {
		return cmp.Or(cmp.Compare(a.DenseFlops, b.DenseFlops), cmp.Compare(level(a), level(b)))
	})
	var best Point
	for i, p := range points {
		if i == 0 || level(p) < level(best) {
			best = p
		}
		if i == 0 || level(p) < level(front[len(front)-1])-leastGainDB {
			front = append(front, p)
		}
	}
	if len(front) > 0 && best.Pencil != front[len(front)-1].Pencil {
		front = append(front, best)
	}
	return front
}

// within keeps a size on its axis, and at 2 or more, since a window of 1 cannot shift.
func within(size, length int) int { return min(length, max(2, size)) }

func (e effort) coarseGrid(g csi.Grid) (pencils []mdmpcore.Pencil) {
	pairs := func(shares []float64, first, second int) (sizes [][2]int) {
		at := func(share float64, length int) int { return within(int(math.Round(share*float64(length))), length) }
		for _, a := range shares {
			for _, b := range shares {
				if e.crossed || a == b {
					sizes = append(sizes, [2]int{at(a, first), at(b, second)})
				}
			}
		}
		return sizes
	}
	for _, panel := range pairs(e.panelShares, g.Cols, g.Rows) {
		for _, long := range pairs(e.longShares, g.Subcarriers, g.Samples) {
			pencils = append(pencils, mdmpcore.Pencil{L: panel[0], R: panel[1], K: long[0], Q: long[1]})
		}
	}
	return pencils
}

// neighbours differ in one size from a point of the front. Those of the best come first.
func (e effort) neighbours(front []Point, g csi.Grid) (pencils []mdmpcore.Pencil) {
	for _, from := range slices.Backward(front) {
		for axis, length := range []int{g.Cols, g.Rows, g.Subcarriers, g.Samples} {
			p := from.Pencil
			size := []*int{&p.L, &p.R, &p.K, &p.Q}[axis]
			for _, other := range e.sizesNear(*size, length) {
				*size = within(other, length)
				pencils = append(pencils, p)
			}
		}
	}
	return pencils
}

// sizesNear has steps either way, which shrink towards the ends of the axis, and the mirror image, which errs alike.
func (e effort) sizesNear(size, length int) (sizes []int) {
	fromEnd := min(size, length+1-size)
	for _, step := range e.steps {
		stride := max(1, int(float64(fromEnd)*(step-1)))
		sizes = append(sizes, size-stride, size+stride)
	}
	return append(sizes, length+2-size)
}
