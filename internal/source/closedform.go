package source

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/score"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// mostSolvedPaths is where the pairs of paths, true and found, come to cost more than making the samples.
const mostSolvedPaths = 128

// energyAt gives an energy in one sample at a time, and whether it is large enough to survive the rounding.
type energyAt func(timeS float64) (energy float64, exact bool)

// solveMisses gives the misses in closed form. It serves a few true paths
// against a few found ones or against a fixed sample, which is what most keys ask for.
func (s *Source) solveMisses(
	ctx context.Context, p method.Predictor, instants []Instant,
) (misses []score.Miss, solved bool) {
	found := method.SummedPaths(p)
	fixed := method.FixedSample(p)
	hasForm := len(found) > 0 || fixed != nil
	isFew := len(s.Paths) > 0 && len(s.Paths)+len(found) <= mostSolvedPaths
	if !hasForm || !isFew || len(s.HeldOut) > 0 || !s.IsSumOfPaths() {
		return nil, false
	}

	channelEnergy := wave.NewEnergy(ctx, s.Grid, s.Paths).At
	var errorEnergy energyAt
	if fixed != nil {
		errorEnergy = s.errorOfSample(ctx, fixed, channelEnergy)
	} else {
		errorEnergy = s.errorOfPaths(ctx, found)
	}
	misses = make([]score.Miss, len(instants))
	var inexact atomic.Bool
	err := work.For(ctx, len(instants), func(i int) {
		timeS := s.Grid.LastTimeS() + instants[i].DelayMs/1e3
		wrong, wrongIsExact := errorEnergy(timeS)
		actual, actualIsExact := channelEnergy(timeS)
		if !wrongIsExact || !actualIsExact {
			inexact.Store(true)
		}
		misses[i] = score.Miss{Wrong: wrong, Actual: actual}
	})
	if err != nil || inexact.Load() {
		return nil, false
	}
	return misses, true
}

// errorOfPaths uses that the error is itself a sum of paths.
func (s *Source) errorOfPaths(ctx context.Context, found []csi.Path) energyAt {
	difference := slices.Concat(found, s.Paths)
	for i := range found {
		difference[i].Gain = -difference[i].Gain
	}
	return wave.NewEnergy(ctx, s.Grid, difference).At
}

// errorOfSample uses ‖y − h‖² = ‖y‖² + ‖h‖² − 2·Re(yᴴh).
func (s *Source) errorOfSample(ctx context.Context, sample []complex128, channelEnergy energyAt) energyAt {
	const leastShare = 1e-6 // of the sample's energy, which leaves the difference some eight digits
	own := linalg.Energy(sample)
	overlap := wave.NewOverlap(ctx, s.Grid, sample, s.Paths)
	return func(timeS float64) (float64, bool) {
		channel, _ := channelEnergy(timeS)
		wrong := own + channel - 2*real(overlap.At(timeS))
		return wrong, wrong > leastShare*own
	}
}
