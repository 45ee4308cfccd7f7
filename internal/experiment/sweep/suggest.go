package sweep

import (
	"cmp"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/model"
)

// Suggest returns the most accurate cell, by its median NMSE, and the cheapest within 1 dB of it: of those
// that take about the least time, the one with the smallest pencil matrices.
// It looks at infeasible cells only if all are. ok is false if no cell has a score.
func (s *Survey) Suggest() (best, cheapest Cell, ok bool) {
	const (
		withinDB = 1
		sameTime = 1.2 // times that differ by less are the machine's scatter
	)
	cells := only(s.Cells(), Cell.IsScored)
	if feasible := only(cells, func(c Cell) bool { return c.Infeasible == "" }); len(feasible) > 0 {
		cells = feasible
	}
	if len(cells) == 0 {
		return Cell{}, Cell{}, false
	}
	errorDB := func(c Cell) float64 { return c.Median(NMSEDB) }
	best = slices.MinFunc(cells, func(a, b Cell) int { return cmp.Compare(errorDB(a), errorDB(b)) })
	cells = only(cells, func(c Cell) bool { return errorDB(c) <= errorDB(best)+withinDB })

	// Other load only ever adds to a time, so the least of the trials is the steadiest measure.
	quickestMs := math.Inf(1)
	for _, c := range cells {
		quickestMs = min(quickestMs, slices.Min(c.Figures(ElapsedMs)))
	}
	cells = only(cells, func(c Cell) bool { return slices.Min(c.Figures(ElapsedMs)) <= sameTime*quickestMs })
	cheapest = slices.MinFunc(cells, func(a, b Cell) int { return cmp.Compare(a.entries, b.entries) })
	return best, cheapest, true
}

func only(cells []Cell, keep func(Cell) bool) []Cell {
	return slices.DeleteFunc(slices.Clone(cells), func(c Cell) bool { return !keep(c) })
}

// pencilEntries counts those of both pencil matrices.
func pencilEntries(s model.Scenario) int {
	rows1, cols1 := PencilSize(s, 1)
	rows2, cols2 := PencilSize(s, 2)
	return rows1*cols1 + rows2*cols2
}

// PencilSize returns the size of the real pencil matrix of Algorithm 1 or 2.
func PencilSize(s model.Scenario, algorithm int) (rows, cols int) {
	g := s.Grid()
	p := s.Options().Pencil
	window := p.K
	length := g.Subcarriers
	if algorithm == 2 {
		window = p.Q
		length = g.Samples
	}
	panelShifts := (g.Cols - p.L + 1) * (g.Rows - p.R + 1)
	return p.L * p.R * window, 2 * panelShifts * (length - window + 1)
}
