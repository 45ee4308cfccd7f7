package model

import (
	"errors"
	"fmt"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/quantity"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/internal/receiver/inspect"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Recording is CSI from outside, which may have missing entries and uneven times.
// It must not change once a scenario has it.
type Recording struct {
	File string
	// Link says in a few letters which of the file's links this is, if it has several.
	Link   string
	Tensor *csi.Tensor
	// SNRDB, if it is known, is that of the Truth in white noise. It gives the recording a Bound.
	SNRDB *float64
	// ScaleDB is added to the powers that are reported, for a tensor that was scaled.
	ScaleDB float64
	// Truth holds the paths that made the tensor, if they are known.
	Truth    []csi.Path
	Warnings []string
	// These say that each sample has a phase, or also a delay, of its own. A scenario warns of that until it aligns them.
	PhaseOffsets, DelayOffsets bool
}

// warnings returns those that hold once the samples are aligned in that way.
func (r *Recording) warnings(aligned align.Mode) []string {
	found := align.None
	if r.DelayOffsets {
		found = align.Delay
	} else if r.PhaseOffsets {
		found = align.Phase
	}
	return slices.Concat(r.Warnings, inspect.OffsetWarnings(found, aligned))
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
		carrierGHz:  quantity.Tidy(g.CarrierHz / 1e9),
		spacingKHz:  quantity.Tidy(g.SpacingHz / 1e3),
		intervalMs:  r.intervalMs(),
		align:       s.source.align,
	}
	return s.With()
}

func (r *Recording) intervalMs() float64 {
	return quantity.Tidy(observed.IntervalS(r.Tensor.Grid) * 1e3)
}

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
