package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Recording is CSI from outside, which may have missing entries and uneven times.
// It must not change once a scenario has it.
type Recording struct {
	File   string
	Tensor *csi.Tensor
	// ScaleDB is added to the powers that are reported, for a tensor that was scaled.
	ScaleDB float64
	// Truth holds the paths that made the tensor, if they are known.
	Truth    []csi.Path
	Warnings []string
}

// WithRecording returns the scenario with the recording in place of a generated channel.
// The grid's spacings become parameters, and the grid's sizes are fixed.
func (s Scenario) WithRecording(r *Recording) (Scenario, error) {
	if r == nil || r.Tensor == nil {
		return s, errors.New("a recording needs a tensor")
	}
	g := r.Tensor.Grid
	if want := g.Samples * g.SampleSize(); len(r.Tensor.Data) != want {
		return s, fmt.Errorf("the recording has %d entries, but its grid has %d", len(r.Tensor.Data), want)
	}
	if err := observed.Validate(r.Tensor); err != nil {
		return s, err
	}
	s.source = sourceSettings{
		recording:   r,
		rows:        g.Rows,
		cols:        g.Cols,
		subcarriers: g.Subcarriers,
		samples:     g.Samples,
		rowSpacing:  g.RowSpacing,
		colSpacing:  g.ColSpacing,
		carrierGHz:  tidy(g.CarrierHz / 1e9),
		spacingKHz:  tidy(g.SpacingHz / 1e3),
		intervalMs:  r.intervalMs(),
		align:       s.source.align,
	}
	return s.With()
}

func (r *Recording) intervalMs() float64 { return tidy(observed.IntervalS(r.Tensor.Grid) * 1e3) }

// recordedTimesS returns the times of the first samples, stretched with the interval, or nil if they are even.
func (c sourceSettings) recordedTimesS(samples int) []float64 {
	own := c.recording.Tensor.Grid.TimesS
	if own == nil {
		return nil
	}
	timesS := slices.Clone(own[:max(0, samples)])
	linalg.Scale(c.intervalMs/c.recording.intervalMs(), timesS)
	return timesS
}

// Recording returns the scenario's recording, or nil if its channel is generated.
func (s Scenario) Recording() *Recording { return s.source.recording }

// CSI returns what the methods see, and the true paths if there are any and it is their sum, as it is not
// with a calibration error or once aligned. A recording's tensor is shared.
func (s Scenario) CSI(ctx context.Context) (*csi.Tensor, []csi.Path, error) {
	if err := s.validate(); err != nil {
		return nil, nil, err
	}
	paths, _ := truePaths(s)
	h, err := s.sample(ctx, paths)
	if !s.source.pathsGiveChannel() {
		paths = nil
	}
	return h, paths, err
}

// recordedPaths returns a recording's truth, which holds only on the grid that it came with.
func recordedPaths(s Scenario) (paths []csi.Path, seen []Path) {
	r := s.source.recording
	g := s.Grid()
	same := func(a, b float64) bool { return math.Abs(a/b-1) < 1e-9 }
	if own := r.Tensor.Grid; same(own.IntervalS, g.IntervalS) && same(own.SpacingHz, g.SpacingHz) {
		paths = slices.Clone(r.Truth)
	}
	slices.SortStableFunc(paths, func(a, b csi.Path) int {
		return cmp.Compare(linalg.Abs2(b.Gain), linalg.Abs2(a.Gain))
	})
	for _, p := range paths {
		seen = append(seen, describe(g, folded(g, p)))
	}
	return paths, seen
}
