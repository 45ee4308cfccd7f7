// Package baseline holds the predictors that the paper compares MDMP with. Each
// sees only evenly spaced CSI, and runs forward in whole sample steps.
package baseline

import (
	"context"
	"fmt"
	"math"
	"slices"

	"golang.org/x/sync/semaphore"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// MaxSteps is the farthest that a baseline predicts.
const MaxSteps = 2048

// Unsuited is the error for a history that a method cannot learn from, or a time that it cannot reach.
type Unsuited string

func (u Unsuited) Error() string { return string(u) }

func needSamples(h *csi.Tensor, name string, least int) error {
	if h.Grid.Samples < least {
		return Unsuited(fmt.Sprintf("%s needs at least %d samples, and the history has %d",
			name, least, h.Grid.Samples))
	}
	if h.Grid.TimesS != nil {
		return Unsuited(name + " needs samples at one fixed interval, and these have times of their own")
	}
	return nil
}

// lastSamples returns a copy of that many samples from the end of the history.
func lastSamples(h *csi.Tensor, count int) []complex128 {
	first := h.Grid.Samples - count
	return slices.Clone(h.Data[first*h.Grid.SampleSize():])
}

// recursion makes one sample after another.
type recursion interface {
	// restart goes back to the last sample of the history.
	restart(ctx context.Context)
	advance(ctx context.Context)
	// current returns the newest sample in the method's own form, in memory that the next call may reuse.
	current() []complex128
}

// Predictor runs a recursion forward. It remembers the newest few steps, as an error
// curve asks for them nearly in order. It is safe for concurrent use.
type Predictor struct {
	recursion recursion
	// expand turns the method's own form into CSI.
	expand    func(dst, own []complex128)
	intervalS float64
	// Bytes is about how much memory it holds.
	Bytes int

	// turn guards the rest. Unlike a mutex, it lets a cancelled caller stop waiting.
	turn   *semaphore.Weighted
	step   int // of the recursion, or −1 if it must restart
	recent [Remembered][]complex128
}

// Remembered is how many of its newest steps a Predictor gives again at no cost.
const Remembered = 6

func newPredictor(g csi.Grid, r recursion, stateEntries int, expand func(dst, own []complex128)) *Predictor {
	return &Predictor{
		recursion: r,
		expand:    expand,
		intervalS: g.IntervalS,
		Bytes:     linalg.ComplexBytes * (stateEntries + Remembered*g.SampleSize()),
		turn:      semaphore.NewWeighted(1),
		step:      -1,
	}
}

func asIs(dst, own []complex128) { copy(dst, own) }

// Predict writes the channel at the whole step nearest to csiDelayS.
func (p *Predictor) Predict(ctx context.Context, dst []complex128, csiDelayS float64) {
	wanted := int(max(0, min(MaxSteps, math.Round(csiDelayS/p.intervalS))))
	if own := p.reach(ctx, wanted); own != nil {
		p.expand(dst, own)
	}
}

// reach returns a step's sample, which never changes, or nil if ctx has ended.
func (p *Predictor) reach(ctx context.Context, wanted int) []complex128 {
	if p.turn.Acquire(ctx, 1) != nil {
		return nil
	}
	defer p.turn.Release(1)

	step := p.step
	if wanted <= step && !p.remembers(wanted) {
		step = -1
	}
	p.step = -1 // a run that is cut off leaves the recursion in no known state
	for step < wanted {
		step++
		if step == 0 {
			p.recursion.restart(ctx)
		} else {
			p.recursion.advance(ctx)
		}
		if work.Check(ctx) != nil {
			return nil
		}
		p.recent[step%Remembered] = nil
		if step > wanted-Remembered {
			p.recent[step%Remembered] = append([]complex128{}, p.recursion.current()...)
		}
	}
	p.step = step
	return p.recent[wanted%Remembered]
}

// remembers reports whether a step that has been passed is still among the recent ones.
func (p *Predictor) remembers(step int) bool {
	return step > p.step-Remembered && p.recent[step%Remembered] != nil
}
