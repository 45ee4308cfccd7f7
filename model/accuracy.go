package model

import (
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/match"
	"github.com/mdmp-explorer/mdmp/internal/source"
)

// Deviation is a size of error for each of a path's values.
type Deviation struct{ EODDeg, AODDeg, DelayNs, DopplerHz float64 }

// ErrorShare divides a prediction's error among its causes. The parts sum to 1.
type ErrorShare struct {
	Angles  float64 `json:"angles"`
	Delay   float64 `json:"delay"` // with its drift
	Doppler float64 `json:"doppler"`
	// Other is the rest: missed and false paths, the gains, and any noise in held-out samples.
	Other float64 `json:"other"`
}

// Pair ties a true path to its estimate, by index.
// A missed path has no Estimate and a false one no Truth: those are −1.
type Pair struct{ Truth, Estimate int }

func (p Pair) complete() bool { return match.Pair(p).IsComplete() }

func publicPairs(pairs []match.Pair) []Pair {
	public := make([]Pair, len(pairs))
	for i, pair := range pairs {
		public[i] = Pair(pair)
	}
	return public
}

// shareError divides the energy of the error at the instants among its causes.
func (t *target) shareError(f fit, instants []source.Instant, wrongEnergy float64) *ErrorShare {
	var timesS []float64
	for _, at := range instants {
		timesS = append(timesS, t.Grid.LastTimeS()+at.DelayMs/1e3)
	}
	loss := match.LossOf(t.Grid, t.Paths, f.estimates, f.nearest, timesS)
	explained := loss.Angles + loss.Delay + loss.Doppler
	other := max(0, wrongEnergy/float64(t.Grid.SampleSize())-explained)
	total := explained + other
	if !(total > 0) || math.IsInf(total, 0) {
		return &ErrorShare{Other: 1}
	}
	return &ErrorShare{Angles: loss.Angles / total, Delay: loss.Delay / total, Doppler: loss.Doppler / total, Other: other / total}
}
