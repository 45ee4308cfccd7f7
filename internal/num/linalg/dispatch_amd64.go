//go:build !purego

package linalg

import "golang.org/x/sys/cpu"

// The assembly checks no indices, so each wrapper touches the last element first.

func widestISA() isa {
	switch {
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL:
		return avx512
	case cpu.X86.HasAVX2 && cpu.X86.HasFMA:
		return avx2
	}
	return portable
}

func (s isa) dot(x, y []float64) float64 {
	switch {
	case s == portable || len(x) == 0:
		return dot(x, y)
	case s == avx2:
		return dotAVX2(&x[0], &y[0], len(x))
	}
	return dotAVX512(&x[0], &y[0], len(x))
}

func (s isa) axpy(alpha float64, x, y []float64) {
	switch {
	case s == portable || len(x) == 0:
		axpy(alpha, x, y)
	case s == avx2:
		axpyAVX2(alpha, &x[0], &y[0], len(x))
	default:
		axpyAVX512(alpha, &x[0], &y[0], len(x))
	}
}

func (s isa) scale(factor float64, x []float64) {
	switch {
	case s == portable || len(x) == 0:
		scale(factor, x)
	case s == avx2:
		scaleAVX2(factor, &x[0], len(x))
	default:
		scaleAVX512(factor, &x[0], len(x))
	}
}

// laneKernel runs a kernel on as many of the first rows as it can take, and returns how many those are.
func (s isa) laneKernel(
	kernel func(lanes *float64, step int, matrix *float64, across, groups int, factor float64),
	r LaneRows, factor float64, m Matrix,
) (rows int) {
	const groupRows = 4
	groups := r.rows / groupRows
	if s == portable || m.Cols != LaneCount || groups == 0 {
		return 0
	}
	_, _ = r.row(r.rows-1), m.At(r.rows-1, LaneCount-1)
	kernel(&r.row(0)[0], 8*r.step, &m.Data[0], 8*m.Stride, groups, factor)
	return groups * groupRows
}

func (s isa) toLanes(r LaneRows, factor float64, src Matrix) (rows int) {
	return s.laneKernel(toLanesAVX2, r, factor, src)
}

func (s isa) fromLanes(r LaneRows, factor float64, dst Matrix, keep bool) (rows int) {
	if keep {
		return s.laneKernel(addFromLanesAVX2, r, factor, dst)
	}
	return s.laneKernel(fromLanesAVX2, r, factor, dst)
}

func (s isa) rotate(x, y []float64, cos, sin float64) {
	_ = y[len(x)-1]
	switch s {
	case portable:
		rotate(x, y, cos, sin)
	case avx2:
		rotateAVX2(&x[0], &y[0], len(x), cos, sin)
	case avx512:
		rotateAVX512(&x[0], &y[0], len(x), cos, sin)
	}
}

func (s isa) reflect(x, y, z []float64, v1, v2, tau float64) {
	_, _ = y[len(x)-1], z[len(x)-1]
	switch s {
	case portable:
		reflect(x, y, z, v1, v2, tau)
	case avx2:
		reflectAVX2(&x[0], &y[0], &z[0], len(x), v1, v2, tau)
	case avx512:
		reflectAVX512(&x[0], &y[0], &z[0], len(x), v1, v2, tau)
	}
}

func (s isa) productTile(
	k int, a []float64, aAcross int, b strided, c []float64, cAcross int, alpha float64, keep bool,
) {
	rows := s.tileRows()
	_ = a[(k-1)*aAcross+rows-1]
	_ = b.data[(k-1)*b.down+3*b.across]
	_ = c[3*cAcross+rows-1]
	flag := 0
	if keep {
		flag = 1
	}
	switch s {
	case portable:
		productTile(k, a, aAcross, b, c, cAcross, alpha, keep)
	case avx2:
		productTileAVX2(k, &a[0], 8*aAcross, &b.data[0], 8*b.down, 8*b.across, &c[0], 8*cAcross, alpha, flag)
	case avx512:
		productTileAVX512(k, &a[0], 8*aAcross, &b.data[0], 8*b.down, 8*b.across, &c[0], 8*cAcross, alpha, flag)
	}
}

func (s isa) dotTile(a, b *[4][]float64, out *[16]float64) {
	switch s {
	case portable:
		dotTile(a, b, out)
	case avx2:
		dotTileAVX2(len(a[0]), &a[0][0], &a[1][0], &a[2][0], &a[3][0], &b[0][0], &b[1][0], &b[2][0], &b[3][0], out)
	case avx512:
		dotTileAVX512(len(a[0]), &a[0][0], &a[1][0], &a[2][0], &a[3][0], &b[0][0], &b[1][0], &b[2][0], &b[3][0], out)
	}
}

func (s isa) hankel(out, in []Lanes, values []complex128, outOffsets, inOffsets []int) {
	n := len(inOffsets)
	_, _, _ = out[3], in[n-1], values[outOffsets[3]+inOffsets[n-1]]
	switch s {
	case portable:
		hankel(out, in, values, outOffsets, inOffsets)
	case avx2:
		hankelAVX2(&out[0].Re[0], &in[0].Re[0], &Floats(values)[0], &outOffsets[0], &inOffsets[0], n)
	case avx512:
		hankelAVX512(&out[0].Re[0], &in[0].Re[0], &Floats(values)[0], &outOffsets[0], &inOffsets[0], n)
	}
}

var fftPasses = [...][6]func(dst, src, twiddles *float64, groups, run, dstStride, srcStride int){
	avx2:   {2: fftPass2AVX2, fftPass3AVX2, fftPass4AVX2, fftPass5AVX2},
	avx512: {2: fftPass2AVX512, fftPass3AVX512, fftPass4AVX512, fftPass5AVX512},
}

func (s isa) fftPass(p *pass, dst, src []Lanes, dstStride, srcStride int) {
	if s == portable {
		fftPass(p, dst, src, dstStride, srcStride)
		return
	}
	const bytes = ComplexBytes * LaneCount
	last := p.radix*p.groups*p.run - 1
	_, _ = &dst[last*dstStride], &src[last*srcStride]
	fftPasses[s][p.radix](&dst[0].Re[0], &src[0].Re[0], &Floats(p.twiddles)[0],
		p.groups, p.run, bytes*dstStride, bytes*srcStride)
}
