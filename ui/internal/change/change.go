// Package change says what a change of the scenario did to its result.
package change

import (
	"math"

	"github.com/mdmp-explorer/mdmp/internal/display/report"
	"github.com/mdmp-explorer/mdmp/internal/display/screen"
)

// Smaller changes than these are called none.
const (
	leastRatio = 1.02
	leastDB    = 0.05
)

// sizeOf returns a ratio or its inverse, whichever is at least 1.
func sizeOf(ratio float64) float64 { return max(ratio, 1/ratio) }

// isChange is false for NaN, which is the ratio of two exact or unknown errors.
func isChange(ratio float64) bool { return sizeOf(ratio) >= leastRatio }

// ratioText writes how much an error changed, without the direction: "12%" or "1.7×".
// It is "" from a thousand times, as to or from an exact estimate.
func ratioText(ratio float64) string {
	switch size := sizeOf(ratio); {
	case size < 1.5:
		return report.Fixed(100*math.Abs(ratio-1), 0) + "%"
	case size < 999.5:
		return report.Digits(size) + "×"
	}
	return ""
}

// RatioMark says in a few cells how an error moved, by its ratio to the one before.
func RatioMark(ratio float64) screen.Span {
	switch {
	case !isChange(ratio):
		return screen.Span{}
	case ratio > 1:
		return screen.Span{Text: "▲" + ratioText(ratio), Style: screen.Bad}
	}
	return screen.Span{Text: "▼" + ratioText(ratio), Style: screen.Good}
}

// DecibelMark is RatioMark for a level.
func DecibelMark(riseDB float64) screen.Span {
	switch {
	case riseDB >= leastDB:
		return screen.Span{Text: "▲" + report.Fixed(riseDB, 1) + " dB", Style: screen.Bad}
	case riseDB <= -leastDB:
		return screen.Span{Text: "▼" + report.Fixed(-riseDB, 1) + " dB", Style: screen.Good}
	}
	return screen.Span{}
}
