package mdmpcore

import (
	"math"
	"slices"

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
// returns for each of a its partner in b, or linalg.Unassigned. The cost is a square
// for near misses, as suits small errors, and levels off so that one wild
// estimate does not push the rest along.
func match(a, b []frequency, first int) []int {
	const nearMiss = 0.001
	return linalg.Assign(len(a), len(b), func(i, j int) float64 {
		d := apart(a[i], b[j], first) / nearMiss
		return math.Log1p(d * d)
	})
}

// pairByAngle solves (78): it gives each path a Doppler, and no drift yet.
// Where Algorithm 2 found fewer paths, one left over shares the Doppler of the nearest.
func pairByAngle(byDelay, byDoppler []frequency) []motion {
	motions := slices.Repeat([]motion{{drift: math.NaN()}}, len(byDelay))
	if len(byDoppler) == 0 {
		return motions
	}
	for i, j := range match(byDelay, byDoppler, rowAxis) {
		if j == linalg.Unassigned {
			j = nearestInAngle(byDelay[i], byDoppler)
		}
		motions[i].partner = j
		motions[i].dopplerCycles = byDoppler[j][longAxis]
		motions[i].dopplerMiss = apart(byDelay[i], byDoppler[j], rowAxis)
	}
	return motions
}

func nearestInAngle(path frequency, others []frequency) int {
	nearest := 0
	for i, other := range others {
		if apart(path, other, rowAxis) < apart(path, others[nearest], rowAxis) {
			nearest = i
		}
	}
	return nearest
}

// countAmbiguous counts the paths that could as well have taken another's Doppler:
// the two are no farther apart in angle than the pencils disagree.
func countAmbiguous(paths []frequency, motions []motion) int {
	const (
		sameDirectionCycles = 1e-7
		sameDopplerCycles   = 1e-3
		missMargin          = 1.5
	)
	ambiguous := 0
	for i, path := range paths {
		for k, other := range paths {
			doubt := sameDirectionCycles + missMargin*(motions[i].dopplerMiss+motions[k].dopplerMiss)
			dopplerGap := math.Abs(linalg.Wrap(motions[i].dopplerCycles - motions[k].dopplerCycles))
			if dopplerGap > sameDopplerCycles && apart(path, other, rowAxis) < doubt {
				ambiguous++
				break
			}
		}
	}
	return ambiguous
}
