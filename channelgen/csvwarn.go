package channelgen

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/file/csvtable"
)

// isPadding reports whether a row only fills a ray tracer's array up to its fixed number of paths.
// A ray with one damaged value is not padding, and stays an error.
func isPadding(table *csvtable.Table, row csvtable.Row) bool {
	const noDelay = -1     // Sionna's mark
	const noPowerDB = -250 // below any link budget, as the logarithm of a zero plus a small number is
	var ray Ray
	for i, column := range rayColumns {
		value, isNumber := csvtable.Glance(table.Cell(row, i).Text)
		if !isNumber {
			return false
		}
		*column.field(&ray) = value
	}
	hasNoAzimuths := isFiller(ray.AODDeg) && isFiller(ray.AOADeg)
	hasNoAngles := hasNoAzimuths && isZenithFiller(ray.EODDeg) && isZenithFiller(ray.EOADeg)
	switch {
	case math.IsInf(ray.PowerDB, -1):
		return true
	case ray.DelayS == noDelay || !isFinite(ray.DelayS):
		return hasNoAngles || !isFinite(ray.PowerDB) || ray.PowerDB < noPowerDB
	}
	return !isFinite(ray.PowerDB) && ray.DelayS == 0 && hasNoAngles
}

func isFinite(value float64) bool { return !math.IsNaN(value) && !math.IsInf(value, 0) }
func isFiller(value float64) bool { return value == 0 || value == -1 || !isFinite(value) }

// isZenithFiller also takes a filler that was turned from a zenith angle into an elevation.
func isZenithFiller(elevationDeg float64) bool {
	return isFiller(elevationDeg) || isFiller(90-elevationDeg)
}

func paddingNote(lines []int) []string {
	switch len(lines) {
	case 0:
		return nil
	case 1:
		const note = "Line %d of the path list is padding (-1, -inf or NaN), and was skipped."
		return []string{fmt.Sprintf(note, lines[0])}
	}
	return []string{fmt.Sprintf("%d rows of the path list are padding (-1, -inf or NaN), and were skipped; "+
		"the first is on line %d.", len(lines), lines[0])}
}

// unitWarnings speaks up where every value points to another unit. Whole numbers alone never do.
func unitWarnings(rays []Ray) (warnings []string) {
	const leastPhases = 3 // fewer lie within 6° of zero too often by chance
	var powers, phases, azimuths, elevations []float64
	for _, r := range rays {
		powers = append(powers, r.PowerDB)
		phases = append(phases, r.PhaseDeg)
		azimuths = append(azimuths, r.AODDeg, r.AOADeg)
		elevations = append(elevations, r.EODDeg, r.EOADeg)
	}
	// The largest in radians are 2π, and π for a zenith angle, rounded up as a table would.
	const fullTurn, halfTurn = 6.3, 3.2
	var inRadians []string
	anglesAreSmall := allWithin(fullTurn, azimuths) && allWithin(halfTurn, elevations)
	if anglesAreSmall && hasFraction(slices.Concat(azimuths, elevations)) {
		inRadians = append(inRadians, "angles")
	}
	if allWithin(fullTurn, phases) && hasFraction(phases) && (len(rays) >= leastPhases || inRadians != nil) {
		inRadians = append(inRadians, "phases")
	}
	if inRadians != nil {
		warnings = append(warnings, fmt.Sprintf("The path list's %s all lie within 2π, as radians do, but are read as "+
			"degrees; if they are radians, multiply them by 180/π.", strings.Join(inRadians, " and ")))
	}
	if looksLinear(powers) {
		warnings = append(warnings, "The path list's power_db is never negative and mostly under 1, "+
			"as linear power is, but is read as dB; if it is linear, save 10·log10 of it.")
	}
	return warnings
}

func allWithin(extreme float64, values []float64) bool {
	return -extreme <= slices.Min(values) && slices.Max(values) <= extreme
}

func hasFraction(values []float64) bool {
	return slices.ContainsFunc(values, func(value float64) bool { return value != math.Trunc(value) })
}

func looksLinear(powers []float64) bool {
	sorted := slices.Sorted(slices.Values(powers))
	weakest, strongest := sorted[0], sorted[len(sorted)-1]
	median := sorted[(len(sorted)-1)/2]
	areEqual := weakest == strongest // and then the unit does not matter
	return weakest >= 0 && median <= 1 && !areEqual && hasFraction(powers)
}

// These match the names of columns, as csvtable.Key leaves them.
var (
	linkName = regexp.MustCompile(`^(rx|tx|ue|ut|bs|ap|gnb|user|link|receiver|transmitter|cell|site|sector|` +
		`antenna|ant|pol|polari[sz]ation|scene|drop|run|batch|snapshot|frame|sample|step|` +
		`time|timestep|timestamp|t)(ant|antenna)?(id|idx|index|no|num|number|name|s|ms)?$`)
	dopplerName = regexp.MustCompile(`doppler|^(fd|nu)(hz)?$`)
	// labelName is that of a column which only describes a ray.
	labelName = regexp.MustCompile(`^(unnamed.*|id|idx|index|no|n|i|line|row|` +
		`(path|ray|cluster|mpc|tap)(id|idx|index|no|num|number|type)?|(is)?n?los|type|order|notes?|comments?)$|` +
		`bounce|interact|reflect|diffract|length|distance`)
)

// otherColumn is a column that a ray has no field for.
type otherColumn struct {
	name       string
	values     map[string]bool
	hasNumbers bool
}

type otherColumns []otherColumn

func newOtherColumns(names []string) (columns otherColumns) {
	for _, name := range names {
		columns = append(columns, otherColumn{name: name, values: map[string]bool{}})
	}
	return columns
}

func (columns otherColumns) add(cells []string) {
	for i, cell := range cells {
		if cell == "" {
			continue
		}
		_, isNumber := csvtable.Glance(cell)
		columns[i].values[cell] = true
		columns[i].hasNumbers = columns[i].hasNumbers || isNumber
	}
}

// mergedLinks names the columns by which the rows belong to different channels.
func (columns otherColumns) mergedLinks() []string {
	var names []string
	for _, c := range columns {
		if linkName.MatchString(csvtable.Key(c.name)) && len(c.values) > 1 {
			names = append(names, c.name)
		}
	}
	if names == nil {
		return nil
	}
	return []string{fmt.Sprintf("The path list has several values of %s, but all its rows make one channel; "+
		"keep the rows of one link at one time.", csvtable.QuoteNames(names))}
}

// unused names the other columns of numbers, but for those known to be harmless.
func (columns otherColumns) unused() (warnings []string) {
	var dopplers, others []string
	for _, c := range columns {
		switch key := csvtable.Key(c.name); {
		case !c.hasNumbers || linkName.MatchString(key):
		case dopplerName.MatchString(key):
			dopplers = append(dopplers, c.name)
		case !labelName.MatchString(key):
			others = append(others, c.name)
		}
	}
	if dopplers != nil {
		warnings = append(warnings, fmt.Sprintf("The path list's %s is not used: each Doppler follows from the "+
			"arrival angles, --speed and --heading.", csvtable.QuoteNames(dopplers)))
	}
	if others != nil {
		warnings = append(warnings, fmt.Sprintf("The path list's %s is not used.", csvtable.QuoteNames(others)))
	}
	return warnings
}
