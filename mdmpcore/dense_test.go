package mdmpcore

import (
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/cblas128"
	"gonum.org/v1/gonum/mat"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

// This file is the oracle: the paper's matrices, formed in full and handed to gonum.

func matrixOf(rows, cols int, at func(i, j int) complex128) *mat.CDense {
	m := mat.NewCDense(rows, cols, nil)
	for i := range rows {
		for j := range cols {
			m.Set(i, j, at(i, j))
		}
	}
	return m
}

func product(a *mat.CDense, rest ...*mat.CDense) *mat.CDense {
	for _, b := range rest {
		c := mat.NewCDense(a.RawCMatrix().Rows, b.RawCMatrix().Cols, nil)
		cblas128.Gemm(blas.NoTrans, blas.NoTrans, 1, a.RawCMatrix(), b.RawCMatrix(), 0, c.RawCMatrix())
		a = c
	}
	return a
}

func adjoint(a *mat.CDense) *mat.CDense {
	rows, cols := a.Dims()
	return matrixOf(cols, rows, a.H().At)
}

func parts(a *mat.CDense) (re, im *mat.Dense) {
	rows, cols := a.Dims()
	re, im = mat.NewDense(rows, cols, nil), mat.NewDense(rows, cols, nil)
	for i, z := range a.RawCMatrix().Data {
		re.Set(i/cols, i%cols, real(z))
		im.Set(i/cols, i%cols, imag(z))
	}
	return re, im
}

// realPart fails if the matrix, which the paper says is real, is not.
func realPart(tb testing.TB, name string, a *mat.CDense) *mat.Dense {
	tb.Helper()
	re, im := parts(a)
	if im.Norm(2) > 1e-12*re.Norm(2) {
		tb.Fatalf("%s is not real", name)
	}
	return re
}

// selection returns the matrix whose row i picks element pick(i) of a vector of length cols.
func selection(rows, cols int, pick func(i int) int) *mat.CDense {
	m := mat.NewCDense(rows, cols, nil)
	for i := range rows {
		m.Set(i, pick(i), 1)
	}
	return m
}

// exchange is Υ.
func exchange(n int) *mat.CDense { return selection(n, n, func(i int) int { return n - 1 - i }) }

// unitary is Q of (42) and (43).
func unitary(n int) *mat.CDense {
	const s = 1 / math.Sqrt2
	q, half := mat.NewCDense(n, n, nil), n/2
	for i := range half {
		q.Set(i, i, s)
		q.Set(i, n-half+i, s*1i)
		q.Set(n-1-i, i, s)
		q.Set(n-1-i, n-half+i, -s*1i)
	}
	if n%2 == 1 {
		q.Set(half, half, 1)
	}
	return q
}

// hankelBlocks is (24), (31) and (35): a Hankel matrix whose blocks are those of the next axis.
func hankelBlocks(x []complex128, shape, window []int) *mat.CDense {
	if len(shape) == 0 {
		return mat.NewCDense(1, 1, x)
	}
	blocks, size := make([]*mat.CDense, shape[0]), len(x)/shape[0]
	for i := range blocks {
		blocks[i] = hankelBlocks(x[i*size:][:size], shape[1:], window[1:])
	}
	rows, cols := blocks[0].Dims()
	return matrixOf(rows*window[0], cols*(shape[0]-window[0]+1), func(i, j int) complex128 {
		return blocks[i/rows+j/cols].At(i%rows, j%cols)
	})
}

// densePencil is G_re of (40) and (41).
func densePencil(tb testing.TB, x []complex128, shape, window linalg.Shape) *mat.Dense {
	tb.Helper()
	g := hankelBlocks(x, shape[:], window[:])
	rows, cols := g.Dims()
	conjugate := matrixOf(rows, cols, func(i, j int) complex128 { return cmplx.Conj(g.At(i, j)) })
	mirrored := product(exchange(rows), conjugate, exchange(cols))
	extended := matrixOf(rows, 2*cols, func(i, j int) complex128 {
		if j < cols {
			return g.At(i, j)
		}
		return mirrored.At(i, j-cols)
	})
	return realPart(tb, "G_re", product(adjoint(unitary(rows)), extended, unitary(2*cols)))
}

func denseSVD(tb testing.TB, pencil *mat.Dense) (values []float64, u *mat.Dense) {
	tb.Helper()
	var svd mat.SVD
	if !svd.Factorize(pencil, mat.SVDThinU) {
		tb.Fatal("the dense SVD did not converge")
	}
	u = new(mat.Dense)
	svd.UTo(u)
	return svd.Values(nil), u
}

// shuffle is S of (49) and (51), which makes one axis the slowest. For the long axis it is the identity.
func shuffle(window linalg.Shape, axis int) *mat.CDense {
	n := window.Size()
	stride, others := [3]int{window[1] * window[2], window[2], 1}[axis], n/window[axis]
	return selection(n, n, func(i int) int {
		along, rest := i/others, i%others
		return (rest/stride*window[axis]+along)*stride + rest%stride
	})
}

// densePsi is (45), (53) and (54), with the shuffle as Qᴴ·S·Q.
func densePsi(tb testing.TB, signal mat.Matrix, window linalg.Shape, axis int) *mat.Dense {
	tb.Helper()
	n := window.Size()
	kept, q := n-n/window[axis], unitary(n)
	j := selection(kept, n, func(i int) int { return i })
	re, im := parts(product(adjoint(unitary(kept)), j, q))
	s := realPart(tb, "Qᴴ·S·Q", product(adjoint(q), shuffle(window, axis), q))
	var left, right, psi mat.Dense
	left.Product(re, s, signal)
	right.Product(im, s, signal)
	if err := psi.Solve(&left, &right); err != nil {
		tb.Fatal(err)
	}
	return &psi
}

// densePaths takes the eigenvectors from the long axis alone, as the paper does.
// With its J the eigenvalues are −tan(π·cycles).
func densePaths(tb testing.TB, u *mat.Dense, window linalg.Shape, order int) []frequency {
	tb.Helper()
	signal := u.Slice(0, window.Size(), 0, order)
	var eigen mat.Eigen
	if !eigen.Factorize(densePsi(tb, signal, window, longAxis), mat.EigenRight) {
		tb.Fatal("the dense eigenvalues did not converge")
	}
	var vectors mat.CDense
	eigen.VectorsTo(&vectors)
	w, paths := realPart(tb, "W", &vectors), make([]frequency, order)
	for axis := range window {
		var moved, diagonal mat.Dense
		moved.Mul(densePsi(tb, signal, window, axis), w)
		if err := diagonal.Solve(w, &moved); err != nil {
			tb.Fatal(err)
		}
		for p := range paths {
			paths[p][axis] = -math.Atan(diagonal.At(p, p)) / math.Pi
		}
	}
	return paths
}
