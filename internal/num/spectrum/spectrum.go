// Package spectrum takes periodograms of CSI, to show data that has no known paths.
package spectrum

import (
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Map is power on a grid as DB[y][x], in dB from its peak.
type Map struct {
	X, Y []float64 // rising
	DB   [][]float64
}

// plane is a 2-D periodogram summed over several slices of the data.
type plane struct {
	rows, cols int // of a slice
	high, wide int // of the padded transform
	power      []float64
}

func newPlane(rows, cols, least int) *plane {
	p := &plane{rows: rows, cols: cols, high: linalg.SmoothLength(max(least, 2*rows)), wide: linalg.SmoothLength(max(least, 2*cols))}
	p.power = make([]float64, p.high*p.wide)
	return p
}

// add tapers a slice, so that side lobes are not taken for paths.
func (p *plane) add(at func(row, col int) complex128) {
	taper := func(i, n int) float64 { return math.Sin(math.Pi * float64(i+1) / float64(n+1)) }
	slice := make([]complex128, p.rows*p.cols)
	for i := range slice {
		slice[i] = at(i/p.cols, i%p.cols) * complex(taper(i/p.cols, p.rows)*taper(i%p.cols, p.cols), 0)
	}
	for i, z := range linalg.InverseDFT(linalg.InverseDFT(slice, p.cols, 1, p.wide, 1), p.rows, p.wide, p.high, 1) {
		p.power[i] += linalg.Abs2(z)
	}
}

// at returns the power of a wave with those phase steps, in cycles. The inverse transform has it in the opposite bin.
func (p *plane) at(rowCycles, colCycles float64) float64 {
	bin := func(cycles float64, n int) int { return (int(math.Round(-linalg.Wrap(cycles)*float64(n))) + n) % n }
	return p.power[bin(rowCycles, p.high)*p.wide+bin(colCycles, p.wide)]
}

// sample fills a map with the highest power in each cell, looking at that many places across and up it.
func sample(xFrom, xTo, yFrom, yTo float64, across, up int, power func(x, y float64) float64) *Map {
	const width, height, floorDB = 121, 61, -100
	m, peak := &Map{}, 0.0
	dx, dy := (xTo-xFrom)/(width-1), (yTo-yFrom)/(height-1)
	for i := range width {
		m.X = append(m.X, xFrom+dx*float64(i))
	}
	for i := range height {
		y, row := yFrom+dy*float64(i), make([]float64, width)
		for j, x := range m.X {
			for k := range across * up {
				row[j] = max(row[j], power(x+dx*((float64(k%across)+0.5)/float64(across)-0.5), y+dy*((float64(k/across)+0.5)/float64(up)-0.5)))
			}
			peak = max(peak, row[j])
		}
		m.Y, m.DB = append(m.Y, y), append(m.DB, row)
	}
	for _, row := range m.DB {
		for j := range row {
			if row[j] = 10 * math.Log10(row[j]/peak); !(row[j] > floorDB) {
				row[j] = floorDB
			}
		}
	}
	return m
}

// Angles returns power over azimuth (X) and elevation (Y) in degrees, for the directions that the panel can tell apart.
func Angles(h *csi.Tensor) *Map {
	const mostSlices, radians = 96, math.Pi / 180
	g := h.Grid
	p, all := newPlane(g.Rows, g.Cols, 64), g.Samples*g.Subcarriers
	for i := range min(all, mostSlices) {
		panel := h.Data[i*all/min(all, mostSlices)*g.Antennas():]
		p.add(func(row, col int) complex128 { return panel[row*g.Cols+col] })
	}
	return sample(-90, 90, -90, 90, 1+g.Cols/32, 1+g.Rows/16, func(aodDeg, eodDeg float64) float64 {
		u, v := g.ColSpacing*math.Cos(eodDeg*radians)*math.Sin(aodDeg*radians), g.RowSpacing*math.Sin(eodDeg*radians)
		if math.Abs(u) > 0.5 || math.Abs(v) > 0.5 {
			return 0
		}
		return p.at(v, u)
	})
}

// DelayDoppler returns power over delay in ns (X) and Doppler in Hz (Y), as far as the grid can tell them apart.
func DelayDoppler(h *csi.Tensor) *Map {
	const mostSamples, mostTones, mostAntennas = 128, 1024, 6
	g := h.Grid
	fromNs, toNs, fastestHz := -0.02e9/g.SpacingHz, 0.98e9/g.SpacingHz, 0.5/g.IntervalS // as wave.DelayFromCycles folds them
	samples, tones := min(g.Samples, mostSamples), min(g.Subcarriers, mostTones)
	p := newPlane(samples, tones, 64)
	for i := range min(g.Antennas(), mostAntennas) {
		antenna := i * g.Antennas() / min(g.Antennas(), mostAntennas)
		p.add(func(t, f int) complex128 {
			return h.Sample(g.Samples - samples + t)[(f+(g.Subcarriers-tones)/2)*g.Antennas()+antenna]
		})
	}
	return sample(fromNs, toNs, -fastestHz, fastestHz, 1+p.wide/100, 1+p.high/50, func(delayNs, dopplerHz float64) float64 {
		return p.at(dopplerHz*g.IntervalS, wave.DelayCycles(g, delayNs/1e9))
	})
}
