package source

import (
	"context"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/observed"
	"github.com/mdmp-explorer/mdmp/internal/num/score"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/receiver/align"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// Instant is a CSI delay at which a prediction is scored.
type Instant struct {
	DelayMs float64
	// Sample is the held-out sample there, or nil where the true paths give the channel.
	Sample *csi.Tensor
}

// Score is how good a prediction is at one instant, or at several together.
type Score struct {
	score.Miss
	DelayMs float64 // of the last instant
	// The SGCS is summed over the instants that hold a channel.
	sumSGCS  float64
	instants int
}

// Pool adds scores up, so that each counts by its energy in the NMSE, and alike in the SGCS.
func Pool(scores []Score) (total Score) {
	for _, one := range scores {
		total.Miss = total.Plus(one.Miss)
		total.DelayMs = one.DelayMs
		total.sumSGCS += one.sumSGCS
		total.instants += one.instants
	}
	return total
}

// SGCS is the mean over the instants.
func (s Score) SGCS() float64 { return s.sumSGCS / float64(max(s.instants, 1)) }

var samplePool linalg.Pool[complex128]

// Actual writes the true channel at an instant.
func (s *Source) Actual(ctx context.Context, dst []complex128, at Instant) {
	if at.Sample != nil {
		copy(dst, at.Sample.Data)
		return
	}
	s.channel.At(ctx, dst, s.Grid.LastTimeS()+at.DelayMs/1e3)
	s.Chains.Apply(dst)
}

// Predicted writes a prediction as it is scored against the actual channel:
// without the entries that were not observed, and without an error in what the history has lost to aligning.
func (s *Source) Predicted(ctx context.Context, dst, actual []complex128, p method.Predictor, at Instant) {
	p.Predict(ctx, dst, at.DelayMs/1e3)
	if at.Sample != nil {
		observed.Blank(dst, at.Sample, 0)
	}
	align.Match(dst, actual, s.Grid, s.Align)
}

// Scores returns a predictor's score at each instant.
func (s *Source) Scores(ctx context.Context, p method.Predictor, instants []Instant) ([]Score, error) {
	return s.compareAll(ctx, p, instants, true)
}

// Misses returns a predictor's miss at each instant, in closed form where there is one.
func (s *Source) Misses(ctx context.Context, p method.Predictor, instants []Instant) ([]score.Miss, error) {
	if misses, solved := s.solveMisses(ctx, p, instants); solved {
		return misses, nil
	}
	scores, err := s.compareAll(ctx, p, instants, false)
	misses := make([]score.Miss, len(scores))
	for i, one := range scores {
		misses[i] = one.Miss
	}
	return misses, err
}

func (s *Source) compareAll(
	ctx context.Context, p method.Predictor, instants []Instant, withSGCS bool,
) ([]Score, error) {
	if len(instants) == 1 { // the cores then serve the one prediction
		return []Score{s.compare(ctx, p, instants[0], withSGCS)}, ctx.Err()
	}
	return work.Map(ctx, len(instants), func(i int) (Score, error) {
		return s.compare(work.Serial(ctx), p, instants[i], withSGCS), nil
	})
}

func (s *Source) compare(ctx context.Context, p method.Predictor, at Instant, withSGCS bool) (result Score) {
	predicted := samplePool.Get(s.Grid.SampleSize())
	defer samplePool.Put(predicted)
	if at.Sample == nil && len(s.Paths) == 0 {
		p.Predict(ctx, predicted, at.DelayMs/1e3)
		return s.compareWithNoise(predicted)
	}
	actual := samplePool.Get(len(predicted))
	defer samplePool.Put(actual)
	s.Actual(ctx, actual, at)
	s.Predicted(ctx, predicted, actual, p, at)
	result.Miss = score.Of(predicted, actual)
	result.DelayMs = at.DelayMs
	if withSGCS && result.Actual > 0 {
		result.sumSGCS = score.SGCS(predicted, actual, s.Grid.Antennas())
		result.instants = 1
	}
	return result
}

// compareWithNoise is the score to be expected when the next sample is fresh noise, of unit power.
func (s *Source) compareWithNoise(predicted []complex128) (result Score) {
	noise := float64(len(predicted))
	energy := linalg.Energy(predicted)
	result.Miss = score.Miss{Wrong: noise + energy, Actual: noise}
	result.instants = 1
	if energy > 0 {
		result.sumSGCS = 1 / float64(s.Grid.Antennas())
	}
	return result
}
