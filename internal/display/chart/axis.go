package chart

import (
	"math"
	"strconv"
	"strings"
)

// Axis is a range and what it measures. A value outside it is shown by an arrow on its edge.
type Axis struct {
	Label    string // with the unit
	Min, Max float64
	Log      bool // then Min is above 0
	Whole    bool // only whole numbers have a meaning
}

// tolerance keeps rounding from pushing a value over a whole number of steps.
const tolerance = 1e-9

func isFinite(value float64) bool { return !math.IsNaN(value) && !math.IsInf(value, 0) }

// extent returns the least and the greatest of the finite values above a floor.
func extent(floor float64, values [][]float64) (low, high float64, ok bool) {
	low = math.Inf(1)
	high = math.Inf(-1)
	for _, list := range values {
		for _, value := range list {
			if isFinite(value) && value > floor {
				low = min(low, value)
				high = max(high, value)
			}
		}
	}
	return low, high, low <= high
}

// Fit returns the shortest axis that holds the finite values.
func Fit(label string, values ...[]float64) Axis {
	low, high, ok := extent(math.Inf(-1), values)
	if !ok {
		return Axis{Label: label, Max: 1}
	}
	pad := max(1, math.Abs(low)/10)
	if high-low < tolerance*pad {
		return Axis{Label: label, Min: low - pad, Max: high + pad}
	}
	return Axis{Label: label, Min: low, Max: high}
}

// Around returns an axis with round ends that holds the finite values.
func Around(label string, values ...[]float64) Axis {
	a := Fit(label, values...)
	step := niceStep((a.Max - a.Min) / 8)
	a.Min = step * math.Floor(a.Min/step+tolerance)
	a.Max = step * math.Ceil(a.Max/step-tolerance)
	return a
}

// LogAround returns a logarithmic axis that holds the finite values above 0.
func LogAround(label string, values ...[]float64) Axis {
	const (
		// A shorter axis may hold fewer than two of the ticks 1, 2, 5, and magnifies mere scatter.
		leastDecades = 0.75
		// The ends lie on this grid, so that a small change of the data seldom moves them.
		gridDecades = 1.0 / 6
	)
	low, high, ok := extent(0, values)
	if !ok {
		return Axis{Label: label, Min: 1, Max: 10, Log: true}
	}
	pad := max(0, leastDecades-math.Log10(high/low)) / 2
	bottom := gridDecades * math.Floor((math.Log10(low)-pad)/gridDecades)
	top := gridDecades * math.Ceil((math.Log10(high)+pad)/gridDecades)
	return Axis{Label: label, Min: min(low, math.Pow(10, bottom)), Max: max(high, math.Pow(10, top)), Log: true}
}

// Steady returns a if it holds wanted and is not mostly empty, so that an axis stays put while a value is adjusted.
func (a Axis) Steady(wanted Axis) Axis {
	const leastFill = 0.25 // with less the data is flattened; with much more the axis follows every change
	same := a.Label == wanted.Label && a.Log == wanted.Log
	holds := a.Min <= wanted.Min && a.Max >= wanted.Max
	if same && holds && wanted.length() >= leastFill*a.length() {
		return a
	}
	return wanted
}

// linear returns a value in the units in which the axis is even: its own, or decades.
func (a Axis) linear(value float64) float64 {
	if a.Log {
		return math.Log10(max(value, 0))
	}
	return value
}

func (a Axis) length() float64 { return a.linear(a.Max) - a.linear(a.Min) }

// stretched returns an even axis of that length about the same middle.
func (a Axis) stretched(length float64) Axis {
	middle := (a.Min + a.Max) / 2
	return Axis{Label: a.Label, Min: middle - length/2, Max: middle + length/2}
}

func (a Axis) isUsable() bool {
	const shortest = 1e-300 // its steps would underflow
	return a.length() > shortest && isFinite(a.length())
}

// Share returns how far along the axis a value lies: 0 at Min and 1 at Max.
func (a Axis) Share(value float64) float64 { return (a.linear(value) - a.linear(a.Min)) / a.length() }

// At is the inverse of Share.
func (a Axis) At(share float64) float64 {
	value := a.linear(a.Min) + share*a.length()
	if a.Log {
		return math.Pow(10, value)
	}
	return value
}

// isAngle recognises an axis such as ±90°, whose round values are the multiples of 15.
func (a Axis) isAngle() bool { return a.Min == -a.Max && math.Mod(a.Max, 15) == 0 && a.Max <= 180 }

// niceStep returns the smallest of 1, 2 or 5 times a power of ten that is at least rough.
func niceStep(rough float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= rough*(1-tolerance) {
			return factor * power
		}
	}
	return 10 * power
}

// The steps of a log axis that are shorter than a decade. Their ticks are the nearest round values.
const (
	thirdDecade = 1.0 / 3 // 1, 2, 5
	halfDecade  = 0.5     // 1, 3
)

// stepFrom returns the shortest round step between ticks that is at least rough, in the units of linear.
func (a Axis) stepFrom(rough float64) float64 {
	switch {
	case a.Log && rough <= thirdDecade:
		return thirdDecade
	case a.Log && rough <= halfDecade:
		return halfDecade
	case a.Log:
		return math.Ceil(rough - tolerance)
	case a.isAngle():
		return 15 * math.Ceil(rough/15-tolerance)
	case a.Whole:
		return niceStep(max(rough, 1))
	}
	return niceStep(rough)
}

// tick returns the value of the tick that lies n steps from 0, or on a log axis from 1.
func (a Axis) tick(n, step float64) float64 {
	if !a.Log {
		return n*step + 0 // never minus zero
	}
	decade := math.Floor(n*step + tolerance)
	leadingDigit := math.Round(math.Pow(10, n*step-decade))
	return leadingDigit * math.Pow(10, decade)
}

// Ticks returns round, evenly spaced values on the axis, with at most that many steps between them.
func (a Axis) Ticks(most int) (ticks []float64) {
	if !a.isUsable() {
		return nil
	}
	most = max(most, 2)
	step := a.stepFrom(a.length() / float64(most))
	first := math.Floor(a.linear(a.Min) / step)
	for i := range most + 3 {
		tick := a.tick(first+float64(i), step)
		if share := a.Share(tick); share > -tolerance && share < 1+tolerance {
			ticks = append(ticks, tick)
		}
	}
	if a.Log && len(ticks) < 2 && step == thirdDecade {
		return Axis{Min: a.Min, Max: a.Max}.Ticks(most)
	}
	return ticks
}

var shortExponent = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-")

// Label writes a tick's value briefly.
func Label(value float64) string {
	if value == 0 {
		return "0"
	}
	written := strconv.FormatFloat(value, 'g', 6, 64)
	if math.Abs(value) < 1e-3 { // so that 0.0001 does not stand beside 5e-5
		digits, exponent, _ := strings.Cut(strconv.FormatFloat(value, 'e', 5, 64), "e")
		written = strings.TrimSuffix(strings.TrimRight(digits, "0"), ".") + "e" + exponent
	}
	if strings.Contains(written, "e") {
		return shortExponent.Replace(written)
	}
	return written
}
