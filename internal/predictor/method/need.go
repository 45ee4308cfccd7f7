package method

import (
	"runtime"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/predictor/room"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
)

// NeedBytes returns about the most memory that a fit and its predictions hold at once, beside the history itself.
// hasHoles says that the history has holes or uneven times. The tests hold each method's figure to its measured peak.
func (m Method) NeedBytes(r room.Room, hasHoles bool) int64 {
	ports := 1 + r.FurtherPorts
	entries := r.Grid.SampleSize() // of a prediction
	if m.needEntries != nil {
		entries += m.needEntries(r) * 5 / 4 // with what the collector has not yet reached
	}
	if hasHoles && m.Name != None && m.Name != Joint {
		repaired := ports * r.Grid.Samples * r.Grid.SampleSize()
		entries += repaired + repaired/8 // with the holes' marks, and the lines that are being filled
		if r.Grid.TimesS != nil {
			entries += repaired
		}
	}
	return linalg.ComplexBytes * int64(entries)
}

// inSamples is the need of a method that keeps that many samples' worth of state.
func inSamples(count int) func(room.Room) int {
	return func(r room.Room) int { return count * r.Grid.SampleSize() }
}

// padNeed is the history's padded transform, and the recursion of every bin.
func padNeed(r room.Room) int { return (r.Grid.Samples*3/2 + 48) * r.Grid.SampleSize() }

// mdmpNeed is that of the larger pencil: its slice in the FFT's lanes on each core, and four matrices of a sketch.
func mdmpNeed(r room.Room) (entries int) {
	const firstSketch, mostSketchFloats = 16, 1 << 25 // as in mdmpcore
	for algorithm, length := range map[int]int{1: r.Grid.Subcarriers, 2: r.Grid.Samples} {
		m := r.Matrix(algorithm)
		affordable := max(firstSketch, mostSketchFloats/max(m.Rows, m.Cols))
		columns := min(2*r.Paths+firstSketch, mdmpcore.MaxOrder+firstSketch, affordable, m.Rows, m.Cols)
		cores := min(runtime.GOMAXPROCS(0), 1+columns/linalg.LaneCount)
		slice := (1 + r.FurtherPorts) * length * r.Grid.Antennas()
		entries = max(entries, (8+10*cores)*slice+2*columns*(m.Rows+m.Cols))
	}
	return entries
}

// jointNeed is two residuals of the samples that it reads, the subbands in hand, and each path's normal equations.
func jointNeed(r room.Room) int {
	const leastSamples, mostSamples, mostEntries = 8, 1024, 1 << 23 // as in package joint
	const subbandTones, subbandCopies, perPath = 16, 12, 1 << 13
	g := r.Grid
	samples := min(g.Samples, mostSamples, max(leastSamples, mostEntries/g.SampleSize()))
	tones := 2*g.Subcarriers + subbandCopies*min(g.Subcarriers, subbandTones)
	return (1+r.FurtherPorts)*samples*g.Antennas()*tones + perPath*min(r.Paths, mdmpcore.MaxOrder)
}

// autoNeed is that of its largest entrant, beside a stepping model that it has already fitted.
func autoNeed(r room.Room) int {
	r.Pencil = mdmpcore.Pencil{}.Resolved(r.Grid)
	return max(mdmpNeed(r), jointNeed(r), padNeed(r)) + inSamples(32)(r)
}
