package joint

import (
	"context"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/joint/internal/gate"
)

// project returns each gate's part of the residual, as [port][antenna] × points in scratch memory. The few tones
// then err only on what the gate changes, so the sweeps converge on the optimum of the exact model.
func (r *residual) project(ctx context.Context, gates []*gate.Gate) ([]linalg.CMatrix, error) {
	parts := make([]linalg.CMatrix, len(gates))
	rows := r.ports * r.antennas
	var tones [][]complex128 // where the samples of each go
	for i, g := range gates {
		parts[i] = linalg.ScratchC(rows, g.Tones()*r.samples)
		for k := range g.Tones() {
			tones = append(tones, parts[i].Data[k*r.samples*rows:])
		}
	}

	unmixed := unmixedFilters(ctx, gates, r.profile)
	filters := linalg.Scratch(unmixed.Rows, 2*unmixed.Cols) // a real and an imaginary column for each tone
	defer filters.Release()
	for k := range unmixed.Cols {
		for i, z := range unmixed.Col(k) {
			filters.Set(i, 2*k, real(z))
			filters.Set(i, 2*k+1, imag(z))
		}
	}

	return parts, work.For(ctx, r.ports*r.samples, func(i int) {
		port, t := i/r.samples, i%r.samples
		product := linalg.Scratch(2*r.antennas, filters.Cols)
		defer product.Release()
		linalg.MulInto(work.Serial(ctx), product, r.sample(port, t).Real(), filters)
		for k, tone := range tones {
			byRe := product.Col(2 * k)
			byIm := product.Col(2*k + 1)
			sample := tone[t*rows+port*r.antennas:][:r.antennas]
			for i := range sample {
				sample[i] = complex(byRe[2*i]-byIm[2*i+1], byRe[2*i+1]+byIm[2*i])
			}
		}
	})
}

// unmixedFilters returns the gates' filters side by side, less what a Wiener filter expects their residuals to leak
// into each other. With W the filters and Λ the noise over each gate's residual, that is W·(WᴴW + Λ)⁻¹ times the part
// of WᴴW that lies between gates. Nothing is taken off once only noise is left.
func unmixedFilters(ctx context.Context, gates []*gate.Gate, p profile) linalg.CMatrix {
	const mostTones = 256 // the time grows as their cube
	filters := linalg.CMatrix{Rows: p.subcarriers}
	var owners []*gate.Gate // of each tone
	for _, g := range gates {
		filters.Data = append(filters.Data, g.Filters().Data...)
		owners = append(owners, slices.Repeat([]*gate.Gate{g}, g.Tones())...)
	}
	filters.Cols = len(owners)
	if len(gates) == 1 || filters.Cols > mostTones {
		return filters
	}

	between := linalg.CAdjointMul(ctx, filters, filters)
	system := linalg.NewC(between.Rows, between.Cols)
	copy(system.Data, between.Data)
	for j, owner := range owners {
		system.Set(j, j, system.At(j, j)+complex(p.noiseOverSignal(owner), 0))
		for i := range owners {
			if owners[i] == owner {
				between.Set(i, j, 0)
			}
		}
	}
	leakage := linalg.CMul(ctx, filters, linalg.SolveHermitian(ctx, system, 0, between))
	linalg.Axpy(-1, linalg.Floats(leakage.Data), linalg.Floats(filters.Data))
	return filters
}
