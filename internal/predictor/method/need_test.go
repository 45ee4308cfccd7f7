package method

import (
	"math"
	"runtime"
	"runtime/metrics"
	"testing"
	"time"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/predictor/room"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

func liveBytes() int64 {
	runtime.GC()
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64())
}

// peakBytes keeps collecting while a job runs, and returns the most that was live beyond what was before.
func peakBytes(job func()) (peak int64) {
	liveBytes() // pools take two collections to empty
	before := liveBytes()
	done := make(chan struct{})
	go func() {
		defer close(done)
		job()
	}()
	for {
		peak = max(peak, liveBytes()-before)
		select {
		case <-done:
			return peak
		case <-time.After(5 * time.Millisecond):
		}
	}
}

func TestEachMethodsNeedCoversItsPeak(t *testing.T) {
	if testing.Short() {
		t.Skip("fits large tensors")
	}
	const mostSurplus = 5 // times the peak, which a collection can also miss
	for _, c := range []struct {
		method                            string
		samples, subcarriers, side, paths int
		lost                              []int
	}{
		{MDMP, 2, 64, 32, 6, nil},
		{MDMP, 30, 273, 8, 100, nil},
		{MDMP, 500, 16, 8, 6, nil},
		{MDMP, 100, 273, 8, 6, []int{50}},
		{Joint, 60, 273, 8, 6, nil},
		{Joint, 300, 16, 8, 6, nil},
		{Joint, 4, 64, 32, 6, nil},
		{PAD, 100, 64, 8, 6, nil},
		{"prony", 16, 64, 32, 6, nil},
		{"apf-rns", 22, 128, 8, 6, nil},
		{"auto", 30, 64, 8, 6, nil},
	} {
		g := csi.Grid{
			Samples: c.samples, Subcarriers: c.subcarriers, Rows: c.side, Cols: c.side,
			IntervalS: 5e-4, CarrierHz: 3.5e9, SpacingHz: 360e3, RowSpacing: 0.8, ColSpacing: 0.5,
		}
		snrDB := 30.0
		if c.paths > 6 {
			snrDB = math.Inf(1) // so that all of them are found
		}
		paths := channelgen.Paths(channelgen.Sparse(1, c.paths), g, channelgen.Motion{SpeedKmh: 120})
		h, err := channelgen.Sample(t.Context(), g, paths, snrDB, 1)
		if err != nil {
			t.Fatal(err)
		}
		h.Missing.Samples = c.lost
		m := Named(c.method)
		peak := peakBytes(func() {
			model, err := m.Fit(t.Context(), Input{Tensor: h}, Settings{})
			if err != nil {
				t.Error(err)
				return
			}
			model.Predictor.Predict(t.Context(), make([]complex128, g.SampleSize()), 4e-3)
			liveBytes()
			runtime.KeepAlive(model)
		})
		runtime.KeepAlive(h)
		need := m.NeedBytes(room.Room{Grid: g, Pencil: mdmpcore.Pencil{}.Resolved(g), Paths: c.paths}, c.lost != nil)
		report := t.Logf
		if need < peak || need > mostSurplus*peak {
			report = t.Errorf
		}
		report("%+v: states %d MiB, %.2f times its peak", c, need>>20, float64(need)/float64(peak))
	}
}
