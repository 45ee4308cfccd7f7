// Package channel is the Channel view.
package channel

import (
	"context"
	"slices"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/aging"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/job"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// View shows the prediction itself: one antenna and subcarrier over time, and the beams at one moment.
type View struct {
	view.Choices[channelChoices]
	host     view.Host
	follow   job.Task[timelineKey, *aging.Timeline]
	timeline *aging.Timeline // the newest to arrive
	timer    job.Timer
	area     screen.Rect
}

// New returns the view.
func New(host view.Host) *View { return &View{host: host} }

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

// Name implements view.View.
func (*View) Name() string { return "Channel" }

// Keys implements view.View.
func (v *View) Keys(s view.Scene) []widget.Command {
	ready := v.timeline != nil
	playHint := "play"
	if v.Chosen.playing {
		playHint = "pause"
	}
	return []widget.Command{
		widget.Bind("r", "play time, or pause", "r").Hinted("r", playHint).Does(func() { v.togglePlay(s) }),
		widget.Bind("< >", "step through time", ">").When(ready).Does(func() { v.step(s, 1) }),
		widget.Unlisted("<").When(ready).Does(func() { v.step(s, -1) }),
		widget.Bind("t T", "next, previous antenna", "t").Hinted("t", "antenna").Does(func() { v.Chosen.antenna++ }),
		widget.Unlisted("T").Does(func() { v.Chosen.antenna-- }),
		widget.Bind("w W", "next, previous subcarrier", "w").Hinted("w", "subcarrier").Does(func() { v.Chosen.subcarrier++ }),
		widget.Unlisted("W").Does(func() { v.Chosen.subcarrier-- }),
		widget.KeyEscape.When(v.Chosen.moved).Does(func() { v.Chosen.playback = playback{} }),
	}
}

func (v *View) timeMs() float64 {
	if v.Chosen.moved {
		return v.Chosen.timeMs
	}
	return v.timeline.Scenario.CSIDelayMs()
}

func (v *View) moveTo(s view.Scene, timeMs float64) {
	v.Chosen.moved = true
	v.Chosen.timeMs = timeMs
	v.Chosen.csiDelayMs = s.Scenario.CSIDelayMs()
}

// neighbour returns the moment that lies so many after the present one, or the nearest end, and whether there is one.
func (v *View) neighbour(by int) (timeMs float64, ok bool) {
	moments := v.timeline.MomentsMs
	wanted := slices.Index(moments, v.timeline.Nearest(v.timeMs())) + by
	index := max(0, min(wanted, len(moments)-1))
	return moments[index], index == wanted
}

func (v *View) step(s view.Scene, by int) {
	timeMs, _ := v.neighbour(by)
	v.moveTo(s, timeMs)
	v.Chosen.playing = false
}

func (v *View) togglePlay(s view.Scene) {
	if !v.Chosen.moved {
		v.moveTo(s, 0)
	}
	v.Chosen.playing = !v.Chosen.playing
}

// advance ends the playback at the CSI delay, once it has run to the end.
func (v *View) advance(s view.Scene) {
	if timeMs, ok := v.neighbour(1); ok {
		v.moveTo(s, timeMs)
	} else {
		v.Chosen.playback = playback{}
	}
}

// frameGap spreads the moments over about the same time, however many there are.
func (v *View) frameGap() time.Duration {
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

// Update implements view.Updater.
func (v *View) Update(s view.Scene, area screen.Rect) {
	v.area = area
	if v.follow.Value != nil {
		v.timeline = v.follow.Value
	}

	switch {
	case area.H == 0:
		v.follow.Abandon()
		v.timeline = nil
	case s.Result != nil && !s.IsDraft:
		v.ask(s)
	}
}

// Steer plays, until the view is left or the CSI delay changes.
func (v *View) Steer(s view.Scene, area screen.Rect) {
	delayChanged := v.Chosen.moved && v.Chosen.csiDelayMs != s.Scenario.CSIDelayMs()
	if area.H == 0 || delayChanged {
		v.Chosen.playback = playback{}
	}
	v.timer.Run(v.host.Loop(), v.Chosen.playing && v.timeline != nil, v.frameGap(), func() { v.advance(s) })
}

// ask follows the result on the screen, whose fit the runner still has.
func (v *View) ask(s view.Scene) {
	runner := v.host.Runner()
	key := timelineKey{scenario: s.Result.Scenario}
	subcarriers := key.scenario.Grid().Subcarriers
	key.subcarrier = widget.Wrapped(subcarriers/2+v.Chosen.subcarrier, subcarriers)
	v.follow.Ensure(v.host.Loop(), key, func(ctx context.Context, _ func(*aging.Timeline)) (*aging.Timeline, error) {
		return work.Do(ctx, work.Interactive, func(ctx context.Context) (*aging.Timeline, error) {
			return aging.Follow(ctx, runner, key.scenario, key.subcarrier)
		})
	})
}

func (v *View) picture() picture {
	const roomyWidth = 90
	return pictureOf(v.timeline, focus{
		Antenna: widget.Wrapped(v.Chosen.antenna, v.timeline.Scenario.Grid().Antennas()),
		TimeMs:  v.timeMs(),
		Narrow:  v.area.W < roomyWidth,
	})
}

// Charts implements view.Charter.
func (v *View) Charts(s view.Scene) []chart.Chart {
	if v.timeline == nil {
		return nil
	}
	p := v.picture()
	if picked := p.pickedBy(s); len(picked) > 0 {
		return picked
	}
	return append([]chart.Chart{p.Wave}, p.Beams...)
}

// Draw implements view.View.
func (v *View) Draw(s view.Scene, c *widget.Canvas, area screen.Rect) {
	switch {
	case v.follow.Err != nil:
		c.Waiting(area, v.Name(), view.Sentence(v.follow.Err))
		return
	case v.timeline == nil:
		c.Waiting(area, v.Name(), "Estimating…")
		return
	}
	p := v.picture()
	if picked := p.pickedBy(s); len(picked) > 0 {
		c.ChartRow(area, picked)
		return
	}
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
func drawChannelCharts(c *widget.Canvas, area screen.Rect, p picture) {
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
		c.Chart(left, p.Wave)
		c.Chart(right, beams[len(beams)-1])
	case area.H < threeRowsHeight || len(extra) == 0:
		top, bottom := area.CutTop(area.H * 11 / 20)
		c.Chart(top, p.Wave)
		c.ChartRow(bottom, beams)
	case area.W < twoColumnsWidth:
		top, rest := area.CutTop(area.H * 2 / 5)
		middle, bottom := rest.CutTop(rest.H * 3 / 5)
		c.Chart(top, p.Wave)
		c.ChartRow(middle, beams)
		c.ChartRow(bottom, extra)
	default:
		top, bottom := area.CutTop(area.H / 2)
		c.Chart(top, p.Wave)
		c.ChartRow(bottom, p.Beams)
	}
}
