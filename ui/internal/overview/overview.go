// Package overview is the Overview, whose picture the Paths view and the lessons show parts of.
package overview

import (
	"context"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/display/sweepreport"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/job"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// View shows the paths, how far off they are, and the error over the selected control and over the CSI delay.
type View struct {
	view.Choices[*Picture] // nil until there is a result
	host                   view.Host
	profile                job.Task[sweep.Question, *sweep.Survey]
}

// New returns the view.
func New(host view.Host) *View { return &View{host: host} }

// subject is all that the Overview's picture is made from.
type subject struct {
	result, earlier, pinned *model.Result
	trust                   *model.Trust
	control                 *model.Param
	profile                 *sweep.Survey // of control, or nil
	profileDone             bool
	look                    report.PathLook
}

// Picture is made from the one before it, so that axes and factors hold still.
type Picture struct {
	subject
	Paths     report.PathPicture
	accuracy  accuracy
	strengths chart.Chart
	// low is for charts of few rows, which the bound would flatten.
	tall, low errorCharts
}

type errorCharts struct {
	// overControl holds the error that the control moves most, and then any other worth seeing.
	overControl []chart.Chart
	overDelay   chart.Chart
}

// Name implements view.View.
func (*View) Name() string { return "Overview" }

// Keys implements view.View.
func (v *View) Keys(view.Scene) []widget.Command {
	return []widget.Command{v.host.ScaleKey().When(v.Chosen != nil && report.HasTruePaths(v.Chosen.result))}
}

// Steer makes the picture anew when its subject has changed.
func (v *View) Steer(s view.Scene, area screen.Rect) {
	if s.Result == nil {
		return
	}
	earlier, earlierName := s.Earlier()
	now := subject{result: s.Result, earlier: earlier, pinned: s.Pinned, trust: s.Trust, control: s.Control()}
	now.look = report.PathLook{TrueScale: s.TrueScale, HoldAxes: s.Dragging}
	last := v.Chosen
	now.profile = v.profileControl(s, area)
	now.profileDone = v.profile.Done
	if last != nil && last.subject == now {
		return
	}
	if last == nil || !last.leadsTo(s) {
		last = &Picture{}
	}
	v.Chosen = last.next(now, earlierName)
}

// leadsTo is false after a new preset or a lesson's step, which share no axes with what came before.
func (last *Picture) leadsTo(s view.Scene) bool {
	was := last.result.Scenario
	return was == s.Result.Scenario || was.Name == s.Result.Scenario.Name && s.Before != nil
}

func (last *Picture) next(subject subject, earlierName string) *Picture {
	r := subject.result
	picture := &Picture{
		subject:   subject,
		Paths:     report.DrawPaths(r, subject.pinned, last.Paths, subject.look),
		accuracy:  measure(r, subject.earlier, earlierName, last.accuracy),
		strengths: report.Strengths(r),
		tall:      last.tall.next(subject, true),
		low:       last.low.next(subject, false),
	}
	picture.strengths.Y = last.strengths.Y.Steady(picture.strengths.Y)
	if last.profile == subject.profile && last.control == subject.control { // else the curve is filling in
		chart.Hold(last.tall.overControl, picture.tall.overControl)
		chart.Hold(last.low.overControl, picture.low.overControl)
	}
	return picture
}

func (last errorCharts) next(subject subject, withBound bool) (charts errorCharts) {
	r := subject.result
	charts.overDelay = report.Errors(r, subject.pinned, withBound)
	charts.overDelay.Y = last.overDelay.Y.Steady(charts.overDelay.Y)
	report.MarkTrust(&charts.overDelay, subject.trust)
	if sweepreport.HasCurve(subject.control, r.Scenario) {
		charts.overControl = sweepreport.ControlCurves(subject.control, subject.profile, r, withBound)
	}
	for i := range charts.overControl {
		if !subject.profileDone {
			charts.overControl[i].Caption = "filling in"
		}
	}
	return charts
}

// profileControl runs the scenario over the selected control's range, once the result itself is on the screen.
func (v *View) profileControl(s view.Scene, area screen.Rect) *sweep.Survey {
	if !sweepreport.HasCurve(s.Control(), s.Scenario) {
		v.profile.Abandon()
		return nil
	}
	question := sweep.AskProfile(s.Scenario, s.Control())
	runner := v.host.Runner()
	switch {
	case area.H > 0 && s.Settled():
		v.profile.Ensure(v.host.Loop(), question, func(ctx context.Context, progress func(*sweep.Survey)) (*sweep.Survey, error) {
			if err := job.Pause(ctx, job.KeyRest); err != nil {
				return nil, err
			}
			return question.Answer(ctx, runner, progress)
		})
	case question != v.profile.Key:
		v.profile.Abandon()
	case area.H == 0:
		v.profile.Rest()
	}
	return v.profile.Value
}

// Picture returns what the view shows, for other views to show too. It is nil until there is a result.
func (v *View) Picture() *Picture { return v.Chosen }

// Charts returns all of them, also those that a small window has no room for.
func (v *View) Charts(view.Scene) []chart.Chart { return v.Chosen.Charts() }

// Appendix implements view.Appender.
func (v *View) Appendix(view.Scene) []chart.Chart { return v.Chosen.Appendix() }

// Charts returns every chart of a picture, which may be nil.
func (p *Picture) Charts() []chart.Chart {
	if p == nil {
		return nil
	}
	paths := []chart.Chart{p.Paths.Angles, p.Paths.Dopplers}
	return slices.Concat(paths, p.tall.overControl, []chart.Chart{p.OverDelay(), p.strengths})
}

// OverDelay returns the chart of the error over the CSI delay.
func (p *Picture) OverDelay() chart.Chart { return p.tall.overDelay }

// Appendix returns what the bars show, as charts.
func (p *Picture) Appendix() []chart.Chart {
	if p == nil {
		return nil
	}
	return report.AccuracyCharts(p.result)
}

func (p *Picture) pathCharts(screen.Rect) []chart.Chart {
	return []chart.Chart{p.Paths.Angles, p.Paths.Dopplers}
}

// errorsFor returns the charts that suit an area's height.
func (p *Picture) errorsFor(area screen.Rect) errorCharts {
	const leastTallRows = 10
	if area.H < leastTallRows {
		return p.low
	}
	return p.tall
}

// lowerCharts returns as many as fit side by side, in the order in which they stand.
func (p *Picture) lowerCharts(area screen.Rect) []chart.Chart {
	const widthForThree, widthForFour = 90, 150
	errors := p.errorsFor(area)
	curves := errors.overControl
	if area.W < widthForFour {
		curves = curves[:min(1, len(curves))]
	}
	switch {
	case p.strengths.IsEmpty() || len(curves) > 0 && area.W < widthForThree:
		return slices.Concat(curves, []chart.Chart{errors.overDelay})
	case len(curves) == 0:
		return []chart.Chart{p.strengths, errors.overDelay}
	}
	return slices.Concat(curves, []chart.Chart{errors.overDelay, p.strengths})
}

// Draw implements view.View.
func (v *View) Draw(s view.Scene, c *widget.Canvas, area screen.Rect) {
	const leastRowsForPaths = 16
	p := v.Chosen
	if p == nil {
		c.Waiting(area, v.Name(), "Estimating…")
		return
	}
	upper := p.pathCharts
	if area.H < leastRowsForPaths {
		upper = nil
	}
	p.Draw(s, c, area, upper, p.lowerCharts)
}

// Row picks the charts that stand side by side in an area.
type Row func(area screen.Rect) []chart.Chart

// Draw puts the bars of the errors between two rows of charts. upper may be nil.
func (p *Picture) Draw(s view.Scene, c *widget.Canvas, area screen.Rect, upper, lower Row) {
	box := newAccuracyBox(s, p.accuracy, area)
	if upper != nil {
		var top screen.Rect
		top, area = area.CutTop((area.H - box.rows() + 1) / 2)
		c.ChartRow(top, upper(top))
	}
	middle, bottom := area.CutTop(box.rows())
	c.ChartRow(bottom, lower(bottom))
	box.draw(c, middle)
}
