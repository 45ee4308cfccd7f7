package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// shareOfAxes returns a step as a share of each of the chart's axes.
func shareOfAxes(c *chart.Chart, step place) place {
	return place{math.Abs(step.x) / (c.X.Max - c.X.Min), math.Abs(step.y) / (c.Y.Max - c.Y.Min)}
}

// share returns the error as a share of the axis on which that is larger.
func (s sighting) share(c *chart.Chart) float64 {
	shares := shareOfAxes(c, s.offset)
	return max(shares.x, shares.y)
}

// wellApart picks the worst estimate of each neighbourhood, so that a crowded chart has a few clear tails.
func wellApart(c *chart.Chart, all []sighting) (picked []sighting) {
	const leastGap, mostPicked = 0.18, 8
	worstFirst := slices.Clone(all)
	slices.SortStableFunc(worstFirst, func(a, b sighting) int { return cmp.Compare(b.share(c), a.share(c)) })
	for _, s := range worstFirst {
		isNear := func(other sighting) bool {
			gap := shareOfAxes(c, s.seen.minus(other.seen))
			return max(gap.x, gap.y) < leastGap
		}
		if len(picked) < mostPicked && !slices.ContainsFunc(picked, isNear) {
			picked = append(picked, s)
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
func typicalShares(c *chart.Chart, found []sighting) place {
	small := slices.DeleteFunc(slices.Clone(found), func(s sighting) bool { return s.share(c) > visibleShare })
	if 2*len(small) > len(found) {
		found = small
	}
	var sum place
	for _, s := range found {
		shares := shareOfAxes(c, s.offset)
		sum.x += shares.x * shares.x
		sum.y += shares.y * shares.y
	}
	count := float64(len(found))
	return place{math.Sqrt(sum.x / count), math.Sqrt(sum.y / count)}
}

func (p plane) factors(c *chart.Chart, found []sighting, earlier place) place {
	if len(found) == 0 {
		return earlier
	}
	// A chart has about four columns to a row, so a tail across shows sooner than one up.
	const acrossWeight, upWeight = 1.5, 0.7
	typical := typicalShares(c, found)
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

func tails(name string, style screen.Style, found []sighting, factors place) chart.Series {
	series := chart.Series{Name: name, Kind: chart.Tails, Style: style}
	for _, s := range found {
		series.AddTail(s.seen.x, s.seen.y, s.seen.x+factors.x*s.offset.x, s.seen.y+factors.y*s.offset.y)
	}
	return series
}

// nameTails says that the tails are magnified, and by how much where there is room.
func nameTails(series *chart.Series, factors place) {
	series.ShortName = "error magnified"
	switch {
	case factors == place{1, 1}:
		series.Name, series.ShortName = "error", ""
	case factors.x == factors.y:
		series.Name = "error magnified " + Multiple(factors.x)
	default:
		series.Name = fmt.Sprintf("error magnified %s across, %s up", Multiple(factors.x), Multiple(factors.y))
	}
}
