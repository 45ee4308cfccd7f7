package linalg

import "github.com/mdmp-explorer/mdmp/internal/run/memory"

// SmoothLength returns the smallest length from n up with no prime factor above 5.
func SmoothLength(n int) int {
	for ; ; n++ {
		rest := max(n, 1)
		for _, factor := range []int{2, 3, 5} {
			for rest%factor == 0 {
				rest /= factor
			}
		}
		if rest == 1 {
			return max(n, 1)
		}
	}
}

// fft is a plan for X[k] = Σ x[i]·e^(−j2πik/n), for a smooth n.
type fft struct {
	n      int
	passes []pass
}

type pass struct {
	radix, groups, run int
	twiddles           []complex128 // [group][radix−1]
}

func newFFT(n int) *fft {
	f := &fft{n: n}
	rest := n
	run := 1
	for _, radix := range []int{4, 2, 3, 5} {
		for rest%radix == 0 {
			p := pass{radix: radix, groups: rest / radix, run: run}
			for g := range p.groups {
				for k := 1; k < radix; k++ {
					p.twiddles = append(p.twiddles, Phasor(-float64(g*k)/float64(rest)))
				}
			}
			f.passes = append(f.passes, p)
			rest /= radix
			run *= radix
		}
	}
	if rest != 1 {
		panic("linalg: FFT length is not smooth")
	}
	return f
}

// transform works in place on x[0], x[stride], …; scratch is 2n long.
func (f *fft) transform(s isa, x []Lanes, stride int, scratch []Lanes) {
	src := x
	srcStride := stride
	for i := range f.passes {
		dst := scratch[i%2*f.n:]
		dstStride := 1
		if i == len(f.passes)-1 && i > 0 {
			dst = x
			dstStride = stride
		}
		s.fftPass(&f.passes[i], dst, src, dstStride, srcStride)
		src = dst
		srcStride = dstStride
	}
	if len(f.passes) == 1 {
		for i := range f.n {
			x[i*stride] = scratch[i]
		}
	}
}

// InverseDFT takes x as [outer][n][inner] and returns [outer][padded][inner] with
// X[k] = scale·Σ x[i]·e^(+j2πik/padded) along the middle axis. padded is smooth and at least n.
func InverseDFT(x []complex128, n, inner, padded int, scale float64) []complex128 {
	lines := len(x) / n
	out := memory.Make[complex128](lines * padded)
	plan := newFFT(padded)
	buffer := lanesPool.Get(3 * padded)
	defer lanesPool.Put(buffer)
	batch := buffer[:padded]
	for first := 0; first < lines; first += LaneCount {
		count := min(LaneCount, lines-first)
		clear(batch)
		for l := range count { // swapping re and im on both sides turns the forward transform round
			line := x[(first+l)/inner*n*inner+(first+l)%inner:]
			for i := range n {
				batch[i].Re[l], batch[i].Im[l] = imag(line[i*inner]), real(line[i*inner])
			}
		}
		plan.transform(active, batch, 1, buffer[padded:])
		for l := range count {
			line := out[(first+l)/inner*padded*inner+(first+l)%inner:]
			for k := range batch {
				line[k*inner] = complex(scale*batch[k].Im[l], scale*batch[k].Re[l])
			}
		}
	}
	return out
}
