package diagnose

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
)

func (e *examination) sentence(cause Cause) string {
	paths := fmt.Sprintf("%d of %d paths", e.count[cause], len(e.r.Truth))
	switch cause {
	case WrongOrder:
		return fmt.Sprintf("The order is fixed at %d, but the channel has %d paths: set Order to auto.",
			e.r.Scenario.Options().Order, len(e.r.Truth))
	case BelowNoise:
		return paths + " are lost below the noise: raise the SNR, or add antennas or subcarriers."
	case Unresolved:
		if e.count[cause] >= channelgen.RaysPerCluster && e.moreSNR() != "" {
			return "Unresolved rays: " + paths + " merge in the noise; " + either(e.withinReach(), "set the SNR to inf")
		}
		return "Unresolved rays: " + paths + " lie too close in angle and delay, and merge; " +
			either(e.tryJoint(), e.moreSNR(), "add rows and columns", e.lessDelay())
	case DopplerAlias:
		return fmt.Sprintf("The Doppler of %s is past the sampling limit of ±%.0f Hz, and aliases: "+
			"lower the speed or the interval.", paths, 0.5/e.g.IntervalS)
	case DelayAlias:
		// It fits one row of 80, since the paper's own channel has it and a second row would hide the keys.
		const folds = "%s lie past the delay range of %.0f ns and fold: lower the spacing."
		return fmt.Sprintf(folds, paths, 1e9/e.g.SpacingHz)
	case Pairing:
		if e.g.Rows > 1 && e.g.Cols > 1 && e.sameDirection() {
			return "Ambiguous pairing: paths in the very same direction swap Dopplers on any panel; " +
				"try the joint method, or part their angles."
		}
		return "Ambiguous pairing: " + paths + " share a beam with another and took the wrong Doppler; " +
			either("add rows or columns", e.moreSNR())
	case WrongDrift:
		return "The estimator's drift does not match how the delays move: set Drift to measured."
	case FarAhead:
		return "The Dopplers are too inexact to predict this far ahead: " +
			either(e.moreSNR(), "add samples", e.betterQ(), e.lessDelay())
	}
	return ""
}

// either ends a sentence with the remedies. One that is "" cannot be followed, and is left out.
func either(remedies ...string) string {
	remedies = slices.DeleteFunc(remedies, func(remedy string) bool { return remedy == "" })
	if last := len(remedies) - 1; last > 0 {
		remedies[last] = "or " + remedies[last]
	}
	return strings.Join(remedies, ", ") + "."
}

func (e *examination) moreSNR() string {
	if math.IsInf(e.r.Scenario.Value(param.SNR), 1) {
		return ""
	}
	return "raise the SNR"
}

func (e *examination) tryJoint() string {
	if e.o.Method == method.Joint {
		return ""
	}
	return "try joint"
}

// withinReach is the remedy for noisy clusters. No finite SNR parts their rays, but a joint fit follows their sum for a
// cycle or so of the fastest Doppler.
func (e *examination) withinReach() string {
	const (
		reachCycles = 1.5 // much further, and the joint fit of the paper's channel is no longer of use
		stepMs      = 0.5
		lightKmh    = 299_792_458 * 3.6
	)
	s := e.r.Scenario
	fastestHz := s.Motion().SpeedKmh / lightKmh * e.g.CarrierHz
	reachMs := max(1, math.Round(1e3*reachCycles/fastestHz/stepMs)) * stepMs
	switch {
	case reachMs >= s.CSIDelayMs():
		return cmp.Or(e.tryJoint(), e.lessDelay())
	case e.tryJoint() == "":
		return fmt.Sprintf("lower the CSI delay to %g ms", reachMs)
	}
	return fmt.Sprintf("try joint at a CSI delay of %g ms", reachMs)
}

func (e *examination) lessDelay() string {
	if e.r.Scenario.CSIDelayMs() == 0 {
		return ""
	}
	return "lower the CSI delay"
}

func (e *examination) betterQ() string {
	half := mdmpcore.Pencil{}.Resolved(e.g).Q
	q := e.r.Scenario.Options().Pencil.Q
	isNearHalf := 2*q > half && 2*q <= 3*half
	if !e.hasPencil() || isNearHalf {
		return ""
	}
	return fmt.Sprintf("bring Q towards %d", half)
}

// sameDirection reports whether two true paths leave the panel at the same angles.
func (e *examination) sameDirection() bool {
	const sameDeg = 1e-6
	for i, p := range e.r.Truth {
		for _, other := range e.r.Truth[:i] {
			if math.Abs(p.EODDeg-other.EODDeg) < sameDeg && math.Abs(p.AODDeg-other.AODDeg) < sameDeg {
				return true
			}
		}
	}
	return false
}

// pencilSentence is the broken condition's own sentence, unless its remedy cannot be followed.
func (e *examination) pencilSentence() string {
	pencil := e.r.Scenario.Room()
	paths := pencil.Paths
	roomy, ok := pencil.Roomy()
	if !ok && paths > len(e.r.Truth) {
		return fmt.Sprintf("No pencil on this grid has room for an order of %d: set Order to auto.", paths)
	}
	if !ok {
		return fmt.Sprintf("No pencil on this grid has room for %d paths: "+
			"add samples, subcarriers or antennas, or keep fewer paths.", paths)
	}
	if pencil.CannotGrow() {
		return pencil.Sentence(fmt.Sprintf("L = %d, R = %d, K = %d and Q = %d would do", roomy.L, roomy.R, roomy.K, roomy.Q))
	}
	return pencil.Sentence(pencil.Cure())
}
