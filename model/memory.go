package model

import (
	"context"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/internal/receiver/repair"
	"github.com/mdmp-explorer/mdmp/internal/run/memory"
)

// reserveHistory sets aside the memory to make the scenario's CSI. That can take seconds,
// so it first refuses a scenario whose methods would then find no room.
func (s Scenario) reserveHistory(ctx context.Context) (release func(), err error) {
	room := s.Room()
	tensorBytes := linalg.ComplexBytes * int64((1+room.FurtherPorts)*room.Grid.Samples*room.Grid.SampleSize())
	var bytes int64
	if s.source.recording == nil {
		bytes += tensorBytes
	}
	if s.source.align != align.None {
		bytes += tensorBytes
	}
	for _, name := range s.Methods() {
		m := s.catalog.Named(name)
		if err := memory.CheckJob(m.Title+" on this scenario's CSI", bytes+s.needBytes(m)); err != nil {
			return nil, err
		}
	}
	return memory.Reserve(ctx, "this scenario's CSI", bytes)
}

// reserveFit sets aside the memory for one fit of a method after another.
func (s Scenario) reserveFit(ctx context.Context, m method.Method) (release func(), err error) {
	return memory.Reserve(ctx, m.Title+" on this CSI", s.needBytes(m))
}

func (s Scenario) needBytes(m method.Method) int64 {
	hasHoles := s.source.receiver.LostSamples > 0
	if recording := s.source.recording; recording != nil {
		hasHoles = repair.Needed(recording.Tensor)
	}
	return m.NeedBytes(s.Room(), hasHoles)
}
