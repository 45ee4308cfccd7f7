package report

import (
	"math"
	"strconv"
	"strings"
)

// Unit is a unit in which to show a quantity.
type Unit struct {
	Name    string
	PerBase float64 // how many of it make one degree, nanosecond or hertz
}

// Units are those of one quantity, from the largest to the smallest.
type Units []Unit

// The units of a path's errors. Each list takes values in the unit that it is named for.
var (
	Degrees     = Units{{"°", 1}, {"mdeg", 1e3}, {"µdeg", 1e6}}
	Nanoseconds = Units{{"µs", 1e-3}, {"ns", 1}, {"ps", 1e3}, {"fs", 1e6}}
	Hertz       = Units{{"kHz", 1e-3}, {"Hz", 1}, {"mHz", 1e3}, {"µHz", 1e6}}
)

// UnitFor returns the largest unit in which a typical value is at least 0.1, or the base unit for 0 and NaN.
func (units Units) UnitFor(typical float64) Unit {
	size := math.Abs(typical)
	if !(size > 0) || math.IsInf(size, 0) {
		size = 1
	}
	for _, unit := range units {
		least := 0.0995
		if unit.PerBase < 1 { // 400 Hz reads better than 0.40 kHz
			least = 0.9995
		}
		if size*unit.PerBase >= least {
			return unit
		}
	}
	return units[len(units)-1]
}

// Format writes a value in the unit that suits it, such as "20 ps".
func (units Units) Format(value float64) string { return units.UnitFor(value).Format(value) }

// Number writes a value in this unit, without its name.
func (u Unit) Number(value float64) string { return Digits(value * u.PerBase) }

// Format writes a value in this unit, with its name.
func (u Unit) Format(value float64) string {
	if math.IsNaN(value) {
		return u.Number(value)
	}
	return u.After(u.Number(value))
}

// After writes the unit's name after a number.
func (u Unit) After(number string) string {
	if u.Name == "°" {
		return number + u.Name
	}
	return number + " " + u.Name
}

// Word names the unit where no number stands before it.
func (u Unit) Word() string {
	if u.Name == "°" {
		return "deg"
	}
	return u.Name
}

// Digits writes a value to two significant digits, which any change of 10% moves, or in full from 100.
// What is under 0.0005 is 0, and NaN is "n/a".
func Digits(value float64) string {
	switch size := math.Abs(value); {
	case math.IsNaN(value):
		return "n/a"
	case size < 0.0005:
		return "0"
	case size < 0.0995:
		return Fixed(value, 3)
	case size < 0.995:
		return Fixed(value, 2)
	case size < 9.95:
		return Fixed(value, 1)
	case size < 999_999.5:
		return Fixed(value, 0)
	}
	return strings.Replace(strconv.FormatFloat(value, 'e', 1, 64), "e+0", "e", 1)
}
