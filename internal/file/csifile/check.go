package csifile

import (
	"context"

	"github.com/mdmp-explorer/mdmp/internal/receiver/inspect"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// check marks what a link's tensor lacks, and returns the warnings about its values.
func (r *reader) check(ctx context.Context, h *csi.Tensor) (warnings []string, err error) {
	if r.mayHoldPaths() && resemblesPaths(h) {
		// Paths are no subcarriers, so the receiver's faults would be found all over them.
		return []string{"The samples are as unlike as separate paths. If this is Sionna's impulse " +
			"response, a, save tau too, and add --delays with its name or file, and --subcarriers."}, nil
	}
	if !r.options.Check {
		return nil, nil
	}
	m := r.mapping
	origin := inspect.Origin{Sample: m.time.From, Subcarrier: m.tones.From, RowsReversed: m.flipped}
	warnings, err = inspect.MarkMissing(ctx, h, origin)
	if err != nil {
		return nil, err
	}
	faults, err := inspect.Check(ctx, h, r.knownToRise)
	return append(warnings, faults.Warnings()...), err
}
