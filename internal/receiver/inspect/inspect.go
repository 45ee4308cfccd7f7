// Package inspect checks measured CSI for the faults of real receivers, before any method sees it.
//
// It first finds what was not observed, and then what distorts the rest. Each test errs towards silence:
// a deep fade, a static channel or a low SNR is no fault.
package inspect

import (
	"context"

	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Origin is where a tensor lies in its file, so that a warning can count as the file does.
type Origin struct {
	Sample, Subcarrier int
	RowsReversed       bool
}

// Findings are what Check found.
type Findings struct {
	// LeftOut has a sentence for each kind of thing that was marked as missing.
	LeftOut []string
	Faults
}

// Check sets h.Missing to the samples, subcarriers, antennas and single entries that hold no channel, zeroes them, and
// looks for Faults in the rest. Entries that it lists already stay missing, and clean data is left exactly as it is.
// Apart from a few passes over the data, it reads only a part of fixed size. knownToRise rules out FFT order.
func Check(ctx context.Context, h *csi.Tensor, origin Origin, knownToRise bool) (Findings, error) {
	out, err := markMissing(ctx, h)
	if err != nil {
		return Findings{}, err
	}
	faults := Faults{Taps: out.taps, Patchy: out.patchy}
	err = faults.find(ctx, h, knownToRise)
	return Findings{LeftOut: out.sentences(h, origin), Faults: faults}, err
}
