package ui

import (
	"context"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/model"
)

// overview shows the paths, how far off they are, and the error over the selected control and over the CSI delay.
type overview struct {
	choices[*overviewPicture] // nil until there is a result
	profile                   task[sweep.ProfileQuestion, *sweep.Profile]
}

// overviewSubject is all that the Overview's picture is made from.
type overviewSubject struct {
	result, earlier, pinned *model.Result
	trust                   *model.Trust
	control                 *model.Param
	profile                 *sweep.Profile // of control, or nil
	profileDone             bool
}

// overviewPicture is made from the one before it, so that axes and factors hold still.
type overviewPicture struct {
	overviewSubject
	paths     report.PathPicture
	accuracy  report.Accuracy
	strengths chart.Chart
	// low is for charts of few rows, which the bound would flatten.
	tall, low errorCharts
}

type errorCharts struct {
	// overControl holds the error that the control moves most, and then any other worth seeing.
	overControl []chart.Chart
	overDelay   chart.Chart
}

func (*overview) name() string            { return "Overview" }
func (*overview) keys(*session) []command { return nil }

func (v *overview) update(s *session, area screen.Rect) {
	if s.result == nil {
		return
	}
	earlier, earlierName := s.earlier()
	subject := overviewSubject{result: s.result, earlier: earlier, pinned: s.pinned, trust: s.trust, control: s.param()}
	last := v.chosen
	if s.following && last != nil {
		subject.profile = last.profile
		subject.profileDone = last.profileDone
	} else {
		subject.profile = v.profileControl(s, area)
		subject.profileDone = v.profile.done
	}
	if last != nil && last.overviewSubject == subject {
		return
	}
	if last == nil || !last.leadsTo(s) {
		last = &overviewPicture{}
	}
	v.chosen = last.next(subject, earlierName)
}

// leadsTo is false after a new preset or a lesson's step, which share no axes with what came before.
func (last *overviewPicture) leadsTo(s *session) bool {
	was := last.result.Scenario
	return was == s.result.Scenario || was.Name == s.result.Scenario.Name && s.before != nil
}

func (last *overviewPicture) next(subject overviewSubject, earlierName string) *overviewPicture {
	r := subject.result
	picture := &overviewPicture{
		overviewSubject: subject,
		paths:           report.DrawPaths(r, subject.pinned, last.paths),
		accuracy:        report.Measure(r, subject.earlier, earlierName, last.accuracy),
		strengths:       report.Strengths(r),
		tall:            last.tall.next(subject, true),
		low:             last.low.next(subject, false),
	}
	picture.strengths.Y = last.strengths.Y.Steady(picture.strengths.Y)
	if last.profile == subject.profile && last.control == subject.control { // else the curve is filling in
		chart.Hold(last.tall.overControl, picture.tall.overControl)
		chart.Hold(last.low.overControl, picture.low.overControl)
	}
	return picture
}

func (last errorCharts) next(subject overviewSubject, withBound bool) (charts errorCharts) {
	r := subject.result
	charts.overDelay = report.Errors(r, subject.pinned, withBound)
	charts.overDelay.Y = last.overDelay.Y.Steady(charts.overDelay.Y)
	report.MarkTrust(&charts.overDelay, subject.trust)
	if report.HasCurve(subject.control, r.Scenario) {
		var others []*model.Result
		if subject.profile != nil {
			others = subject.profile.Results
		}
		charts.overControl = report.ControlCurves(subject.control, others, r, withBound)
	}
	for i := range charts.overControl {
		if !subject.profileDone {
			charts.overControl[i].Caption = "filling in"
		}
	}
	return charts
}

// profileControl runs the scenario over the selected control's range, once the result itself is on the screen.
func (v *overview) profileControl(s *session, area screen.Rect) *sweep.Profile {
	if !report.HasCurve(s.param(), s.scenario) || s.following {
		v.profile.abandon()
		return nil
	}
	question := sweep.AskProfile(s.scenario, s.param())
	runner := s.runner
	switch {
	case area.H > 0 && s.settled():
		v.profile.ensure(s, question, func(ctx context.Context, progress func(*sweep.Profile)) (*sweep.Profile, error) {
			if err := pause(ctx, keyRest); err != nil {
				return nil, err
			}
			return question.Answer(ctx, runner, progress)
		})
	case question != v.profile.key:
		v.profile.abandon()
	case area.H == 0:
		v.profile.rest()
	}
	return v.profile.value
}

// charts returns all of them, also those that a small window has no room for.
func (v *overview) charts(*session) []chart.Chart {
	p := v.chosen
	if p == nil {
		return nil
	}
	return p.all(p.tall)
}

func (p *overviewPicture) all(errors errorCharts) []chart.Chart {
	paths := []chart.Chart{p.paths.Angles, p.paths.Dopplers}
	return slices.Concat(paths, errors.overControl, []chart.Chart{errors.overDelay, p.strengths})
}

// pathCharts numbers the paths where there is room, so that one can be followed from chart to chart.
func (p *overviewPicture) pathCharts(area screen.Rect) []chart.Chart {
	const leastRowsForNumbers = 11
	if area.H < leastRowsForNumbers {
		return []chart.Chart{p.paths.Angles, p.paths.Dopplers}
	}
	return []chart.Chart{report.Numbered(p.paths.Angles), report.Numbered(p.paths.Dopplers)}
}

// errorsFor returns the charts that suit an area's height.
func (p *overviewPicture) errorsFor(area screen.Rect) errorCharts {
	const leastTallRows = 10
	if area.H < leastTallRows {
		return p.low
	}
	return p.tall
}

// lowerCharts returns as many as fit side by side, in the order in which they stand.
func (p *overviewPicture) lowerCharts(area screen.Rect) []chart.Chart {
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

func (v *overview) draw(s *session, c *canvas, area screen.Rect) {
	const leastRowsForPaths = 16
	p := v.chosen
	if p == nil {
		c.waiting(area, v.name(), "Estimating…")
		return
	}
	box := newAccuracyBox(s, p.accuracy, area)
	upperRows := (area.H - box.rows() + 1) / 2
	if area.H < leastRowsForPaths {
		upperRows = 0
	}
	upper, rest := area.CutTop(upperRows)
	middle, lower := rest.CutTop(box.rows())
	c.chartRow(upper, p.pathCharts(upper))
	c.chartRow(lower, p.lowerCharts(lower))
	box.draw(c, middle)
}
