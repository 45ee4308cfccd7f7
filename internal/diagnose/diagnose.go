// Package diagnose says in one sentence why a prediction is poor, and which knob
// helps. It works after the fact, and unlike the estimators it may look at the truth.
package diagnose

import (
	"fmt"
	"math"

	"github.com/mdmp-explorer/mdmp/internal/linalg"
	"github.com/mdmp-explorer/mdmp/internal/method"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/model"
)

// PoorDB is the error above which a prediction counts as poor.
const PoorDB = -10

// Cause is a reason for a poor result.
type Cause int

// The causes.
const (
	Healthy Cause = iota
	SmallPencil
	WrongOrder
	BelowNoise
	Unresolved
	DopplerAlias
	DelayAlias
	Pairing
	WrongDrift
	FarAhead
	causes
)

// Diagnosis is a cause and its sentence, which is "" for Healthy.
type Diagnosis struct {
	Cause    Cause
	Sentence string
}

// Explain diagnoses one outcome. Aliasing is named even when the prediction survives it, since the estimates do not.
func Explain(r *model.Result, o model.Outcome) Diagnosis {
	if len(r.Truth) == 0 || o.Unscored != "" {
		return Diagnosis{}
	}
	e := examination{r: r, o: o, g: r.Scenario.Grid()}
	poor := o.NMSEDB > PoorDB
	switch {
	case o.Estimate == nil && poor && o.Method != method.None:
		return Diagnosis{FarAhead, method.Named(o.Method).Title + " predicts step by step, and its error builds up: lower the CSI delay or the speed, or raise the SNR."}
	case o.Estimate == nil || e.g.Samples == 1:
		return Diagnosis{}
	case poor && o.BrokenLimit != "":
		return Diagnosis{SmallPencil, o.BrokenLimit}
	}
	e.examine()
	cause := Healthy
	switch {
	case poor:
		for c := range causes {
			if e.blame[c] > e.blame[cause] {
				cause = c
			}
		}
	case e.count[DopplerAlias] > 0:
		cause = DopplerAlias
	case e.count[DelayAlias] > 0:
		cause = DelayAlias
	}
	return Diagnosis{cause, e.sentence(cause)}
}

// examination shares the error out among the causes, path by path.
type examination struct {
	r     *model.Result
	o     model.Outcome
	g     csi.Grid
	blame [causes]float64 // as a share of the channel's power
	count [causes]int     // of paths
}

func (e *examination) charge(cause Cause, share float64) {
	e.blame[cause] += share
	e.count[cause]++
}

// turnedAway returns the error, over a path's power, that a phase error of that many cycles causes.
func turnedAway(cycles float64) float64 { return min(2, math.Pow(2*math.Pi*cycles, 2)) }

func (e *examination) examine() {
	s := e.r.Scenario
	aheadS := e.g.LastTimeS()/2 + s.CSIDelayMs()/1e3 // from the middle of the history, where the gains are fitted
	options, drifting := s.Options(), !s.Motion().FixedDelays
	wrongDrift := drifting && options.Drift == mdmpcore.DriftOff || !drifting && options.Drift == mdmpcore.DriftDoppler
	bandHz := float64(e.g.Subcarriers-1) * e.g.SpacingHz
	e.blame[FarAhead] = 1e-9 // what is left when nothing else is to blame
	if options.Order > 0 && (options.Order < len(e.r.Truth) && len(e.o.Paths) == e.o.Found() || options.Order > 2*len(e.r.Truth)) {
		e.charge(WrongOrder, 10)
	}
	for _, pair := range e.o.Pairs {
		if pair.Truth < 0 {
			continue
		}
		p := e.r.Truth[pair.Truth]
		power := math.Pow(10, p.PowerDB/10)
		crowded, folded, sharesBeam := e.neighbours(pair.Truth)
		if p.Aliased.Delay {
			e.count[DelayAlias]++
		}
		if wrongDrift {
			e.charge(WrongDrift, power*turnedAway(bandHz/math.Sqrt(12)*p.DopplerHz/e.g.CarrierHz*aheadS))
		}
		lost, missHz := power, 0.0
		if pair.Estimate >= 0 {
			missHz = math.Abs(e.o.Paths[pair.Estimate].DopplerHz - p.DopplerHz)
			lost *= turnedAway(missHz * aheadS)
		}
		switch {
		case p.Aliased.Doppler && missHz > 0.5/e.g.IntervalS:
			e.charge(DopplerAlias, lost)
		case folded:
			e.blame[DelayAlias] += lost
		case crowded:
			e.charge(Unresolved, lost)
		case pair.Estimate < 0:
			e.charge(BelowNoise, lost)
		case sharesBeam && e.o.Method == method.MDMP && missHz*aheadS > 0.25:
			e.charge(Pairing, lost)
		default:
			e.charge(FarAhead, lost)
		}
	}
}

// neighbours reports whether another true path lies within half a resolution cell: in angle
// and delay, in those only because one delay is folded, or in angle alone.
func (e *examination) neighbours(index int) (crowded, folded, sharesBeam bool) {
	const radians = math.Pi / 180
	cycles := func(p model.Path) (u, v float64) {
		return e.g.ColSpacing * math.Cos(p.EODDeg*radians) * math.Sin(p.AODDeg*radians), e.g.RowSpacing * math.Sin(p.EODDeg*radians)
	}
	near := func(difference float64, length int) bool {
		return math.Abs(linalg.Wrap(difference))*float64(length) < 0.5
	}
	p := e.r.Truth[index]
	u, v := cycles(p)
	for i, other := range e.r.Truth {
		if otherU, otherV := cycles(other); i != index && near(u-otherU, e.g.Cols) && near(v-otherV, e.g.Rows) {
			sharesBeam = true
			if near((p.DelayNs-other.DelayNs)*1e-9*e.g.SpacingHz, e.g.Subcarriers) {
				crowded, folded = true, folded || p.Aliased.Delay != other.Aliased.Delay
			}
		}
	}
	return crowded, folded, sharesBeam
}

func (e *examination) sentence(cause Cause) string {
	paths := fmt.Sprintf("%d of %d paths", e.count[cause], len(e.r.Truth))
	switch cause {
	case WrongOrder:
		return fmt.Sprintf("The order is fixed at %d, but the channel has %d paths: set Order to auto.", e.r.Scenario.Options().Order, len(e.r.Truth))
	case BelowNoise:
		return "The singular values of " + paths + " are below the noise: raise the SNR, or add antennas or subcarriers."
	case Unresolved:
		return "Unresolved rays: " + paths + " share a beam and a delay, and merge; raise the SNR, add rows and columns, or lower the CSI delay."
	case DopplerAlias:
		return fmt.Sprintf("The Doppler of %s is past the sampling limit of ±%.0f Hz, and aliases: lower the speed or the interval.", paths, 0.5/e.g.IntervalS)
	case DelayAlias:
		return fmt.Sprintf("The delay of %s is past the unambiguous range of %.0f ns, and folds back: lower the spacing.", paths, 1e9/e.g.SpacingHz)
	case Pairing:
		return "Ambiguous pairing: " + paths + " share a direction with another and took the wrong Doppler; add rows or columns, or raise the SNR."
	case WrongDrift:
		return "The estimator's drift does not match how the delays move: set Drift to measured."
	case FarAhead:
		return "The Dopplers are too rough to carry this far ahead: raise the SNR or the samples, bring Q towards half of them, or lower the CSI delay."
	}
	return ""
}
