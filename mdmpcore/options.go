package mdmpcore

import (
	"fmt"
	"math"

	"github.com/mdmp-explorer/mdmp/mdmpcore/csi"
)

// MaxOrder is the most paths that an estimator looks for.
const MaxOrder = 512

// Drift says how the rate of change of each delay is found.
type Drift int

// The ways to find the drift.
const (
	DriftMeasured Drift = iota // from the delays at the first and last samples, by (48)
	DriftDoppler               // as −Doppler/carrier, by (6), which saves one pencil
	DriftOff                   // delays are taken as fixed
)

// OrderRule says how the number of paths is found where it is not given.
type OrderRule int

// The ways to find the order.
const (
	// OrderByBacktest keeps the order whose paths, with gains fitted to the start of the history, best predict its end.
	// It is not in the paper, and agrees with the threshold wherever the threshold's paths explain the data.
	OrderByBacktest OrderRule = iota
	// OrderByThreshold counts the singular values above the noise, by (44). It suits only exact plane waves.
	OrderByThreshold
)

// Options are the estimator's settings. The zero value suits any grid.
type Options struct {
	Pencil Pencil
	Order  int // the number of paths, or 0 to find it from the data
	Drift  Drift
	// OrderRule says how an Order of 0 is found.
	OrderRule OrderRule
}

// Pencil holds the window sizes across columns (L), rows (R), subcarriers (K) and
// samples (Q). A size of 0 follows the grid.
type Pencil struct{ L, R, K, Q int }

// Resolved replaces each 0 by the share of its axis that the paper takes:
// 6 of 8 columns, 5 of 8 rows, and half the subcarriers and samples.
func (p Pencil) Resolved(g csi.Grid) Pencil {
	follow := func(size *int, length int, share float64) {
		if *size == 0 {
			*size = min(length, max(2, int(math.Round(share*float64(length)))))
		}
	}
	samples, _ := evenRun(g)
	follow(&p.L, g.Cols, 0.75)
	follow(&p.R, g.Rows, 0.625)
	follow(&p.K, g.Subcarriers, 0.5)
	follow(&p.Q, samples, 0.5)
	return p
}

// window is one of a pencil's sizes, with the length of its axis.
type window struct {
	name, lengthName string
	size, length     int
}

// Validate reports the first setting that does not fit a valid grid.
func (o Options) Validate(g csi.Grid) error {
	samples, _ := evenRun(g)
	p := o.Pencil.Resolved(g)
	for _, w := range []window{
		{"L", "columns", p.L, g.Cols},
		{"R", "rows", p.R, g.Rows},
		{"K", "subcarriers", p.K, g.Subcarriers},
		{"Q", "samples", p.Q, samples},
	} {
		if w.size < 1 || w.size > w.length {
			return fmt.Errorf("%s = %d does not fit: it must be from 1 to %d, the number of %s",
				w.name, w.size, w.length, w.lengthName)
		}
	}
	if o.Order < 0 || o.Order > MaxOrder {
		return fmt.Errorf("order = %d, but it must be from 1 to %d, or 0 to find it from the data", o.Order, MaxOrder)
	}
	if o.OrderRule < OrderByBacktest || o.OrderRule > OrderByThreshold {
		return fmt.Errorf("order rule %d is unknown", o.OrderRule)
	}
	if o.Drift < DriftMeasured || o.Drift > DriftOff {
		return fmt.Errorf("drift mode %d is unknown", o.Drift)
	}
	return nil
}

// evenRun returns the number of evenly spaced samples that end the grid, and their spacing.
func evenRun(g csi.Grid) (samples int, intervalS float64) {
	if g.TimesS == nil || g.Samples == 1 {
		return g.Samples, g.IntervalS
	}
	gap := func(back int) float64 { return g.TimeS(g.Samples-back) - g.TimeS(g.Samples-back-1) }
	samples = 2
	for samples < g.Samples && math.Abs(gap(samples)-gap(1)) < 1e-9*gap(1) {
		samples++
	}
	return samples, gap(1)
}

// Limit is one condition of (39) or (67): the pencil holds at most Paths paths.
type Limit struct {
	Algorithm int    // 1 for angles and delays, 2 for angles and Dopplers
	Formula   string // such as "L·R·(K−1)"
	Paths     int
	Grow      string // the window size to raise, or "" if the windows leave too few shifts
}

// Limits returns the conditions that apply on a grid. An axis of length 1 has
// none. The mirrored columns of (41) double the paper's last one.
func (p Pencil) Limits(g csi.Grid) []Limit { return p.PortLimits(g, 1) }

// PortLimits is Limits for several ports, each of which adds its columns to the pencil.
func (p Pencil) PortLimits(g csi.Grid, ports int) []Limit {
	p = p.Resolved(g)
	samples, _ := evenRun(g)
	var conditions []Limit
	if needsAlgorithm1(g) {
		conditions = p.conditions(g, ports, 1, window{"K", "Nf", p.K, g.Subcarriers})
	}
	if samples > 1 {
		conditions = append(conditions, p.conditions(g, ports, 2, window{"Q", "Ns", p.Q, samples})...)
	}
	return conditions
}

// conditions returns one algorithm's conditions, given its window along subcarriers or samples.
func (p Pencil) conditions(g csi.Grid, ports, algorithm int, long window) []Limit {
	var conditions []Limit
	if long.length > 1 {
		formula := "L·R·(" + long.name + "−1)"
		conditions = append(conditions, Limit{algorithm, formula, p.L * p.R * (long.size - 1), long.name})
	}
	if g.Rows > 1 {
		conditions = append(conditions, Limit{algorithm, "L·" + long.name + "·(R−1)", p.L * long.size * (p.R - 1), "R"})
	}
	if g.Cols > 1 {
		conditions = append(conditions, Limit{algorithm, "R·" + long.name + "·(L−1)", p.R * long.size * (p.L - 1), "L"})
	}
	shifts := (g.Cols - p.L + 1) * (g.Rows - p.R + 1) * (long.length - long.size + 1)
	formula := "2(Nh−L+1)(Nv−R+1)(" + long.lengthName + "−" + long.name + "+1)"
	if ports > 1 {
		formula += "·ports"
	}
	return append(conditions, Limit{algorithm, formula, 2 * shifts * ports, ""})
}

// needsAlgorithm1 is false for one subcarrier with a history, where Algorithm 2 sees all the data.
func needsAlgorithm1(g csi.Grid) bool { return g.Subcarriers > 1 || g.Samples == 1 }
