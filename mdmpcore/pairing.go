package mdmpcore

import (
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/assign"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
)

// apart returns the distance in cycles between two paths, round the circle, over the axes from first on.
func apart(a, b frequency, first int) float64 {
	sum := 0.0
	for axis := first; axis < len(a); axis++ {
		d := linalg.Wrap(a[axis] - b[axis])
		sum += d * d
	}
	return math.Sqrt(sum)
}

// match pairs two lists of paths one to one over the axes from first on, and
// returns for each of a its partner in b, or assign.None. The cost is a square
// for near misses, as suits small errors, and levels off so that one wild
// estimate does not push the rest along.
func match(a, b []frequency, first int) []int {
	const nearMiss = 0.001
	return assign.Cheapest(len(a), len(b), func(i, j int) float64 {
		d := apart(a[i], b[j], first) / nearMiss
		return math.Log1p(d * d)
	})
}

// pairByAngle solves (78): it returns each path's Doppler in cycles per sample.
// Where Algorithm 2 found fewer paths, one left over shares the Doppler of the
// nearest. ambiguous counts the paths that could as well have taken another's Doppler.
func pairByAngle(byDelay, byDoppler []frequency) (cycles []float64, ambiguous int) {
	cycles = make([]float64, len(byDelay))
	if len(byDoppler) == 0 {
		return cycles, 0
	}
	misses := make([]float64, len(byDelay))
	for i, j := range match(byDelay, byDoppler, rowAxis) {
		if j == assign.None {
			j = 0
			for k, other := range byDoppler {
				if apart(byDelay[i], other, rowAxis) < apart(byDelay[i], byDoppler[j], rowAxis) {
					j = k
				}
			}
		}
		cycles[i], misses[i] = byDoppler[j][longAxis], apart(byDelay[i], byDoppler[j], rowAxis)
	}
	const sameDirection, sameDoppler, margin = 1e-7, 1e-3, 1.5
	for i, path := range byDelay {
		for k, other := range byDelay {
			if apart(path, other, rowAxis) < sameDirection+margin*(misses[i]+misses[k]) &&
				math.Abs(linalg.Wrap(cycles[i]-cycles[k])) > sameDoppler {
				ambiguous++
				break
			}
		}
	}
	return cycles, ambiguous
}
