package channel

import (
	"fmt"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/aging"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
)

// focus says which part of a timeline to picture.
type focus struct {
	Antenna int     // row·columns + column
	TimeMs  float64 // of the beams
	Narrow  bool    // leave out most of the history, to give the prediction room
}

// picture is one subcarrier over time, and the beams at one moment.
type picture struct {
	Wave chart.Chart // one antenna's channel over time
	// Beams has the beams over direction, then over the user's way, and then at the user over time.
	// A file has no way, and without a truth there is only the first.
	Beams []chart.Chart
	// Verdicts say what each beam loses, in fewer and fewer words.
	Verdicts [][]screen.Span
}

// channelPainter holds what the charts share.
type channelPainter struct {
	*aging.Timeline
	beams aging.Beams
	// The three kinds of CSI, as empty series.
	truth, predicted, stale chart.Series
}

// pictureOf pictures a timeline.
func pictureOf(t *aging.Timeline, focus focus) picture {
	m := t.Scenario.Method()
	p := channelPainter{
		Timeline:  t,
		beams:     t.BeamsAt(focus.TimeMs),
		truth:     chart.Series{Name: "true", Style: screen.Truth},
		predicted: chart.Series{Name: m.Title, Style: report.MethodStyle(t.Scenario, m.Name)},
		stale:     chart.Series{Name: "stale", Kind: chart.Dashed, Style: screen.Plain},
	}
	beams := []chart.Chart{p.beam()}
	if p.beams.Stale.Scored {
		if t.Scenario.Has(param.Channel) {
			beams = append(beams, p.track())
		}
		beams = append(beams, p.gain())
	}
	return picture{Wave: p.wave(focus), Beams: beams, Verdicts: p.verdicts()}
}

func along(s chart.Series, curve aging.Curve) chart.Series {
	s.X = curve.X
	s.Y = curve.Y
	return s
}

// overTruth keeps a good prediction from hiding the truth under it.
func overTruth(s chart.Series) chart.Series {
	s.Interleaved = true
	return s
}

// mapped returns a curve with a function applied to its values.
func mapped(curve aging.Curve, to func(float64) float64) aging.Curve {
	values := make([]float64, len(curve.Y))
	for i, y := range curve.Y {
		values[i] = to(y)
	}
	return aging.Curve{X: curve.X, Y: values}
}

// since returns the part of a curve from an X on.
func since(curve aging.Curve, x float64) aging.Curve {
	first, _ := slices.BinarySearch(curve.X, x)
	return aging.Curve{X: curve.X[first:], Y: curve.Y[first:]}
}

func upright(label string, x float64, style screen.Style) chart.Series {
	return chart.Series{Kind: chart.Upright, Style: style, X: []float64{x}, Labels: []string{label}}
}

// clock returns the lines for the CSI delay and, once it has left that, for the moment of the beams.
func (p channelPainter) clock() []chart.Series {
	csiDelayMs := p.Scenario.CSIDelayMs()
	lines := []chart.Series{upright("CSI delay", csiDelayMs, screen.Accent)}
	if p.beams.TimeMs != p.Nearest(csiDelayMs) {
		lines = append(lines, chart.Series{Kind: chart.Upright, Glyph: '┃', Style: screen.Strong})
		lines[1].X = []float64{p.beams.TimeMs}
	}
	return lines
}

func (p channelPainter) wave(focus focus) chart.Chart {
	startMs := max(p.StartMs, -p.EndMs/2)
	if focus.Narrow {
		startMs = max(p.StartMs, -p.EndMs/4)
	}
	waves := p.Waves(focus.Antenna)
	waves.Samples = since(waves.Samples, startMs)
	waves.Truth = since(waves.Truth, startMs)
	samples := chart.Series{Name: "samples", ShortName: "CSI", Kind: chart.Marks, Glyph: '•', Style: screen.Strong}

	g := p.Scenario.Grid()
	antenna := fmt.Sprintf("antenna %d", focus.Antenna+1)
	position := fmt.Sprintf(" (row %d, column %d)", focus.Antenna/g.Cols+1, focus.Antenna%g.Cols+1)
	subcarrier := fmt.Sprintf(", subcarrier %d", p.Subcarrier+1)
	c := chart.Chart{
		Name: "channel",
		Titles: []string{
			"The channel's real part over time (ms): " + antenna + position + subcarrier,
			"Channel over time (ms): " + antenna + subcarrier,
			"Channel / ms: " + antenna + subcarrier,
			fmt.Sprintf("Channel / ms: ant %d, sc %d", focus.Antenna+1, p.Subcarrier+1),
		},
		X:     chart.Axis{Label: "Time from the last sample (ms)", Min: startMs, Max: p.EndMs},
		Y:     waveAxis(slices.Concat(waves.Samples.Y, waves.Truth.Y), waves.Prediction.Y),
		Lines: true,
		Note:  "Nothing was observed on this antenna and subcarrier.",
	}
	// No true channel runs through a file's samples, and unjoined they read as scatter.
	history := chart.Series{Style: screen.Dim}
	if len(waves.Truth.X) == 0 || waves.Truth.X[0] > 0 {
		history = along(history, waves.Samples)
	}
	c.Series = report.WithPoints(
		history,
		along(p.stale, waves.Stale),
		along(p.truth, waves.Truth),
		overTruth(along(p.predicted, waves.Prediction)),
		along(samples, waves.Samples),
		upright("now", 0, screen.Accent),
	)
	c.Series = append(c.Series, p.clock()...)
	return c
}

// waveAxis holds the prediction too, but for the part of one that diverges, which would flatten the rest.
func waveAxis(known, predicted []float64) chart.Axis {
	const mostOverPeak = 1.5
	peak := 0.0
	for _, value := range known {
		peak = max(peak, math.Abs(value))
	}
	diverges := func(value float64) bool { return math.Abs(value) > mostOverPeak*peak }
	return chart.Fit("Real part of the channel", known, slices.DeleteFunc(slices.Clone(predicted), diverges))
}

func (p channelPainter) beam() chart.Chart {
	angle := "AOD"
	label := "Azimuth of departure (deg)"
	cut := ", at EOD " + report.Fixed(p.Cut.EODDeg, 0) + "°"
	if p.Cut.Vertical {
		angle = "EOD"
		label = "Elevation of departure (deg)"
		cut = ""
	}
	return chart.Chart{
		Name: "beam",
		Titles: []string{
			"Beam gain over " + angle + " (deg)" + cut,
			"Beam gain over " + angle + " (deg)",
			"Beam gain / " + angle + " (deg)",
			"Beam / " + angle + " (deg)",
		},
		X:    chart.Axis{Label: label, Min: -90, Max: 90},
		Y:    chart.Fit("Power, over that of one antenna", []float64{0, p.PeakGain}),
		Note: "There is no CSI to form a beam from.",
		Series: report.WithPoints(
			along(p.truth, p.beams.True.Pattern),
			overTruth(along(p.predicted, p.beams.Predicted.Pattern)),
			along(p.stale, p.beams.Stale.Pattern),
		),
	}
}

func inPercent(share float64) float64 { return 100 * share }

var percentAxis = chart.Axis{Label: "Power, of what the true beam delivers (%)", Max: 100}

func (p channelPainter) track() chart.Chart {
	const cmPerMsPerKmh = 1.0 / 36
	unit := "cm"
	perMs := p.Scenario.Motion().SpeedKmh * cmPerMsPerKmh
	titles := []string{
		"Beam power (%) over position along the user's way (cm)",
		"Beam power (%) over position (cm)",
		"Beam (%) / position (cm)",
		"Beam % / position cm",
	}
	if perMs == 0 { // a user at rest has no way
		unit = "ms"
		perMs = 1
		titles = []string{"Beam power (%) at a user at rest, over time (ms)", "Beam (%) at rest / ms"}
	}
	onTrack := func(s chart.Series, beam aging.Beam) chart.Series {
		for i, aheadMs := range beam.Track.X {
			s.Add(aheadMs*perMs, inPercent(beam.Track.Y[i]))
		}
		return s
	}
	reach := p.TrackMs() * perMs
	return chart.Chart{
		Name:   "track",
		Titles: titles,
		X:      chart.Axis{Label: "Ahead of the user (" + unit + ")", Min: -reach, Max: reach},
		Y:      percentAxis,
		Series: report.WithPoints(
			onTrack(p.predicted, p.beams.Predicted),
			onTrack(p.stale, p.beams.Stale),
			upright("user", 0, screen.Accent),
		),
	}
}

// gain ends with the truth, which for a file is its held-out samples.
func (p channelPainter) gain() chart.Chart {
	predicted, stale := p.Kept()
	endMs := min(p.EndMs, p.Truth[len(p.Truth)-1].TimeMs)
	c := chart.Chart{
		Name: "gain",
		Titles: []string{
			"Beam power at the user (%) over time (ms)", "Power at the user (%) / ms", "At the user, % / ms",
		},
		X:      chart.Axis{Label: "Time from the last sample (ms)", Max: endMs},
		Y:      percentAxis,
		Series: report.WithPoints(along(p.stale, mapped(stale, inPercent)), along(p.predicted, mapped(predicted, inPercent))),
	}
	c.Series = append(c.Series, p.clock()...)
	return c
}

func (p channelPainter) verdicts() [][]screen.Span {
	plain := func(text string) screen.Span { return screen.Span{Text: text} }
	when := plain("At " + report.Fixed(p.beams.TimeMs, 1) + " ms ")
	title := p.predicted.Name
	stale := lossSpan(p.beams.Stale)
	switch {
	case !p.beams.Stale.Scored:
		return [][]screen.Span{{when, plain("the true channel is unknown.")}}
	case !p.beams.Predicted.Scored:
		return [][]screen.Span{{when, plain("the stale beam loses "), stale, plain("; " + title + " has none.")}}
	}
	predicted := lossSpan(p.beams.Predicted)
	return [][]screen.Span{
		{
			when, plain("the beam from " + title + " loses "), predicted,
			plain(" of gain, and the beam from the stale last sample "), stale, plain("."),
		},
		{when, plain("the predicted beam loses "), predicted, plain(", the stale one "), stale, plain(".")},
		{when, plain(title + " loses "), predicted, plain(", the stale beam "), stale, plain(".")},
		{when, plain("lost: "), predicted, plain(", stale "), stale},
	}
}

// lossSpan writes the gain that a beam loses against the true one.
func lossSpan(beam aging.Beam) screen.Span {
	const slightDB, halfPowerDB = 1, 3
	lossDB := -stats.Decibels(beam.Kept)
	switch {
	case lossDB < slightDB:
		return screen.Span{Text: report.Fixed(lossDB, 2) + " dB", Style: screen.Good}
	case lossDB < halfPowerDB:
		return screen.Span{Text: report.Fixed(lossDB, 1) + " dB", Style: screen.Warn}
	}
	return screen.Span{Text: report.Fixed(lossDB, 1) + " dB", Style: screen.Bad}
}
