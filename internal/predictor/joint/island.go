package joint

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/fisher"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Distances in delay are in cells of 1/bandwidth.
const (
	apartCells  = 3.0 // paths further apart than this are fitted separately
	widestCells = 20.0
	// A path may move this far past its island's reach in one cycle: further, if the island has a new peak.
	slackCells, peakSlackCells = 0.12, 0.3

	// An island is split above this many paths, if its delays allow.
	fullIsland = 48
)

// island is a stretch of the delay axis, and the paths in it. Their delays count from its centre.
type island struct {
	centre, reach float64 // in cycles per subcarrier; reach is half the width
	turn          int
	slack         float64 // how far beyond its reach a path may move, in cells
	band          band
	layout        fisher.Layout
	cells         [fisher.Axes]int

	solution
	data linalg.CMatrix // the residual with the island's own paths put back
	peak peak

	// The residual outside the island: its energy, entries and paths.
	restEnergy             float64
	restEntries, restPaths int
	noise                  float64 // per entry
	ridge                  float64 // the cost of a unit of squared gain

	// floor is the weakest peak to try in this cycle; unfinished says that more remains to be found.
	floor     float64
	mostPaths int
	// allowance is the work that is left to the island in this cycle. Its copies share it.
	allowance  *float64
	unfinished bool
}

// mark is a path, or a peak of the residual if it has none.
type mark struct {
	delay float64
	path  *csi.Path
}

// cut groups the paths and the residual's peaks by delay.
func (f *fit) cut() (islands []*island) {
	var marks []mark
	for i := range f.paths {
		marks = append(marks, mark{f.frame.FromCSI(f.paths[i], 0).Step[fisher.Delay], &f.paths[i]})
	}
	for _, delay := range f.peaks() {
		marks = append(marks, mark{delay: delay})
	}
	if len(marks) == 0 {
		return nil
	}
	slices.SortStableFunc(marks, func(a, b mark) int { return cmp.Compare(a.delay, b.delay) })
	if at, gap := widestGap(marks); gap > marks[0].delay+1-marks[len(marks)-1].delay { // the axis is a circle
		for i := range at {
			marks[i].delay++
		}
		marks = slices.Concat(marks[at:], marks[:at])
	}
	cell, bands := 1/float64(f.frame.Grid.Subcarriers), map[int]band{}
	groups := split(marks, cell)
	for i, group := range groups {
		is := f.newIsland(group, bands)
		if i > 0 && group[0].delay-groups[i-1][len(groups[i-1])-1].delay < apartCells*cell {
			is.turn = 1 - islands[i-1].turn
		}
		if i > 0 && i == len(groups)-1 && is.turn == 0 && marks[0].delay+1-marks[len(marks)-1].delay < apartCells*cell {
			is.turn = 2
		}
		islands = append(islands, is)
	}
	return islands
}

func widestGap(marks []mark) (at int, gap float64) {
	for i := 1; i < len(marks); i++ {
		if width := marks[i].delay - marks[i-1].delay; width > gap {
			at, gap = i, width
		}
	}
	return at, gap
}

func split(marks []mark, cell float64) [][]mark {
	const leastCutCells = 0.3
	at, gap := widestGap(marks)
	if gap > apartCells*cell || marks[len(marks)-1].delay-marks[0].delay > widestCells*cell || len(marks) > fullIsland && gap > leastCutCells*cell {
		return append(split(marks[:at], cell), split(marks[at:], cell)...)
	}
	return [][]mark{marks}
}

func (f *fit) newIsland(marks []mark, bands map[int]band) *island {
	subcarriers := f.frame.Grid.Subcarriers
	first, last := marks[0].delay, marks[len(marks)-1].delay
	is := &island{centre: (first + last) / 2, reach: (last - first) / 2, layout: f.frame.Layout(), cells: f.frame.Lengths(), allowance: new(float64)}
	fastest := 0.0
	is.slack = slackCells
	for _, m := range marks {
		if m.path == nil {
			is.slack = peakSlackCells
		} else {
			p := f.frame.FromCSI(*m.path, is.centre)
			p.Step[fisher.Delay] -= is.centre
			is.paths, fastest = append(is.paths, p), max(fastest, math.Abs(p.Step[fisher.Doppler]))
		}
	}
	if len(is.paths) == 0 {
		fastest = 0.5
	}
	const mostTones = 65
	drift := fastest * is.layout.Stretch * -is.layout.Start
	count := min(mostTones, tonesFor(math.Pi*((is.reach+drift)*float64(subcarriers)+is.slack), subcarriers))
	if 2*count > subcarriers {
		count = subcarriers
	}
	if bands[count].tones == nil {
		bands[count] = newBand(subcarriers, count)
	}
	is.band = bands[count]
	is.layout.Tones, is.layout.Weights = is.band.tones, is.band.weights
	return is
}

// filters writes the real and imaginary parts of each tone's filter, turned to the island's delay.
func (is *island) filters(dst linalg.Matrix) {
	for i, index := range fisher.Centred(dst.Rows) {
		turn := linalg.Phasor(-is.centre * index)
		for k := range is.band.tones {
			dst.Set(i, 2*k, is.band.filters.At(i, k)*real(turn))
			dst.Set(i, 2*k+1, is.band.filters.At(i, k)*imag(turn))
		}
	}
}

// open starts from a newly projected residual. The few tones then err only on
// what the island changes, so the cycles converge on the exact model's optimum.
func (is *island) open(ctx context.Context, f *fit) {
	is.data = linalg.CMatrix{Rows: is.residual.Rows, Cols: is.residual.Cols, Data: slices.Clone(is.residual.Data)}
	is.basis, is.misfit = is.layout.Basis(is.paths), linalg.Energy(is.residual.Data)
	is.basis.Add(ctx, is.data, 1, is.paths)
	is.restEnergy, is.restEntries, is.restPaths = max(0, f.energy-is.misfit), len(f.residual)-len(is.data.Data), len(f.paths)-len(is.paths)
	is.weigh()
}

// weigh sets the noise, from the whole residual or from the island's if that is louder, and the prior on a gain.
func (is *island) weigh() {
	entries := len(is.data.Data)
	is.noise = max(noisePower(is.restEnergy+is.misfit, is.restEntries+entries, is.restPaths+len(is.paths)), noisePower(is.misfit, entries, len(is.paths)))
	pathPower := linalg.Energy(is.data.Data) / float64(is.restEntries+entries) / float64(max(1, len(is.paths)))
	is.ridge = is.noise / max(pathPower, quietest*quietest)
}

// gapCells returns the distance between two islands' edges.
func (is *island) gapCells(other *island) float64 {
	return (math.Abs(linalg.Wrap(is.centre-other.centre)) - is.reach - other.reach) * float64(is.cells[fisher.Delay])
}

// capacity is the most paths that the island may grow to. It bounds the work of a step, which goes with points × paths².
func (is *island) capacity() int {
	const least, most, stepWork = 8, 2 * fullIsland, 2e7
	return max(least, min(most, int(math.Sqrt(stepWork/float64(is.layout.Points())))))
}
