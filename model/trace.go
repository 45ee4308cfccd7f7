package model

import (
	"context"
	"fmt"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/quantity"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Snapshot is the channel on one subcarrier at one time.
type Snapshot struct {
	TimeMs float64      // from the last sample
	Panel  []complex128 // as [row][column]; it must not be changed
}

// Trace is one subcarrier of a scenario over time. Each list rises in time.
type Trace struct {
	// Samples is the history, as the methods see it, without the samples that were lost.
	Samples []Snapshot
	// Truth is what predictions are scored against: the held-out samples, or else
	// the true paths at the times asked for. It is empty if there are neither.
	Truth []Snapshot
	// Prediction is the first method's, at those of the times that it reaches.
	// It is empty if the method cannot work on the history.
	Prediction []Snapshot
}

// Trace follows one subcarrier, counted from 0, through rising times that count from the last sample.
func (r *Runner) Trace(ctx context.Context, s Scenario, subcarrier int, timesMs []float64) (Trace, error) {
	t, err := r.admit(s)
	if err != nil {
		return Trace{}, err
	}
	if subcarrier < 0 || subcarrier >= t.Grid.Subcarriers {
		return Trace{}, fmt.Errorf("subcarrier = %d, but it must be from 0 to %d", subcarrier, t.Grid.Subcarriers-1)
	}
	in, err := r.input(ctx, t)
	if err != nil {
		return Trace{}, err
	}
	m := s.Method()
	f, err := r.fit(ctx, t, m, nil)
	if err != nil {
		return Trace{}, err
	}

	one := tone{grid: t.Grid, subcarrier: subcarrier}
	trace := Trace{Samples: one.samples(in.Tensor), Truth: one.truth(ctx, t, timesMs)}
	if f.unsuited == nil {
		reached := slices.DeleteFunc(slices.Clone(timesMs), func(timeMs float64) bool {
			return timeMs < 0 || m.Reaches(t.Grid, timeMs/1e3) != nil || !method.Knows(f.model.Predictor, timeMs/1e3)
		})
		trace.Prediction = one.prediction(ctx, f.model.Predictor, reached)
	}
	return trace, ctx.Err()
}

// tone is one subcarrier of a grid.
type tone struct {
	grid       csi.Grid
	subcarrier int
}

// of copies the subcarrier out of a whole sample, so that a trace does not keep the tensor alive.
func (t tone) of(sample []complex128) []complex128 {
	antennas := t.grid.Antennas()
	return slices.Clone(sample[t.subcarrier*antennas:][:antennas])
}

func (t tone) samples(h *csi.Tensor) (snapshots []Snapshot) {
	for _, i := range observed.Of(h)[observed.Samples] {
		timeMs := quantity.Tidy((h.Grid.TimeS(i) - h.Grid.LastTimeS()) * 1e3)
		snapshots = append(snapshots, Snapshot{timeMs, t.of(h.Sample(i))})
	}
	return snapshots
}

func (t tone) truth(ctx context.Context, target *target, timesMs []float64) (snapshots []Snapshot) {
	if len(target.HeldOut) == 0 && len(target.Paths) > 0 {
		snapshots = t.prediction(ctx, method.PathSum(t.grid, target.Paths), timesMs)
		for _, snapshot := range snapshots {
			target.Chains.Apply(snapshot.Panel)
		}
		return snapshots
	}
	for _, at := range target.HeldOut {
		snapshots = append(snapshots, Snapshot{at.DelayMs, t.of(at.Sample.Data)})
	}
	return snapshots
}

func (t tone) prediction(ctx context.Context, p method.Predictor, timesMs []float64) (snapshots []Snapshot) {
	if narrower, ok := p.(method.Narrower); ok {
		p = narrower.Narrow(t.subcarrier)
		t.grid.Subcarriers = 1
		t.subcarrier = 0
	}
	sample := make([]complex128, t.grid.SampleSize())
	for _, timeMs := range timesMs {
		if work.Check(ctx) != nil {
			return nil
		}
		p.Predict(ctx, sample, timeMs/1e3)
		snapshots = append(snapshots, Snapshot{timeMs, t.of(sample)})
	}
	return snapshots
}
