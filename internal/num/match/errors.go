package match

import (
	"math"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/wave"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Deviation is a size of error for each of a path's values. As an alias, it can be assigned to and from model's.
type Deviation = struct{ EODDeg, AODDeg, DelayNs, DopplerHz float64 }

// Value is one of a path's four values.
type Value int

// The values, in the order of the tables.
const (
	AOD Value = iota
	EOD
	Delay
	Doppler
)

// Values lists them all.
var Values = []Value{AOD, EOD, Delay, Doppler}

// Of returns the value's part of a deviation.
func (v Value) Of(d Deviation) float64 {
	return [...]float64{AOD: d.AODDeg, EOD: d.EODDeg, Delay: d.DelayNs, Doppler: d.DopplerHz}[v]
}

// Key names the value and its unit in JSON and CSV.
func (v Value) Key() string {
	return [...]string{AOD: "aod_deg", EOD: "eod_deg", Delay: "delay_ns", Doppler: "doppler_hz"}[v]
}

// DeviationOf works out each part in the same way.
func DeviationOf(part func(Value) float64) Deviation {
	return Deviation{EODDeg: part(EOD), AODDeg: part(AOD), DelayNs: part(Delay), DopplerHz: part(Doppler)}
}

// Unknown is NaN in every part.
var Unknown = DeviationOf(func(Value) float64 { return math.NaN() })

// RootMeanSquare returns nil for an empty list.
func RootMeanSquare(list []Deviation) *Deviation {
	if len(list) == 0 {
		return nil
	}
	rms := DeviationOf(func(v Value) float64 {
		sum := 0.0
		for _, d := range list {
			sum += v.Of(d) * v.Of(d)
		}
		return math.Sqrt(sum / float64(len(list)))
	})
	return &rms
}

// RMSError is over the paths that were found, or nil if there are none.
func RMSError(g csi.Grid, truth, estimates []csi.Path, pairs []Pair) *Deviation {
	var errors []Deviation
	for _, pair := range pairs {
		if pair.IsComplete() {
			errors = append(errors, ErrorOf(g, truth[pair.Truth], estimates[pair.Estimate]))
		}
	}
	return RootMeanSquare(errors)
}

// ErrorOf measures an estimate against the truth as the panel sees it. Angles and delays go the short way round.
func ErrorOf(g csi.Grid, truth, estimate csi.Path) Deviation {
	truth = Folded(g, truth)
	estimate.U = beside(truth.U, estimate.U)
	estimate.V = beside(truth.V, estimate.V)
	trueEOD, trueAOD := truth.AnglesDeg(g)
	estimatedEOD, estimatedAOD := estimate.AnglesDeg(g)
	delayCycles := linalg.Wrap((estimate.DelayS - truth.DelayS) * g.SpacingHz)
	return Deviation{
		EODDeg:    estimatedEOD - trueEOD,
		AODDeg:    estimatedAOD - trueAOD,
		DelayNs:   delayCycles / g.SpacingHz * 1e9,
		DopplerHz: estimate.DopplerHz - truth.DopplerHz,
	}
}

// beside returns a spatial frequency as far from the true one as the estimate is, but never across the
// edge at half a cycle, where the least step would jump to the other side of the panel.
func beside(trueCycles, estimatedCycles float64) float64 {
	centre := linalg.Wrap(trueCycles)
	step := linalg.Wrap(estimatedCycles - trueCycles)
	if math.Abs(centre+step) > 0.5 {
		return centre - step
	}
	return centre + step
}

// Folded returns a true path as a perfect estimator would give it.
func Folded(g csi.Grid, p csi.Path) csi.Path {
	if g.Rows == 1 {
		p.V = 0
	}
	if g.Cols == 1 {
		p.U = 0
	}
	p.DelayS = wave.DelayFromCycles(g, wave.DelayCycles(g, p.DelayS))
	if g.Subcarriers == 1 {
		p.DelayS = 0
	}
	return p
}
