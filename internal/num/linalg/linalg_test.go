package linalg

import (
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/cblas128"
	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

type runner[T any] interface{ Run(string, func(T)) bool }

// onEachISA runs body with each instruction set that this CPU has.
func onEachISA[T runner[T]](t T, body func(T, *rand.Rand)) {
	defer func(before isa) { active = before }(active)
	for active = portable; active <= widestISA(); active++ {
		t.Run(active.String(), func(t T) { body(t, rand.New(rand.NewPCG(1, 2))) })
	}
}

func random(rng *rand.Rand, rows, cols int) Matrix {
	m := New(rows+3, cols).View(1, 0, rows, cols) // off alignment
	for j := range cols {
		for i := range rows {
			m.Set(i, j, rng.NormFloat64())
		}
	}
	return m
}

func randomC(rng *rand.Rand, rows, cols int) CMatrix {
	m := NewC(rows, cols)
	m.Real().CopyFrom(random(rng, 2*rows, cols))
	return m
}

func dense(m Matrix) *mat.Dense {
	d := mat.NewDense(m.Rows, m.Cols, nil)
	for j := range m.Cols {
		d.SetCol(j, m.Col(j))
	}
	return d
}

func product(factors ...mat.Matrix) *mat.Dense {
	var p mat.Dense
	p.Product(factors...)
	return &p
}

func agree(t *testing.T, what string, got Matrix, want mat.Matrix, tolerance float64) {
	t.Helper()
	if !mat.EqualApprox(dense(got), want, tolerance) {
		t.Errorf("%s (%d×%d) differs from gonum", what, got.Rows, got.Cols)
	}
}

func TestProductsMatchGonum(t *testing.T) {
	ctx := t.Context()
	onEachISA(t, func(t *testing.T, rng *rand.Rand) {
		for _, size := range [][3]int{{1, 1, 1}, {7, 3, 5}, {32, 4, 8}, {33, 257, 9}, {131, 17, 515}, {5, 1031, 37}, {259, 130, 67}} {
			a, b, c := random(rng, size[0], size[1]), random(rng, size[1], size[2]), random(rng, size[0], size[2])
			want := product(dense(a), dense(b))
			agree(t, "Mul", Mul(ctx, a, b), want, 1e-11)
			agree(t, "TMul", TMul(ctx, a.Transposed(), b), want, 1e-11)
			agree(t, "Gram", Gram(ctx, b), product(dense(b).T(), dense(b)), 1e-11)
			weights := random(rng, size[1], 1).Col(0)
			lower := New(a.Rows, a.Rows)
			LowerGramInto(ctx, lower, a, weights)
			MirrorLower(lower)
			agree(t, "LowerGramInto", lower, product(dense(a), mat.NewDiagDense(size[1], weights), dense(a).T()), 1e-10)
			want.Sub(dense(c), want)
			MulAdd(ctx, c, -3, a, b)
			MulAddT(ctx, c, 2, a, b.Transposed())
			agree(t, "MulAdd", c, want, 1e-11)
		}
	})
}

func TestVectorKernelsStayInBounds(t *testing.T) {
	onEachISA(t, func(t *testing.T, rng *rand.Rand) {
		for n := range 70 {
			m := random(rng, n+9, 2)
			x, y, want := m.Col(0), m.Col(1), slices.Clone(m.Col(1))
			if got := Dot(x[:n], y); math.Abs(got-floats.Dot(x[:n], y[:n])) > 1e-12 {
				t.Errorf("Dot of %d = %g", n, got)
			}
			floats.AddScaled(want[:n], 0.3, x[:n])
			if Axpy(0.3, x[:n], y); !floats.EqualApprox(y, want, 1e-14) {
				t.Errorf("Axpy of %d is wrong or writes past its end", n)
			}
			floats.Scale(-2, want[:n])
			if Scale(-2, y[:n]); !floats.EqualApprox(y, want, 1e-14) {
				t.Errorf("Scale of %d is wrong or writes past its end", n)
			}
		}
	})
}

func TestComplexProductsMatchGonum(t *testing.T) {
	// A column-major matrix read as row-major is its transpose, so gonum is asked for bᵀ·aᵀ.
	general := func(m CMatrix) cblas128.General {
		return cblas128.General{Rows: m.Cols, Cols: m.Rows, Stride: m.Rows, Data: m.Data}
	}
	onEachISA(t, func(t *testing.T, rng *rand.Rand) {
		a, b, want := randomC(rng, 19, 7), randomC(rng, 7, 35), NewC(19, 35)
		cblas128.Gemm(blas.NoTrans, blas.NoTrans, 1, general(b), general(a), 0, general(want))
		agree(t, "CMul", CMul(t.Context(), a, b).Real(), dense(want.Real()), 1e-12)
		agree(t, "CAdjointMul", CAdjointMul(t.Context(), a.Adjoint(), b).Real(), dense(want.Real()), 1e-12)
		x := SolveHermitian(t.Context(), CAdjointMul(t.Context(), a, a), 0, CAdjointMul(t.Context(), a, want))
		agree(t, "SolveHermitian", x.Real(), dense(b.Real()), 1e-10)
	})
}

func TestSolversMatchGonum(t *testing.T) {
	ctx := t.Context()
	onEachISA(t, func(t *testing.T, rng *rand.Rand) {
		for _, size := range [][2]int{{1, 1}, {9, 9}, {70, 33}, {301, 97}} {
			rows, cols := size[0], size[1]
			a, b := random(rng, rows, cols), random(rng, rows, 11)
			var want mat.Dense
			if err := want.Solve(dense(a), dense(b)); err != nil {
				t.Fatal(err)
			}
			qr, q := FactorQR(ctx, a.Columns(0, cols/3).Clone()), New(rows, cols)
			qr.Append(ctx, a.Columns(cols/3, cols-cols/3).Clone())
			qr.BasisInto(ctx, q)
			agree(t, "Q·R", a, product(dense(q), dense(qr.R())), 1e-12)
			agree(t, "QᵀQ", Identity(cols, cols), product(dense(q).T(), dense(q)), 1e-13)
			agree(t, "QR.Solve", qr.Solve(ctx, b.Clone()), &want, 1e-9)

			factor, x := FactorCholesky(ctx, Gram(ctx, a), 0), TMul(ctx, a, b)
			factor.Solve(ctx, x)
			agree(t, "Cholesky.Solve", x, &want, 1e-8)
			var inverse mat.Dense
			if err := inverse.Inverse(dense(Gram(ctx, a))); err != nil {
				t.Fatal(err)
			}
			agree(t, "Cholesky.Inverse", factor.Inverse(ctx), &inverse, 1e-8)
			root := Identity(cols, cols)
			for j := range cols {
				factor.MulLower(root.Col(j))
			}
			agree(t, "L·Lᵀ", Gram(ctx, a), product(dense(root), dense(root).T()), 1e-9)
			if logDet, _ := mat.LogDet(dense(Gram(ctx, a))); math.Abs(logDet-factor.LogDet()) > 1e-8 {
				t.Errorf("LogDet = %g, want %g", factor.LogDet(), logDet)
			}
		}
	})
}

func TestCholeskyLeavesOutARepeatedColumn(t *testing.T) {
	gram, x := Matrix{2, 2, 2, []float64{4, 4, 4, 4}}, Matrix{2, 1, 2, []float64{8, 8}}
	if FactorCholesky(t.Context(), gram, 0).Solve(t.Context(), x); !slices.Equal(x.Data, []float64{2, 0}) {
		t.Errorf("x = %v, want [2 0]", x.Data)
	}
}

func TestLeftSVDMatchesGonum(t *testing.T) {
	onEachISA(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range []int{1, 2, 13, 67} {
			a := random(rng, n, n)
			for j := range n {
				Scale(math.Pow(10, -12*float64(j)/float64(n)), a.Col(j))
			}
			var want mat.SVD
			want.Factorize(dense(a), mat.SVDNone)
			values, u := LeftSVD(t.Context(), a.Clone())
			if !floats.EqualApprox(values, want.Values(nil), 1e-13) {
				t.Errorf("n=%d: values %v", n, values)
			}
			agree(t, "UᵀU", Identity(n, n), product(dense(u).T(), dense(u)), 1e-12)
			projected := TMul(t.Context(), a, u)
			for j, value := range values {
				if math.Abs(Norm(projected.Col(j))-value) > 1e-13*values[0] {
					t.Errorf("n=%d: vector %d does not belong to its value", n, j)
				}
			}
		}
	})
}

func TestEigenvectorsRevealGonumsEigenvalues(t *testing.T) {
	onEachISA(t, func(t *testing.T, rng *rand.Rand) {
		cycle := Matrix{3, 3, 3, []float64{0, 1, 0, 0, 0, 1, 1, 0, 0}} // stalls the usual shifts
		for _, a := range []Matrix{random(rng, 1, 1), random(rng, 2, 2), random(rng, 3, 3), random(rng, 10, 10), random(rng, 75, 75), cycle, New(4, 4)} {
			n, w := a.Rows, Eigenvectors(t.Context(), a)
			var d mat.Dense
			if err := d.Solve(dense(w), product(dense(a), dense(w))); err != nil {
				t.Fatal(err)
			}
			var eigen mat.Eigen
			eigen.Factorize(dense(a), mat.EigenNone)
			var got, want []float64
			for j, value := range eigen.Values(nil) {
				got, want = append(got, d.At(j, j)), append(want, real(value))
				for i := range n {
					if max(i-j, j-i) > 1 && math.Abs(d.At(i, j)) > 1e-9 {
						t.Fatalf("n=%d: element (%d, %d) is %g", n, i, j, d.At(i, j))
					}
				}
			}
			slices.Sort(got)
			if slices.Sort(want); !floats.EqualApprox(got, want, 1e-9) {
				t.Errorf("n=%d: real parts %v, want %v", n, got, want)
			}
		}
	})
}

func TestNaNAndCancellationEndPromptly(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, ctx := range []context.Context{t.Context(), cancelled} {
		for _, bad := range []float64{math.NaN(), math.Inf(1)} {
			a := random(rand.New(rand.NewPCG(1, 2)), 40, 40)
			a.Set(3, 5, bad)
			values, _ := LeftSVD(ctx, a.Clone())
			if len(values) != 40 || Eigenvectors(ctx, a).Cols != 40 || FactorQR(ctx, a).Cols() != 40 {
				t.Error("a result has the wrong shape")
			}
		}
	}
}

func TestFFTMatchesGonum(t *testing.T) {
	onEachISA(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range []int{1, 2, 3, 4, 5, 7, 13, 25, 59, 273, 1000} {
			const inner = 11
			padded, x := SmoothLength(n), randomC(rng, inner, n)
			got := InverseDFT(x.Data, n, inner, padded, 1)
			for line := range inner {
				in := make([]complex128, padded)
				for i := range n {
					in[i] = x.At(line, i)
				}
				for k, want := range fourier.NewCmplxFFT(padded).Sequence(nil, in) {
					if cmplx.Abs(got[k*inner+line]-want) > 1e-11 {
						t.Fatalf("n=%d: bin %d is %v, want %v", n, k, got[k*inner+line], want)
					}
				}
			}
		}
	})
}

func TestHankelMatchesItsDefinition(t *testing.T) {
	onEachISA(t, func(t *testing.T, rng *rand.Rand) {
		splits := map[int]bool{}
		for i, size := range [][2]Shape{
			{{1, 1, 1}, {1, 1, 1}}, {{5, 3, 2}, {2, 3, 1}}, {{67, 7, 4}, {30, 3, 3}}, {{200, 1, 1}, {90, 1, 1}},
			{{19, 70, 3}, {9, 33, 2}}, {{9, 9, 190}, {5, 5, 95}},
			{{5, 3, 2}, {2, 3, 1}}, {{67, 7, 4}, {30, 3, 3}}, {{9, 9, 120}, {5, 5, 60}},
		} {
			arrays := 1 + i/6*2
			shape := stack{size[0][0], size[0][1], size[0][2], arrays}
			x := randomC(rng, size[0].Size(), arrays).Data
			forward := NewHankel(x, size[0], size[1])
			splits[len(forward.ffts)] = true
			for _, h := range []*Hankel{forward, forward.Transposed()} {
				v, rows, cols := randomC(rng, LaneCount, h.Cols()), offsets(shape, h.rows, 0), offsets(shape, h.cols, 0)
				h.Times(t.Context(), func(in []Lanes) {
					for i, z := range v.Data {
						in[i/LaneCount].Set(i%LaneCount, z)
					}
				}, func(out []Lanes) {
					for i := range out {
						var want complex128
						for j := range h.Cols() {
							want += x[rows[i]+cols[j]] * v.At(i%LaneCount, j)
						}
						if got := out[i].At(i % LaneCount); cmplx.Abs(got-want) > 1e-10 {
							t.Fatalf("%v: row %d is %v, want %v", size, i, got, want)
						}
					}
				})
			}
		}
		if len(splits) != 4 {
			t.Errorf("the sizes reach only these numbers of transformed axes: %v", splits)
		}
	})
}

// BenchmarkKernels runs each kernel at the size it has on the paper preset.
func BenchmarkKernels(b *testing.B) {
	ctx := b.Context()
	rng := rand.New(rand.NewPCG(1, 2))
	tall, square := random(rng, 4110, 192).Clone(), random(rng, 192, 192)
	steering, tones := randomC(rng, 64, 180), randomC(rng, 180, 8190)
	h := NewHankel(randomC(rng, 273*64, 1).Data, Shape{273, 8, 8}, Shape{137, 5, 6})
	for _, kernel := range []struct {
		name       string
		ours, peer func()
	}{
		{"Mul", func() { Mul(ctx, tall, square) }, func() { product(dense(tall), dense(square)) }},
		{"CMul", func() { CMul(ctx, steering, tones) }, nil},
		{"Hankel", func() { h.Times(ctx, func(in []Lanes) { clear(in) }, func([]Lanes) {}) }, nil},
		{"QR", func() { FactorQR(ctx, tall.Clone()) }, func() { lapack64.Geqrf(dense(tall).RawMatrix(), make([]float64, 192), make([]float64, 192*64), 192*64) }},
		{"SVD", func() { LeftSVD(ctx, square.Clone()) }, func() { new(mat.SVD).Factorize(dense(square), mat.SVDThinU) }},
		{"Eigen", func() { Eigenvectors(ctx, square) }, func() { new(mat.Eigen).Factorize(dense(square), mat.EigenRight) }},
	} {
		loop := func(b *testing.B, body func()) {
			for b.Loop() {
				body()
			}
		}
		b.Run(kernel.name, func(b *testing.B) {
			onEachISA(b, func(b *testing.B, _ *rand.Rand) { loop(b, kernel.ours) })
			if kernel.peer != nil {
				b.Run("gonum", func(b *testing.B) { loop(b, kernel.peer) })
			}
		})
	}
}
