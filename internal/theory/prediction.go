package theory

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// The values by which the estimator describes a path. Errors in them turn its phase, in cycles, by
//
//	col·colTurn + row·rowTurn + sample·sampleTurn + (subcarrier − middle one)·(toneTurn + toneRate·seconds after the last sample)
//
// A matrix over them has a block of rows for each, with a row for each path.
const (
	colTurn = iota
	rowTurn
	toneTurn
	toneRate
	sampleTurn
	values
)

// sensitivity is the phase that a unit error in one value adds to a sample: offset + slope·position along an axis.
type sensitivity struct {
	offset, slope float64
	axis          int
}

func sensitivities(g csi.Grid, timeS float64) (all [values]sensitivity) {
	middleTone := float64(g.Subcarriers/2) - float64(g.Subcarriers-1)/2
	afterLastS := timeS - g.LastTimeS()
	all[colTurn] = sensitivity{slope: 1, axis: colAxis}
	all[rowTurn] = sensitivity{slope: 1, axis: rowAxis}
	all[toneTurn] = sensitivity{offset: -middleTone, slope: 1}
	all[toneRate] = sensitivity{offset: -middleTone * afterLastS, slope: afterLastS}
	all[sampleTurn] = sensitivity{offset: (timeS - g.LastTimeS()/2) / g.IntervalS}
	return all
}

// onSecond is the inner product of two paths, with the second multiplied by this phase.
func (s sensitivity) onSecond(o overlap, firstRamp int) complex128 {
	return linalg.Scaled(s.offset, o.with(firstRamp, noRamp)) + linalg.Scaled(s.slope, o.with(firstRamp, s.axis))
}

// onBoth multiplies the first path by this phase, and the second by the other.
func (s sensitivity) onBoth(o overlap, other sensitivity) complex128 {
	return linalg.Scaled(s.offset, other.onSecond(o, noRamp)) + linalg.Scaled(s.slope, other.onSecond(o, s.axis))
}

// products are inner products over some samples, of the paths at unit gain and of their changes with each value.
type products struct {
	paths        linalg.CMatrix // AᴴA
	pathsChanges linalg.CMatrix // AᴴJ
	changes      linalg.CMatrix // JᴴJ; empty where it is not needed
}

func newProducts(count int) products {
	return products{paths: linalg.NewC(count, count), pathsChanges: linalg.NewC(count, values*count)}
}

// add takes in the sample at a time. The changes lack their common factor of j2π.
func (sum products) add(g csi.Grid, paths []csi.Path, timeS float64) {
	count := len(paths)
	shape := linalg.Shape{g.Subcarriers, g.Rows, g.Cols}
	turning, phases := inSample(g, paths, timeS)
	phaseOf := sensitivities(g, timeS)
	for q := range paths {
		for p := range paths {
			o := overlapOf(turning[p], turning[q], shape)
			between := cmplx.Conj(phases[p]) * phases[q]
			sum.paths.Col(q)[p] += between * o.with(noRamp, noRamp)
			for second, phase := range phaseOf {
				sum.pathsChanges.Col(second*count + q)[p] += between * phase.onSecond(o, noRamp)
				for first := 0; first < values && sum.changes.Data != nil; first++ {
					sum.changes.Col(second*count + q)[first*count+p] += between * phaseOf[first].onBoth(o, phase)
				}
			}
		}
	}
}

// energy returns the channel's over those samples, summed over the ports.
func (sum products) energy(gains [][]complex128) (energy float64) {
	for _, port := range gains {
		for q := range port {
			for p, product := range sum.paths.Col(q) {
				energy += real(cmplx.Conj(port[p]) * product * port[q])
			}
		}
	}
	return energy
}

// prediction says what errors cost at one CSI delay, as shares of the channel's energy.
type prediction struct {
	timeS float64
	// cost is the quadratic form of the errors in the values. It allows for the gains, which are fitted
	// to the whole history and so make up for what they can. That is what ties close paths together.
	cost linalg.Matrix
	// ofGains is what the noise in the gains themselves costs.
	ofGains float64
}

// predict forms the change of the prediction, J − A·X, where X = (AᴴA)⁻¹·AᴴJ over the history is that of the gains.
func (c *Channel) predict(ctx context.Context, csiDelayS float64) prediction {
	count := len(c.paths)
	ahead := prediction{timeS: c.grid.LastTimeS() + csiDelayS, cost: linalg.New(values*count, values*count)}
	there := newProducts(count)
	there.changes = linalg.NewC(values*count, values*count)
	there.add(c.grid, c.paths, ahead.timeS)
	energy := there.energy(c.gains)

	refit := linalg.SolveHermitian(ctx, c.history.paths, 0, c.history.pathsChanges)
	mixed := linalg.CAdjointMul(ctx, refit, there.pathsChanges)
	refitted := linalg.CAdjointMul(ctx, refit, linalg.CMul(ctx, there.paths, refit))
	for col := range ahead.cost.Cols {
		for row := range ahead.cost.Rows {
			atUnitGain := there.changes.At(row, col) - mixed.At(row, col) - cmplx.Conj(mixed.At(col, row)) + refitted.At(row, col)
			for _, port := range c.gains {
				product := cmplx.Conj(port[row%count]) * atUnitGain * port[col%count]
				ahead.cost.Col(col)[row] += 4 * math.Pi * math.Pi * real(product) / energy
			}
		}
	}

	spread := linalg.SolveHermitian(ctx, c.history.paths, 0, there.paths)
	for p := range count {
		ahead.ofGains += float64(len(c.gains)) * c.noisePower * real(spread.At(p, p)) / energy
	}
	return ahead
}

// errorRatio returns the expected NMSE, as a ratio, for the mean products of the errors.
func (ahead prediction) errorRatio(g csi.Grid, errors linalg.Matrix) float64 {
	count := errors.Rows / values
	levelling := make([]float64, count)
	for p := range levelling {
		levelling[p] = levelOff(ahead.phaseVariance(g, ofPath(errors, p)))
	}
	ratio := ahead.ofGains
	for col := range errors.Cols {
		costs := ahead.cost.Col(col)
		for row, product := range errors.Col(col) {
			ratio += costs[row] * product * levelling[row%count] * levelling[col%count]
		}
	}
	return ratio
}

// phaseVariance is that of a path's predicted phase in radians², as far as it grows with the CSI delay.
func (ahead prediction) phaseVariance(g csi.Grid, errors pathErrors) float64 {
	tones := float64(g.Subcarriers)
	phaseOf := sensitivities(g, ahead.timeS)
	ofDoppler := errors.meanSquare([values]float64{sampleTurn: phaseOf[sampleTurn].offset})
	ofDelay := errors.meanSquare([values]float64{toneTurn: 1, toneRate: phaseOf[toneRate].slope})
	return 4 * math.Pi * math.Pi * (ofDoppler + ofDelay*(tones*tones-1)/12)
}

// levelOff shrinks a path's errors so that first order gives what a Gaussian phase error of that variance really costs:
// 2·(1 − e^(−variance/2)) of the path's power, which is never over twice that power.
func levelOff(variance float64) float64 {
	if variance <= 0 {
		return 1
	}
	return math.Sqrt(-2 * math.Expm1(-variance/2) / variance)
}
