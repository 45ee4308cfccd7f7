// Package check holds the sanity checks of an estimator, on channels whose answer is known.
package check

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/channelgen"
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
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

// Check is one measurement and its limit.
type Check struct {
	Name, Unit string
	AtMost     float64
	Measure    func(context.Context, Subject) (float64, error)
}

// Passes reports whether a measured value is within the limit. NaN is not.
func (c Check) Passes(measured float64) bool { return measured <= c.AtMost }

var noNoise = math.Inf(1)

// All returns the checks. They run at the paper's size, on seeds from 1 up.
func All() []Check {
	return []Check{
		{"exact recovery without noise: worst NMSE", "dB", -150, worst(3, 6, noNoise, trial.nmseDB)},
		{"error falls 10 dB per 10 dB of SNR: off by", "dB", 1.5, slope},
		{"number of paths, 1 to 10 at 20 dB: wrong in", "of 10", 0, wrongOrders},
		{"pure noise: most paths found", "", 0, worst(6, 0, 0, func(t trial) float64 { return float64(len(t.estimate.Paths)) })},
		{"pairing at 20 dB: worst Doppler error", "Hz", 5, worst(4, 6, 20, pathError(func(estimate, truth csi.Path) float64 {
			return math.Abs(estimate.DopplerHz - truth.DopplerHz)
		}))},
		{"drift without noise: worst error", "ns/s", 1e-3, worst(3, 6, noNoise, pathError(func(estimate, truth csi.Path) float64 {
			return math.Abs(estimate.Drift-truth.Drift) * 1e9
		}))},
		{linalg.Kernels() + " against portable kernels: relative gap", "", 1e-12, func(_ context.Context, s Subject) (float64, error) { return s.KernelGap(), nil }},
	}
}

// Scenario returns a check of a user's scenario: the median error of its worst method, over seeds from its own up.
func Scenario(s model.Scenario, trials int, maxNMSEDB float64) Check {
	name := fmt.Sprintf("scenario %s: median NMSE of %d", s.Name, trials)
	return Check{name, "dB", maxNMSEDB, func(ctx context.Context, _ Subject) (float64, error) {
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
					return 0, fmt.Errorf("%s", o.Unscored)
				}
				scores[m] = append(scores[m], o.NMSEDB)
			}
		}
		highest := math.Inf(-1)
		for _, list := range scores {
			highest = max(highest, stats.Median(list))
		}
		return highest, nil
	}}
}

type trial struct {
	truth             []csi.Path
	estimate          *mdmpcore.Result
	predicted, actual []complex128
}

func (t trial) nmseDB() float64 {
	miss := 0.0
	for i, z := range t.actual {
		miss += linalg.Abs2(t.predicted[i] - z)
	}
	return 10 * math.Log10(miss/linalg.Energy(t.actual))
}

// measure runs one trial per entry of paths, on seeds from 1 up.
func measure(ctx context.Context, s Subject, paths []int, snrDB float64, of func(trial) float64) ([]float64, error) {
	const speedKmh, csiDelayS = 120, 16e-3
	g := model.Default().Grid()
	return work.Map(ctx, len(paths), func(i int) (float64, error) {
		seed := uint64(i + 1)
		t := trial{truth: channelgen.Paths(channelgen.Sparse(seed, paths[i]), g, channelgen.Motion{SpeedKmh: speedKmh, HeadingDeg: channelgen.HeadingDeg(seed)})}
		h, err := channelgen.Sample(ctx, g, t.truth, snrDB, seed)
		if err != nil {
			return 0, err
		}
		if t.estimate, err = s.Estimate(ctx, h); err != nil {
			return 0, err
		}
		if t.predicted, err = t.estimate.Predict(ctx, csiDelayS); err != nil {
			return 0, err
		}
		t.actual, err = (&mdmpcore.Result{Grid: g, Paths: t.truth}).Predict(ctx, csiDelayS)
		return of(t), err
	})
}

func worst(trials, paths int, snrDB float64, of func(trial) float64) func(context.Context, Subject) (float64, error) {
	return func(ctx context.Context, s Subject) (float64, error) {
		values, err := measure(ctx, s, slices.Repeat([]int{paths}, trials), snrDB, of)
		if err != nil {
			return 0, err
		}
		return slices.Max(values), nil
	}
}

// pathError returns the largest error of any true path's estimate, which is the one nearest in delay.
func pathError(between func(estimate, truth csi.Path) float64) func(trial) float64 {
	return func(t trial) (largest float64) {
		for _, truth := range t.truth {
			nearest, miss := math.Inf(1), math.Inf(1)
			for _, estimate := range t.estimate.Paths {
				if gap := math.Abs(estimate.DelayS - truth.DelayS); gap < nearest {
					nearest, miss = gap, between(estimate, truth)
				}
			}
			largest = max(largest, miss)
		}
		return largest
	}
}

func slope(ctx context.Context, s Subject) (float64, error) {
	var medians [2]float64
	for i, snrDB := range []float64{10, 30} {
		values, err := measure(ctx, s, slices.Repeat([]int{6}, 5), snrDB, trial.nmseDB)
		if err != nil {
			return 0, err
		}
		medians[i] = stats.Median(values)
	}
	return math.Abs((medians[0]-medians[1])/2 - 10), nil
}

func wrongOrders(ctx context.Context, s Subject) (wrong float64, err error) {
	misses, err := measure(ctx, s, []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}, 20, func(t trial) float64 {
		return min(1, math.Abs(float64(len(t.estimate.Paths)-len(t.truth))))
	})
	for _, miss := range misses {
		wrong += miss
	}
	return wrong, err
}
