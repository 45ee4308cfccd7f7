package check

import (
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/resolution"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// The errors under which an estimate counts as exact. What is left is rounding, which differs between processors.
const (
	exactDB     = -150
	exactHz     = 1e-6
	exactNsPerS = 1e-3
)

var noiseless = channel{paths: 6, snrDB: math.Inf(1)}

// Standard returns the checks that suit any estimator. They run at the paper's size, on seeds from 1 up.
func Standard(subject *Subject) []Check {
	checks := []Check{
		{
			ID: "exact", Name: "exact recovery without noise: worst NMSE", Unit: "dB", AtMost: exactDB,
			measure: worst(noiseless.seeds(3), nmseDB), scale: nmseScale,
		},
		{
			ID: "slope", Name: "error falls 10 dB per 10 dB of SNR: off by", Unit: "dB", AtMost: 1.5,
			measure: slope, scale: nmseScale,
		},
		{
			ID: "order", Name: "number of paths, 1 to 10 at 20 dB: wrong in", Unit: "of 10", AtMost: 0,
			measure: wrongOrders, scale: countScale,
		},
		{
			ID: "noise", Name: "pure noise: most paths found", AtMost: 0,
			measure: worst(channel{}.seeds(6), pathsFound), scale: countScale,
		},
		{
			ID: "pairing", Name: "pairing at 20 dB: worst Doppler error", Unit: "Hz", AtMost: 5,
			measure: worst(channel{paths: 6, snrDB: 20}.seeds(4), dopplerErrorHz), scale: errorScale(exactHz),
		},
		{
			ID: "drift", Name: "drift without noise: worst error", Unit: "ns/s", AtMost: exactNsPerS,
			measure: worst(noiseless.seeds(3), driftErrorNsPerS), scale: errorScale(exactNsPerS),
		},
		{
			ID: "kernels", Name: linalg.Kernels() + " against portable kernels: relative gap", AtMost: 1e-12,
			measure: kernelGap, scale: countScale,
		},
	}
	for i := range checks {
		checks[i].Subject = subject
	}
	return checks
}

func worst(channels []channel, f figure) func(context.Context, *Subject) (measurement, error) {
	return func(ctx context.Context, s *Subject) (measurement, error) {
		draws, err := s.draw(ctx, channels, f)
		if err != nil {
			return measurement{}, err
		}
		return measurement{slices.Max(draws), draws}, nil
	}
}

func slope(ctx context.Context, s *Subject) (measurement, error) {
	const seeds = 5
	channels := slices.Concat(channel{paths: 6, snrDB: 10}.seeds(seeds), channel{paths: 6, snrDB: 30}.seeds(seeds))
	draws, err := s.draw(ctx, channels, nmseDB)
	if err != nil {
		return measurement{}, err
	}
	fallPer10DB := (stats.Median(draws[:seeds]) - stats.Median(draws[seeds:])) / 2
	return measurement{math.Abs(fallPer10DB - 10), draws}, nil
}

func wrongOrders(ctx context.Context, s *Subject) (m measurement, err error) {
	channels := channel{snrDB: 20}.seeds(10)
	for i := range channels {
		channels[i].paths = i + 1
	}
	m.draws, err = s.draw(ctx, channels, pathsMiscounted)
	for _, miscounted := range m.draws {
		m.value += min(miscounted, 1)
	}
	return m, err
}

func kernelGap(_ context.Context, s *Subject) (measurement, error) {
	if s.Method.IsOutside {
		return measurement{}, inapplicable("it does not use them")
	}
	gap := s.kernelGap()
	return measurement{gap, []float64{gap}}, nil
}

// figure is a number that a trial gives.
type figure struct {
	needsPaths bool
	of         func(trial) (float64, error)
}

var (
	nmseDB = figure{of: func(t trial) (float64, error) { return t.miss.Decibels(), nil }}

	pathsFound = figure{true, func(t trial) (float64, error) { return float64(len(t.found)), nil }}

	pathsMiscounted = figure{true, func(t trial) (float64, error) {
		return math.Abs(float64(len(t.found) - len(t.truth))), nil
	}}

	dopplerErrorHz = figure{true, func(t trial) (float64, error) {
		return t.largestError(func(p csi.Path) float64 { return p.DopplerHz }), nil
	}}

	driftErrorNsPerS = figure{true, func(t trial) (float64, error) {
		if len(t.found) > 0 && !slices.ContainsFunc(t.found, func(p csi.Path) bool { return p.Drift != 0 }) {
			return 0, inapplicable("it gives no drift")
		}
		return 1e9 * t.largestError(func(p csi.Path) float64 { return p.Drift }), nil
	}}
)

// largestError returns the largest error in a value of any true path's estimate, which is the one nearest in delay.
func (t trial) largestError(value func(csi.Path) float64) (largest float64) {
	for _, truth := range t.truth {
		nearest := math.Inf(1)
		miss := math.Inf(1)
		for _, estimate := range t.found {
			if gap := resolution.Between(t.grid, truth, estimate).Delay; gap < nearest {
				nearest = gap
				miss = math.Abs(value(estimate) - value(truth))
			}
		}
		largest = max(largest, miss)
	}
	return largest
}
