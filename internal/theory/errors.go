package theory

import (
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/crb"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/match"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
)

// use says that the estimator adds a slice's turn along an axis, times a weight, to one of the values.
type use struct {
	axis, value int
	weight      float64
}

// uses follows Algorithms 1 to 3.
func (c *Channel) uses(drift mdmpcore.Drift) (of [sliceCount][]use) {
	g := c.grid
	angles := []use{{rowAxis, rowTurn, 1}, {colAxis, colTurn, 1}}
	if c.slices[middleSubcarrier] != nil {
		of[middleSubcarrier] = []use{{longAxis, sampleTurn, 1}}
	}
	if c.slices[lastSample] == nil {
		of[middleSubcarrier] = append(of[middleSubcarrier], angles...)
		return of
	}
	of[lastSample] = append(angles, use{longAxis, toneTurn, 1})
	switch {
	case g.Samples == 1:
	case drift == mdmpcore.DriftMeasured: // (48)
		of[lastSample] = append(of[lastSample], use{longAxis, toneRate, 1 / g.LastTimeS()})
		of[firstSample] = []use{{longAxis, toneRate, -1 / g.LastTimeS()}}
	case drift == mdmpcore.DriftDoppler:
		of[middleSubcarrier] = append(of[middleSubcarrier], use{longAxis, toneRate, c.rateOfSampleTurn()})
	}
	return of
}

// rateOfSampleTurn is (6): the toneRate that goes with a sampleTurn of 1, where delays drift.
func (c *Channel) rateOfSampleTurn() float64 {
	g := c.grid
	return g.SpacingHz / g.IntervalS / (g.CarrierHz + g.OffsetHz(g.Subcarriers/2))
}

// errorProducts returns the covariance of the values, given those of the slices. The slices share so few entries
// that their noise counts as unrelated.
func (c *Channel) errorProducts(covariances [sliceCount]linalg.Matrix, drift mdmpcore.Drift) linalg.Matrix {
	count := len(c.paths)
	errors := linalg.New(values*count, values*count)
	for i, uses := range c.uses(drift) {
		for _, a := range uses {
			for _, b := range uses {
				from := block(covariances[i], count, a.axis, b.axis)
				block(errors, count, a.value, b.value).AddScaled(a.weight*b.weight, from)
			}
		}
	}
	return errors
}

// addBias adds the error of a drift that is assumed, and is not the channel's.
func (c *Channel) addBias(errors linalg.Matrix, drift mdmpcore.Drift) {
	if drift == mdmpcore.DriftMeasured || c.slices[firstSample] == nil {
		return
	}
	count := len(c.paths)
	biases := make([]float64, count)
	for p, path := range c.paths {
		biases[p] = path.Drift * c.grid.SpacingHz // the true rate, negated
		if drift == mdmpcore.DriftDoppler {
			biases[p] += c.rateOfSampleTurn() * c.slices[middleSubcarrier].paths[p][longAxis]
		}
	}
	ofRates := block(errors, count, toneRate, toneRate)
	for q, bias := range biases {
		linalg.Axpy(bias, biases, ofRates.Col(q))
	}
}

// pathErrors are the mean products of the errors in one path's values.
type pathErrors [values][values]float64

func ofPath(errors linalg.Matrix, p int) (own pathErrors) {
	count := errors.Rows / values
	for a := range values {
		for b := range values {
			own[a][b] = errors.At(a*count+p, b*count+p)
		}
	}
	return own
}

// meanSquare is that of a weighted sum of the errors.
func (e *pathErrors) meanSquare(weights [values]float64) (sum float64) {
	for a := range values {
		for b := range values {
			sum += weights[a] * weights[b] * e[a][b]
		}
	}
	return sum
}

// deviations carries the errors over to a user's units. A delay is the one at the first sample, and an axis of length 1 gives NaN.
func (c *Channel) deviations(errors linalg.Matrix) []match.Deviation {
	g := c.grid
	all := make([]match.Deviation, len(c.paths))
	for p, path := range c.paths {
		own := ofPath(errors, p)
		along := func(length int, weights [values]float64) float64 {
			if length == 1 {
				return math.NaN()
			}
			return math.Sqrt(own.meanSquare(weights))
		}
		eodByV, aodByU, aodByV := crb.AngleSlopes(g, path)
		middleTones := g.OffsetHz(g.Subcarriers/2) / g.SpacingHz
		all[p] = match.Deviation{
			EODDeg:    along(g.Rows, [values]float64{rowTurn: eodByV}),
			AODDeg:    along(g.Cols, [values]float64{colTurn: aodByU, rowTurn: aodByV}),
			DelayNs:   1e9 * along(g.Subcarriers, [values]float64{toneTurn: 1, toneRate: -g.LastTimeS()}) / g.SpacingHz,
			DopplerHz: along(g.Samples, [values]float64{sampleTurn: 1 / g.IntervalS, toneRate: -middleTones}),
		}
	}
	return all
}
