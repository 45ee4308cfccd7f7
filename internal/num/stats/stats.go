// Package stats summarises trials, and converts levels.
package stats

import (
	"math"
	"slices"
)

// Quantile interpolates between the sorted values. It is NaN if there are none.
func Quantile(values []float64, share float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	sorted := slices.Sorted(slices.Values(values))
	at := share * float64(len(sorted)-1)
	below := math.Floor(at)
	lower := sorted[int(below)]
	upper := sorted[int(math.Ceil(at))]
	return lower + (at-below)*(upper-lower)
}

// Median is the middle value, or NaN if there are none.
func Median(values []float64) float64 { return Quantile(values, 0.5) }

// Isotonic returns the sequence that never falls and is nearest to the values, by pooling adjacent violators.
func Isotonic(values []float64) []float64 {
	type run struct {
		sum   float64
		count int
	}
	mean := func(r run) float64 { return r.sum / float64(r.count) }
	var runs []run
	for _, value := range values {
		newest := run{value, 1}
		for len(runs) > 0 && mean(runs[len(runs)-1]) > mean(newest) {
			before := runs[len(runs)-1]
			runs = runs[:len(runs)-1]
			newest = run{before.sum + newest.sum, before.count + newest.count}
		}
		runs = append(runs, newest)
	}
	var fitted []float64
	for _, r := range runs {
		fitted = append(fitted, slices.Repeat([]float64{mean(r)}, r.count)...)
	}
	return fitted
}
