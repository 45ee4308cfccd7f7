// Package report turns results into charts, tables and JSON, for the explorer and the commands alike.
package report

import (
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/downlink"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/model"
)

// Overview returns the charts of a result's first method. pinned may be nil.
func Overview(r, pinned *model.Result) []chart.Chart {
	paths := DrawPaths(r, pinned, PathPicture{}, PathLook{})
	charts := []chart.Chart{paths.Angles, paths.Dopplers, Errors(r, pinned, true), Strengths(r)}
	return append(charts, AccuracyCharts(r)...)
}

// MethodStyle gives each method its own colour, in every chart.
func MethodStyle(s model.Scenario, name string) screen.Style {
	outsideStyles := []screen.Style{screen.Strong, screen.Elevation, screen.Series + 4, screen.Series + 1}
	if place := slices.Index(s.Catalog().Names(), name) - len(method.All); place >= 0 {
		return outsideStyles[place%len(outsideStyles)]
	}
	if name == method.None {
		return screen.Dim
	}
	return screen.Series + screen.Style(max(0, slices.Index(method.Names(), name))%screen.SeriesCount)
}

// DecibelAxis holds the levels.
func DecibelAxis(label string, levelsDB []float64) chart.Axis {
	const (
		leastDB   = 6  // a shorter axis makes much of what does not matter
		highestDB = 30 // a prediction that blows up must not flatten the others
	)
	low, high := math.Inf(1), math.Inf(-1)
	for _, levelDB := range levelsDB {
		if !math.IsNaN(levelDB) {
			low = min(low, levelDB, highestDB)
			high = max(high, min(levelDB, highestDB))
		}
	}
	if low > high {
		return chart.Axis{Label: label, Min: -leastDB}
	}
	pad := max(0, leastDB-(high-low)) / 2
	return chart.Axis{Label: label, Min: math.Floor(low - pad), Max: math.Ceil(high + pad)}
}

// Errors charts each method's prediction error over the CSI delay. pinned may be nil.
func Errors(r, pinned *model.Result, withBound bool) chart.Chart {
	c := chart.Chart{
		Name: "error", Note: "Hold out some samples to see the error.",
		Titles: []string{
			"Prediction error: NMSE (dB) over CSI delay (ms)", "NMSE (dB) over CSI delay (ms)",
			"NMSE dB / CSI delay ms", "NMSE / CSI delay",
		},
		X: chart.Axis{Label: "CSI delay (ms)", Max: 1},
	}
	levelsDB := []float64{0}
	add := func(name string, kind chart.Kind, style screen.Style, curve model.Curve) {
		series := chart.Series{Name: name, Kind: kind, Style: style, X: curve.DelayMs, Y: curve.NMSEDB}
		c.Series = append(c.Series, series)
		for i, nmseDB := range curve.NMSEDB {
			if curve.DelayMs[i] > 0 { // no prediction is exact at 0 ms, which says nothing
				levelsDB = append(levelsDB, nmseDB)
			}
		}
	}
	if withBound && r.Bound.Absent == "" {
		add("CRB", chart.Dotted, screen.Bound, r.Bound.Curve)
	}
	add("No prediction", chart.Dashed, screen.Dim, r.NoPrediction.Curve)
	if pinned != nil {
		add("pin", chart.Dashed, screen.Plain, pinned.Outcomes[0].Curve)
	}
	for _, o := range r.Outcomes {
		if o.Method != method.None {
			add(method.Named(o.Method).Title, chart.Line, MethodStyle(r.Scenario, o.Method), o.Curve)
		}
	}
	if delays := r.NoPrediction.Curve.DelayMs; len(delays) > 0 {
		c.X.Max = delays[len(delays)-1]
	}
	c.Y = DecibelAxis("NMSE (dB)", levelsDB)
	if r.Scenario.Holdout() == 0 { // else the score is over the whole curve
		c.Series = append(c.Series, delayMark(r))
	}
	return c
}

// delayMark is the score's place on its curve, or else a line at the CSI delay.
func delayMark(r *model.Result) chart.Series {
	delayMs := r.Scenario.CSIDelayMs()
	if len(r.Outcomes) != 1 || r.Outcomes[0].Unscored != "" {
		return chart.Series{Kind: chart.Upright, Style: screen.Accent, X: []float64{delayMs}}
	}
	mark := chart.Here(delayMs, r.Outcomes[0].NMSEDB)
	mark.Name = ""
	return mark
}

// MarkTrust adds the trusted horizon to a chart of Errors, if it is in range. trust may be nil.
func MarkTrust(errors *chart.Chart, trust *model.Trust) {
	if trust != nil && trust.HorizonMs > 0 && trust.HorizonMs <= errors.X.Max {
		mark := chart.Series{Name: "trust", Kind: chart.Upright, Style: screen.Warn, X: []float64{trust.HorizonMs}}
		errors.Series = slices.Insert(errors.Series, 0, mark)
	}
}

// Strengths charts the singular values that gave the number of paths, or the paths' powers if there is no pencil.
func Strengths(r *model.Result) chart.Chart {
	o := r.Outcomes[0]
	if o.Estimate == nil {
		c := SingularValues(nil, 0, 0, screen.Plain)
		c.Note = r.Scenario.Catalog().Named(o.Method).Title + " has no pencil."
		return c
	}
	if levelsDB := o.Estimate.SingularDB; len(levelsDB) > 0 {
		return SingularValues(levelsDB, o.Estimate.ThresholdDB, len(o.Paths), MethodStyle(r.Scenario, o.Method))
	}
	var powersDB []float64
	for _, p := range o.Paths {
		powersDB = append(powersDB, p.PowerDB-o.Paths[0].PowerDB)
	}
	c := SingularValues(powersDB, o.Estimate.ThresholdDB, len(o.Paths), MethodStyle(r.Scenario, o.Method))
	c.Titles = []string{"Path powers (dB)"}
	c.Y.Label = "Power (dB)"
	c.Note = "No paths were found."
	return c
}

// SingularValues charts falling levels against a threshold. The first few, which count as paths, are in that style.
func SingularValues(levelsDB []float64, thresholdDB float64, paths int, style screen.Style) chart.Chart {
	const leastShown = 10 // with more, the bars of a small chart touch, and cannot be counted
	c := chart.Chart{
		Name: "singular", Titles: []string{"Singular values (dB)"},
		X: chart.Axis{Label: "Index", Max: 1}, Y: chart.Axis{Label: "Singular value (dB)", Min: -1},
	}
	if len(levelsDB) == 0 {
		return c
	}
	shown := min(len(levelsDB), max(leastShown, paths*3/2+1))
	levelsDB = levelsDB[:min(len(levelsDB), 2*shown)] // the axis grows until the bars are evenly spaced
	kept := chart.Series{Name: "paths", Kind: chart.Bars, Style: style}
	rest := chart.Series{Name: "rest", Kind: chart.Bars, Style: screen.Frame}
	for i, levelDB := range levelsDB {
		if i < paths {
			kept.Add(float64(i+1), levelDB)
		} else {
			rest.Add(float64(i+1), levelDB)
		}
	}
	c.X.Min = 0.5
	c.X.Max = float64(shown) + 0.5

	threshold := chart.Series{Name: "threshold", Kind: chart.Dotted, Style: screen.Warn}
	threshold.Add(c.X.Min, thresholdDB)
	threshold.Add(float64(len(levelsDB))+0.5, thresholdDB)
	c.Series = []chart.Series{threshold, kept, rest}
	const footDB = 4 // so that the lowest bar has a height
	c.Y = DecibelAxis(c.Y.Label, []float64{0, thresholdDB, min(slices.Min(levelsDB[:shown]), thresholdDB) - footDB})
	return c
}

// NMSEBarAxis starts well under the best of the errors, so that its bar has a length.
func NMSEBarAxis(outcomes []model.Outcome) chart.Axis {
	axis := chart.Axis{Label: "NMSE (dB)", Min: -20, Max: 10}
	for _, o := range outcomes {
		if o.Unscored == "" {
			axis.Min = min(axis.Min, 10*math.Floor(o.NMSEDB/10-0.5))
		}
	}
	return axis
}

// MultiplesAxis is logarithmic, with 1 at a fixed place unless one of the multiples needs more room.
func MultiplesAxis(lowest, highest float64, multiples ...float64) chart.Axis {
	axis := chart.Axis{Min: lowest, Max: highest, Log: true}
	for _, multiple := range multiples {
		if multiple > 0 && !math.IsInf(multiple, 0) {
			for multiple > axis.Max {
				axis.Max *= 10
			}
			for multiple < axis.Min*1.5 {
				axis.Min /= 10
			}
		}
	}
	return axis
}

// BoundMark stands on a bar at the value that the bar is a multiple of.
var BoundMark = chart.GaugeMark{Value: 1, Glyph: '┃', Style: screen.Bound}

// RateLabel names the axis of a sum rate.
const RateLabel = "Sum rate (bit/s/Hz)"

// MethodSeries returns an empty series with the name and look of a method, or of downlink.Stationary.
func MethodSeries(s model.Scenario, name string) chart.Series {
	if name == downlink.Stationary {
		return chart.Series{Name: "Stationary", Kind: chart.Dashed, Style: screen.Plain}
	}
	series := chart.Series{Name: method.Named(name).Title, Style: MethodStyle(s, name)}
	if name == method.None {
		series.Kind = chart.Dashed
	}
	return series
}

// WithPoints leaves out the series that have none.
func WithPoints(list ...chart.Series) []chart.Series {
	return slices.DeleteFunc(list, func(s chart.Series) bool { return len(s.X) == 0 })
}
