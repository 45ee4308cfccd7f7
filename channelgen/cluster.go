package channelgen

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mdmp-explorer/mdmp/internal/num/stats"
)

// RaysPerCluster is the number of rays that share a cluster's delay.
const RaysPerCluster = 20

// rayOffsets is half of TR 38.901 Table 7.5-3; each is used with both signs.
var rayOffsets = [RaysPerCluster / 2]float64{
	0.0447, 0.1413, 0.2492, 0.3715, 0.5129, 0.6797, 0.8844, 1.1481, 1.5195, 2.1551,
}

// angles holds one value in degrees for each of a ray's four angles.
type angles [4]float64

const (
	aod = iota
	aoa
	eod
	eoa
)

type cluster struct {
	powerDB, delayS float64
	centre          angles
}

func (c cluster) ray(rng *rand.Rand, offset angles, shareDB float64) Ray {
	return Ray{
		PowerDB: c.powerDB + shareDB, PhaseDeg: uniform(rng, -180, 180), DelayS: c.delayS,
		AODDeg: c.centre[aod] + offset[aod], EODDeg: c.centre[eod] + offset[eod],
		AOADeg: c.centre[aoa] + offset[aoa], EOADeg: c.centre[eoa] + offset[eoa],
	}
}

// expand gives each cluster its rays, with the four angles coupled by random permutations.
func expand(rng *rand.Rand, direct, clusters []cluster, within angles) []Ray {
	var rays []Ray
	for _, c := range direct {
		rays = append(rays, c.ray(rng, angles{}, 0))
	}
	for _, c := range clusters {
		var offsets [RaysPerCluster]angles
		for axis, spread := range within {
			for i, pick := range rng.Perm(RaysPerCluster) {
				offsets[i][axis] = spread * rayOffsets[pick/2] * float64(1-pick%2*2)
			}
		}
		for _, offset := range offsets {
			rays = append(rays, c.ray(rng, offset, -10*math.Log10(RaysPerCluster)))
		}
	}
	return rays
}

// The paper's Section V. It gives no spreads within a cluster, so those are CDL-A's.
const (
	paperDelaySpreadS = 616e-9
	// directShare is the line of sight's part of the power. The paper gives none;
	// a larger one would leave its stated spreads out of reach.
	directShare = 0.3
)

var (
	paperSpreads    = angles{aod: 87.1, eod: 56.4, aoa: 102.1, eoa: 65.3}
	paperLOSSpreads = angles{aod: 47.9, eod: 82.9, aoa: 89.9, eoa: 84.6}
	paperWithin     = angles{aod: 5, eod: 3, aoa: 11, eoa: 3}
)

// Clustered draws the paper's channel: clusters of 20 rays (the paper has 9) with
// the delays and powers of 3GPP's urban macro cell, scaled to the paper's delay
// and angle spreads. With lineOfSight, a direct ray comes first.
func Clustered(seed uint64, count int, lineOfSight bool) []Ray {
	if count < 1 {
		return nil
	}
	// One cluster can take so much of the power that no angles give the spreads.
	// Then the delays and powers are drawn again.
	const draws, closeEnoughDeg = 20, 2
	rng := stream(seed, rayStream)
	best, bestMiss := drawClusters(rng, count, lineOfSight)
	for try := 1; try < draws && bestMiss > closeEnoughDeg; try++ {
		if clusters, miss := drawClusters(rng, count, lineOfSight); miss < bestMiss {
			best = clusters
			bestMiss = miss
		}
	}
	direct := len(best) - count
	return expand(rng, best[:direct], best[direct:], paperWithin)
}

// drawClusters returns the clusters, after the direct ray if there is one, and the
// most by which an angle's spread misses the paper's.
func drawClusters(rng *rand.Rand, count int, lineOfSight bool) (clusters []cluster, missDeg float64) {
	const delayScaling, shadowingDB = 2.3, 3
	delays := make([]float64, count)
	powers := make([]float64, count)
	for i := range delays {
		delays[i] = delayScaling * rng.ExpFloat64()
	}
	slices.Sort(delays)
	total := 0.0
	for i := count - 1; i >= 0; i-- {
		delays[i] -= delays[0]
		decay := math.Exp(-delays[i] * (delayScaling - 1) / delayScaling)
		shadowing := stats.PowerRatio(shadowingDB * rng.NormFloat64())
		powers[i] = decay * shadowing
		total += powers[i]
	}
	spreads := paperSpreads
	if lineOfSight {
		spreads = paperLOSSpreads
		delays = slices.Insert(delays, 0, 0)
		powers = slices.Insert(powers, 0, total*directShare/(1-directShare))
	}
	clusters = make([]cluster, len(delays))
	spread := math.Sqrt(stat.PopVariance(delays, powers))
	for i := range clusters {
		clusters[i].powerDB = 10 * math.Log10(powers[i])
		if spread > 0 {
			clusters[i].delayS = delays[i] * paperDelaySpreadS / spread
		}
	}
	for axis, wanted := range spreads {
		betweenClusters := math.Sqrt(wanted*wanted - paperWithin[axis]*paperWithin[axis])
		centres, miss := drawCentres(rng, powers, betweenClusters)
		for i, centre := range centres {
			clusters[i].centre[axis] = centre
		}
		missDeg = max(missDeg, miss)
	}
	return clusters, missDeg
}

// drawCentres draws Gaussian angles with the wanted spread, many times over, and
// keeps the draw whose power-weighted circular spread comes nearest to it. An
// elevation past ±90° is a direction behind the panel.
func drawCentres(rng *rand.Rand, powers []float64, wantedDeg float64) (best []float64, missDeg float64) {
	const draws, closeEnoughDeg = 400, 0.5
	bestMiss := math.Inf(1)
	centres := make([]float64, len(powers))
	for try := 0; try < draws && bestMiss > closeEnoughDeg; try++ {
		for i := range centres {
			centres[i] = math.Remainder(wantedDeg*rng.NormFloat64(), 360)
		}
		if miss := math.Abs(circularSpreadDeg(centres, powers) - wantedDeg); best == nil || miss < bestMiss {
			best = slices.Clone(centres)
			bestMiss = miss
		}
	}
	return best, bestMiss
}

// circularSpreadDeg is √(−2·ln|Σ p·e^(jα)| / Σ p), from TR 38.901 Annex A.
func circularSpreadDeg(anglesDeg, powers []float64) float64 {
	var sum complex128
	total := 0.0
	for i, angle := range anglesDeg {
		sum += cmplx.Rect(powers[i], angle*radians)
		total += powers[i]
	}
	return math.Sqrt(max(0, -2*math.Log(cmplx.Abs(sum)/total))) / radians
}
