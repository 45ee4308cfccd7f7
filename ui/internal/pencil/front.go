package pencil

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/display/chart"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/display/tunereport"
	"github.com/mdmp-explorer/mdmp/internal/experiment/tune"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/ui/internal/job"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
	"github.com/mdmp-explorer/mdmp/ui/internal/widget"
)

// fronts is the search for the best sizes. Running the estimator is slow, so it waits until the user asks.
type fronts struct {
	byTheory, byRuns job.Task[tune.Request, *tune.Answer]
}

func (f *fronts) ask(host view.Host, s model.Scenario, goal *tune.Goal, mayRun bool) {
	// Neither the sizes nor the draw change the answer, so they are left out of its key.
	var blanks []model.Setting
	for _, size := range []param.ID{param.L, param.R, param.K, param.Q} {
		blanks = append(blanks, model.ParamOf(size).To("auto"))
	}
	s, _ = s.Only(method.Named(method.MDMP)).With(blanks...)
	s, _ = s.WithDraw(-int(s.Value(param.Draw)))

	request := tune.Request{Scenario: s, Goal: goal, OnlyByTheory: true}
	search(host, &f.byTheory, request)
	request.OnlyByTheory = false
	switch {
	case mayRun && f.byTheory.Done && f.byTheory.Err == nil && f.byTheory.Value.NoTheory != "":
		search(host, &f.byRuns, request)
	case f.byRuns.Key != request:
		f.byRuns.Abandon()
	default:
		f.byRuns.Rest()
	}
}

func search(host view.Host, task *job.Task[tune.Request, *tune.Answer], request tune.Request) {
	runner := host.Runner()
	task.Ensure(host.Loop(), request, func(ctx context.Context, progress func(*tune.Answer)) (*tune.Answer, error) {
		if err := job.Pause(ctx, job.KeyRest/2); err != nil { // after the theory's curve, and before the draws
			return nil, err
		}
		return work.Do(ctx, work.Background, func(ctx context.Context) (*tune.Answer, error) {
			return request.Answer(ctx, runner, progress)
		})
	})
}

func (f *fronts) rest() {
	f.byTheory.Rest()
	f.byRuns.Rest()
}

// answer returns the newest, or nil while it has no front.
func (f *fronts) answer() *tune.Answer {
	if a := cmp.Or(f.byRuns.Value, f.byTheory.Value); a != nil && len(a.Front) > 0 {
		return a
	}
	return nil
}

func (v *View) goal() *tune.Goal {
	if v.Chosen.mode != onFront {
		return tune.Goals[0]
	}
	return tune.Goals[v.Chosen.goal]
}

// unmoved is the cursor of a front that has just opened. It stands on the thrifty point, wherever that comes to be.
const unmoved = -1

func (v *View) openFront() {
	v.Chosen.mode = onFront
	v.Chosen.goal = 0
	v.Chosen.fromBest = unmoved
}

// picked returns the place of the cursor's point on the front.
func (v *View) picked(a *tune.Answer) int {
	if v.Chosen.mode != onFront || v.Chosen.fromBest == unmoved {
		return slices.IndexFunc(a.Front, func(p tune.Point) bool { return p.Pencil == a.Thrifty().Pencil })
	}
	return max(0, len(a.Front)-1-v.Chosen.fromBest)
}

func (v *View) pick(a *tune.Answer, place int) {
	last := len(a.Front) - 1
	v.Chosen.fromBest = last - max(0, min(last, place))
}

func (v *View) frontKeys() []widget.Command {
	a := v.fronts.answer()
	isOpen := v.Chosen.mode == onFront
	move := func(by int) func() { return func() { v.pick(a, v.picked(a)+by) } }
	nextGoal := func() {
		v.Chosen.goal = (v.Chosen.goal + 1) % len(tune.Goals)
		v.Chosen.fromBest = unmoved
	}
	return []widget.Command{
		widget.KeyLeft.Hinted("←→", "cheaper, better").When(isOpen && a != nil).Does(move(-1)),
		widget.KeyRight.When(isOpen && a != nil).Does(move(1)),
		widget.KeyUp.When(isOpen && a != nil).Does(move(-1)),
		widget.KeyDown.When(isOpen && a != nil).Does(move(1)),
		widget.KeyEnter.Hinted("enter", "adopt").When(isOpen && a != nil).Does(func() { v.host.Apply(a.Front[v.picked(a)].Settings()...) }),
		widget.Unlisted("o").Hinted("o", "other error").When(isOpen).Does(nextGoal),
		widget.Unlisted("b").When(isOpen).Does(func() { v.Chosen.mode = onCurves }),
	}
}

// present returns where the result on the screen stands, by the same measure as the front.
func present(a *tune.Answer, r *model.Result) tune.Point {
	if r == nil || r.Outcomes[0].Method != method.MDMP {
		return a.Present
	}
	return tune.PointOf(r, a.NoTheory == "")
}

// frontCharts has the front, once there is one.
func (v *View) frontCharts(s view.Scene) []chart.Chart {
	a := v.fronts.answer()
	switch {
	case a != nil:
		picture := tunereport.Chart(a, present(a, s.Result), a.Front[v.picked(a)])
		picture.Focused = v.Chosen.mode == onFront
		return []chart.Chart{picture}
	case v.fronts.byTheory.Running():
		return []chart.Chart{{Name: "cost", Titles: []string{"NMSE over cost"}, Note: "Searching…"}}
	}
	return nil
}

func (v *View) drawFront(s view.Scene, c *widget.Canvas, area screen.Rect) {
	const tableRows, tableWidth, wideWidth = 8, 52, 110
	a := v.fronts.answer()
	if a == nil {
		c.Waiting(area, "The best sizes at each cost", v.whyNoFront())
		return
	}
	if chartRows(area) == 1 { // the legend names the cursor's sizes
		c.ChartRow(area, v.frontCharts(s))
		return
	}
	sentences := []string{tunereport.Method(a), tunereport.Check(a)}
	if a.NoTheory == "" && a.Check != nil {
		slices.Reverse(sentences)
	}
	area = drawWords(c, area, sentences...)
	picture, table := area.CutTop(area.H - max(tableRows, area.H*2/5))
	if area.W >= wideWidth {
		picture, table = area.CutLeft(area.W - tableWidth)
	}
	c.ChartRow(picture, v.frontCharts(s))
	v.drawPoints(c, table, a, present(a, s.Result))
	c.ProgressOnEdge(table.Row(0), v.fronts.runsDone(), v.fronts.runsDue())
}

func (f *fronts) runsDone() int { return cmp.Or(f.byRuns.Value, &tune.Answer{}).Tried }
func (f *fronts) runsDue() int  { return cmp.Or(f.byRuns.Value, &tune.Answer{}).Budget }

func (v *View) whyNoFront() string {
	if err := cmp.Or(v.fronts.byTheory.Err, v.fronts.byRuns.Err); err != nil {
		return view.Sentence(err)
	}
	if a := v.fronts.byTheory.Value; a != nil && a.NoTheory != "" {
		return a.NoTheory + " Searching by running the estimator…"
	}
	return "Searching…"
}

// drawPoints lists the front around the cursor, and under it the present sizes.
func (v *View) drawPoints(c *widget.Canvas, area screen.Rect, a *tune.Answer, now tune.Point) {
	inside := c.Box(area, "The best sizes at each cost", screen.Frame)
	picked := v.picked(a)
	count := max(0, min(len(a.Front), inside.H-2))
	first := max(0, min(picked-count/2, len(a.Front)-count))
	points := append(slices.Clone(a.Front[first:][:count]), now)

	table := widget.Table{
		{Width: 6, Left: true},
		{Heading: widget.Heading("L, R, K, Q"), Width: 15},
		{Heading: widget.Heading(strings.TrimSuffix(tunereport.Label(a.Goal), " error")), Width: 10},
		{Heading: widget.Heading("flops"), Width: 8},
		{Heading: widget.Heading("our time"), Width: 10},
	}
	for i, p := range points {
		mark, style := "", screen.Plain
		switch {
		case i == count:
			mark, style = "● now", screen.Accent
		case first+i == picked:
			mark, style = "◆", screen.Good
		}
		if i < count && first+i == len(a.Front)-1 {
			mark = cmp.Or(mark, " ") + " best"
		}
		texts := []string{mark, tunereport.Sizes(p), tunereport.Error(a.Goal, p), tunereport.Flops(p.DenseFlops), tunereport.Time(p)}
		for column, text := range texts {
			table[column].Cells = append(table[column].Cells, widget.TextCell(text, style))
		}
		if i < count {
			c.OnClick(inside.Row(1+i), func() { v.pick(a, first+i) })
		}
	}
	table.Draw(c.Canvas, inside)
	c.OnWheel(area, func(up int) { v.pick(a, picked-up) })
}
