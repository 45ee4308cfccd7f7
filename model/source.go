package model

import (
	"context"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/quantity"
	"github.com/mdmp-explorer/mdmp/internal/source"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// target is a scenario with its source, which is what its predictions are scored against. No method sees it.
type target struct {
	*source.Source
	scenario Scenario
}

func newTarget(s Scenario) *target {
	if generator, isGenerated := s.Generator(); isGenerated {
		return &target{generator.Source(), s}
	}
	return &target{s.recorded().Source(), s}
}

// Generator describes a generated channel to mdmp's own code, which may draw other links from it.
// ok is false for a recording. Other programs use CSI.
func (s Scenario) Generator() (generator source.Generator, ok bool) {
	c := s.source
	if c.recording != nil {
		return generator, false
	}
	return source.Generator{
		Grid:          s.Grid(),
		Rays:          s.Rays(),
		Motion:        s.Motion(),
		FirstIsDirect: c.HasDirectRay(),
		FixedAngles:   c.HasFixedAngles(),
		FurtherPorts:  c.furtherPorts,
		SNRDB:         c.snrDB,
		Receiver:      c.receiver,
		Align:         c.align,
		Seed:          uint64(c.Seed),
		PanelSeed:     uint64(c.Seed),
		Draw:          uint64(c.draw),
	}, true
}

// recorded describes the source of a scenario that has a recording.
func (s Scenario) recorded() source.Recording {
	c := s.source
	g := s.Grid()
	r := source.Recording{
		Tensor:  c.recording.Tensor,
		Grid:    g,
		Truth:   s.recordedTruth(),
		SNRDB:   c.recording.SNRDB,
		Align:   c.align,
		ScaleDB: c.recording.ScaleDB,
	}
	if c.link == 0 { // see firstOfShared
		for link := 1; link <= c.furtherPorts; link++ {
			r.Further = append(r.Further, c.links.list[link].Tensor)
		}
	}
	timesS := c.recordedTimesS(c.samples)
	last := g.Samples - 1
	for sample := last + 1; sample < c.samples; sample++ {
		delayS := float64(sample-last) * g.IntervalS
		if timesS != nil {
			delayS = timesS[sample] - timesS[last]
		}
		r.DelaysMs = append(r.DelaysMs, quantity.Tidy(delayS*1e3))
	}
	return r
}

// recordedTruth returns a recording's true paths, which hold only on the grid that it came with.
func (s Scenario) recordedTruth() []csi.Path {
	g := s.Grid()
	own := s.source.recording.Tensor.Grid
	same := func(a, b float64) bool { return math.Abs(a/b-1) < 1e-9 }
	if same(own.IntervalS, g.IntervalS) && same(own.SpacingHz, g.SpacingHz) {
		return s.source.recording.Truth
	}
	return nil
}

// truePathCount returns how many true paths are known, without drawing them.
func (s Scenario) truePathCount() int {
	if s.source.recording != nil {
		return len(s.recordedTruth())
	}
	return s.source.PathCount()
}

// CSI returns what the methods see, and the true paths if there are any and it is their sum, as it is not
// with a calibration error or once aligned. A recording's tensor is shared. Of several ports it returns the first.
func (s Scenario) CSI(ctx context.Context) (*csi.Tensor, []csi.Path, error) {
	if err := s.validate(); err != nil {
		return nil, nil, err
	}
	t := newTarget(s)
	h, err := t.History(ctx)
	if !t.IsSumOfPaths() {
		return h, nil, err
	}
	return h, t.Paths, err
}
