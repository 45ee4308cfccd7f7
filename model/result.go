package model

import (
	"cmp"
	"slices"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/source"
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
	// Theory is MDMP's. Run sets it where that is quick, and Runner.WithTheory otherwise.
	Theory   *Theory
	Warnings []string
	// Angles and DelayDoppler are set by Run for a recording, to stand in for the truth.
	Angles, DelayDoppler *Spectrum
}

// Spectrum is power as DB[y][x], in dB from its peak:
// over azimuth and elevation in degrees, or over delay in ns and Doppler in Hz.
type Spectrum struct {
	X, Y []float64
	DB   [][]float64
}

// Outcome is what one method made of the CSI.
type Outcome struct {
	Method string
	// NMSEDB is the prediction's error over the true channel's energy, at the scenario's
	// CSI delay, or over all the held-out samples if there are any.
	// It counts only the entries that were observed, and is blind to what the scenario aligns.
	// With no paths at all, it is the expected error against a fresh sample of noise.
	NMSEDB float64
	// SGCS is the squared generalised cosine similarity of the prediction and the truth across
	// the antennas, averaged over the subcarriers: 1 if the predicted beams are the true ones.
	SGCS float64
	// Unscored, if not "", says why there is no NMSEDB or SGCS.
	Unscored string
	// Err is the error of an Estimator that failed. It is then Unscored.
	Err error
	// BrokenLimit, if not "", names the condition that the pencil breaks.
	BrokenLimit string
	// Elapsed is the time from the CSI to the fitted model.
	Elapsed time.Duration
	Curve   Curve
	// Notes say, in sentences, what the method did to the data or could not estimate. They are among the Warnings.
	Notes []string

	// The rest is set by the methods that find paths. The joint estimator has no singular values,
	// and Runner.Predict gives its prediction, which is better than that of its paths alone.
	Estimate *mdmpcore.Result
	Paths    []Path
	// Pairs has each true path in turn, with its estimate if it was found, and then the false estimates.
	Pairs []Pair
	// Nearest has each true path in turn, with any estimate that lies within a resolution cell
	// of it in angle and delay. That may be no more than chance, or have another path's Doppler.
	Nearest []Pair
	// RMSE is the RMS error over the paths found, or nil if there are none.
	RMSE *Deviation
	// RMSEBound is the Cramér–Rao bound on RMSE, over the same paths. It is nil, or a value is 0, where there is none.
	RMSEBound *Deviation
	// ErrorShare is nil without true paths or without a score.
	ErrorShare *ErrorShare

	lacksTruth bool // it is Unscored since nothing was given to score on
	steps      []source.Score
}

// Steps gives mdmp's own code the score at each held-out sample, or else at the CSI delay.
func (o Outcome) Steps() []source.Score { return o.steps }

// Curve is the prediction error over the CSI delay.
type Curve struct{ DelayMs, NMSEDB []float64 }

// Found returns how many true paths have an estimate that is nearer than chance would put it.
func (o Outcome) Found() (count int) {
	for _, pair := range o.Pairs {
		if pair.complete() {
			count++
		}
	}
	return count
}

// WithNoPrediction returns the Outcomes, followed by NoPrediction unless that method is among them.
func (r *Result) WithNoPrediction() []Outcome {
	if slices.ContainsFunc(r.Outcomes, func(o Outcome) bool { return o.Method == method.None }) {
		return r.Outcomes
	}
	return append(slices.Clip(r.Outcomes), r.NoPrediction)
}

// Err returns the error of the first Estimator that failed, or nil.
func (r *Result) Err() (err error) {
	for _, o := range r.Outcomes {
		err = cmp.Or(err, o.Err)
	}
	return err
}

// Faults returns the Warnings, without the one that only says that no samples were held out to score on.
func (r *Result) Faults() []string { return r.sentences(false) }

func (r *Result) warn() { r.Warnings = r.sentences(true) }

// sentences collects what the recording and the outcomes say, each sentence once.
func (r *Result) sentences(withNoTruth bool) (said []string) {
	sentences := r.Scenario.Warnings()
	for _, o := range r.Outcomes {
		sentences = append(sentences, o.BrokenLimit)
		if o.Unscored != "" && (withNoTruth || !o.lacksTruth) {
			sentences = append(sentences, o.Unscored+".")
		}
		sentences = append(sentences, o.Notes...)
	}
	for _, sentence := range sentences {
		if sentence != "" && !slices.Contains(said, sentence) {
			said = append(said, sentence)
		}
	}
	return said
}
