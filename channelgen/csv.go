package channelgen

import (
	"fmt"
	"math"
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

// ParseRays reads decoded text with a header and one ray a row, in the columns power_db,
// phase_deg, delay_s, aod_az_deg, aod_el_deg, aoa_az_deg and aoa_el_deg. It takes the
// forms in which spreadsheets and scripts save such a table, and where one could be
// read in two ways, it returns an error that names the line.
func ParseRays(csvText string) ([]Ray, error) {
	table, err := csvtable.Open(csvText, raySchema())
	if err != nil {
		return nil, err
	}
	var rays []Ray
	for row, err := range table.Rows() {
		if err != nil {
			return nil, err
		}
		if len(rays) == MaxRays {
			return nil, fmt.Errorf("line %d has ray %d, but at most %d are allowed", row.Line, MaxRays+1, MaxRays)
		}
		ray, err := parseRay(table, row)
		if err != nil {
			return nil, err
		}
		rays = append(rays, ray)
	}
	return rays, nil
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
