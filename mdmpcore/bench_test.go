package mdmpcore

import (
	"runtime"
	"testing"
	"time"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

func sparseCSI(b *testing.B, g csi.Grid) *csi.Tensor {
	b.Helper()
	return sample(b, g, atPaperSpeed(channelgen.Sparse(1, 6), g, 1), 20, 1)
}

// BenchmarkEstimate runs 6 paths at 20 dB, and the paper's 180 rays without noise, at the paper's size.
func BenchmarkEstimate(b *testing.B) {
	g := paperGrid()
	run := func(name string, h *csi.Tensor, drift Drift) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				estimate(b, h, Options{Drift: drift})
			}
		})
	}
	sparse, paper := sparseCSI(b, g), sample(b, g, atPaperSpeed(channelgen.Clustered(1, 9, false), g, 1), noNoise, 1)
	run("sparse/measured", sparse, DriftMeasured)
	run("sparse/doppler", sparse, DriftDoppler)
	run("paper/measured", paper, DriftMeasured)
	run("paper/doppler", paper, DriftDoppler)
}

type cost struct{ firstSeconds, seconds, bytes float64 }

// add runs one estimate from empty pools, so that its scratch memory counts too, and then a re-run.
func (c *cost) add(b *testing.B, h *csi.Tensor) {
	b.Helper()
	runtime.GC()
	runtime.GC() // a sync.Pool outlives one collection
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	start := time.Now()
	estimate(b, h, Options{})
	c.firstSeconds += time.Since(start).Seconds()
	runtime.ReadMemStats(&after)
	c.bytes += float64(after.TotalAlloc - before.TotalAlloc)
	start = time.Now()
	estimate(b, h, Options{})
	c.seconds += time.Since(start).Seconds()
}

// BenchmarkGrowth reports the cost of a tenfold grid over that of the paper's.
// The two take turns, so that other load on the machine weighs on both.
func BenchmarkGrowth(b *testing.B) {
	run := func(name string, g csi.Grid) {
		b.Run(name, func(b *testing.B) {
			base, grown := sparseCSI(b, paperGrid()), sparseCSI(b, g)
			var small, large cost
			for b.Loop() {
				small.add(b, base)
				large.add(b, grown)
			}
			b.ReportMetric(large.seconds/small.seconds, "time-ratio")
			b.ReportMetric(large.firstSeconds/small.firstSeconds, "first-time-ratio")
			b.ReportMetric(large.bytes/small.bytes, "memory-ratio")
		})
	}
	run("subcarriers", gridOf(30, 2730, 8, 8))
	run("antennas", gridOf(30, 273, 20, 32))
}

// BenchmarkDense finds U_s of one 720×600 pencil both ways. Forming the dense matrix is not timed.
func BenchmarkDense(b *testing.B) {
	g := gridOf(1, 48, 8, 8)
	x, shape, window := sparseCSI(b, g).Data, linalg.Shape{g.Subcarriers, g.Rows, g.Cols}, linalg.Shape{24, 5, 6}
	pencil := densePencil(b, x, shape, window)
	var dense, fast time.Duration
	for b.Loop() {
		start := time.Now()
		denseSVD(b, pencil)
		dense += time.Since(start)
		start = time.Now()
		if _, err := signalSubspace(b.Context(), newPencilMatrix(x, shape, window), pathCount{}); err != nil {
			b.Fatal(err)
		}
		fast += time.Since(start)
	}
	b.ReportMetric(dense.Seconds()*1e3/float64(b.N), "dense-ms")
	b.ReportMetric(fast.Seconds()*1e3/float64(b.N), "fft-ms")
	b.ReportMetric(dense.Seconds()/fast.Seconds(), "dense/fft")
}
