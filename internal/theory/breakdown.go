package theory

import (
	"fmt"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
)

// leastMarginDB is the margin that the theory needs. The estimator's threshold for a path lies up to 5 dB over
// the margin's zero, so with less a path is often lost. With more, the theory is withheld where it is right.
const leastMarginDB = 6

// mostNeglected is the share of a variance that the theory may leave out, which is a tenth of an RMS error.
const mostNeglected = 0.2

// Breakdown says, in a sentence, why the theory does not hold.
type Breakdown string

func (b Breakdown) Error() string { return string(b) }

const (
	tooLarge Breakdown = "The theory is not worked out for so many paths on so large a grid."
	aliased  Breakdown = "There is no theory where a Doppler aliases: the error then depends on whether the drift undoes that."
	shared   Breakdown = "There is no theory for two subcarriers, where the two algorithms share too much of their noise."
)

// check fails unless the first order describes a pencil. One that counts the paths needs more margin if few
// singular values are left to show the noise, since its threshold then allows for their being small by chance.
func (s scatter) check(algorithm int, countsPaths bool) error {
	const (
		hidden = "There is no theory at these sizes: Algorithm %d cannot tell the weakest path from the others and the noise."
		low    = "There is no theory at these sizes: Algorithm %d has the weakest path %.1f dB over the noise, and needs %.1f."
		rough  = "There is no theory at these sizes: Algorithm %d averages too little noise, so its errors are larger than first order."
		sigmas = 3.7 // that the threshold allows
	)
	neededDB := float64(leastMarginDB)
	if countsPaths {
		neededDB += stats.Decibels(math.E) * sigmas * math.Sqrt(2/float64(s.spare))
	}
	switch {
	case !(s.marginDB > 0 && neededDB < math.Inf(1)):
		return Breakdown(fmt.Sprintf(hidden, algorithm))
	case s.marginDB < neededDB:
		return Breakdown(fmt.Sprintf(low, algorithm, math.Floor(10*s.marginDB)/10, neededDB))
	case s.neglected > mostNeglected:
		return Breakdown(fmt.Sprintf(rough, algorithm))
	}
	return nil
}

// checkPairing fails if Algorithm 3 may give a path another's Doppler, as it does when their angles change places.
func (c *Channel) checkPairing(covariances ...linalg.Matrix) error {
	// At four deviations that happens once in 30,000 draws. At three, the rare draws outweigh an NMSE of −30 dB.
	const leastDeviations = 4
	count := len(c.paths)
	for q, second := range c.paths {
		for p, first := range c.paths[:q] {
			var gap [axes]float64
			if c.grid.Rows > 1 {
				gap[rowAxis] = linalg.Wrap(second.V - first.V)
			}
			if c.grid.Cols > 1 {
				gap[colAxis] = linalg.Wrap(second.U - first.U)
			}
			squared := gap[rowAxis]*gap[rowAxis] + gap[colAxis]*gap[colAxis]
			// This is the variance of the estimated gap along the true one, times squared.
			variance := 0.0
			for _, covariance := range covariances {
				for a := rowAxis; a < axes; a++ {
					for b := rowAxis; b < axes; b++ {
						part := block(covariance, count, a, b)
						variance += gap[a] * gap[b] * (part.At(p, p) + part.At(q, q) - part.At(p, q) - part.At(q, p))
					}
				}
			}
			if squared <= leastDeviations*math.Sqrt(variance) {
				const doubt = "There is no theory here: paths %d and %d are so close in angle that they may exchange Dopplers."
				return Breakdown(fmt.Sprintf(doubt, p+1, q+1))
			}
		}
	}
	return nil
}
