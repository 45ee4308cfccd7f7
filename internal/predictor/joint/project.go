package joint

import (
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// project gives every island its share of the residual. Those whose turn it is find its strongest path.
func (f *fit) project(ctx context.Context, turn int) error {
	// A batch of islands is one product per sample. Its size bounds the memory, and the cost of unmixing.
	const batchTones, batchEntries = 256, 1 << 21
	g, samples := f.frame.Grid, f.frame.Samples()
	for rest := f.islands; len(rest) > 0; {
		count, tones := 0, 0
		for ; count < len(rest) && tones < batchTones && tones*g.Subcarriers < batchEntries; count++ {
			tones += len(rest[count].layout.Tones)
		}
		batch, filters := rest[:count], linalg.New(g.Subcarriers, 2*tones)
		shares := linalg.NewC(samples*g.Antennas(), tones)
		rest, tones = rest[count:], 0
		for _, is := range batch {
			is.filters(filters.Columns(2*tones, 2*len(is.layout.Tones)))
			is.residual = linalg.CMatrix{Rows: g.Antennas(), Cols: is.layout.Points(), Data: shares.Data[tones*shares.Rows:][:len(is.layout.Tones)*shares.Rows]}
			tones += len(is.layout.Tones)
		}
		err := work.For(ctx, samples, func(t int) { addProduct(work.Serial(ctx), shares, t*g.Antennas(), f.sample(t).Real(), filters) })
		if err != nil {
			return err
		}
		if len(batch) > 1 {
			unmix(ctx, batch, shares, filters, f.background())
		}
	}
	return work.For(ctx, len(f.islands), func(i int) {
		is := f.islands[i]
		if is.open(work.Serial(ctx), f); turn == 0 || is.turn == turn {
			is.peak = is.strongest(work.Serial(ctx))
		}
	})
}

// addProduct adds a·b to the rows of dst from first on. b is given as a real and an imaginary column for each of its own.
func addProduct(ctx context.Context, dst linalg.CMatrix, first int, a, b linalg.Matrix) {
	product := linalg.Scratch(a.Rows, b.Cols)
	defer product.Release()
	linalg.MulInto(ctx, product, a, b)
	for k := range dst.Cols {
		byRe, byIm, column := product.Col(2*k), product.Col(2*k+1), dst.Col(k)[first:][:a.Rows/2]
		for i := range column {
			column[i] += complex(byRe[2*i]-byIm[2*i+1], byRe[2*i+1]+byIm[2*i])
		}
	}
}

// unmix takes out of each island's share what the other islands' residuals leak into it, or it would
// fit that with false paths. The shares are Y = X·G + noise, with G the filters' inner products.
// X is estimated by a Wiener filter whose prior LᴴL is each island's own covariance above
// the noise, so nothing changes once only noise is left.
func unmix(ctx context.Context, islands []*island, shares linalg.CMatrix, filters linalg.Matrix, noise float64) {
	tones, parts := shares.Cols, linalg.Gram(ctx, filters)
	overlap, root := linalg.NewC(tones, tones), linalg.NewC(tones, tones) // G and Lᴴ
	for j := range tones {
		for i := range tones {
			overlap.Set(i, j, complex(parts.At(2*i, 2*j)+parts.At(2*i+1, 2*j+1), parts.At(2*i, 2*j+1)-parts.At(2*i+1, 2*j)))
		}
	}
	first, lines := 0, float64(shares.Rows)
	for _, is := range islands {
		own := linalg.CMatrix{Rows: shares.Rows, Cols: len(is.layout.Tones), Data: is.residual.Data}
		energies, vectors := linalg.HermitianEigen(linalg.CAdjointMul(ctx, own, own))
		for j, energy := range energies {
			for i, z := range vectors.Col(j) {
				root.Set(first+i, first+j, z*complex(math.Sqrt(max(0, energy/lines-noise)), 0))
			}
		}
		first += own.Cols
	}
	seen := linalg.CMul(ctx, root.Adjoint(), overlap) // L·G
	system := linalg.CMul(ctx, seen, root)
	// An island keeps its own part, and all that it shares with one that it touches: those take turns instead.
	var owners []*island
	for _, is := range islands {
		owners = append(owners, slices.Repeat([]*island{is}, len(is.layout.Tones))...)
	}
	for j, into := range owners {
		for i, from := range owners {
			if from.gapCells(into) < apartCells {
				seen.Set(i, j, 0)
			}
		}
	}
	leak := linalg.CMul(ctx, root, linalg.SolveHermitian(ctx, system, noise, seen))
	removal := linalg.New(tones, 2*tones)
	for j := range tones {
		for i, z := range leak.Col(j) {
			removal.Set(i, 2*j, -real(z))
			removal.Set(i, 2*j+1, -imag(z))
		}
	}
	const block = 256
	_ = work.For(ctx, (shares.Rows+block-1)/block, func(i int) { // the caller reads the context
		addProduct(work.Serial(ctx), shares, i*block, shares.Real().View(2*i*block, 0, 2*min(block, shares.Rows-i*block), tones), removal)
	})
}
