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
	return sorted[int(below)] + (at-below)*(sorted[int(math.Ceil(at))]-sorted[int(below)])
}

// Median is the middle value, or NaN if there are none.
func Median(values []float64) float64 { return Quantile(values, 0.5) }
