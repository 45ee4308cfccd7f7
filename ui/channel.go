package ui

import (
	"context"
	"slices"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/aging"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/model"
)

// channelView shows the prediction itself: one antenna and subcarrier over time, and the beams at one moment.
type channelView struct {
	choices[channelChoices]
	follow   task[timelineKey, *aging.Timeline]
	timeline *aging.Timeline // the newest to arrive
	timer    timer
	area     screen.Rect
}

type channelChoices struct {
	// Both count steps, from the first antenna and the middle subcarrier, and wrap round on any grid.
	antenna, subcarrier int
	playback
}

// playback is the moment of the beams. Its zero value stands at the CSI delay.
type playback struct {
	moved, playing bool
	timeMs         float64
	csiDelayMs     float64 // when it was moved: a new one takes the beams back to it
}

type timelineKey struct {
	scenario   model.Scenario
	subcarrier int
}

func (*channelView) name() string { return "Channel" }

func (v *channelView) keys(s *session) []command {
	ready := v.timeline != nil
	playHint := "play"
	if v.chosen.playing {
		playHint = "pause"
	}
	return []command{
		bind("r", "play time, or pause", "r").hinted("r", playHint).does(func() { v.togglePlay(s) }),
		bind("< >", "step through time", ">").when(ready).does(func() { v.step(s, 1) }),
		unlisted("<").when(ready).does(func() { v.step(s, -1) }),
		bind("t T", "next, previous antenna", "t").hinted("t", "antenna").does(func() { v.chosen.antenna++ }),
		unlisted("T").does(func() { v.chosen.antenna-- }),
		bind("w W", "next, previous subcarrier", "w").hinted("w", "subcarrier").does(func() { v.chosen.subcarrier++ }),
		unlisted("W").does(func() { v.chosen.subcarrier-- }),
		keyEscape.when(v.chosen.moved).does(func() { v.chosen.playback = playback{} }),
	}
}

// wrapped returns an index from 0 to count−1.
func wrapped(index, count int) int { return (index%count + count) % count }

func (v *channelView) timeMs() float64 {
	if v.chosen.moved {
		return v.chosen.timeMs
	}
	return v.timeline.Scenario.CSIDelayMs()
}

func (v *channelView) moveTo(s *session, timeMs float64) {
	v.chosen.moved = true
	v.chosen.timeMs = timeMs
	v.chosen.csiDelayMs = s.scenario.CSIDelayMs()
}

// neighbour returns the moment that lies so many after the present one, or the nearest end, and whether there is one.
func (v *channelView) neighbour(by int) (timeMs float64, ok bool) {
	moments := v.timeline.MomentsMs
	wanted := slices.Index(moments, v.timeline.Nearest(v.timeMs())) + by
	index := max(0, min(wanted, len(moments)-1))
	return moments[index], index == wanted
}

func (v *channelView) step(s *session, by int) {
	timeMs, _ := v.neighbour(by)
	v.moveTo(s, timeMs)
	v.chosen.playing = false
}

func (v *channelView) togglePlay(s *session) {
	if !v.chosen.moved {
		v.moveTo(s, 0)
	}
	v.chosen.playing = !v.chosen.playing
}

// advance ends the playback at the CSI delay, once it has run to the end.
func (v *channelView) advance(s *session) {
	if timeMs, ok := v.neighbour(1); ok {
		v.moveTo(s, timeMs)
	} else {
		v.chosen.playback = playback{}
	}
}

// frameGap spreads the moments over about the same time, however many there are.
func (v *channelView) frameGap() time.Duration {
	const (
		length   = 12 * time.Second
		shortest = 50 * time.Millisecond // more frames would only load a slow connection
		longest  = 400 * time.Millisecond
	)
	if v.timeline == nil {
		return longest
	}
	return max(shortest, min(longest, length/time.Duration(len(v.timeline.MomentsMs))))
}

func (v *channelView) update(s *session, area screen.Rect) {
	v.area = area
	if v.follow.value != nil {
		v.timeline = v.follow.value
	}
	hidden := area.H == 0
	delayChanged := v.chosen.moved && v.chosen.csiDelayMs != s.scenario.CSIDelayMs()
	if !s.following && (hidden || delayChanged) {
		v.chosen.playback = playback{}
	}
	v.timer.run(s, v.chosen.playing && v.timeline != nil, v.frameGap(), func() { v.advance(s) })

	switch {
	case hidden:
		v.follow.abandon()
		v.timeline = nil
	case s.result != nil && !s.isDraft:
		v.ask(s)
	}
}

// ask follows the result on the screen, whose fit the runner still has.
func (v *channelView) ask(s *session) {
	runner := s.runner
	key := timelineKey{scenario: s.result.Scenario}
	subcarriers := key.scenario.Grid().Subcarriers
	key.subcarrier = wrapped(subcarriers/2+v.chosen.subcarrier, subcarriers)
	v.follow.ensure(s, key, func(ctx context.Context, _ func(*aging.Timeline)) (*aging.Timeline, error) {
		return work.Do(ctx, work.Interactive, func(ctx context.Context) (*aging.Timeline, error) {
			return aging.Follow(ctx, runner, key.scenario, key.subcarrier)
		})
	})
}

func (v *channelView) picture() report.ChannelPicture {
	const roomyWidth = 90
	return report.DrawChannel(v.timeline, report.ChannelFocus{
		Antenna: wrapped(v.chosen.antenna, v.timeline.Scenario.Grid().Antennas()),
		TimeMs:  v.timeMs(),
		Narrow:  v.area.W < roomyWidth,
	})
}

func (v *channelView) charts(*session) []chart.Chart {
	if v.timeline == nil {
		return nil
	}
	p := v.picture()
	return append([]chart.Chart{p.Wave}, p.Beams...)
}

func (v *channelView) draw(_ *session, c *canvas, area screen.Rect) {
	switch {
	case v.follow.err != nil:
		c.waiting(area, v.name(), sentence(v.follow.err))
		return
	case v.timeline == nil:
		c.waiting(area, v.name(), "Estimating…")
		return
	}
	p := v.picture()
	area, verdict := area.CutTop(area.H - 1)
	drawChannelCharts(c, area, p)

	verdict = verdict.Inset(1, 0)
	fits := func(spans []screen.Span) bool { return screen.SpansWidth(spans) <= verdict.W }
	fitting := slices.IndexFunc(p.Verdicts, fits)
	if fitting < 0 {
		fitting = len(p.Verdicts) - 1
	}
	c.Line(verdict, p.Verdicts[fitting]...)
}

// drawChannelCharts gives the wave the most width, since it turns many times.
func drawChannelCharts(c *canvas, area screen.Rect, p report.ChannelPicture) {
	const (
		twoRowsHeight   = 15
		threeRowsHeight = 28
		twoColumnsWidth = 140
	)
	beams := p.Beams[:min(2, len(p.Beams))]
	extra := p.Beams[len(beams):]
	switch {
	case area.H < twoRowsHeight:
		left, right := area.CutLeft(area.W * 4 / 7)
		c.chart(left, p.Wave)
		c.chart(right, beams[len(beams)-1])
	case area.H < threeRowsHeight || len(extra) == 0:
		top, bottom := area.CutTop(area.H * 11 / 20)
		c.chart(top, p.Wave)
		c.charts(bottom, beams)
	case area.W < twoColumnsWidth:
		top, rest := area.CutTop(area.H * 2 / 5)
		middle, bottom := rest.CutTop(rest.H * 3 / 5)
		c.chart(top, p.Wave)
		c.charts(middle, beams)
		c.chartRow(bottom, extra)
	default:
		top, bottom := area.CutTop(area.H / 2)
		c.chart(top, p.Wave)
		c.chartRow(bottom, p.Beams)
	}
}
