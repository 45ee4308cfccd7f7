// Package quantity reads numbers as people type them: with a unit, a decimal comma, or inf.
package quantity

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// unit is a spelling in lower case, and its size in the base unit of its kind.
type unit struct {
	kind string
	size float64
}

var units = map[string]unit{
	"hz":  {"frequency", 1},
	"khz": {"frequency", 1e3},
	"mhz": {"frequency", 1e6},
	"ghz": {"frequency", 1e9},
	"thz": {"frequency", 1e12},

	"s":  {"time", 1},
	"ms": {"time", 1e-3},
	"us": {"time", 1e-6},
	"µs": {"time", 1e-6}, // the micro sign
	"μs": {"time", 1e-6}, // the Greek letter
	"ns": {"time", 1e-9},

	"km/h": {"speed", 1},
	"kmh":  {"speed", 1},
	"kph":  {"speed", 1},
	"m/s":  {"speed", 3.6},
	"mph":  {"speed", 1.609344},

	"db":     {"level", 1},
	"deg":    {"angle", 1},
	"°":      {"angle", 1},
	"λ":      {"length", 1},
	"lambda": {"length", 1},
}

var (
	quantityPattern = regexp.MustCompile(
		`^([+-]?(?:(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?|infinity|inf|∞))` + // the number
			`[\s\p{Zs}]*(\S*)$`, // and its unit
	)
	// thousandsPattern is a number whose comma could as well be a decimal one.
	thousandsPattern = regexp.MustCompile(`^[+-]?[1-9]\d{0,2},\d{3}$`)
)

// The reasons why text is not a quantity.
var (
	ErrUnreadable = errors.New("not a number in a unit of this kind")
	ErrAmbiguous  = errors.New("can be read in two ways; leave out the comma, or write a point")
)

// Parse reads a number with an optional unit, and returns it in the wanted unit. A bare number is in that unit already,
// unless it lies outside bare: it is then in hertz or seconds. A zero bare has no such limit.
func Parse(typed, wanted string, bare [2]float64) (float64, error) {
	plain := strings.ReplaceAll(strings.ToLower(strings.TrimSpace(typed)), "−", "-")
	parts := quantityPattern.FindStringSubmatch(plain)
	if parts == nil {
		return 0, ErrUnreadable
	}
	digits, unitName := parts[1], parts[2]
	if thousandsPattern.MatchString(digits) {
		return 0, ErrAmbiguous
	}
	value, err := Number(strings.Replace(digits, "∞", "inf", 1))
	if err != nil {
		return 0, ErrUnreadable
	}

	own, hasUnit := units[strings.ToLower(wanted)]
	given := units[unitName]
	inBaseUnit := bare != [2]float64{} && (value < bare[0] || value > bare[1])
	switch {
	case unitName == "" && inBaseUnit:
		return Tidy(value / own.size), nil
	case unitName == "" || hasUnit && given == own:
		return value, nil
	case !hasUnit || given.kind != own.kind:
		return 0, ErrUnreadable
	}
	return Tidy(value * given.size / own.size), nil
}

// Number reads a number with a decimal point or comma, unless the comma could mark thousands.
func Number(written string) (float64, error) {
	if !thousandsPattern.MatchString(written) {
		written = strings.Replace(written, ",", ".", 1)
	}
	return strconv.ParseFloat(written, 64)
}

// Tidy removes the rounding error of a step or a change of unit, so that 0.1 + 0.2 reads 0.3.
func Tidy(value float64) float64 {
	if math.IsInf(value, 0) || value == math.Trunc(value) {
		return value
	}
	return Rounded(value, 12)
}

// Rounded keeps that many significant digits.
func Rounded(value float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', digits, 64), 64) // it reads all that it wrote
	return rounded
}
