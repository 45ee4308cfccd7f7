package model

import (
	"context"
	"slices"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/internal/receiver/impair"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// sample returns the CSI that the methods see. Held-out samples take no part in aligning it.
func (s Scenario) sample(ctx context.Context, paths []csi.Path) (*csi.Tensor, error) {
	h, err := s.received(ctx, paths)
	if err != nil {
		return nil, err
	}
	if s.source.align != align.None {
		h = align.Level(h)
	}
	return align.Samples(ctx, h, s.source.align)
}

// received returns the history as the receiver gave it.
func (s Scenario) received(ctx context.Context, paths []csi.Path) (*csi.Tensor, error) {
	g := s.Grid()
	c := s.source
	if c.recording != nil {
		h := observed.Window(c.recording.Tensor, 0, g.Samples)
		h.Grid = g
		return h, nil
	}
	h, err := channelgen.Sample(ctx, g, paths, c.snrDB, uint64(c.seed))
	if err != nil {
		return nil, err
	}
	c.receiver.Spoil(h, c.chains(), uint64(c.seed))
	return h, nil
}

// chains are part of the channel to be predicted, since the beam is sent through the same antennas.
func (c sourceSettings) chains() impair.Chains {
	return c.receiver.Chains(c.rows*c.cols, uint64(c.seed))
}

// pathsGiveChannel reports whether a prediction can be compared with the sum of the true paths as it is.
func (c sourceSettings) pathsGiveChannel() bool {
	return c.receiver.CalibrationDeg == 0 && c.align == align.None
}

// withCommonDoppler returns the paths that were found in aligned samples, with the Doppler that aligning took from
// all of them put back. Only the truth knows it, so this serves to judge the paths and never to predict.
func withCommonDoppler(g csi.Grid, truth, estimates []csi.Path) []csi.Path {
	var lostHz []float64
	for _, pair := range matchNearest(g, truth, estimates) {
		if pair.complete() {
			lostHz = append(lostHz, truth[pair.Truth].DopplerHz-estimates[pair.Estimate].DopplerHz)
		}
	}
	if len(lostHz) == 0 {
		return estimates
	}
	commonHz := stats.Median(lostHz)
	shifted := slices.Clone(estimates)
	for i := range shifted {
		shifted[i].DopplerHz += commonHz
	}
	return shifted
}
