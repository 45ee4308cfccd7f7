// Package score measures how far a predicted sample is from the actual one. Every error that mdmp reports comes from it.
package score

import (
	"github.com/mdmp-explorer/mdmp/internal/num/linalg"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
)

// Miss is how far a prediction is from the channel, in one sample or summed over several.
type Miss struct {
	// Wrong and Actual are the energies of the error and of the channel.
	Wrong, Actual float64
}

var differencePool linalg.Pool[complex128]

// Of compares two samples, and changes neither.
func Of(predicted, actual []complex128) Miss {
	difference := differencePool.Get(len(actual))
	defer differencePool.Put(difference)
	copy(difference, predicted)
	linalg.Axpy(-1, linalg.Floats(actual), linalg.Floats(difference))
	return Miss{Wrong: linalg.Energy(difference), Actual: linalg.Energy(actual)}
}

// Plus pools two misses, so that each counts by its energy.
func (m Miss) Plus(other Miss) Miss {
	return Miss{Wrong: m.Wrong + other.Wrong, Actual: m.Actual + other.Actual}
}

// Ratio returns the NMSE: the error's energy over the channel's. It is NaN for the zero Miss.
func (m Miss) Ratio() float64 { return m.Wrong / m.Actual }

// Decibels returns the NMSE in dB, which is always finite.
func (m Miss) Decibels() float64 { return stats.Decibels(m.Ratio()) }
