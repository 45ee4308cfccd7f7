package model

import (
	"context"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
)

// mostSolvedPaths is where the pairs of paths, true and found, come to cost more than making the samples.
const mostSolvedPaths = 128

// solveMisses is compareAll in closed form, without the SGCS. It serves a few found paths against a few true ones,
// whose error is itself a sum of paths, unless that error is too small to survive the rounding.
func (t *target) solveMisses(ctx context.Context, p method.Predictor, instants []instant) (misses []miss, solved bool) {
	found := method.SummedPaths(p)
	if len(t.heldOut) > 0 || len(t.paths) == 0 || len(found) == 0 || len(t.paths)+len(found) > mostSolvedPaths {
		return nil, false
	}
	if !t.scenario.source.pathsGiveChannel() {
		return nil, false
	}
	difference := slices.Concat(found, t.paths)
	for i := range found {
		difference[i].Gain = -difference[i].Gain
	}
	errorEnergy := wave.NewEnergy(ctx, t.grid, difference)
	channelEnergy := wave.NewEnergy(ctx, t.grid, t.paths)
	for _, at := range instants {
		timeS := t.grid.LastTimeS() + at.delayMs/1e3
		wrong, wrongIsExact := errorEnergy.At(timeS)
		actual, actualIsExact := channelEnergy.At(timeS)
		if !wrongIsExact || !actualIsExact {
			return nil, false
		}
		misses = append(misses, miss{wrong: wrong, actual: actual})
	}
	return misses, ctx.Err() == nil
}
