package wave

import (
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Spectrum is power on a grid as DB[y][x], in dB from its peak. It shows data that has no known paths.
type Spectrum struct {
	X, Y []float64 // rising
	DB   [][]float64
}

// AngleSpectrum returns power over azimuth (X) and elevation (Y) in degrees,
// for the directions that the panel can tell apart.
func AngleSpectrum(h *csi.Tensor) *Spectrum {
	const mostPanels = 96
	g := h.Grid
	p := newPeriodogram(g.Rows, g.Cols)
	panels := g.Samples * g.Subcarriers
	taken := min(panels, mostPanels)
	for i := range taken {
		panel := h.Data[i*panels/taken*g.Antennas():]
		p.add(func(row, col int) complex128 { return panel[row*g.Cols+col] })
	}
	azimuths := spectrumAxis{from: -90, to: 90, probes: 1 + g.Cols/32}
	elevations := spectrumAxis{from: -90, to: 90, probes: 1 + g.Rows/16}
	return newSpectrum(azimuths, elevations, func(aodDeg, eodDeg float64) float64 {
		u, v := PanelCycles(g, eodDeg, aodDeg)
		if math.Abs(u) > 0.5 || math.Abs(v) > 0.5 {
			return 0
		}
		return p.at(v, u)
	})
}

// DelayDopplerSpectrum returns power over delay in ns (X) and Doppler in Hz (Y),
// as far as the grid can tell them apart.
func DelayDopplerSpectrum(h *csi.Tensor) *Spectrum {
	const mostSamples, mostTones, mostAntennas = 128, 1024, 6
	g := h.Grid
	samples := min(g.Samples, mostSamples)
	tones := min(g.Subcarriers, mostTones)
	antennas := min(g.Antennas(), mostAntennas)
	firstSample := g.Samples - samples
	firstTone := (g.Subcarriers - tones) / 2
	p := newPeriodogram(samples, tones)
	for i := range antennas {
		antenna := i * g.Antennas() / antennas
		p.add(func(t, f int) complex128 {
			return h.Sample(firstSample + t)[(firstTone+f)*g.Antennas()+antenna]
		})
	}
	// The delays are those that DelayFromCycles folds into.
	delays := spectrumAxis{from: -0.02e9 / g.SpacingHz, to: 0.98e9 / g.SpacingHz, probes: 1 + p.paddedCols/100}
	fastestHz := 0.5 / g.IntervalS
	dopplers := spectrumAxis{from: -fastestHz, to: fastestHz, probes: 1 + p.paddedRows/50}
	return newSpectrum(delays, dopplers, func(delayNs, dopplerHz float64) float64 {
		return p.at(dopplerHz*g.IntervalS, DelayCycles(g, delayNs/1e9))
	})
}

// periodogram is 2-D, and summed over several slices of the data.
type periodogram struct {
	rows, cols             int // of a slice
	paddedRows, paddedCols int
	power                  []float64
}

func newPeriodogram(rows, cols int) *periodogram {
	const leastBins = 64
	p := &periodogram{
		rows:       rows,
		cols:       cols,
		paddedRows: linalg.SmoothLength(max(leastBins, 2*rows)),
		paddedCols: linalg.SmoothLength(max(leastBins, 2*cols)),
	}
	p.power = make([]float64, p.paddedRows*p.paddedCols)
	return p
}

// add tapers a slice, so that side lobes are not taken for paths.
func (p *periodogram) add(at func(row, col int) complex128) {
	taper := func(i, n int) float64 { return math.Sin(math.Pi * float64(i+1) / float64(n+1)) }
	slice := make([]complex128, p.rows*p.cols)
	for row := range p.rows {
		for col := range p.cols {
			weight := taper(row, p.rows) * taper(col, p.cols)
			slice[row*p.cols+col] = at(row, col) * complex(weight, 0)
		}
	}
	alongRows := linalg.InverseDFT(slice, p.cols, 1, p.paddedCols, 1)
	bins := linalg.InverseDFT(alongRows, p.rows, p.paddedCols, p.paddedRows, 1)
	for i, z := range bins {
		p.power[i] += linalg.Abs2(z)
	}
}

// at returns the power of a wave with those phase steps, in cycles.
func (p *periodogram) at(rowCycles, colCycles float64) float64 {
	bin := func(cycles float64, n int) int {
		signed := int(math.Round(-linalg.Wrap(cycles) * float64(n))) // the inverse transform has it in the opposite bin
		return (signed + n) % n
	}
	return p.power[bin(rowCycles, p.paddedRows)*p.paddedCols+bin(colCycles, p.paddedCols)]
}

// spectrumAxis is a range, and the number of places at which each of its cells is probed for a narrow peak.
type spectrumAxis struct {
	from, to float64
	probes   int
}

// divide returns the centres of that many cells, and the offsets of a cell's probes from its centre.
func (a spectrumAxis) divide(cells int) (centres, offsets []float64) {
	step := (a.to - a.from) / float64(cells-1)
	for i := range cells {
		centres = append(centres, a.from+step*float64(i))
	}
	for i := range a.probes {
		share := (float64(i) + 0.5) / float64(a.probes)
		offsets = append(offsets, step*(share-0.5))
	}
	return centres, offsets
}

// newSpectrum gives each cell the highest power at its probes.
func newSpectrum(across, up spectrumAxis, power func(x, y float64) float64) *Spectrum {
	const width, height = 121, 61
	const floorDB = -100
	xs, xOffsets := across.divide(width)
	ys, yOffsets := up.divide(height)
	s := &Spectrum{X: xs, Y: ys}
	peak := 0.0
	for _, y := range ys {
		row := make([]float64, width)
		for j, x := range xs {
			for _, dy := range yOffsets {
				for _, dx := range xOffsets {
					row[j] = max(row[j], power(x+dx, y+dy))
				}
			}
			peak = max(peak, row[j])
		}
		s.DB = append(s.DB, row)
	}
	for _, row := range s.DB {
		for j := range row {
			row[j] = 10 * math.Log10(row[j]/peak)
			if math.IsNaN(row[j]) || row[j] < floorDB {
				row[j] = floorDB
			}
		}
	}
	return s
}
