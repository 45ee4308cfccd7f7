package mdmpcore

import (
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/intermediate"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

// working is what a pencil keeps only for a caller who wants the intermediate values.
type working struct {
	cut    cut
	basis  []intermediate.Lines
	shifts shifts
}

// linesOf returns the lines of each column of Q·U_s.
func linesOf(m *pencilMatrix, basis linalg.Matrix) []intermediate.Lines {
	strides := linalg.Shape{m.window[1] * m.window[2], m.window[2], 1}
	lines := make([]intermediate.Lines, basis.Cols)
	for p := range lines {
		for i, axis := range m.axes {
			for step := range m.window[i] {
				re, im := entryOfQ(basis.Col(p), step*strides[i])
				lines[p][axis] = append(lines[p][axis], complex(math.Sqrt2*re, math.Sqrt2*im))
			}
		}
	}
	return lines
}

// reveal fills in the values behind the chosen candidate, whose paths must still be in their pencil's order.
// counted is the spectrum that gave their number.
func (e *Estimator) reveal(ctx context.Context, v *intermediate.Values, c candidate, counted spectrum) {
	*v = intermediate.Values{Grid: e.grid}
	first := e.revealPencil(ctx, c.from.last, counted)
	if !needsAlgorithm1(e.grid) {
		v.Pencils[1] = first
	} else {
		v.Pencils[0] = first
		if c.from.doppler.working != nil {
			v.Pencils[1] = e.revealPencil(ctx, c.from.doppler, c.from.doppler.spectrum)
		}
	}

	unranked := slices.Clone(first.Modes)
	for rank, i := range c.ranked() {
		first.Modes[rank] = unranked[i]
		if v.Pencils[0] != nil && len(c.from.doppler.paths) > 0 {
			v.Partners = append(v.Partners, c.motions[i].partner)
		}
	}
}

func (e *Estimator) revealPencil(ctx context.Context, m modes, s spectrum) *intermediate.Pencil {
	order := len(m.paths)
	p := &intermediate.Pencil{Index: m.working.cut.index, Window: m.working.cut.window, Basis: m.working.basis[:order]}
	firstPort := Estimator{portsOnGrid: &portsOnGrid{e.grid, e.ports[:1]}}
	p.Data, p.Shape = firstPort.slice(m.working.cut)
	_, p.StepS = evenRun(e.grid)
	p.SingularDB, p.ThresholdDB = s.decibels()

	_, eigenvectors := m.working.shifts.first(order).solve(ctx)
	p.Modes = make([]intermediate.Mode, order)
	for i, cycles := range m.paths {
		p.Modes[i].Cycles = cycles
		if eigenvectors.Cols == order && ctx.Err() == nil {
			p.Modes[i].Vector = mixLines(p.Basis, eigenvectors.Col(i))
		}
	}
	return p
}

func mixLines(basis []intermediate.Lines, weights []float64) (mix intermediate.Lines) {
	for axis := range mix {
		mix[axis] = make([]complex128, len(basis[0][axis]))
		for i, weight := range weights {
			for step, z := range basis[i][axis] {
				mix[axis][step] += complex(weight, 0) * z
			}
		}
	}
	return mix
}
