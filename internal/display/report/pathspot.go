package report

import (
	"slices"
	"strconv"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

// PathSpot is where a chart of a PathPicture shows a true path, and the path's values along its axes.
type PathSpot struct {
	Number     int
	X, Y       float64
	Across, Up param.PathKey
}

// Spots returns the true paths on the chart of that name, if it is one of the picture's.
func (picture PathPicture) Spots(chartName string) (spots []PathSpot) {
	for _, p := range planes {
		if p.name != chartName {
			continue
		}
		for _, s := range p.sightings(picture.result) {
			at := s.actual
			if len(picture.result.Truth) > mostMarks {
				at = s.seen
			}
			spots = append(spots, PathSpot{s.number, at.x, at.y, p.xKey, p.yKey})
		}
	}
	return spots
}

// MarkPath returns the picture's two charts with one path marked and named. If moved is not nil, the mark
// stands where that scenario has the path, so that it keeps up with the mouse while the estimate is on its way.
func (picture PathPicture) MarkPath(row PathRow, moved *model.Scenario) []chart.Chart {
	charts := []chart.Chart{picture.Angles, picture.Dopplers}
	number := strconv.Itoa(row.Number)
	for i, p := range planes {
		at := p.placeOf(row.Path())
		for _, spot := range picture.Spots(p.name) {
			if spot.Number != row.Number {
				continue
			}
			at = place{spot.X, spot.Y}
			across, up := spot.Across.Of(spot.Number), spot.Up.Of(spot.Number)
			if drawn := picture.result.Scenario; moved != nil && moved.Has(across) {
				at.x += moved.Value(across) - drawn.Value(across)
				at.y += moved.Value(up) - drawn.Value(up)
			}
		}
		mark := chart.Series{Kind: chart.Marks, Glyph: '◉', Style: screen.Selected, Labels: []string{"#" + number}}
		mark.Add(at.x, at.y)
		charts[i].Series = append(withoutLabel(charts[i].Series, number), mark)
	}
	return charts
}

// withoutLabel returns a copy of the series in which no ring has that number.
func withoutLabel(series []chart.Series, number string) []chart.Series {
	series = slices.Clone(series)
	for i, s := range series {
		if at := slices.Index(s.Labels, number); at >= 0 && s.Kind == chart.Rings {
			series[i].Labels = slices.Clone(s.Labels)
			series[i].Labels[at] = ""
		}
	}
	return series
}
