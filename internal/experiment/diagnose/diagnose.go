// Package diagnose says in one sentence why a prediction is poor, and which knob
// helps. It works after the fact, and unlike the estimators it may look at the truth.
package diagnose

import (
	"fmt"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/model"
)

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
	Uncalibrated
	PhaseNoise
	LostSamples
	causes
)

// Diagnosis is a cause and its sentence, which is "" for Healthy.
type Diagnosis struct {
	Cause    Cause
	Sentence string
}

// Explain diagnoses one outcome. Aliasing is named even when the prediction survives it, since the estimates do not.
func Explain(r *model.Result, o model.Outcome) Diagnosis {
	if !r.Scenario.Has(param.Channel) {
		return explainRecording(r, o)
	}
	if len(r.Truth) == 0 || o.Unscored != "" {
		return Diagnosis{}
	}
	e := examination{r: r, o: o, g: r.Scenario.Grid()}
	poor := o.NMSEDB > stats.UsefulDB
	if method.Named(o.Method).IsOutside && poor { // nothing is known of how it works
		const advice = "%s does not predict this channel: `mdmp check --estimator %[1]s` looks for the classic mistakes."
		return Diagnosis{FarAhead, fmt.Sprintf(advice, o.Method)}
	}
	if diagnosis, found := explainReceiver(r.Scenario, o); found && o.BrokenLimit == "" {
		return diagnosis
	}
	switch {
	case o.Estimate == nil && poor && o.Method != method.None:
		return e.withoutPaths()
	case o.Estimate == nil || e.g.Samples == 1:
		return Diagnosis{}
	case poor && o.BrokenLimit != "":
		return Diagnosis{SmallPencil, e.pencilSentence()}
	}
	e.examine()
	cause := Healthy
	switch {
	case poor:
		for c := range FarAhead {
			if e.blame[c] > e.blame[cause] {
				cause = c
			}
		}
		// A cause that spoils the prediction by itself comes first: a shorter delay would not cure it.
		if e.blame[cause] < min(e.blame[FarAhead], stats.PowerRatio(stats.UsefulDB)) {
			cause = FarAhead
		}
	case e.count[DopplerAlias] > 0:
		cause = DopplerAlias
	case e.count[DelayAlias] > 0:
		cause = DelayAlias
	}
	return Diagnosis{cause, e.sentence(cause)}
}

// explainRecording has no truth to look at, only the scores on the held-out samples.
func explainRecording(r *model.Result, o model.Outcome) Diagnosis {
	// Below exactDB a prediction is as good as any use needs, even if a static channel lets its last sample do better.
	const exactDB = -40
	// Above halfDB a prediction is of little use, even if it beats the last sample. A lower level would blame
	// the method for the noise of ordinary recordings.
	const halfDB = -3
	explained := len(r.Scenario.Warnings()) > 0
	if o.Unscored != "" || o.Method == method.None || explained || o.NMSEDB < exactDB {
		return Diagnosis{}
	}
	title := method.Named(o.Method).Title
	const remedies = "Try a shorter history (--time-range), or another method."
	beaten := o.NMSEDB > min(0, r.NoPrediction.NMSEDB)
	switch {
	case beaten && o.NMSEDB <= stats.UsefulDB:
		const slow = "This channel changes so slowly that repeating its last sample does better than "
		return Diagnosis{FarAhead, slow + title + "."}
	case beaten:
		return Diagnosis{FarAhead, title + " does not predict this data: its paths may merge or change. " + remedies}
	case o.NMSEDB > halfDB:
		const causes = " misses over half of this data: its paths may merge, change or be faint. "
		return Diagnosis{FarAhead, title + causes + remedies}
	}
	return Diagnosis{}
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
func turnedAway(cycles float64) float64 { return min(2, 4*math.Pi*math.Pi*cycles*cycles) }

// aheadS is the time to the prediction from the middle of the history, where the gains are fitted.
func (e *examination) aheadS() float64 { return e.g.LastTimeS()/2 + e.r.Scenario.CSIDelayMs()/1e3 }

// driftError returns the error, as a share of the channel's power, of leaving out a path's drift.
func (e *examination) driftError(p model.Path) float64 {
	rmsOffsetHz := float64(e.g.Subcarriers-1) * e.g.SpacingHz / math.Sqrt(12)
	return stats.PowerRatio(p.PowerDB) * turnedAway(rmsOffsetHz*p.DopplerHz/e.g.CarrierHz*e.aheadS())
}

// withoutPaths explains a poor result of a method that gives no paths to examine.
func (e *examination) withoutPaths() Diagnosis {
	m := method.Named(e.o.Method)
	remedies := either(e.lessDelay(), "lower the speed", e.moreSNR())
	if !m.WholeSteps {
		return Diagnosis{FarAhead, m.Title + " predicts poorly, and gives no paths that would show why: " + remedies}
	}
	// PAD follows a path that drifts within its bin, so the drift is to blame only where it is ruinous by itself.
	const ruinous = 0.5
	drift := 0.0
	for _, p := range e.r.Truth {
		drift += e.driftError(p)
	}
	if m.Name == method.PAD && drift > ruinous && !e.r.Scenario.Motion().FixedDelays {
		return Diagnosis{WrongDrift, "On so wide a band the paths drift out of PAD's delay bins: " +
			either("use fewer subcarriers", e.lessDelay(), "try mdmp")}
	}
	return Diagnosis{FarAhead, m.Title + " predicts step by step, and its error builds up: " + remedies}
}

func (e *examination) examine() {
	s := e.r.Scenario
	options := s.Options()
	drifting := !s.Motion().FixedDelays
	wrongDrift := drifting && options.Drift == mdmpcore.DriftOff || !drifting && options.Drift == mdmpcore.DriftDoppler
	e.blame[FarAhead] = 1e-9 // what is left when nothing else is to blame
	if options.Order > 0 {
		e.examineOrder(options.Order)
	}
	allFound := !slices.ContainsFunc(e.o.Nearest, func(pair model.Pair) bool { return pair.Estimate < 0 })
	unused := e.o.Estimate.UnusedPaths
	for _, pair := range e.o.Nearest {
		p := e.r.Truth[pair.Truth]
		power := stats.PowerRatio(p.PowerDB)
		crowded, folded, sharesBeam := e.neighbours(pair.Truth)
		if p.Aliased.Delay {
			e.count[DelayAlias]++
		}
		if wrongDrift {
			e.charge(WrongDrift, e.driftError(p))
		}
		lost := power
		missHz := 0.0
		swapped := false
		if pair.Estimate >= 0 {
			missHz = math.Abs(e.o.Paths[pair.Estimate].DopplerHz - p.DopplerHz)
			lost *= turnedAway(missHz * e.aheadS())
			swapped = sharesBeam && e.hasPencil() && e.tookAnothersDoppler(pair)
		}
		switch {
		case p.Aliased.Doppler && missHz > 0.5/e.g.IntervalS:
			e.charge(DopplerAlias, lost)
		case folded:
			e.blame[DelayAlias] += lost
		case crowded && (!swapped || !allFound):
			e.charge(Unresolved, lost)
		case pair.Estimate < 0 && unused > 0: // it was seen, but its Doppler spoiled the backtest
			unused--
			e.charge(whyUnused(sharesBeam), lost)
		case pair.Estimate < 0 && e.moreSNR() == "": // with no noise to hide in, it merged with another
			e.charge(Unresolved, lost)
		case pair.Estimate < 0:
			e.charge(BelowNoise, lost)
		case swapped:
			e.charge(Pairing, lost)
		default:
			e.charge(FarAhead, lost)
		}
	}
}

func whyUnused(sharesBeam bool) Cause {
	if sharesBeam {
		return Pairing
	}
	return FarAhead
}

// examineOrder blames a fixed order for the paths above the noise that it leaves out,
// or for the power of those it invents.
func (e *examination) examineOrder(order int) {
	const decisive = 10 // a share of the power that no other cause reaches
	singularDB := e.o.Estimate.SingularDB
	seesMore := order < len(singularDB) && singularDB[order] > e.o.Estimate.ThresholdDB
	isFull := len(singularDB) == 0 && len(e.o.Paths) == order // for a method that has no singular values
	if order < len(e.r.Truth) && (seesMore || isFull) {
		e.charge(WrongOrder, decisive)
	}
	invented := e.o.Paths[min(len(e.o.Paths), len(e.r.Truth)):]
	for _, p := range invented {
		e.charge(WrongOrder, stats.PowerRatio(p.PowerDB))
	}
}

// tookAnothersDoppler reports whether an estimate's Doppler is nearer to that of another true path than to its own.
func (e *examination) tookAnothersDoppler(pair model.Pair) bool {
	miss := func(p model.Path) float64 {
		return math.Abs(linalg.Wrap((e.o.Paths[pair.Estimate].DopplerHz - p.DopplerHz) * e.g.IntervalS))
	}
	own := miss(e.r.Truth[pair.Truth])
	return slices.ContainsFunc(e.r.Truth, func(other model.Path) bool { return miss(other) < own/2 })
}

// neighbours reports whether another true path lies within half a resolution cell: in angle
// and delay, in those only because one delay is folded, or in angle alone.
func (e *examination) neighbours(index int) (crowded, folded, sharesBeam bool) {
	p := e.r.Truth[index]
	for i, other := range e.r.Truth {
		apart := p.OffsetFrom(other, e.g)
		if i == index || !apart.SameBeam() {
			continue
		}
		sharesBeam = true
		if apart.SamePlace() {
			crowded = true
			folded = folded || p.Aliased.Delay != other.Aliased.Delay
		}
	}
	return crowded, folded, sharesBeam
}

func (e *examination) hasPencil() bool { return method.Named(e.o.Method).HasConditions() }
