package stats

import "math"

const (
	// UsefulDB is the error under which a prediction is of use: above it a result is poor, and is not trusted.
	UsefulDB = -10
	// ExtremeDB is past float64's precision. Levels are kept within ± this, so that every figure is finite.
	ExtremeDB = 340
)

// Decibels converts a ratio of powers. NaN, the error of a prediction that has blown up, gives the highest level.
func Decibels(ratio float64) float64 {
	if math.IsNaN(ratio) {
		return ExtremeDB
	}
	return max(-ExtremeDB, min(ExtremeDB, 10*math.Log10(ratio)))
}

// PowerRatio is the inverse of Decibels.
func PowerRatio(decibels float64) float64 {
	return math.Pow(10, decibels/10)
}
