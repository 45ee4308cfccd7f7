package channelgen

import (
	"errors"
	"fmt"
	"math"
	"strings"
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
	{"phase_deg", -math.MaxFloat64, math.MaxFloat64, "a finite number of degrees", func(r *Ray) *float64 { return &r.PhaseDeg }},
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
	if strings.TrimSpace(csvText) == "" {
		return nil, errors.New("the file is empty, but must have the header " + cleanHeader() + " and a row for each ray")
	}
	lines := strings.Split(csvText, "\n")
	header, err := findHeader(lines)
	if err != nil {
		return nil, err
	}
	var rays []Ray
	numbers := numberReader{commaIsUsual: header.separator == ';'}
	for next := header.line; next < len(lines); {
		var row csvRow
		if row, next, err = readRow(lines, next, header.separator); err != nil {
			return nil, err
		}
		if skip, err := header.skips(row); err != nil {
			return nil, err
		} else if skip {
			continue
		}
		if len(rays) == 0 {
			if skip, err := header.statesUnits(row); err != nil {
				return nil, err
			} else if skip {
				continue
			}
		}
		if len(rays) == MaxRays {
			return nil, fmt.Errorf("line %d has ray %d, but at most %d are allowed", row.line, MaxRays+1, MaxRays)
		}
		ray, err := parseRay(row, header, &numbers)
		if err != nil {
			return nil, err
		}
		rays = append(rays, ray)
	}
	if len(rays) == 0 {
		return nil, fmt.Errorf("no rows follow the header on line %d, but there must be 1 to %d rays", header.line, MaxRays)
	}
	if err := numbers.ambiguity(); err != nil {
		return nil, err
	}
	return rays, nil
}

func parseRay(row csvRow, header csvHeader, numbers *numberReader) (Ray, error) {
	if err := header.checkWidth(row); err != nil {
		return Ray{}, err
	}
	// The ray is valid before each value goes in, so a failure is about that value.
	var ray Ray
	for i, column := range rayColumns {
		cell := csvCell{line: row.line, column: column.name, text: row.cells[header.positions[i]]}
		value, err := numbers.read(cell)
		if err != nil {
			return Ray{}, err
		}
		*column.field(&ray) = value
		if ray.Validate() != nil {
			return Ray{}, cell.mustBe(column.allowed)
		}
	}
	return ray, nil
}
