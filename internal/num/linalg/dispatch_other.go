//go:build !amd64 || purego

package linalg

func widestISA() isa { return portable }

func (isa) dot(x, y []float64) float64                     { return dot(x, y) }
func (isa) axpy(alpha float64, x, y []float64)             { axpy(alpha, x, y) }
func (isa) scale(factor float64, x []float64)              { scale(factor, x) }
func (isa) rotate(x, y []float64, cos, sin float64)        { rotate(x, y, cos, sin) }
func (isa) reflect(x, y, z []float64, v1, v2, tau float64) { reflect(x, y, z, v1, v2, tau) }
func (isa) dotTile(a, b *[4][]float64, out *[16]float64)   { dotTile(a, b, out) }

func (isa) toLanes(LaneRows, float64, Matrix) (rows int)         { return 0 }
func (isa) fromLanes(LaneRows, float64, Matrix, bool) (rows int) { return 0 }

func (isa) productTile(k int, a []float64, aAcross int, b strided, c []float64, cAcross int, alpha float64, keep bool) {
	productTile(k, a, aAcross, b, c, cAcross, alpha, keep)
}

func (isa) hankel(out, in []Lanes, values []complex128, outOffsets, inOffsets []int) {
	hankel(out, in, values, outOffsets, inOffsets)
}

func (isa) fftPass(p *pass, dst, src []Lanes, dstStride, srcStride int) {
	fftPass(p, dst, src, dstStride, srcStride)
}
