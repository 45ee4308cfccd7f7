// Package report turns results into charts, tables and JSON, for the explorer and the commands alike.
package report

import (
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/model"
)

// Overview returns the four charts of a result's first method. pinned may be nil.
func Overview(r, pinned *model.Result) []chart.Chart {
	return []chart.Chart{angles(r, pinned), dopplers(r, pinned), Errors(r, pinned), singularValues(r)}
}

// MethodStyle gives each method its own colour, in every chart.
func MethodStyle(name string) screen.Style {
	if name == method.None {
		return screen.Dim
	}
	return screen.Series + screen.Style(slices.Index(method.Names(), name)%screen.SeriesCount)
}

func scatter(r, pinned *model.Result, at func(model.Path) (x, y float64)) (list []chart.Series) {
	add := func(name string, kind chart.Kind, style screen.Style, paths []model.Path) {
		series := chart.Series{Name: name, Kind: kind, Style: style}
		for _, p := range paths {
			series.Add(at(p))
		}
		if len(paths) > 0 {
			list = append(list, series)
		}
	}
	if pinned != nil {
		add("pin", chart.Dots, screen.Plain, pinned.Outcomes[0].Paths)
	}
	add("true", chart.Rings, screen.Truth, r.Truth)
	add("est.", chart.Crosses, MethodStyle(r.Outcomes[0].Method), r.Outcomes[0].Paths)
	return list
}

const noPaths = "There are no paths, true or estimated."

func angles(r, pinned *model.Result) chart.Chart {
	visibleDeg := math.Asin(min(1, 0.5/r.Scenario.Grid().RowSpacing)) * 180 / math.Pi
	edge := 15 * math.Ceil(visibleDeg/15-1e-9)
	return chart.Chart{
		Name: "angles", Titles: []string{"Angles: EOD over AOD (deg)", "EOD over AOD (deg)"}, Note: noPaths,
		X: chart.Axis{Label: "Azimuth of departure (deg)", Min: -90, Max: 90}, Y: chart.Axis{Label: "Elevation of departure (deg)", Min: -edge, Max: edge},
		Series: scatter(r, pinned, func(p model.Path) (x, y float64) { return p.AODDeg, p.EODDeg }), Backdrop: backdrop(r.Angles),
	}
}

// dopplers takes its axes from the truth where there is one, so that a wild estimate does not move them.
func dopplers(r, pinned *model.Result) chart.Chart {
	const leastNs, leastHz = 50, 100
	paths := r.Truth
	if len(paths) == 0 {
		paths = r.Outcomes[0].Paths
	}
	latestNs, fastestHz := float64(leastNs), float64(leastHz)
	for _, p := range paths {
		latestNs, fastestHz = max(latestNs, p.DelayNs), max(fastestHz, math.Abs(p.DopplerHz))
	}
	fastestHz = 125 * math.Exp2(math.Ceil(math.Log2(1.1*fastestHz/125)))
	c := chart.Chart{
		Name: "dopplers", Titles: []string{"Doppler (Hz) over delay (ns)", "Doppler Hz / delay ns"}, Note: noPaths,
		X: chart.Around("Delay (ns)", []float64{0, 1.02 * latestNs}), Y: chart.Axis{Label: "Doppler (Hz)", Min: -fastestHz, Max: fastestHz},
		Series: scatter(r, pinned, func(p model.Path) (x, y float64) { return p.DelayNs, p.DopplerHz }), Backdrop: backdrop(r.DelayDoppler),
	}
	if s := r.DelayDoppler; s != nil { // the data's whole range, which no estimate moves
		c.X.Min, c.X.Max, c.Y.Min, c.Y.Max = s.X[0], s.X[len(s.X)-1], s.Y[0], s.Y[len(s.Y)-1]
	}
	return c
}

func backdrop(s *model.Spectrum) *chart.Field {
	const rangeDB = 24
	if s == nil {
		return nil
	}
	return &chart.Field{Label: "Power (dB)", X: s.X, Y: s.Y, Values: s.DB, Min: -rangeDB}
}

// decibelAxis runs from top down to one of a few floors, so that it seldom moves.
func decibelAxis(label string, lowestDB, topDB float64) chart.Axis {
	for _, floor := range []float64{-20, -60, -80, -100, -200, -300} {
		if lowestDB >= floor {
			return chart.Axis{Label: label, Min: floor, Max: topDB}
		}
	}
	return chart.Axis{Label: label, Min: -350, Max: topDB}
}

// Errors charts each method's prediction error over the CSI delay. pinned may be nil.
func Errors(r, pinned *model.Result) chart.Chart {
	c := chart.Chart{
		Name: "error", Titles: []string{"Prediction error (dB) over CSI delay (ms)", "Error (dB) over CSI delay (ms)", "Error dB / CSI delay ms"},
		X: chart.Axis{Label: "CSI delay (ms)", Max: 1}, Note: "Hold out some samples to see the error.",
	}
	lowestDB, topDB := 0.0, 10.0
	add := func(name string, kind chart.Kind, style screen.Style, curve model.Curve) {
		c.Series = append(c.Series, chart.Series{Name: name, Kind: kind, Style: style, X: curve.DelayMs, Y: curve.NMSEDB})
		for i, nmseDB := range curve.NMSEDB {
			if curve.DelayMs[i] > 0 || kind == chart.Line { // no prediction is exact at 0 ms, which says nothing
				lowestDB = min(lowestDB, nmseDB)
			}
			topDB = max(topDB, min(40, 10*math.Ceil(nmseDB/10)))
		}
	}
	add("No prediction", chart.Dashed, screen.Dim, r.NoPrediction.Curve)
	if pinned != nil {
		add("pin", chart.Dashed, screen.Plain, pinned.Outcomes[0].Curve)
	}
	if r.Bound.Absent == "" {
		add("CRB", chart.Dotted, screen.Good, r.Bound.Curve)
	} else if r.Bound.Unresolved {
		add("no CRB: unresolved", chart.Dotted, screen.Dim, model.Curve{})
	}
	for _, o := range r.Outcomes {
		if o.Method != method.None {
			add(method.Named(o.Method).Title, chart.Line, MethodStyle(o.Method), o.Curve)
		}
	}
	if delays := r.NoPrediction.Curve.DelayMs; len(delays) > 0 {
		c.X.Max = delays[len(delays)-1]
	}
	c.Y = decibelAxis("NMSE (dB)", lowestDB, topDB)
	c.Series = append(c.Series, chart.Series{Kind: chart.Upright, Style: screen.Accent, X: []float64{r.Scenario.CSIDelayMs()}})
	return c
}

func singularValues(r *model.Result) chart.Chart {
	o := r.Outcomes[0]
	c := chart.Chart{
		Name: "singular", Titles: []string{"Singular values (dB)"}, Note: method.Named(o.Method).Title + " has no pencil.",
		X: chart.Axis{Label: "Index", Max: 1}, Y: chart.Axis{Label: "Singular value (dB)", Min: -1},
	}
	if o.Estimate == nil {
		return c
	}
	values, count := o.Estimate.SingularDB, len(o.Paths)
	hasPencil := len(values) > 0
	if !hasPencil {
		c.Titles, c.Y.Label, c.Note = []string{"Path powers (dB)"}, "Power (dB)", "No paths were found."
		for _, p := range o.Paths {
			values = append(values, p.PowerDB-o.Paths[0].PowerDB)
		}
	}
	if len(values) == 0 {
		return c
	}
	values = values[:min(len(values), max(14, 2*count))]
	kept := chart.Series{Name: "paths", Kind: chart.Bars, Style: MethodStyle(o.Method)}
	left := chart.Series{Name: "rest", Kind: chart.Bars, Style: screen.Frame}
	for i, valueDB := range values {
		if i < count {
			kept.Add(float64(i+1), valueDB)
		} else {
			left.Add(float64(i+1), valueDB)
		}
	}
	c.X.Max = float64(len(values) + 1)
	thresholdDB := o.Estimate.ThresholdDB
	c.Y = decibelAxis(c.Y.Label, min(slices.Min(values), thresholdDB)-1, max(0, min(20, 10*math.Ceil(thresholdDB/10))))
	c.Series = []chart.Series{kept, left, {Name: "threshold", Kind: chart.Dotted, Style: screen.Warn, X: []float64{0, c.X.Max}, Y: []float64{thresholdDB, thresholdDB}}}
	if !hasPencil {
		c.Series = slices.Delete(c.Series, 1, 2)
	}
	return c
}
