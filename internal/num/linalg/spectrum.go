package linalg

import "slices"

// PowerSpectrum takes x as [len(window)][lines] and returns Σ|X[k]|² over the lines, for
// X[k] = Σ window[i]·x[i]·e^(−j2πik/padded). padded is smooth and at least len(window).
func PowerSpectrum(x []complex128, window []float64, padded int) []float64 {
	lines := len(x) / len(window)
	power := make([]float64, padded)
	plan := newFFT(padded)
	buffer := lanesPool.Get(3 * padded)
	defer lanesPool.Put(buffer)
	batch := buffer[:padded]
	for first := 0; first < lines; first += LaneCount {
		clear(batch)
		for i, weight := range window {
			lanes := &batch[i]
			for l, z := range x[i*lines+first:][:min(LaneCount, lines-first)] {
				lanes.Re[l], lanes.Im[l] = weight*real(z), weight*imag(z)
			}
		}
		plan.transform(active, batch, 1, buffer[padded:])
		for k := range batch {
			sum := 0.0
			for l, re := range &batch[k].Re {
				sum += re*re + batch[k].Im[l]*batch[k].Im[l]
			}
			power[k] += sum
		}
	}
	return power
}

// Peak is a bin of a three-dimensional DFT: its place in cycles on each axis, and its power.
type Peak struct {
	Cycles [3]float64
	Power  float64
}

// SpectralPeaks takes the DFT of x, padded to smooth lengths, and returns the bins whose power is above least and
// above share of the largest. Of those it leaves out any that has a larger neighbour along one of the first two axes.
// If x holds several arrays of the shape, one after another, their powers are added.
func SpectralPeaks(x []complex128, shape, padded Shape, least, share float64) (peaks []Peak) {
	x = InverseDFT(x, shape[2], 1, padded[2], 1)
	// The other two axes are taken together, a few bins of the last in each set of lanes.
	plane := padded[0] * padded[1]
	buffer := lanesPool.Get(2*plane + 2*max(padded[0], padded[1]))
	defer lanesPool.Put(buffer)
	batch := buffer[:plane]
	powers := buffer[plane : 2*plane] // in the real parts
	scratch := buffer[2*plane:]
	outer := newFFT(padded[0])
	middle := newFFT(padded[1])
	for first := 0; first < padded[2]; first += LaneCount {
		clear(powers)
		for array := range slices.Chunk(x, shape[0]*shape[1]*padded[2]) {
			clear(batch)
			for line := range shape[0] * shape[1] {
				lanes := &batch[line/shape[1]*padded[1]+line%shape[1]]
				for l, z := range array[line*padded[2]+first:][:min(LaneCount, padded[2]-first)] {
					lanes.Set(l, z)
				}
			}
			for i := range shape[0] {
				middle.transform(active, batch[i*padded[1]:], 1, scratch)
			}
			for j := range padded[1] {
				outer.transform(active, batch[j:], padded[1], scratch)
			}
			addPowers(powers, batch)
		}
		for i := range powers {
			for l, power := range &powers[i].Re {
				if !(power > least) || hasLargerNeighbour(powers, padded, i, l) {
					continue
				}
				peak := Peak{Power: power}
				for axis, bin := range [3]int{i / padded[1], i % padded[1], -first - l} {
					peak.Cycles[axis] = Wrap(float64(bin) / float64(padded[axis]))
				}
				peaks = append(peaks, peak)
				least = max(least, share*power)
			}
		}
	}
	return slices.DeleteFunc(peaks, func(p Peak) bool { return p.Power < least })
}

// addPowers adds |z|² to the real parts of sums.
func addPowers(sums, z []Lanes) {
	for i := range z {
		sum, value := &sums[i], &z[i]
		for l, re := range &value.Re {
			sum.Re[l] += re*re + value.Im[l]*value.Im[l]
		}
	}
}

// hasLargerNeighbour looks at lane l around bin i of a plane of powers whose edges wrap.
func hasLargerNeighbour(plane []Lanes, padded Shape, i, l int) bool {
	rows, cols := padded[0], padded[1]
	row, col := i/cols, i%cols
	power := plane[i].Re[l]
	larger := func(row, col int) bool { return plane[row%rows*cols+col%cols].Re[l] > power }
	return larger(row+1, col) || larger(row+rows-1, col) || larger(row, col+1) || larger(row, col+cols-1)
}
