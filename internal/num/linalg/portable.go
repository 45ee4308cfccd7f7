package linalg

import "math"

// The kernels in plain Go. They define what the assembly computes.

func dot(x, y []float64) float64 {
	var s0, s1, s2, s3 float64
	for len(x) >= 4 && len(y) >= 4 {
		s0, s1, s2, s3 = s0+x[0]*y[0], s1+x[1]*y[1], s2+x[2]*y[2], s3+x[3]*y[3]
		x, y = x[4:], y[4:]
	}
	for i, v := range x {
		s0 += v * y[i]
	}
	return (s0 + s1) + (s2 + s3)
}

func axpy(alpha float64, x, y []float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += alpha * v
	}
}

func scale(factor float64, x []float64) {
	for i := range x {
		x[i] *= factor
	}
}

// rotate replaces (x, y) by (cos·x + sin·y, cos·y − sin·x).
func rotate(x, y []float64, cos, sin float64) {
	y = y[:len(x)]
	for i, a := range x {
		x[i], y[i] = cos*a+sin*y[i], cos*y[i]-sin*a
	}
}

// reflect multiplies the columns [x y z] by I − tau·v·vᵀ, v = (1, v1, v2).
func reflect(x, y, z []float64, v1, v2, tau float64) {
	y, z = y[:len(x)], z[:len(x)]
	for i := range x {
		sum := tau * (x[i] + v1*y[i] + v2*z[i])
		x[i] -= sum
		y[i] -= sum * v1
		z[i] -= sum * v2
	}
}

// productTile sets a block of C, tileRows high and 4 wide, to alpha·A·B, plus
// itself if keep. A is k runs of tileRows values, aAcross apart.
func productTile(k int, a []float64, aAcross int, b strided, c []float64, cAcross int, alpha float64, keep bool) {
	var s00, s10, s01, s11, s02, s12, s03, s13 float64
	data, across := b.data, b.across
	for run, at := 0, 0; run < k*aAcross; run, at = run+aAcross, at+b.down {
		a1, a0 := a[run+1], a[run]
		v := data[at]
		s00, s10 = s00+a0*v, s10+a1*v
		v = data[at+across]
		s01, s11 = s01+a0*v, s11+a1*v
		v = data[at+2*across]
		s02, s12 = s02+a0*v, s12+a1*v
		v = data[at+3*across]
		s03, s13 = s03+a0*v, s13+a1*v
	}
	for j, sums := range [4][2]float64{{s00, s10}, {s01, s11}, {s02, s12}, {s03, s13}} {
		column := c[j*cAcross:][:2]
		if !keep {
			clear(column)
		}
		column[0] += alpha * sums[0]
		column[1] += alpha * sums[1]
	}
}

// dotTile sets out[4j+i] to a[i]·b[j].
func dotTile(a, b *[4][]float64, out *[16]float64) {
	a0 := a[0]
	a1, a2, a3 := a[1][:len(a0)], a[2][:len(a0)], a[3][:len(a0)]
	for j := 0; j < 4; j += 2 {
		b0, b1 := b[j][:len(a0)], b[j+1][:len(a0)]
		var s0, s1, s2, s3, t0, t1, t2, t3 float64
		for i, v := range a0 {
			x, y := b0[i], b1[i]
			s0, t0 = s0+v*x, t0+v*y
			s1, t1 = s1+a1[i]*x, t1+a1[i]*y
			s2, t2 = s2+a2[i]*x, t2+a2[i]*y
			s3, t3 = s3+a3[i]*x, t3+a3[i]*y
		}
		copy(out[4*j:], []float64{s0, s1, s2, s3, t0, t1, t2, t3})
	}
}

// hankel sets out[i] = Σ_j values[outOffsets[i]+inOffsets[j]]·in[j] for i < 4.
func hankel(out, in []Lanes, values []complex128, outOffsets, inOffsets []int) {
	in = in[:len(inOffsets)]
	for i, row := range outOffsets[:4] {
		for first := 0; first < LaneCount; first += 4 {
			var s0, s1, s2, s3 complex128
			for j, offset := range inOffsets {
				v, re, im := values[row+offset], in[j].Re[first:][:4], in[j].Im[first:][:4]
				s0 += v * complex(re[0], im[0])
				s1 += v * complex(re[1], im[1])
				s2 += v * complex(re[2], im[2])
				s3 += v * complex(re[3], im[3])
			}
			for l, sum := range [4]complex128{s0, s1, s2, s3} {
				out[i].Set(first+l, sum)
			}
		}
	}
}

// fftPass does one Stockham pass: with r = p.radix, g < p.groups and q < p.run,
//
//	dst[q + run·(r·g + k)] = twiddle(g, k) · Σ_i src[q + run·(g + groups·i)]·e^(−j2πik/r).
func fftPass(p *pass, dst, src []Lanes, dstStride, srcStride int) {
	var in, out [5]*Lanes
	for g := range p.groups {
		twiddles := p.twiddles[g*(p.radix-1):][:p.radix-1]
		for q := range p.run {
			for i := range p.radix {
				in[i] = &src[(q+p.run*(g+p.groups*i))*srcStride]
				out[i] = &dst[(q+p.run*(p.radix*g+i))*dstStride]
			}
			butterfly(&out, &in, twiddles)
		}
	}
}

var (
	sinThird             = math.Sin(2 * math.Pi / 3)
	sinFifth, cosFifth   = math.Sincos(2 * math.Pi / 5)
	sinFifth2, cosFifth2 = math.Sincos(4 * math.Pi / 5)
)

func timesMinusJ(z complex128) complex128 { return complex(imag(z), -real(z)) }

func butterfly(out, in *[5]*Lanes, w []complex128) {
	for l := range LaneCount {
		a, b := in[0].At(l), in[1].At(l)
		switch len(w) + 1 {
		case 2:
			out[0].Set(l, a+b)
			out[1].Set(l, (a-b)*w[0])
		case 3:
			c := in[2].At(l)
			even, odd := a-Scaled(0.5, b+c), timesMinusJ(Scaled(sinThird, b-c))
			out[0].Set(l, a+b+c)
			out[1].Set(l, (even+odd)*w[0])
			out[2].Set(l, (even-odd)*w[1])
		case 4:
			c, d := in[2].At(l), in[3].At(l)
			odd := timesMinusJ(b - d)
			out[0].Set(l, (a+c)+(b+d))
			out[1].Set(l, (a-c+odd)*w[0])
			out[2].Set(l, ((a+c)-(b+d))*w[1])
			out[3].Set(l, (a-c-odd)*w[2])
		case 5:
			c, d, e := in[2].At(l), in[3].At(l), in[4].At(l)
			even1 := a + Scaled(cosFifth, b+e) + Scaled(cosFifth2, c+d)
			even2 := a + Scaled(cosFifth2, b+e) + Scaled(cosFifth, c+d)
			odd1 := timesMinusJ(Scaled(sinFifth, b-e) + Scaled(sinFifth2, c-d))
			odd2 := timesMinusJ(Scaled(sinFifth2, b-e) - Scaled(sinFifth, c-d))
			out[0].Set(l, a+(b+e)+(c+d))
			out[1].Set(l, (even1+odd1)*w[0])
			out[2].Set(l, (even2+odd2)*w[1])
			out[3].Set(l, (even2-odd2)*w[2])
			out[4].Set(l, (even1-odd1)*w[3])
		}
	}
}
