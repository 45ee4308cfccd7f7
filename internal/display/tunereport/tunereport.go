// Package tunereport shows the front of error against cost, for `mdmp tune` and the explorer alike.
package tunereport

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/tune"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
)

// Sizes writes a point's L, R, K and Q.
func Sizes(p tune.Point) string { return fmt.Sprintf("%d, %d, %d, %d", p.L, p.R, p.K, p.Q) }

// Flops writes a cost to two digits, as 8.9e10.
func Flops(flops float64) string {
	return strings.NewReplacer("e+0", "e", "e+", "e").Replace(strconv.FormatFloat(flops, 'e', 1, 64))
}

// valueOf returns the value of a path that a goal is about, or nil for the NMSE.
func valueOf(goal *tune.Goal) *report.PathValue {
	if goal.IsOfPaths {
		return &report.PathValues[goal.Value]
	}
	return nil
}

// Label names a goal's error.
func Label(goal *tune.Goal) string {
	if v := valueOf(goal); v != nil {
		return v.Label + " error"
	}
	return "NMSE"
}

// Error writes a point's error in the goal, with its unit.
func Error(goal *tune.Goal, p tune.Point) string {
	if v := valueOf(goal); v != nil {
		return v.Units.Format(v.Of(p.RMSE))
	}
	if math.IsNaN(p.NMSEDB) {
		return "n/a"
	}
	return report.Decibels(p.NMSEDB) + " dB"
}

// Time writes what our own estimator took.
func Time(p tune.Point) string {
	if math.IsNaN(p.ElapsedMs) {
		return ""
	}
	return report.Duration(time.Duration(p.ElapsedMs * float64(time.Millisecond)))
}

// Method says how the front was found.
func Method(a *tune.Answer) string {
	if a.NoTheory == "" {
		return fmt.Sprintf("The errors are those expected by the theory, for %d pencils.", a.Tried)
	}
	return fmt.Sprintf("%s So the estimator was run on %d pencils, and the best may be partly luck.", a.NoTheory, a.Tried)
}

// Check says what the best point gave on fresh noise, or is "".
func Check(a *tune.Answer) string {
	c := a.Check
	if c == nil {
		return ""
	}
	gave := Error(a.Goal, c.Point)
	if valueOf(a.Goal) == nil {
		gave = fmt.Sprintf("%s±%.1f dB", report.Decibels(c.NMSEDB), c.DoubtDB)
	}
	const sentence = "On %d fresh draws of the noise the best gave %s, and found every path in %d."
	return fmt.Sprintf(sentence, c.Draws, gave, c.AllFound)
}

// Chart draws the front, where a scenario stands, and one point of the front.
func Chart(a *tune.Answer, now, picked tune.Point) chart.Chart {
	label := "NMSE (dB)"
	style := report.MethodStyle(a.Scenario, method.MDMP)
	height := func(p tune.Point) float64 { return p.NMSEDB }
	v := valueOf(a.Goal)
	if v != nil {
		unit := v.Units.UnitFor(v.Of(picked.RMSE) / 10)
		label = Label(a.Goal) + " (" + unit.Word() + ")"
		style = v.Style
		height = func(p tune.Point) float64 { return unit.PerBase * v.Of(p.RMSE) }
	}

	front := chart.Series{Name: "least", Style: style}
	for _, p := range a.Front {
		front.Add(p.DenseFlops, height(p))
	}
	marked := chart.Series{Name: Sizes(picked), Kind: chart.Marks, Glyph: '◆', Style: screen.Good}
	marked.ShortName = strings.ReplaceAll(marked.Name, " ", "")
	marked.Add(picked.DenseFlops, height(picked))
	here := chart.Here(now.DenseFlops, height(now))
	c := chart.Chart{
		Name:   "cost",
		Titles: []string{label + " over the cost in dense flops", label + " over cost", Label(a.Goal) + " / cost"},
		X:      chart.LogAround("Dense flops", front.X, here.X),
		Y:      chart.Around(label, front.Y, here.Y),
		Series: []chart.Series{front, marked, here},
	}
	if v != nil {
		c.Y = chart.LogAround(label, front.Y, here.Y)
	}
	if math.IsNaN(height(now)) { // there is no theory for the present sizes
		c.Series[2] = chart.Series{Name: here.Name, Kind: chart.Upright, Style: here.Style, X: here.X}
	}
	return c
}
