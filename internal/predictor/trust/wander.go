package trust

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/predictor/backtest"
)

// wander returns the variance, in rad² a second, of a random walk of the common phase such as an oscillator makes.
//
// A few held samples can stay near the prediction by luck while such a walk goes on. But the whole of a sample
// measures its phase so exactly that the walk's single steps show. noiseRad2 is the variance that noise gives a phase.
func wander(misses []backtest.Miss, noiseRad2 float64) float64 {
	const (
		leastSteps = 3
		byChance   = 4 // times its mean, the variance that noise alone seldom gives a few steps
	)
	if len(misses) <= leastSteps {
		return 0
	}
	var rates, stepsS []float64
	for i, m := range misses[1:] {
		stepS := m.CSIDelayS - misses[i].CSIDelayS
		rates = append(rates, 2*math.Pi*linalg.Wrap(m.TurnCycles-misses[i].TurnCycles)/stepS)
		stepsS = append(stepsS, stepS)
	}
	steady := stat.Mean(rates, stepsS) // a wrong Doppler, which the errors themselves show
	var excessRad2, spanS float64
	for i, stepS := range stepsS {
		strayRad := (rates[i] - steady) * stepS
		excessRad2 += strayRad*strayRad - byChance*2*noiseRad2
		spanS += stepS
	}
	return max(0, excessRad2/spanS)
}
