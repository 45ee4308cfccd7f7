package fisher

import "math"

// Layout is a set of entries: a panel, on some tones, at some times. A tone and a time make a point.
// Data on a layout is a matrix with a row for each [port][antenna], and a column for each point, as [tone][time].
type Layout struct {
	Rows, Cols     int
	Times, Tones   []float64
	Stretch, Shift float64
	// The weights scale the model's amplitude along each axis, and nil means all ones. A weight
	// of zero leaves out what was not observed, and those of the tones let a few stand for a band.
	AntennaWeights, TimeWeights, ToneWeights []float64
}

// Antennas returns the number of rows that each port has in data on the layout.
func (l Layout) Antennas() int { return l.Rows * l.Cols }

// Points returns the number of columns of data on the layout.
func (l Layout) Points() int { return len(l.Tones) * len(l.Times) }

// Drift returns the cycles by which a path's Doppler grows from one subcarrier to the next.
func (l Layout) Drift(path Path) float64 { return (path.Step[Doppler] - l.Shift) * l.Stretch }

// At returns the layout of one sample.
func (l Layout) At(time float64) Layout {
	l.Times = []float64{time}
	l.TimeWeights = nil
	return l
}

// PathEnergy returns the energy of a path of unit gain.
func (l Layout) PathEnergy() float64 {
	return sumOfSquares(l.AntennaWeights, l.Antennas()) *
		sumOfSquares(l.TimeWeights, len(l.Times)) *
		sumOfSquares(l.ToneWeights, len(l.Tones))
}

func sumOfSquares(weights []float64, n int) (sum float64) {
	for i := range n {
		sum += Weight(weights, i) * Weight(weights, i)
	}
	return sum
}

// Weight returns one of the weights along an axis of a Layout.
func Weight(weights []float64, i int) float64 {
	if weights == nil {
		return 1
	}
	return weights[i]
}

// coordinates are what two of a path's steps are multiplied by in its phase, at each antenna or each point.
type coordinates struct{ x, y []float64 }

// antennaCoordinates are the factors of U and V.
func (l Layout) antennaCoordinates() coordinates {
	c := coordinates{make([]float64, l.Antennas()), make([]float64, l.Antennas())}
	for antenna := range c.x {
		c.x[antenna] = float64(antenna%l.Cols) - half(l.Cols)
		c.y[antenna] = float64(antenna/l.Cols) - half(l.Rows)
	}
	return c
}

// pointCoordinates are the factors of Doppler and Delay.
func (l Layout) pointCoordinates() coordinates {
	c := coordinates{make([]float64, 0, l.Points()), make([]float64, 0, l.Points())}
	for _, tone := range l.Tones {
		for _, time := range l.Times {
			c.x = append(c.x, time*(1+l.Stretch*tone))
			c.y = append(c.y, tone)
		}
	}
	return c
}

// Regular reports whether every antenna and time has full weight, and the times are one unit apart.
func (l Layout) Regular() bool {
	for t, time := range l.Times {
		if math.Abs(time-l.Times[0]-float64(t)) > 1e-9 {
			return false
		}
	}
	return l.AntennaWeights == nil && l.TimeWeights == nil
}
