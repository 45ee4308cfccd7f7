package source

import (
	"cmp"
	"context"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Recording is a link that was measured, or made elsewhere.
type Recording struct {
	// Tensor holds the history, and then the samples that are held out.
	Tensor *csi.Tensor
	// Further holds other links, which are to share their paths with it.
	Further []*csi.Tensor
	// Grid is the history's. Its spacings may differ from the tensor's own.
	Grid csi.Grid
	// DelaysMs has the time from the end of the history to each held-out sample.
	DelaysMs []float64
	// Truth holds the paths that made the tensor, if they are known.
	Truth []csi.Path
	// SNRDB is that of the Truth, if it is known.
	SNRDB   *float64
	Align   align.Mode
	ScaleDB float64
}

// Source splits the recording into a history and a truth. Both share its tensor.
func (r Recording) Source() *Source {
	s := &Source{Grid: r.Grid, Paths: slices.Clone(r.Truth), Align: r.Align, ScaleDB: r.ScaleDB}
	slices.SortStableFunc(s.Paths, func(a, b csi.Path) int {
		return cmp.Compare(linalg.Abs2(b.Gain), linalg.Abs2(a.Gain))
	})
	if r.SNRDB != nil && len(r.Truth) > 0 {
		s.Noise = &Noise{SNRDB: *r.SNRDB}
	}
	s.channel = wave.NewChannel(r.Grid, s.Paths)
	for i, delayMs := range r.DelaysMs {
		if sample := r.Grid.Samples + i; !observed.Lost(r.Tensor, sample) {
			s.HeldOut = append(s.HeldOut, Instant{DelayMs: delayMs, Sample: observed.Window(r.Tensor, sample, sample+1)})
		}
	}
	s.receive = r.historyOf(r.Tensor)
	for _, link := range r.Further {
		s.receiveFurther = append(s.receiveFurther, r.historyOf(link))
	}
	return s
}

func (r Recording) historyOf(link *csi.Tensor) receiver {
	return func(context.Context) (*csi.Tensor, error) {
		h := observed.Window(link, 0, r.Grid.Samples)
		h.Grid = r.Grid
		return h, nil
	}
}
