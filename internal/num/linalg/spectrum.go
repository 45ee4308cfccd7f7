package linalg

// PowerSpectrum takes x as [len(window)][lines] and returns Σ|X[k]|² over the lines, for
// X[k] = Σ window[i]·x[i]·e^(−j2πik/padded). padded is smooth and at least len(window).
func PowerSpectrum(x []complex128, window []float64, padded int) []float64 {
	lines := len(x) / len(window)
	power, plan := make([]float64, padded), newFFT(padded)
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

// SpectralPeak returns where the DFT of x, padded to smooth lengths, is largest, in cycles on each axis, and its power there.
func SpectralPeak(x []complex128, shape, padded Shape) (cycles [3]float64, power float64) {
	x = InverseDFT(x, shape[2], 1, padded[2], 1)
	// The other two axes are taken together, a few bins of the last in each set of lanes.
	plane, longest := padded[0]*padded[1], max(padded[0], padded[1])
	buffer := lanesPool.Get(plane + 2*longest)
	defer lanesPool.Put(buffer)
	batch, scratch, outer, middle := buffer[:plane], buffer[plane:], newFFT(padded[0]), newFFT(padded[1])
	var at [3]int
	for first := 0; first < padded[2]; first += LaneCount {
		clear(batch)
		for line := range shape[0] * shape[1] {
			lanes := &batch[line/shape[1]*padded[1]+line%shape[1]]
			for l, z := range x[line*padded[2]+first:][:min(LaneCount, padded[2]-first)] {
				lanes.Set(l, z)
			}
		}
		for i := range shape[0] {
			middle.transform(active, batch[i*padded[1]:], 1, scratch)
		}
		for j := range padded[1] {
			outer.transform(active, batch[j:], padded[1], scratch)
		}
		for i := range batch {
			for l, re := range &batch[i].Re {
				if value := re*re + batch[i].Im[l]*batch[i].Im[l]; value > power {
					power, at = value, [3]int{i / padded[1], i % padded[1], -first - l}
				}
			}
		}
	}
	for axis, bin := range at {
		cycles[axis] = Wrap(float64(bin) / float64(padded[axis]))
	}
	return cycles, power
}
