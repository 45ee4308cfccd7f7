// Package aging follows one subcarrier of a scenario through time, to show what the age of
// the CSI costs: how the channel leaves the last sample behind, and what a beam loses by it.
package aging

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/model"
)

// Timeline is one subcarrier from a little before the last sample to past the CSI delay. Times count from that sample.
type Timeline struct {
	model.Trace
	Scenario   model.Scenario
	Subcarrier int
	// StartMs and EndMs span the time that is worth showing.
	StartMs, EndMs float64
	// MomentsMs lists the times up to EndMs at which beams can be compared: those at which
	// the truth and the prediction are both known, or else whichever is.
	MomentsMs []float64
	// Cut is the plane in which the beams' patterns are taken.
	Cut Cut
	// PeakGain is about the most that any beam's Pattern reaches, so that one axis serves every moment.
	PeakGain float64

	grid  csi.Grid
	stale []complex128
}

// Curve is Y over X.
type Curve struct{ X, Y []float64 }

func (c *Curve) add(x, y float64) {
	c.X = append(c.X, x)
	c.Y = append(c.Y, y)
}

// Lengths of time, in sample intervals.
const (
	// pastSteps is the most history that is shown. Much more would leave the prediction no room.
	pastSteps = 32
	// roundSteps is what the end is a multiple of, so that the time axis outlasts most changes of the CSI delay.
	roundSteps = 8
	// trackSteps is how far either way a beam is followed along the user's track. The fastest Doppler
	// that the samples can hold turns 4 times in it: fewer hides the side lobes, more squeezes the main one.
	trackSteps = 8
)

const (
	// timesPerStep draws that fastest Doppler with 8 points a turn.
	timesPerStep = 4
	// mostTimes limits the work and the memory for a long CSI delay, which gets fewer times per step.
	mostTimes = 512
	// sameMs is the gap below which two times are one.
	sameMs = 1e-9
)

// Follow runs a scenario's first method, and follows one subcarrier, counted from 0.
func Follow(ctx context.Context, runner *model.Runner, s model.Scenario, subcarrier int) (*Timeline, error) {
	t := &Timeline{Scenario: s, Subcarrier: subcarrier, grid: s.Grid()}
	const overshoot = 1.2 // past the CSI delay, so that its mark stands clear of the edge
	endSteps := roundSteps * math.Floor(overshoot*s.CSIDelayMs()/t.stepMs()/roundSteps+1)
	t.EndMs = endSteps * t.stepMs()
	t.StartMs = max(-pastSteps*t.stepMs(), -t.grid.LastTimeS()*1e3)

	var err error
	t.Trace, err = runner.Trace(ctx, s, subcarrier, t.timesMs(endSteps))
	if err != nil {
		return nil, err
	}
	t.Samples = slices.DeleteFunc(t.Samples, isEmpty)
	t.Truth = slices.DeleteFunc(t.Truth, isEmpty)
	if len(t.Samples) > 0 {
		t.stale = t.Samples[len(t.Samples)-1].Panel
	}
	t.Samples = slices.Clone(between(t.Samples, t.StartMs, 0))
	t.Prediction = between(t.Prediction, 0, t.EndMs)
	t.MomentsMs = t.moments()
	t.Cut = strongestCut(t.grid, t.Samples)
	t.PeakGain = t.peakGain()
	return t, nil
}

func (t *Timeline) stepMs() float64 { return t.grid.IntervalS * 1e3 }

// timesMs returns evenly spaced times that hold whole steps, as some methods predict only those, and the CSI delay.
func (t *Timeline) timesMs(endSteps float64) []float64 {
	gapSteps := 1.0 / timesPerStep
	for endSteps/gapSteps > mostTimes {
		gapSteps *= 2
	}
	first := math.Floor(-pastSteps / gapSteps)
	last := math.Ceil((endSteps + trackSteps) / gapSteps)
	times := []float64{t.Scenario.CSIDelayMs()}
	for i := first; i <= last; i++ {
		times = append(times, i*gapSteps*t.stepMs())
	}
	slices.Sort(times)
	return slices.CompactFunc(times, func(a, b float64) bool { return math.Abs(a-b) < sameMs })
}

// isEmpty reports a snapshot of zeros, which stands for a sample that was lost.
func isEmpty(s model.Snapshot) bool {
	return !slices.ContainsFunc(s.Panel, func(z complex128) bool { return z != 0 })
}

// between returns the snapshots from one time to another, both included.
func between(snapshots []model.Snapshot, fromMs, toMs float64) []model.Snapshot {
	byTime := func(s model.Snapshot, timeMs float64) int { return cmp.Compare(s.TimeMs, timeMs) }
	first, _ := slices.BinarySearchFunc(snapshots, fromMs-sameMs, byTime)
	end, _ := slices.BinarySearchFunc(snapshots, toMs+sameMs, byTime)
	return snapshots[first:end]
}

// panelAt returns nil if there is no snapshot at that time.
func panelAt(snapshots []model.Snapshot, timeMs float64) []complex128 {
	if found := between(snapshots, timeMs, timeMs); len(found) > 0 {
		return found[0].Panel
	}
	return nil
}

func (t *Timeline) moments() []float64 {
	var both, truthOnly, predictionOnly []float64
	for _, truth := range between(t.Truth, 0, t.EndMs) {
		truthOnly = append(truthOnly, truth.TimeMs)
		if panelAt(t.Prediction, truth.TimeMs) != nil {
			both = append(both, truth.TimeMs)
		}
	}
	for _, prediction := range t.Prediction {
		predictionOnly = append(predictionOnly, prediction.TimeMs)
	}
	for _, times := range [][]float64{both, truthOnly, predictionOnly} {
		if len(times) > 0 {
			return times
		}
	}
	return []float64{0}
}

// Nearest returns the moment that is nearest to a time.
func (t *Timeline) Nearest(timeMs float64) float64 {
	byDistance := func(a, b float64) int { return cmp.Compare(math.Abs(a-timeMs), math.Abs(b-timeMs)) }
	return slices.MinFunc(t.MomentsMs, byDistance)
}

// Waves is the real part of one antenna's channel over time in ms. What is not known is empty.
type Waves struct{ Samples, Truth, Prediction, Stale Curve }

// Waves returns the channel of the antenna at row·columns + column.
func (t *Timeline) Waves(antenna int) Waves {
	realPart := func(snapshots []model.Snapshot) (curve Curve) {
		for _, s := range between(snapshots, t.StartMs, t.EndMs) {
			if z := s.Panel[antenna]; z != 0 { // an entry that was not observed holds 0
				curve.add(s.TimeMs, real(z))
			}
		}
		return curve
	}
	waves := Waves{Samples: realPart(t.Samples), Truth: realPart(t.Truth), Prediction: realPart(t.Prediction)}
	if t.stale != nil {
		waves.Stale = realPart([]model.Snapshot{{TimeMs: 0, Panel: t.stale}, {TimeMs: t.EndMs, Panel: t.stale}})
	}
	return waves
}
