package steps

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/cmplx"

	"github.com/mdmp-explorer/mdmp/internal/num/intermediate"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/model"
)

// run is one estimate by MDMP, with what it worked out on the way, and the truth to set beside that.
type run struct {
	scenario model.Scenario
	outcome  model.Outcome
	grid     csi.Grid   // of the pencils, which a repair may have cut
	pencils  [2]*pencil // nil for an algorithm that did not run
	partners []int      // see intermediate.Values
	truth    []csi.Path // empty where it is not known

	// The prediction is followed at the first antenna and the middle subcarrier.
	offsetHz   float64
	lastSample complex128
	moments    []moment // from the last sample to the CSI delay, or through the held-out samples
}

// pencil is one algorithm's work, and what it should have found.
type pencil struct {
	*intermediate.Pencil
	overTime bool // Algorithm 2
	// trueCycles has each true path's turn per step along each axis, not wrapped.
	trueCycles [][3]float64
	// owners has the true path that each mode stands for, or linalg.Unassigned.
	owners []int
	// numbers has each mode's label: that of its true path, as in the Paths view, or else one of its own.
	numbers []int
}

// moment is a time after the last sample, and the true channel then, which is NaN if it is not known.
type moment struct {
	aheadMs float64
	truth   complex128
}

// runOf estimates anew, since an ordinary run keeps no intermediate values. The scenario's method must be MDMP.
func runOf(ctx context.Context, runner *model.Runner, s model.Scenario) (*run, error) {
	var values intermediate.Values
	result, err := runner.Score(intermediate.Into(ctx, &values), s)
	if err != nil {
		return nil, err
	}
	r := &run{scenario: s, outcome: result.Outcomes[0], grid: values.Grid, partners: values.Partners}
	if r.outcome.Estimate == nil {
		return nil, errors.New(r.outcome.Unscored)
	}
	aligned := s.Value(param.Align) != 0 // the pencils then see each path only relative to the others
	if generator, ok := s.Generator(); ok && !aligned {
		r.truth = generator.Source().Paths
	} else if len(result.Truth) > 0 && !aligned {
		r.truth = s.Recording().Truth
	}
	for i, p := range values.Pencils {
		if p != nil {
			r.pencils[i] = r.compare(p, i == 1, result.Truth)
		}
	}
	if len(r.truth) == 0 {
		for i := len(r.partners) - 1; i >= 0; i-- { // a Doppler that several paths share goes by the strongest
			r.pencils[1].numbers[r.partners[i]] = i + 1
		}
	}
	return r, r.follow(ctx, runner, aligned)
}

// compare ties the modes one to one to the true paths within a resolution cell of them.
func (r *run) compare(values *intermediate.Pencil, overTime bool, truth []model.Path) *pencil {
	g := r.grid
	p := &pencil{Pencil: values, overTime: overTime}
	for _, path := range r.truth {
		long := wave.DelayCycles(g, path.DelayS+path.Drift*r.scenario.Grid().LastTimeS())
		if overTime {
			long = (path.DopplerHz - g.OffsetHz(p.Index)*path.Drift) * p.StepS
		}
		p.trueCycles = append(p.trueCycles, [3]float64{long, path.V, path.U})
	}
	cellsApart := func(mode, path int) (cells float64) {
		for axis, length := range p.Shape {
			if p.Window[axis] > 1 {
				cycles := linalg.Wrap(p.Modes[mode].Cycles[axis] - p.trueCycles[path][axis])
				cells = math.Hypot(cells, cycles*float64(length))
			}
		}
		return cells
	}
	p.owners = linalg.Assign(len(p.Modes), len(r.truth), func(mode, path int) float64 {
		return math.Sqrt(min(1, cellsApart(mode, path))) // the root keeps an exact mode from being traded for a lower sum
	})
	next := len(r.truth) // the true paths have the numbers up to this
	for mode, owner := range p.owners {
		if owner != linalg.Unassigned && cellsApart(mode, owner) <= 1 {
			p.numbers = append(p.numbers, truth[owner].Number)
			continue
		}
		next++
		p.owners[mode] = linalg.Unassigned
		p.numbers = append(p.numbers, next)
	}
	return p
}

// follow fills in the moments of the prediction.
func (r *run) follow(ctx context.Context, runner *model.Runner, aligned bool) error {
	const count = 96 // at the paper's speed and CSI delay, the fastest path then turns by 23° from one to the next
	g := r.scenario.Grid()
	r.offsetHz = g.OffsetHz(g.Subcarriers / 2)
	timesMs := make([]float64, count+1)
	for i := range timesMs {
		timesMs[i] = r.scenario.CSIDelayMs() * float64(i) / count
		r.moments = append(r.moments, moment{timesMs[i], cmplx.NaN()})
	}
	trace, err := runner.Trace(ctx, r.scenario, g.Subcarriers/2, timesMs)
	if err != nil {
		return err
	}
	r.lastSample = trace.Samples[len(trace.Samples)-1].Panel[0]
	if len(trace.Truth) > 0 && !aligned {
		r.moments = nil
		for _, snapshot := range trace.Truth {
			r.moments = append(r.moments, moment{snapshot.TimeMs, snapshot.Panel[0]})
		}
	}
	return nil
}

// first returns the pencil whose modes are the estimate's paths.
func (r *run) first() *pencil { return cmp.Or(r.pencils[0], r.pencils[1]) }

// phasor returns what a path adds to the channel that is followed.
func (r *run) phasor(p csi.Path, aheadMs float64) complex128 {
	timeS := r.outcome.Estimate.Grid.LastTimeS() + aheadMs/1e3
	cycles := p.DopplerHz*timeS - r.offsetHz*(p.DelayS+p.Drift*timeS)
	return p.Gain * cmplx.Rect(1, 2*math.Pi*cycles)
}
