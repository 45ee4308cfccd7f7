package report

import (
	"math"
	"slices"
	"strconv"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/model"
)

// mostMarks is how many glyphs a small chart can keep apart. More paths are drawn as specks.
const mostMarks = 20

// sighting is a true path on a plane.
type sighting struct {
	number int
	// actual is where the path is, and seen is where the grid sees it. They differ for an aliased path.
	actual, seen place
	// offset leads from seen to the estimate, if the path was found.
	offset            place
	isFound, isMissed bool // neither, under a method that looks for no paths
}

// sightings takes its verdicts from the outcome's Pairs, as the count of the paths found does.
func (p plane) sightings(r *model.Result) []sighting {
	o := r.Outcomes[0]
	list := make([]sighting, len(r.Truth))
	for i, truth := range r.Truth {
		s := sighting{number: truth.Number, actual: p.placeOf(unfolded(truth))}
		s.isFound = o.Estimate != nil && o.Pairs[i].Estimate >= 0
		s.isMissed = o.Estimate != nil && !s.isFound
		var estimate model.Path
		if s.isFound {
			estimate = o.Paths[o.Pairs[i].Estimate]
		}
		if truth.Aliased.Doppler { // to the alias that is nearest to the estimate, or else to 0
			intervalS := r.Scenario.Grid().IntervalS
			truth.DopplerHz -= math.Round((truth.DopplerHz-estimate.DopplerHz)*intervalS) / intervalS
		}
		s.seen = p.placeOf(truth)
		s.offset = p.placeOf(estimate).minus(s.seen)
		list[i] = s
	}
	return list
}

// unfolded returns a true path with its own angles and delay, in place of their aliases.
func unfolded(truth model.Path) model.Path {
	if truth.Aliased.Angle {
		truth.AODDeg = math.Remainder(truth.Ray.AODDeg, 360)
		truth.EODDeg = truth.Ray.EODDeg
	}
	if truth.Aliased.Delay {
		truth.DelayNs = truth.Ray.DelayS * 1e9
	}
	return truth
}

func found(all []sighting) []sighting {
	return slices.DeleteFunc(slices.Clone(all), func(s sighting) bool { return !s.isFound })
}

// falseEstimates returns those that belong to no path that was found.
func falseEstimates(o model.Outcome) (strays []model.Path) {
	for _, pair := range o.Pairs {
		if pair.Truth < 0 {
			strays = append(strays, o.Paths[pair.Estimate])
		}
	}
	return strays
}

func (p plane) series(name string, kind chart.Kind, style screen.Style, paths []model.Path) chart.Series {
	series := chart.Series{Name: name, Kind: kind, Style: style}
	for _, path := range paths {
		at := p.placeOf(path)
		series.Add(at.x, at.y)
	}
	return series
}

func addNumbered(series *chart.Series, at place, number int) {
	series.Add(at.x, at.y)
	series.Labels = append(series.Labels, strconv.Itoa(number))
}

// truthMarks returns a numbered ring for each path, the marks of those that were missed, and the folds of the aliased.
func truthMarks(all []sighting) (rings, missed chart.Series, folds []chart.Series) {
	rings = chart.Series{Name: "true", Kind: chart.Rings, Style: screen.Truth}
	missed = chart.Series{Name: "missed", Kind: chart.Marks, Glyph: '△', Style: screen.Bad}
	lines := chart.Series{Kind: chart.Tails, Style: screen.Truth.Faded()}
	aliases := chart.Series{Name: "as the grid sees it", ShortName: "alias", Kind: chart.Marks, Glyph: '◆', Style: screen.Warn}
	for _, s := range all {
		addNumbered(&rings, s.actual, s.number)
		if s.isMissed {
			missed.Add(s.actual.x, s.actual.y)
		}
		if s.seen != s.actual {
			lines.AddTail(s.actual.x, s.actual.y, s.seen.x, s.seen.y)
			addNumbered(&aliases, s.seen, s.number)
		}
	}
	return rings, missed, []chart.Series{lines, aliases}
}

// crowdSpecks draws many paths where the grid sees them, as their folds would fill the chart.
func crowdSpecks(all []sighting) []chart.Series {
	own := chart.Series{Name: "true", Kind: chart.Specks, Style: screen.Truth}
	aliases := chart.Series{Name: "alias", Kind: chart.Specks, Style: screen.Warn}
	for _, s := range all {
		if s.seen == s.actual {
			own.Add(s.seen.x, s.seen.y)
		} else {
			aliases.Add(s.seen.x, s.seen.y)
		}
	}
	return []chart.Series{aliases, own}
}

// falseMarks make way for other marks, since a false estimate often lies in the cell of the path that it missed.
func (p plane) falseMarks(o model.Outcome) []chart.Series {
	strays := falseEstimates(o)
	marked := min(mostMarks, len(strays))
	marks := p.series("false", chart.Marks, screen.Bad, strays[:marked])
	marks.Glyph = '+'
	marks.MakesWay = true
	return []chart.Series{p.series("", chart.Specks, screen.Bad, strays[marked:]), marks}
}

// estimatesAlone is for a file. Its estimates are strongest first.
func (p plane) estimatesAlone(o model.Outcome, style screen.Style, pinned *model.Result) (list []chart.Series) {
	strong := strongPaths(o)
	first := min(1, len(strong))
	if pinned != nil {
		list = append(list, p.series("pin", chart.Specks, screen.Plain, pinned.Outcomes[0].Paths))
	}
	return append(list,
		p.series("est.", chart.DataOnly, style, o.Paths),
		p.series("weak", chart.Specks, style, o.Paths[len(strong):]),
		p.series("path", chart.Crosses, style, strong[first:]),
		p.series("strongest", chart.Marks, screen.Strong, strong[:first]),
	)
}
