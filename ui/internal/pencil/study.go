package pencil

import (
	"context"

	"github.com/mdmp-explorer/mdmp/internal/display/sweepreport"
	"github.com/mdmp-explorer/mdmp/internal/experiment/sweep"
	"github.com/mdmp-explorer/mdmp/ui/internal/job"
	"github.com/mdmp-explorer/mdmp/ui/internal/view"
)

// study is the work behind a curve or a map: the theory's survey, which comes at once, and the runs' behind it.
type study struct {
	expected, measured job.Task[sweep.Question, *sweep.Survey]
}

func (st *study) expect(host view.Host, q sweep.Question) {
	runner := host.Runner()
	st.expected.Ensure(host.Loop(), q, func(ctx context.Context, progress func(*sweep.Survey)) (*sweep.Survey, error) {
		return q.Expect(ctx, runner, progress)
	})
}

// measure waits for a key to rest, so that the theory has the cores first.
func (st *study) measure(host view.Host, q sweep.Question) {
	runner := host.Runner()
	st.measured.Ensure(host.Loop(), q, func(ctx context.Context, progress func(*sweep.Survey)) (*sweep.Survey, error) {
		if err := job.Pause(ctx, job.KeyRest); err != nil {
			return nil, err
		}
		return q.Answer(ctx, runner, progress)
	})
	if st.measured.Value == nil {
		st.measured.Value = q.Empty()
	}
}

func (st *study) rest() {
	st.expected.Rest()
	st.measured.Rest()
}

func (st *study) abandon() {
	st.expected.Abandon()
	st.measured.Abandon()
}

func (st *study) hasTheory() bool { return st.expected.Value.HasTrials() }

// shown returns the theory's survey if that holds anywhere, and else the runs', which may be nil.
func (st *study) shown() *sweep.Survey {
	if st.hasTheory() {
		return st.expected.Value
	}
	return st.measured.Value
}

func (st *study) surveys() sweepreport.Study {
	both := sweepreport.Study{Measured: st.measured.Value}
	if st.hasTheory() {
		both.Expected = st.expected.Value
	}
	return both
}

// The most values of a control at which the theory is worked out, and the estimator run.
const theoryPoints, drawPoints, seedPoints = 61, 15, 25

// askCurves studies the selected control, and for a pin too if that differs in anything else.
func (v *View) askCurves(s view.Scene) {
	if s.Control().Choices != nil {
		v.curve.abandon()
		v.pinned.abandon()
		return
	}
	now := sweep.Ask(s.Scenario, s.Control(), nil, seedPoints, 1)
	v.askCurve(&v.curve, now)
	if s.Pinned == nil || !s.Control().AppliesTo(s.Pinned.Scenario) {
		v.pinned.abandon()
	} else if pinned := sweep.Ask(s.Pinned.Scenario, s.Control(), nil, seedPoints, 1); pinned.OverDraws() == now.OverDraws() {
		v.pinned.abandon()
	} else {
		v.askCurve(&v.pinned, pinned)
	}
}

func (v *View) askCurve(st *study, q sweep.Question) {
	overDraws := q.OverDraws()
	if v.Chosen.overSeeds { // one channel's theory says nothing of the others
		st.expected.Abandon()
		st.measure(v.host, q)
		return
	}
	st.expect(v.host, overDraws.AtMost(theoryPoints, 1))
	if overDraws != q {
		q = overDraws.AtMost(drawPoints, 1)
	}
	st.measure(v.host, q)
}
