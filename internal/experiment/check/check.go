// Package check holds the sanity checks of an estimator, on channels whose answer is known.
package check

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/score"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/predictor/method"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
	"github.com/mdmp-explorer/mdmp/internal/source"
	"github.com/mdmp-explorer/mdmp/mdmpcore"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
	"github.com/mdmp-explorer/mdmp/model"
)

// Subject is what is checked.
type Subject struct {
	Estimate func(context.Context, *csi.Tensor) (*mdmpcore.Result, error)
	// KernelGap returns the largest relative difference between the kernels in use and the portable ones.
	KernelGap func() float64
}

// MDMP is the real estimator.
var MDMP = Subject{
	Estimate: func(ctx context.Context, h *csi.Tensor) (*mdmpcore.Result, error) {
		return mdmpcore.Estimate(ctx, h, mdmpcore.Options{})
	},
	KernelGap: linalg.KernelGap,
}

// Check is one measurement and the most that it may be.
type Check struct {
	Name, Unit string
	AtMost     float64
	Measure    func(context.Context, Subject) (float64, error)
}

// Passes reports whether a measured value is low enough. NaN is not.
func (c Check) Passes(measured float64) bool { return measured <= c.AtMost }

var noNoise = math.Inf(1)

// All returns the checks. They run at the paper's size, on seeds from 1 up.
func All() []Check {
	return []Check{
		{
			Name: "exact recovery without noise: worst NMSE", Unit: "dB", AtMost: -150,
			Measure: channels{count: 3, paths: 6, snrDB: noNoise}.worst(trial.nmseDB),
		},
		{
			Name: "error falls 10 dB per 10 dB of SNR: off by", Unit: "dB", AtMost: 1.5,
			Measure: slope,
		},
		{
			Name: "number of paths, 1 to 10 at 20 dB: wrong in", Unit: "of 10", AtMost: 0,
			Measure: wrongOrders,
		},
		{
			Name: "pure noise: most paths found", AtMost: 0,
			Measure: channels{count: 6, paths: 0, snrDB: 0}.worst(trial.pathsFound),
		},
		{
			Name: "pairing at 20 dB: worst Doppler error", Unit: "Hz", AtMost: 5,
			Measure: channels{count: 4, paths: 6, snrDB: 20}.worst(trial.dopplerErrorHz),
		},
		{
			Name: "drift without noise: worst error", Unit: "ns/s", AtMost: 1e-3,
			Measure: channels{count: 3, paths: 6, snrDB: noNoise}.worst(trial.driftErrorNsPerS),
		},
		{
			Name: linalg.Kernels() + " against portable kernels: relative gap", AtMost: 1e-12,
			Measure: func(_ context.Context, s Subject) (float64, error) { return s.KernelGap(), nil },
		},
	}
}

// Scenario returns a check of a user's scenario: the median error of its worst method, over seeds from its own up.
func Scenario(s model.Scenario, trials int, maxNMSEDB float64) Check {
	return Check{
		Name: fmt.Sprintf("scenario %s: median NMSE of %d", s.Name, trials), Unit: "dB", AtMost: maxNMSEDB,
		Measure: func(ctx context.Context, _ Subject) (float64, error) { return worstMedianDB(ctx, s, trials) },
	}
}

func worstMedianDB(ctx context.Context, s model.Scenario, trials int) (float64, error) {
	scores := make([][]float64, len(s.Methods()))
	for i := range trials {
		next, err := s.WithTrial(i)
		if err != nil {
			return 0, err
		}
		r, err := model.NewRunner(0).Score(ctx, next)
		if err != nil {
			return 0, err
		}
		for m, o := range r.Outcomes {
			if o.Unscored != "" {
				return 0, errors.New(o.Unscored)
			}
			scores[m] = append(scores[m], o.NMSEDB)
		}
	}
	highest := math.Inf(-1)
	for _, list := range scores {
		highest = max(highest, stats.Median(list))
	}
	return highest, nil
}

// trial is one estimate of a known channel.
type trial struct {
	truth    []csi.Path
	estimate *mdmpcore.Result
	miss     score.Miss
}

func (t trial) nmseDB() float64 { return t.miss.Decibels() }

func (t trial) pathsFound() float64 { return float64(len(t.estimate.Paths)) }

func (t trial) dopplerErrorHz() float64 {
	return t.largestError(func(p csi.Path) float64 { return p.DopplerHz })
}

func (t trial) driftErrorNsPerS() float64 {
	return 1e9 * t.largestError(func(p csi.Path) float64 { return p.Drift })
}

// largestError returns the largest error in a value of any true path's estimate, which is the one nearest in delay.
func (t trial) largestError(value func(csi.Path) float64) (largest float64) {
	for _, truth := range t.truth {
		nearestS := math.Inf(1)
		miss := math.Inf(1)
		for _, estimate := range t.estimate.Paths {
			if gapS := math.Abs(estimate.DelayS - truth.DelayS); gapS < nearestS {
				nearestS = gapS
				miss = math.Abs(value(estimate) - value(truth))
			}
		}
		largest = max(largest, miss)
	}
	return largest
}

// measure runs one trial per entry of paths, on seeds from 1 up.
func measure(ctx context.Context, s Subject, paths []int, snrDB float64, of func(trial) float64) ([]float64, error) {
	return work.Map(ctx, len(paths), func(i int) (float64, error) {
		t, err := runTrial(ctx, s, i+1, paths[i], snrDB)
		if err != nil {
			return 0, err
		}
		return of(t), nil
	})
}

// runTrial estimates the default scenario with that seed, number of paths and SNR.
func runTrial(ctx context.Context, s Subject, seed, paths int, snrDB float64) (t trial, err error) {
	scenario, err := model.Default().With(
		model.ParamOf(param.Seed).Setting(float64(seed)),
		model.ParamOf(param.Paths).Setting(float64(paths)),
		model.ParamOf(param.SNR).Setting(snrDB),
	)
	if err != nil {
		return t, err
	}
	generator, _ := scenario.Generator()
	link := generator.Source()
	h, err := link.History(ctx)
	if err != nil {
		return t, err
	}
	estimate, err := s.Estimate(ctx, h)
	if err != nil {
		return t, err
	}
	at := []source.Instant{{DelayMs: scenario.CSIDelayMs()}}
	scored, err := link.Scores(ctx, method.PathSum(estimate.Grid, estimate.Paths), at)
	return trial{truth: link.Paths, estimate: estimate, miss: source.Pool(scored).Miss}, err
}

// channels are a number of sparse channels that differ only in their seeds.
type channels struct {
	count, paths int
	snrDB        float64
}

func (c channels) measure(ctx context.Context, s Subject, of func(trial) float64) ([]float64, error) {
	return measure(ctx, s, slices.Repeat([]int{c.paths}, c.count), c.snrDB, of)
}

func (c channels) worst(of func(trial) float64) func(context.Context, Subject) (float64, error) {
	return func(ctx context.Context, s Subject) (float64, error) {
		values, err := c.measure(ctx, s, of)
		if err != nil {
			return 0, err
		}
		return slices.Max(values), nil
	}
}

func slope(ctx context.Context, s Subject) (float64, error) {
	var medians [2]float64
	for i, snrDB := range []float64{10, 30} {
		values, err := channels{count: 5, paths: 6, snrDB: snrDB}.measure(ctx, s, trial.nmseDB)
		if err != nil {
			return 0, err
		}
		medians[i] = stats.Median(values)
	}
	fallPer10DB := (medians[0] - medians[1]) / 2
	return math.Abs(fallPer10DB - 10), nil
}

func wrongOrders(ctx context.Context, s Subject) (wrong float64, err error) {
	const snrDB = 20
	paths := []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}
	found, err := measure(ctx, s, paths, snrDB, trial.pathsFound)
	for i, count := range found {
		if int(count) != paths[i] {
			wrong++
		}
	}
	return wrong, err
}
