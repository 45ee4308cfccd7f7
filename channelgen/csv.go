package channelgen

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/file/csvtable"
)

// MaxRays is the most rays that ParseRays accepts.
const MaxRays = 1024

// rayColumn is a field of Ray, under the name that it has in a file.
type rayColumn struct {
	name      string
	low, high float64
	allowed   string
	field     func(*Ray) *float64
}

var rayColumns = [...]rayColumn{
	{"power_db", -1000, 1000, "from -1000 to 1000 dB", func(r *Ray) *float64 { return &r.PowerDB }},
	{"phase_deg", -math.MaxFloat64, math.MaxFloat64, "a finite number of degrees",
		func(r *Ray) *float64 { return &r.PhaseDeg }},
	{"delay_s", 0, 1e-3, "from 0 to 0.001 seconds", func(r *Ray) *float64 { return &r.DelayS }},
	{"aod_az_deg", -360, 360, "from -360 to 360 degrees", func(r *Ray) *float64 { return &r.AODDeg }},
	{"aod_el_deg", -90, 90, "from -90 to 90 degrees above the horizon", func(r *Ray) *float64 { return &r.EODDeg }},
	{"aoa_az_deg", -360, 360, "from -360 to 360 degrees", func(r *Ray) *float64 { return &r.AOADeg }},
	{"aoa_el_deg", -90, 90, "from -90 to 90 degrees above the horizon", func(r *Ray) *float64 { return &r.EOADeg }},
}

func (c rayColumn) allows(value float64) bool { return c.low <= value && value <= c.high }

// Validate reports the first value that is not finite or out of range, by its column's name.
func (r Ray) Validate() error {
	for _, column := range rayColumns {
		if value := *column.field(&r); !column.allows(value) {
			return fmt.Errorf("%s is %g, but must be %s", column.name, value, column.allowed)
		}
	}
	return nil
}

// RayList is a table of rays, with what its reader should be told.
type RayList struct {
	Rays []Ray
	// Warnings name the rows that were skipped, the columns that were not used, and units that look wrong.
	Warnings []string
}

// ParseRayList reads decoded text with a header and one ray a row, in the columns power_db,
// phase_deg, delay_s, aod_az_deg, aod_el_deg, aoa_az_deg and aoa_el_deg. It takes the
// forms in which spreadsheets and scripts save such a table, and where one could be
// read in two ways, it returns an error that names the line. It skips a ray tracer's rows of padding.
func ParseRayList(csvText string) (RayList, error) {
	table, err := csvtable.Open(csvText, raySchema())
	if err != nil {
		return RayList{}, err
	}
	var rays []Ray
	var paddedLines []int
	others := newOtherColumns(table.OtherNames())
	for row, err := range table.Rows() {
		if err != nil {
			return RayList{}, err
		}
		if isPadding(table, row) {
			paddedLines = append(paddedLines, row.Line)
			continue
		}
		others.add(table.OtherCells(row))
		if len(rays) == MaxRays {
			refusal := fmt.Sprintf("line %d has ray %d, but at most %d are allowed", row.Line, MaxRays+1, MaxRays)
			return RayList{}, errors.New(strings.Join(append([]string{refusal}, others.mergedLinks()...), ". "))
		}
		ray, err := parseRay(table, row)
		if err != nil {
			return RayList{}, err
		}
		rays = append(rays, ray)
	}
	if len(rays) == 0 {
		return RayList{}, errors.New("each row is padding, of -1, -inf or NaN, but there must be a ray")
	}
	warnings := slices.Concat(unitWarnings(rays), others.mergedLinks(), others.unused(), paddingNote(paddedLines))
	return RayList{Rays: rays, Warnings: warnings}, nil
}

// ParseRays is ParseRayList without the warnings.
func ParseRays(csvText string) ([]Ray, error) {
	list, err := ParseRayList(csvText)
	return list.Rays, err
}

// unitSpellings holds, for the unit that ends a column's name, how a row of units may state it.
// Powers are normalised, so their reference does not matter.
var unitSpellings = map[string][]string{
	"db":  {"db", "dbm", "dbw"},
	"deg": {"deg", "degree", "degrees", "°"},
	"s":   {"s", "sec", "second", "seconds"},
}

func raySchema() csvtable.Schema {
	schema := csvtable.Schema{OneRow: "a ray", LeastNumbers: len(rayColumns) - 2}
	var names []string
	for _, column := range rayColumns {
		unit := column.name[strings.LastIndex(column.name, "_")+1:]
		schema.Columns = append(schema.Columns,
			csvtable.Column{Name: column.name, Units: unitSpellings[unit], Allowed: column.allowed})
		names = append(names, column.name)
	}
	schema.Header = strings.Join(names, ",")
	return schema
}

func parseRay(table *csvtable.Table, row csvtable.Row) (Ray, error) {
	var ray Ray
	for i, column := range rayColumns {
		cell := table.Cell(row, i)
		value, err := table.Number(cell)
		if err != nil {
			return Ray{}, err
		}
		if !column.allows(value) {
			return Ray{}, cell.MustBe(column.allowed)
		}
		*column.field(&ray) = value
	}
	return ray, nil
}
