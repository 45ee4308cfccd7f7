package fisher

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

// slopes returns the waves, and the waves times the factors that Doppler and delay have in the phase.
func (b *Basis) slopes() linalg.Matrix {
	return b.weighted(
		func(_, _ float64) float64 { return 1 },
		func(time, tone float64) float64 { return time * (1 + b.layout.Stretch*tone) },
		func(_, tone float64) float64 { return tone },
	)
}

// term says which factors make up the derivative by each parameter: the powers of the column and the row, and the block of slopes.
var term = [Params]struct{ col, row, block int }{2 + U: {col: 1}, 2 + V: {row: 1}, 2 + Doppler: {block: 1}, 2 + Delay: {block: 2}}

// factors returns what each derivative is scaled by.
func factors(p Path) [Params]complex128 {
	turn := complex(0, 2*math.Pi) * p.Gain
	return [Params]complex128{1, 1i, turn, turn, turn, turn}
}

// Normal returns Re(JᴴJ), for the Jacobian J of the channel by the paths' Params.
func (b *Basis) Normal(ctx context.Context, paths []Path) linalg.Matrix {
	count, slopes := len(paths), b.slopes()
	waves, normal := linalg.Gram(ctx, slopes), linalg.New(Params*count, Params*count)
	slopes.Release()
	for q := range count {
		right := factors(paths[q])
		for p := range q + 1 {
			left, cols, rows := factors(paths[p]), moments(b.cols.Col(p), b.cols.Col(q)), moments(b.rows.Col(p), b.rows.Col(q))
			var blocks [3][3]complex128
			for i := range 9 {
				blocks[i/3][i%3] = product(waves, i/3*count+p, i%3*count+q)
			}
			for j, second := range term {
				column := normal.Col(Params*q + j)[Params*p:]
				for i, first := range term {
					col, row := first.col+second.col, first.row+second.row
					z := cmplx.Conj(left[i]) * right[j] * blocks[first.block][second.block]
					// Each first moment brings a factor j.
					column[i] = cols[col] * rows[row] * [3]float64{real(z), -imag(z), -real(z)}[col&1+row&1]
					normal.Set(Params*q+j, Params*p+i, column[i])
				}
			}
		}
	}
	return normal
}

// Gradient returns Re(Jᴴ·data), as one column.
func (b *Basis) Gradient(ctx context.Context, data linalg.CMatrix, paths []Path) linalg.Matrix {
	slopes := b.slopes()
	defer slopes.Release()
	sums, gradient := b.correlate(ctx, data, slopes), linalg.New(Params*len(paths), 1)
	for p, path := range paths {
		for i, factor := range factors(path) {
			gradient.Set(Params*p+i, 0, real(cmplx.Conj(factor)*sums[term[i].block*len(paths)+p][term[i].col+2*term[i].row]))
		}
	}
	return gradient
}

// Drift is what a residual says about one path's drift, taken alone: the phase lacks
// Missing·t·k cycles, and a change of 1 in that factor would change the channel by Energy.
type Drift struct{ Missing, Energy float64 }

// Drifts measures each path's.
func (b *Basis) Drifts(ctx context.Context, residual linalg.CMatrix, paths []Path) []Drift {
	waves := b.weighted(func(time, tone float64) float64 { return time * tone })
	defer waves.Release()
	drifts := make([]Drift, len(paths))
	for p, sums := range b.correlate(ctx, residual, waves) {
		turn, re, im := factors(paths[p])[2], waves.Col(2*p), waves.Col(2*p+1)
		if energy := linalg.Abs2(turn) * float64(residual.Rows) * (linalg.Dot(re, re) + linalg.Dot(im, im)); energy > 0 {
			drifts[p] = Drift{real(cmplx.Conj(turn)*sums[0]) / energy, energy}
		}
	}
	return drifts
}

// Covariance returns noise/2 times the inverse of a normal matrix, which it overwrites. An unknown that the others hide gets zeros.
func Covariance(ctx context.Context, normal linalg.Matrix, noisePower float64) linalg.Matrix {
	covariance := linalg.New(normal.Rows, normal.Rows)
	for i := range normal.Rows {
		covariance.Set(i, i, noisePower/2)
	}
	linalg.FactorCholesky(ctx, normal, 0).Solve(ctx, covariance)
	return covariance
}

// Variance returns the expected energy of the channel's error on a normal matrix's points, to first order: tr(normal·covariance).
func Variance(normal, covariance linalg.Matrix) (energy float64) {
	for j := range normal.Cols {
		energy += linalg.Dot(normal.Col(j), covariance.Col(j))
	}
	return max(0, energy)
}
