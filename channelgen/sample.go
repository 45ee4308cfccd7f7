package channelgen

import (
	"context"
	"fmt"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/internal/run/memory"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Sample returns the paths' CSI with white Gaussian noise. The SNR is per entry,
// against the mean power of the samples; +Inf adds no noise. With no paths, the noise has unit power.
func Sample(ctx context.Context, g csi.Grid, paths []csi.Path, snrDB float64, seed uint64) (*csi.Tensor, error) {
	if err := g.Validate(); err != nil {
		return nil, err
	}
	if !(snrDB >= -300) {
		return nil, fmt.Errorf("the SNR is %g dB, but must be at least -300 dB", snrDB)
	}
	entries := g.Samples * g.SampleSize()
	if err := memory.Check("this scenario's CSI", linalg.ComplexBytes*int64(entries)); err != nil {
		return nil, err
	}
	h := &csi.Tensor{Grid: g, Data: memory.Make[complex128](entries)}
	memory.PreferHugePages(h.Data)
	drawNoise := func(dst []complex128, t int, power float64) {
		newSource(seed, noiseStream+uint64(t)).fillNoise(linalg.Floats(dst), math.Sqrt(power/2))
	}
	if len(paths) == 0 {
		return h, work.For(ctx, g.Samples, func(t int) { drawNoise(h.Sample(t), t, 1) })
	}

	channel := wave.NewChannel(g, paths)
	if power, known := foreseenPower(ctx, g, paths); known && !math.IsInf(snrDB, 1) {
		// The noise is slow enough to hide the wait for memory, and leaves the sample in the cache for the paths.
		return h, work.For(ctx, g.Samples, func(t int) {
			drawNoise(h.Sample(t), t, power/stats.PowerRatio(snrDB))
			channel.AddAt(work.Serial(ctx), h.Sample(t), g.TimeS(t))
		})
	}
	energies, err := work.Map(ctx, g.Samples, func(t int) (float64, error) {
		channel.At(work.Serial(ctx), h.Sample(t), g.TimeS(t))
		return linalg.Energy(h.Sample(t)), nil
	})
	if err != nil {
		return nil, err
	}
	noisePower := 0.0
	for _, energy := range energies {
		noisePower += energy / float64(entries) / stats.PowerRatio(snrDB)
	}
	if noisePower == 0 {
		return h, nil
	}
	return h, work.For(ctx, g.Samples, func(t int) {
		noise := noisePool.Get(g.SampleSize())
		defer noisePool.Put(noise)
		drawNoise(noise, t, noisePower)
		linalg.Axpy(1, linalg.Floats(noise), linalg.Floats(h.Sample(t)))
	})
}

var noisePool linalg.Pool[complex128]

// foreseenPower returns the samples' mean power without making them, where that is quick and as exact.
func foreseenPower(ctx context.Context, g csi.Grid, paths []csi.Path) (power float64, known bool) {
	const (
		entriesPerPair = 16   // a pair of paths costs as much as fetching that many entries again
		leastShare     = 0.01 // of the paths' own power; where they cancel further, the closed form loses digits
	)
	if entriesPerPair*len(paths)*len(paths) > g.SampleSize() {
		return 0, false
	}
	inSample := wave.NewEnergy(ctx, g, paths)
	for t := range g.Samples {
		energy, _ := inSample.At(g.TimeS(t))
		power += energy / float64(g.Samples*g.SampleSize())
	}
	separate := 0.0
	for _, p := range paths {
		separate += linalg.Abs2(p.Gain)
	}
	return power, power > leastShare*separate
}
