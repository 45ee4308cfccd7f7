package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/model"
)

// miss is a true path on a plane, and how far its estimate is from it.
type miss struct{ truth, offset place }

// misses lists the true paths that have an estimate near them, strongest first.
func (p plane) misses(r *model.Result) (list []miss) {
	o := r.Outcomes[0]
	for _, pair := range o.Nearest {
		if pair.Truth >= 0 && pair.Estimate >= 0 {
			truth := p.placeOf(r.Truth[pair.Truth])
			estimate := p.placeOf(o.Paths[pair.Estimate])
			list = append(list, miss{truth, place{estimate.x - truth.x, estimate.y - truth.y}})
		}
	}
	return list
}

// shareOfAxes returns a step as a share of each of the chart's axes.
func shareOfAxes(c *chart.Chart, step place) place {
	return place{math.Abs(step.x) / (c.X.Max - c.X.Min), math.Abs(step.y) / (c.Y.Max - c.Y.Min)}
}

// share returns the error as a share of the axis on which that is larger.
func (m miss) share(c *chart.Chart) float64 {
	shares := shareOfAxes(c, m.offset)
	return max(shares.x, shares.y)
}

// wellApart picks the worst estimate of each neighbourhood, so that a crowded chart has a few clear tails.
func wellApart(c *chart.Chart, all []miss) (picked []miss) {
	const leastGap, mostPicked = 0.18, 8
	worstFirst := slices.Clone(all)
	slices.SortStableFunc(worstFirst, func(a, b miss) int { return cmp.Compare(b.share(c), a.share(c)) })
	for _, m := range worstFirst {
		isNear := func(other miss) bool {
			gap := shareOfAxes(c, place{m.truth.x - other.truth.x, m.truth.y - other.truth.y})
			return max(gap.x, gap.y) < leastGap
		}
		if len(picked) < mostPicked && !slices.ContainsFunc(picked, isNear) {
			picked = append(picked, m)
		}
	}
	return picked
}

// The length of a typical tail, as a share of its axis.
const (
	// freshTail is the most that a new factor gives. A small chart has five rows, and a ring hides half of one.
	freshTail = 0.25
	// A factor holds while its tails are between these: shorter ones vanish, and longer ones all leave the chart.
	shortestTail, longestTail = 0.03, 1
	// visibleShare is an error that shows as it is: about a column of a small chart.
	visibleShare = 0.04
	// exactTail is where an error is only the rounding of the arithmetic.
	exactTail = 1e-10
)

// typicalShares returns the RMS error on each axis, as a share of it.
// A few errors that show without magnifying are left out, or they would hide all the others.
func typicalShares(c *chart.Chart, misses []miss) place {
	small := slices.DeleteFunc(slices.Clone(misses), func(m miss) bool { return m.share(c) > visibleShare })
	if 2*len(small) > len(misses) {
		misses = small
	}
	var sum place
	for _, m := range misses {
		shares := shareOfAxes(c, m.offset)
		sum.x += shares.x * shares.x
		sum.y += shares.y * shares.y
	}
	count := float64(len(misses))
	return place{math.Sqrt(sum.x / count), math.Sqrt(sum.y / count)}
}

func (p plane) factors(c *chart.Chart, misses []miss, earlier place) place {
	if len(misses) == 0 {
		return earlier
	}
	// A chart has about four columns to a row, so a tail across shows sooner than one up.
	const acrossWeight, upWeight = 1.5, 0.7
	typical := typicalShares(c, misses)
	typical.x *= acrossWeight
	typical.y *= upWeight
	// Where one axis needs no magnifying, the tails should end at the estimates' marks.
	if p.sameUnit || max(typical.x, typical.y) > freshTail/2 {
		both := factorFor(max(typical.x, typical.y), min(earlier.x, earlier.y))
		return place{both, both}
	}
	return place{factorFor(typical.x, earlier.x), factorFor(typical.y, earlier.y)}
}

// factorFor returns the earlier factor if it still suits an error, which is a share of the axis, or else a round one.
func factorFor(typical, earlier float64) float64 {
	tail := typical * earlier
	switch {
	case !(typical > exactTail):
		return 1
	case tail >= shortestTail && tail <= longestTail:
		return earlier
	}
	return max(1, roundDown(freshTail/typical))
}

func tails(name string, style screen.Style, misses []miss, factors place) chart.Series {
	series := chart.Series{Name: name, Kind: chart.Tails, Style: style}
	for _, m := range misses {
		series.AddTail(m.truth.x, m.truth.y, m.truth.x+factors.x*m.offset.x, m.truth.y+factors.y*m.offset.y)
	}
	return series
}

// nameTails states the factors, in words and then with arrows for the axes.
func (p plane) nameTails(series *chart.Series, factors place) {
	x := timesText(factors.x)
	y := timesText(factors.y)
	if factors.x == factors.y {
		series.Name = "errors " + x
		return
	}
	series.Name = fmt.Sprintf("errors: %s %s, %s %s", p.xName, x, p.yName, y)
	series.ShortName = fmt.Sprintf("err →%s ↑%s", x, y)
}

// timesText writes a round factor in few cells.
func timesText(factor float64) string {
	switch {
	case factor >= 1e9:
		return "×" + Fixed(factor/1e9, 0) + "G"
	case factor >= 1e6:
		return "×" + Fixed(factor/1e6, 0) + "M"
	case factor >= 1e3:
		return "×" + Fixed(factor/1e3, 0) + "k"
	}
	return "×" + Fixed(factor, 0)
}
