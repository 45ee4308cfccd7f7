// Package source is where CSI comes from, and what predictions are scored against.
// A Generator and a Recording each make a Source, and no later stage needs to know which did.
package source

import (
	"context"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/internal/receiver/impair"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Source is one link: a history for the methods, and a truth that they never see.
type Source struct {
	// Grid is where the history is sampled.
	Grid csi.Grid
	// Paths are the true paths, strongest first, as far as they are known.
	Paths []csi.Path
	// Further has the same paths as each further port sees them, if they are known.
	Further [][]csi.Path
	// Rays, unless nil, has the scatterer of each path.
	Rays []channelgen.Ray
	// HeldOut has the observed samples that follow the history. They come before the Paths as the truth.
	HeldOut []Instant
	// Noise is nil where the noise is not known.
	Noise *Noise
	// Chains are part of the channel to be predicted, since the beam is sent through the same antennas.
	Chains impair.Chains
	// Align is what is taken out of the history. Scores are blind to it.
	Align align.Mode
	// ScaleDB is added to the powers that are reported.
	ScaleDB float64

	receive        receiver
	receiveFurther []receiver
	channel        *wave.Channel // the sum of the Paths
}

// receiver returns a port's history as it was received.
type receiver func(context.Context) (*csi.Tensor, error)

// Noise is white, and Gaussian.
type Noise struct{ SNRDB float64 }

// History returns the CSI that the methods see. Held-out samples take no part in aligning it.
func (s *Source) History(ctx context.Context) (*csi.Tensor, error) {
	h, err := s.receive(ctx)
	if err != nil {
		return nil, err
	}
	return s.aligned(ctx, h)
}

func (s *Source) aligned(ctx context.Context, h *csi.Tensor) (*csi.Tensor, error) {
	if s.Align == align.None {
		return h, nil
	}
	return align.Samples(ctx, align.Level(h), s.Align)
}

// HasTruth reports whether there is anything to score against, if only fresh noise.
func (s *Source) HasTruth() bool {
	return s.Noise != nil || len(s.Paths) > 0 || len(s.HeldOut) > 0
}

// IsSumOfPaths reports whether a prediction can be compared with the sum of the true paths as it is.
func (s *Source) IsSumOfPaths() bool { return s.Chains == nil && s.Align == align.None }

// NoisePower returns the power per entry of noise that is known. The SNR is against the history's mean power.
func (s *Source) NoisePower(ctx context.Context) float64 {
	if len(s.Paths) == 0 {
		return 1
	}
	sample := make([]complex128, s.Grid.SampleSize())
	energy := 0.0
	for i := range s.Grid.Samples {
		s.channel.At(ctx, sample, s.Grid.TimeS(i))
		energy += linalg.Energy(sample)
	}
	return energy / float64(s.Grid.Samples*len(sample)) / stats.PowerRatio(s.Noise.SNRDB)
}
