package overview

import (
	"fmt"
	"math"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/change"
)

// accuracy says how far off a result is, as bars on one axis.
type accuracy struct {
	Titles []string
	Bars   []errorBar
	// Yardstick names what the bars are multiples of. It is "" if they are in decibels.
	Yardstick yardstick
	// IsSplit is set if the theory divides the bars into the data left unread and the window.
	IsSplit bool
	// Earlier names the result that they are set against, or is "".
	Earlier string
	// OtherShare is the part of the prediction error that no bar accounts for, or NaN.
	OtherShare float64
	OtherCause string
	// Remarks say what the bars cannot, each in fewer and fewer words.
	Remarks [][]string
	Axis    chart.Axis
}

// yardstick is what a bar is a multiple of, in a word.
type yardstick string

const (
	bound      yardstick = "bound"
	resolution yardstick = "resolution"
)

// errorBar is one error. What is not known is "", or NaN.
type errorBar struct {
	Name                      string
	Error, Yardstick, Earlier string // with their units
	Change                    screen.Span
	Share                     float64 // of the prediction error
	// SharesWithNext is set for AOD, whose share is counted together with EOD's.
	SharesWithNext bool
	Gauge          chart.Gauge
	// Split is the theory's account of the bar, or zero.
	Split report.Split
}

// earlierMark stands on a bar where it ended before.
const earlierMark = '╎'

// measure sets a result's errors against their bounds and an earlier result, which may be nil.
// It keeps the axis of the last Accuracy while that suits.
func measure(r, earlier *model.Result, earlierName string, last accuracy) accuracy {
	var a accuracy
	if report.HasPathErrors(r) {
		a = measurePaths(r, earlier)
	} else {
		a = measurePrediction(r, earlier)
	}
	a.Axis = last.Axis.Steady(a.Axis)
	for i := range a.Bars {
		a.Bars[i].Gauge.Axis = a.Axis
		if a.Bars[i].Earlier != "" {
			a.Earlier = earlierName
		}
	}
	return a
}

// measurePaths has a bar for each value of a path. Without a bound, the yardstick is the grid's resolution.
func measurePaths(r, earlier *model.Result) accuracy {
	o := r.Outcomes[0]
	a := accuracy{
		Titles:     []string{"How far off: RMS error over " + report.Count(o.Found(), "path") + " found", "How far off (RMS)"},
		Yardstick:  bound,
		OtherShare: math.NaN(),
	}
	if o.Found() < len(r.Truth) {
		found := fmt.Sprintf("%d of %d", o.Found(), len(r.Truth))
		a.Titles = []string{"How far off: RMS error over the " + found + " paths found", "How far off (" + found + ")"}
	}
	for _, v := range report.PathValues {
		if !math.IsNaN(v.RMSE(r)) && !(v.In(o.RMSEBound) > 0) {
			a.Yardstick = resolution
		}
	}
	for i, v := range report.PathValues {
		yardstick := v.In(o.RMSEBound)
		if a.Yardstick == resolution {
			yardstick = v.Resolution(r.Scenario.Grid())
		}
		bar := pathBar(v, v.RMSE(r), v.RMSE(earlier), yardstick)
		if split, ok := report.SplitOf(r, &report.PathValues[i]); ok && a.Yardstick == bound {
			a.IsSplit = true
			bar.Split = split
			bar.Gauge.Base = split.Unread
		}
		a.Bars = append(a.Bars, bar)
	}
	if share := o.ErrorShare; share != nil && o.NMSEDB > report.RoundingDB {
		for i, part := range []float64{share.Angles, math.NaN(), share.Delay, share.Doppler} {
			a.Bars[i].Share = part
		}
		a.Bars[0].SharesWithNext = true
		a.OtherShare = share.Other
		a.OtherCause = "the paths' gains"
		if o.Found() < max(len(r.Truth), len(o.Paths)) {
			a.OtherCause = "missed or false paths, and gains"
		}
	}
	var multiples []float64
	for _, bar := range a.Bars {
		multiples = append(multiples, bar.Gauge.Value)
	}
	a.Axis = report.MultiplesAxis(0.4, 100, multiples...)
	if a.Yardstick == resolution {
		a.Axis = report.MultiplesAxis(1e-4, 2, multiples...)
	}
	a.Axis.Label = string(a.Yardstick)
	return a
}

func pathBar(v report.PathValue, rmse, earlier, yardstick float64) errorBar {
	bar := errorBar{Name: v.Label, Error: v.Text(rmse), Share: math.NaN()}
	bar.Gauge = chart.Gauge{Value: rmse / yardstick, Style: v.Style}
	if math.IsNaN(rmse) {
		return bar
	}
	bar.Yardstick = v.Units.Format(yardstick)
	bar.Gauge.Marks = []chart.GaugeMark{report.BoundMark}
	if rmse > 0 {
		bar.Gauge.Label = report.Multiple(rmse / yardstick)
	}
	if !math.IsNaN(earlier) {
		bar.Earlier = v.Text(earlier)
		bar.Change = change.RatioMark(rmse / earlier)
		mark := chart.GaugeMark{Value: earlier / yardstick, Glyph: earlierMark, Style: screen.Strong}
		bar.Gauge.Marks = append([]chart.GaugeMark{mark}, bar.Gauge.Marks...)
	}
	return bar
}

// measurePrediction is for a result whose paths cannot be scored. It has the NMSE beside that of no prediction.
func measurePrediction(r, earlier *model.Result) accuracy {
	o := r.Outcomes[0]
	a := accuracy{Titles: []string{"How far off (NMSE)"}, OtherShare: math.NaN()}
	if held := r.Scenario.Holdout(); held > 0 {
		a.Titles = []string{"How far off: NMSE on the last " + report.Count(held, "sample") + ", held out", a.Titles[0]}
	}
	outcomes := []model.Outcome{o}
	if o.Method != method.None {
		outcomes = append(outcomes, r.NoPrediction)
	}
	for _, outcome := range outcomes {
		a.Bars = append(a.Bars, nmseBar(r.Scenario, outcome))
	}
	if earlier != nil && o.Unscored == "" && earlier.Outcomes[0].Unscored == "" {
		before := earlier.Outcomes[0]
		bar := &a.Bars[0]
		bar.Earlier = report.NMSE(before)
		bar.Change = change.DecibelMark(o.NMSEDB - before.NMSEDB)
		bar.Gauge.Marks = []chart.GaugeMark{{Value: before.NMSEDB, Glyph: earlierMark, Style: screen.Strong}}
	}
	a.Axis = report.NMSEBarAxis(outcomes)
	if len(o.Paths) > 0 {
		a.Remarks = append(a.Remarks, strongestPath(o.Paths[0]))
	}
	a.Remarks = append(a.Remarks, whyNoPathErrors(r))
	return a
}

func nmseBar(s model.Scenario, o model.Outcome) errorBar {
	bar := errorBar{Name: method.Named(o.Method).Title, Error: report.NMSE(o), Share: math.NaN()}
	bar.Gauge = chart.Gauge{Value: o.NMSEDB, Style: report.MethodStyle(s, o.Method)}
	if o.Unscored != "" {
		bar.Gauge.Value = math.NaN()
	}
	return bar
}

func strongestPath(p model.Path) []string {
	aod := "AOD " + report.Fixed(p.AODDeg, 1) + "°"
	eod := "EOD " + report.Fixed(p.EODDeg, 1) + "°"
	delay := report.Fixed(p.DelayNs, 0) + " ns"
	doppler := report.Fixed(p.DopplerHz, 0) + " Hz"
	return []string{
		"Strongest path: " + strings.Join([]string{aod, eod, "delay " + delay, "Doppler " + doppler}, ", "),
		"Strongest path: " + strings.Join([]string{aod, eod, delay, doppler}, ", "),
		"Strongest: " + strings.Join([]string{aod, eod, delay, doppler}, ", "),
		"Strongest: " + strings.Join([]string{aod, eod, doppler}, ", "),
	}
}

func whyNoPathErrors(r *model.Result) []string {
	o := r.Outcomes[0]
	title := method.Named(o.Method).Title
	switch {
	case o.Err != nil:
		return []string{title + " failed. Press i for its error, and ! to run it again.", title + " failed: press i."}
	case !report.HasTruePaths(r):
		return []string{
			"This file has no true paths, so the errors in angle, delay and Doppler cannot be known.",
			"No true paths in the file: their errors are unknown.",
			"No true paths: their errors are unknown.",
		}
	case len(r.Truth) == 0:
		return []string{"The channel has no paths to measure."}
	case len(o.Pairs) == 0 && o.Unscored == "":
		return []string{
			title + " looks for no paths, so it has no errors in angle, delay or Doppler.",
			title + " looks for no paths.",
		}
	}
	found := fmt.Sprintf("%d of %s found", o.Found(), report.Count(len(r.Truth), "path"))
	return []string{
		"With " + found + ", the errors in angle, delay and Doppler cannot be measured.",
		found + ": too few to measure errors.",
	}
}
