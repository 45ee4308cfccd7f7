package report

import (
	"fmt"
	"math"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/model"
)

// roundingDB is the NMSE under which the same holds, so that its shares say nothing.
const roundingDB = -180

// Accuracy says how far off a result is, as bars on one axis.
type Accuracy struct {
	Titles []string
	Bars   []ErrorBar
	// Yardstick names what the bars are multiples of. It is "" if they are in decibels.
	Yardstick string
	// Earlier names the result that they are set against, or is "".
	Earlier string
	// OtherShare is the part of the prediction error that no bar accounts for, or NaN.
	OtherShare float64
	OtherCause string
	// Remarks say what the bars cannot, each in fewer and fewer words.
	Remarks [][]string
	Axis    chart.Axis
}

// ErrorBar is one error. What is not known is "", or NaN.
type ErrorBar struct {
	Name                      string
	Error, Yardstick, Earlier string // with their units
	Change                    screen.Span
	Share                     float64 // of the prediction error
	// SharesWithNext is set for AOD, whose share is counted together with EOD's.
	SharesWithNext bool
	Gauge          chart.Gauge
}

// The marks on a bar.
const (
	YardstickMark = '┃'
	EarlierMark   = '╎'
)

// Measure sets a result's errors against their bounds and an earlier result, which may be nil.
// It keeps the axis of the last Accuracy while that suits.
func Measure(r, earlier *model.Result, earlierName string, last Accuracy) Accuracy {
	var a Accuracy
	if HasPathErrors(r) {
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
func measurePaths(r, earlier *model.Result) Accuracy {
	o := r.Outcomes[0]
	a := Accuracy{
		Titles:     []string{"How far off: RMS error over " + Count(o.Found(), "path") + " found", "How far off (RMS)"},
		Yardstick:  "bound",
		OtherShare: math.NaN(),
	}
	if o.Found() < len(r.Truth) {
		found := fmt.Sprintf("%d of %d", o.Found(), len(r.Truth))
		a.Titles = []string{"How far off: RMS error over the " + found + " paths found", "How far off (" + found + ")"}
	}
	for _, v := range PathValues {
		if !math.IsNaN(v.RMSE(r)) && !(v.In(o.RMSEBound) > 0) {
			a.Yardstick = "resolution"
		}
	}
	for _, v := range PathValues {
		yardstick := v.In(o.RMSEBound)
		if a.Yardstick == "resolution" {
			yardstick = v.Resolution(r.Scenario.Grid())
		}
		a.Bars = append(a.Bars, v.bar(v.RMSE(r), v.RMSE(earlier), yardstick))
	}
	if share := o.ErrorShare; share != nil && o.NMSEDB > roundingDB {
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
	a.Axis = multiplesAxis(a.Yardstick, a.Bars)
	return a
}

func (v PathValue) bar(rmse, earlier, yardstick float64) ErrorBar {
	bar := ErrorBar{Name: v.Label, Error: v.text(rmse), Share: math.NaN()}
	bar.Gauge = chart.Gauge{Value: rmse / yardstick, Style: v.Style}
	if math.IsNaN(rmse) {
		return bar
	}
	bar.Yardstick = v.Units.Format(yardstick)
	bar.Gauge.Marks = []chart.GaugeMark{{Value: 1, Glyph: YardstickMark, Style: screen.Bound}}
	if rmse > 0 {
		bar.Gauge.Label = Multiple(rmse / yardstick)
	}
	if !math.IsNaN(earlier) {
		bar.Earlier = v.text(earlier)
		bar.Change = changeMark(rmse / earlier)
		mark := chart.GaugeMark{Value: earlier / yardstick, Glyph: EarlierMark, Style: screen.Strong}
		bar.Gauge.Marks = append([]chart.GaugeMark{mark}, bar.Gauge.Marks...)
	}
	return bar
}

// Multiple writes a ratio briefly: "12×", "0.5×", "1/300", "1/20k".
func Multiple(ratio float64) string {
	brief := func(value float64) string {
		suffixes := []string{"", "k", "M", "G"}
		for value >= 999.5 && len(suffixes) > 1 {
			value /= 1000
			suffixes = suffixes[1:]
		}
		return strings.TrimSuffix(Digits(value), ".0") + suffixes[0]
	}
	if ratio < 0.0995 {
		return "1/" + brief(1/ratio)
	}
	return brief(ratio) + "×"
}

func (v PathValue) text(rmse float64) string {
	if rmse == 0 {
		return "exact"
	}
	return v.Units.Format(rmse)
}

// multiplesAxis is logarithmic, with the yardstick at a fixed place unless a bar needs more room.
func multiplesAxis(yardstick string, bars []ErrorBar) chart.Axis {
	axis := chart.Axis{Label: yardstick, Min: 0.4, Max: 100, Log: true}
	if yardstick == "resolution" {
		axis.Min = 1e-4
		axis.Max = 2
	}
	for _, bar := range bars {
		if multiple := bar.Gauge.Value; multiple > 0 && !math.IsInf(multiple, 0) {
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

// measurePrediction is for a result whose paths cannot be scored. It has the NMSE beside that of no prediction.
func measurePrediction(r, earlier *model.Result) Accuracy {
	o := r.Outcomes[0]
	a := Accuracy{Titles: []string{"How far off (NMSE)"}, OtherShare: math.NaN()}
	if held := int(Param("holdout").Value(r.Scenario)); held > 0 {
		a.Titles = []string{"How far off: NMSE on the last " + Count(held, "sample") + ", held out", a.Titles[0]}
	}
	outcomes := []model.Outcome{o}
	if o.Method != method.None {
		outcomes = append(outcomes, r.NoPrediction)
	}
	for _, outcome := range outcomes {
		a.Bars = append(a.Bars, nmseBar(outcome))
	}
	if earlier != nil && o.Unscored == "" && earlier.Outcomes[0].Unscored == "" {
		before := earlier.Outcomes[0]
		bar := &a.Bars[0]
		bar.Earlier = NMSE(before)
		bar.Change = decibelMark(o.NMSEDB - before.NMSEDB)
		bar.Gauge.Marks = []chart.GaugeMark{{Value: before.NMSEDB, Glyph: EarlierMark, Style: screen.Strong}}
	}
	a.Axis = NMSEBarAxis(outcomes)
	if len(o.Paths) > 0 {
		a.Remarks = append(a.Remarks, strongestPath(o.Paths[0]))
	}
	a.Remarks = append(a.Remarks, whyNoPathErrors(r))
	return a
}

func nmseBar(o model.Outcome) ErrorBar {
	bar := ErrorBar{Name: method.Named(o.Method).Title, Error: NMSE(o), Share: math.NaN()}
	bar.Gauge = chart.Gauge{Value: o.NMSEDB, Style: MethodStyle(o.Method)}
	if o.Unscored != "" {
		bar.Gauge.Value = math.NaN()
	}
	return bar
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

func strongestPath(p model.Path) []string {
	aod := "AOD " + Fixed(p.AODDeg, 1) + "°"
	eod := "EOD " + Fixed(p.EODDeg, 1) + "°"
	delay := Fixed(p.DelayNs, 0) + " ns"
	doppler := Fixed(p.DopplerHz, 0) + " Hz"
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
	case !HasTruth(r):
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
	found := fmt.Sprintf("%d of %s found", o.Found(), Count(len(r.Truth), "path"))
	return []string{
		"With " + found + ", the errors in angle, delay and Doppler cannot be measured.",
		found + ": too few to measure errors.",
	}
}

// Percent writes a share, and never rounds one that is not 0 down to it.
func Percent(share float64) string {
	if share > 0 && share < 0.005 {
		return "<1%"
	}
	return Fixed(100*share, 0) + "%"
}
