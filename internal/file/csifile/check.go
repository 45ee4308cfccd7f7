package csifile

import (
	"context"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/receiver/inspect"
)

// check marks what a link's tensor lacks, and adds what is found in its values.
func (r *reader) check(ctx context.Context, link *Link) error {
	h := link.Tensor
	link.Warnings = slices.Clone(r.warnings)
	if r.mayHoldPaths() && inspect.ResemblesPaths(h) {
		// Paths are no subcarriers, so the receiver's faults would be found all over them.
		link.Warnings = append(link.Warnings, "The samples are as unlike as separate paths. If this is Sionna's impulse "+
			"response, a, save tau too, and add --delays with its name or file, and --subcarriers.")
		return nil
	}
	if !r.options.Check {
		return nil
	}
	m := r.mapping
	origin := inspect.Origin{Sample: m.time.From, Subcarrier: m.tones.From, RowsReversed: m.flipped}
	found, err := inspect.Check(ctx, h, origin, r.knownToRise)
	link.Warnings = append(link.Warnings, found.Warnings()...)
	link.Offsets = found.Offsets
	return err
}
