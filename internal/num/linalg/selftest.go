package linalg

import (
	"context"
	"math"
	"math/rand/v2"
)

// KernelGap runs every kernel on the same random input with the instruction set
// in use and with the portable code, and returns their largest relative difference.
func KernelGap() (gap float64) {
	wanted := portable.exercise()
	for i, got := range active.exercise() {
		axpy(-1, wanted[i], got)
		gap = math.Max(gap, math.Sqrt(dot(got, got)/dot(wanted[i], wanted[i])))
	}
	return gap
}

// exercise returns each kernel's output, at sizes that leave a remainder after every vector width.
func (s isa) exercise() (outputs [][]float64) {
	const rows, depth, cols, points = 67, 261, 13, 120
	rng := rand.New(rand.NewPCG(1, 2))
	ctx := context.Background()
	fill := func(x []float64) []float64 {
		for i := range x {
			x[i] = rng.NormFloat64()
		}
		return x
	}
	random := func(rows, cols int) Matrix { return Matrix{rows, cols, rows, fill(make([]float64, rows*cols))} }
	lanes := func(n int) []Lanes {
		z := make([]Lanes, n)
		for i := range z {
			fill(z[i].Re[:])
			fill(z[i].Im[:])
		}
		return z
	}
	flat := func(z []Lanes) (x []float64) {
		for _, v := range z {
			x = append(x, v.Re[:]...)
			x = append(x, v.Im[:]...)
		}
		return x
	}
	a, b, c := random(rows, depth), random(depth, cols), random(rows, cols)
	gemm{c: c, alpha: 0.5, a: a, b: plain(b), keep: true}.run(ctx, s)
	gram := s.innerProducts(ctx, b, b, false)
	energy := s.dot(a.Data, a.Data)
	outputs = append(outputs, c.Data, gram.Data, []float64{energy})
	s.axpy(0.3, b.Col(0), b.Col(1))
	s.scale(-1.7, b.Col(7))
	s.rotate(b.Col(2), b.Col(3), 0.6, 0.8)
	s.reflect(b.Col(4), b.Col(5), b.Col(6), 0.2, -0.7, 1.3)
	signal := lanes(points)
	sums := lanes(4)
	values := make([]complex128, 16)
	fill(Floats(values))
	newFFT(points).transform(s, signal, 1, make([]Lanes, 2*points))
	s.hankel(sums, lanes(5), values, []int{0, 1, 4, 5}, []int{0, 1, 2, 8, 9})
	moved := lanes(rows)
	batch := random(rows, LaneCount)
	RealParts(moved).load(s, 0.7, batch)
	ImaginaryParts(moved).store(s, 1.1, batch, false)
	RealParts(moved).Reversed().store(s, -0.4, batch, true)
	return append(outputs, b.Data, flat(signal), flat(sums), flat(moved), batch.Data)
}
