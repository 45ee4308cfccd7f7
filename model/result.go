package model

import (
	"fmt"
	"time"

	"github.com/mdmp-explorer/mdmp/mdmpcore"
)

// Result is a scenario that has been run. Results share memory, and must not be changed.
type Result struct {
	Scenario Scenario
	Truth    []Path    // strongest first
	Outcomes []Outcome // one per method, in the scenario's order
	// NoPrediction is the outcome of using the last sample as it is.
	NoPrediction Outcome
	Bound        Bound
	Warnings     []string
	// Angles and DelayDoppler are set by Run for a recording, to stand in for the truth.
	Angles, DelayDoppler *Spectrum
}

// Spectrum is power as DB[y][x], in dB from its peak: over azimuth and elevation in degrees, or over delay in ns and Doppler in Hz.
type Spectrum struct {
	X, Y []float64
	DB   [][]float64
}

// Outcome is what one method made of the CSI.
type Outcome struct {
	Method string
	// NMSEDB is the prediction's error over the true channel's energy, at the scenario's
	// CSI delay, or over all the held-out samples if there are any.
	// With no paths at all, it is the expected error against a fresh sample of noise.
	NMSEDB float64
	// Unscored, if not "", says why there is no NMSEDB.
	Unscored string
	// BrokenLimit, if not "", names the inequality that the pencil breaks.
	BrokenLimit string
	// Elapsed is the time from the CSI to the fitted model.
	Elapsed time.Duration
	Curve   Curve

	// The rest is set by the methods that find paths. The joint estimator has no singular values,
	// and Runner.Predict gives its prediction, which is better than that of its paths alone.
	Estimate *mdmpcore.Result
	Paths    []Path
	Pairs    []Pair
}

// Curve is the prediction error over the CSI delay.
type Curve struct{ DelayMs, NMSEDB []float64 }

// Found returns how many true paths have an estimate.
func (o Outcome) Found() (count int) {
	for _, pair := range o.Pairs {
		if pair.Truth >= 0 && pair.Estimate >= 0 {
			count++
		}
	}
	return count
}

// warn collects what the outcomes say, after the first broken inequality.
func (r *Result) warn() {
	seen := map[string]bool{"": true}
	add := func(sentence string) {
		if !seen[sentence] {
			r.Warnings, seen[sentence] = append(r.Warnings, sentence), true
		}
	}
	if recording := r.Scenario.source.recording; recording != nil {
		for _, warning := range recording.Warnings {
			add(warning)
		}
	}
	for _, o := range r.Outcomes {
		add(o.BrokenLimit)
		if o.Unscored != "" {
			add(o.Unscored + ".")
		}
		if o.Estimate != nil {
			for _, note := range o.Estimate.Notes {
				add(note)
			}
		}
	}
}

// brokenLimit names the inequality of (39) or (67) that falls shortest of the paths, if any does.
func brokenLimit(s Scenario, paths int) string {
	worst := mdmpcore.Limit{Paths: paths}
	for _, limit := range s.Options().Pencil.Limits(s.Grid()) {
		if limit.Paths < worst.Paths {
			worst = limit
		}
	}
	if worst.Paths == paths {
		return ""
	}
	cure := "raise " + worst.Grow
	if worst.Grow == "" {
		cure = "lower L, R or " + []string{"K", "Q"}[worst.Algorithm-1] + " to leave more shifts"
	}
	return fmt.Sprintf("The pencil is too small for %d paths: %s ≥ P is broken, as %d < %d; %s.", paths, worst.Formula, worst.Paths, paths, cure)
}
