// Package room says whether a pencil is too small for its paths, by the paper's conditions (39) and (67).
package room

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Room is a pencil on a grid, and the number of paths that it should hold.
type Room struct {
	Grid   csi.Grid
	Pencil mdmpcore.Pencil // with every size filled in
	Paths  int
	// FurtherPorts see the same paths as the first, and each adds its columns to the pencil.
	FurtherPorts int
}

// Conditions returns those that apply on the grid.
func (r Room) Conditions() []mdmpcore.Limit { return r.Pencil.PortLimits(r.Grid, 1+r.FurtherPorts) }

// Breaks reports whether a condition falls short of the paths.
func (r Room) Breaks(condition mdmpcore.Limit) bool { return condition.Paths < r.Paths }

// TooSmall reports whether any condition is broken.
func (r Room) TooSmall() bool { return slices.ContainsFunc(r.Conditions(), r.Breaks) }

// Tightest returns the condition that holds the fewest paths. Every grid has at least one.
func (r Room) Tightest() mdmpcore.Limit {
	return slices.MinFunc(r.Conditions(), func(a, b mdmpcore.Limit) int { return cmp.Compare(a.Paths, b.Paths) })
}

// CannotGrow reports whether the window that the tightest condition asks for already fills its axis.
func (r Room) CannotGrow() bool {
	switch param.ID(r.Tightest().Grow) {
	case param.L:
		return r.Pencil.L == r.Grid.Cols
	case param.R:
		return r.Pencil.R == r.Grid.Rows
	case param.K:
		return r.Pencil.K == r.Grid.Subcarriers
	case param.Q:
		return r.Pencil.Q == r.Grid.Samples
	}
	return false
}

// Roomy returns a pencil that meets every condition, if there is one.
func (r Room) Roomy() (mdmpcore.Pencil, bool) {
	g := r.Grid
	for cols := 1; cols <= g.Cols; cols++ {
		for rows := 1; rows <= g.Rows; rows++ {
			// The longest windows that leave enough shifts suit the other conditions best.
			columnsPerShift := 2 * (1 + r.FurtherPorts) * (g.Cols - cols + 1) * (g.Rows - rows + 1)
			shifts := (r.Paths-1)/columnsPerShift + 1
			r.Pencil = mdmpcore.Pencil{L: cols, R: rows, K: max(1, g.Subcarriers+1-shifts), Q: max(1, g.Samples+1-shifts)}
			if !r.TooSmall() {
				return r.Pencil, true
			}
		}
	}
	return mdmpcore.Pencil{}, false
}

// Cure says which way to turn the sizes of a pencil that is too small.
func (r Room) Cure() string {
	tightest := r.Tightest()
	if tightest.Grow != "" {
		return "raise " + tightest.Grow
	}
	longWindow := []param.ID{param.K, param.Q}[tightest.Algorithm-1]
	return fmt.Sprintf("lower L, R or %s to leave more shifts", longWindow)
}

// Sentence names the tightest condition of a pencil that is too small, and ends with a cure.
func (r Room) Sentence(cure string) string {
	const sentence = "The pencil is too small for %d paths: %s ≥ P is broken, as %d < %d; %s."
	tightest := r.Tightest()
	return fmt.Sprintf(sentence, r.Paths, tightest.Formula, tightest.Paths, r.Paths, cure)
}

// Matrix is the size of a pencil's real matrix, (41).
type Matrix struct{ Rows, Cols int }

// Matrix returns that of Algorithm 1 or 2.
func (r Room) Matrix(algorithm int) Matrix {
	g, p := r.Grid, r.Pencil
	window, length := p.K, g.Subcarriers
	if algorithm == 2 {
		window, length = p.Q, g.Samples
	}
	panelShifts := (g.Cols - p.L + 1) * (g.Rows - p.R + 1)
	return Matrix{Rows: p.L * p.R * window, Cols: 2 * (1 + r.FurtherPorts) * panelShifts * (length - window + 1)}
}

// DenseFlops is what an implementation by the paper would pay: Σ max(m, n)·min(m, n)² over the m×n matrices
// that it decomposes. A measured drift takes Algorithm 1 twice.
func (r Room) DenseFlops(drift mdmpcore.Drift) (flops float64) {
	svd := func(m Matrix) float64 {
		short := float64(min(m.Rows, m.Cols))
		return float64(max(m.Rows, m.Cols)) * short * short
	}
	g := r.Grid
	if g.Samples == 1 {
		return svd(r.Matrix(1))
	}
	if g.Subcarriers > 1 {
		flops = svd(r.Matrix(1))
	}
	if drift == mdmpcore.DriftMeasured && r.Pencil.K > 1 {
		flops *= 2
	}
	return flops + svd(r.Matrix(2))
}
