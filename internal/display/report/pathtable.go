package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/display/screen"
	"github.com/mdmp-explorer/mdmp/internal/num/stats"
)

// PathOrder is a way to sort the rows of a table of paths.
type PathOrder struct {
	Name string
	// key rises down the table. A row whose key is NaN goes last.
	key func(PathRow) float64
}

var (
	byNumber = &PathOrder{"number", func(row PathRow) float64 { return float64(row.Number) }}
	byStatus = &PathOrder{"status", func(row PathRow) float64 { return -float64(row.Status) }}
	// byValue and byError have an order for each of PathValues.
	byValue, byError = func() (values, errors []*PathOrder) {
		for _, v := range PathValues {
			value := func(row PathRow) float64 { return v.OfPath(cmp.Or(row.Actual(), row.Estimate)) }
			worstFirst := func(row PathRow) float64 { return -math.Abs(v.ErrorIn(row)) }
			values = append(values, &PathOrder{v.Word, value})
			errors = append(errors, &PathOrder{v.Word + " error", worstFirst})
		}
		return values, errors
	}()
)

// Sort orders the rows. A nil order is by number.
func (o *PathOrder) Sort(rows []PathRow, reversed bool) {
	key := cmp.Or(o, byNumber).key
	direction := 1.0
	if reversed {
		direction = -1
	}
	place := func(row PathRow) float64 {
		if math.IsNaN(key(row)) {
			return math.Inf(1)
		}
		return direction * key(row)
	}
	slices.SortStableFunc(rows, func(a, b PathRow) int { return cmp.Compare(place(a), place(b)) })
}

// PathColumn is a column of a table of paths.
type PathColumn struct {
	// Group stands above the first of the columns of one value, with its unit. Title stands under it.
	Group, Title               string
	Style                      screen.Style // of the group
	Cells                      []string
	Order                      *PathOrder // nil if the column has none of its own
	IsStatus, IsTruth, IsBound bool
	// longTitle, if set, stands for Title in a table with one row of headings.
	longTitle string
}

// Width returns the room that the title and the cells need.
func (c PathColumn) Width() int {
	width := screen.Width(c.Title)
	for _, cell := range c.Cells {
		width = max(width, screen.Width(cell))
	}
	return width
}

// pathLayout says how much a table of paths shows.
type pathLayout struct {
	estimates, bounds, power, longStatus bool
	decimals                             int // of the values
	// tight does without the wider gap before each value, and errorsOnly without the true values.
	tight, errorsOnly bool
}

// pathLayouts run from the widest to the narrowest.
var pathLayouts = []pathLayout{
	{estimates: true, bounds: true, power: true, longStatus: true, decimals: 2},
	{bounds: true, power: true, longStatus: true, decimals: 1},
	{bounds: true, power: true, longStatus: true, decimals: 0},
	{power: true, longStatus: true, decimals: 1},
	{power: true, longStatus: true, decimals: 0},
	{power: true, decimals: 0},
	{decimals: 0},
	{decimals: 0, tight: true},
	{decimals: 0, tight: true, errorsOnly: true},
}

// PathColumns writes the rows in the fullest table that fits the width.
func PathColumns(rows []PathRow, width int) (columns []PathColumn) {
	for _, layout := range pathLayouts {
		columns = layout.columns(rows)
		needed := TableWidth(columns)
		if !layout.tight {
			needed += len(PathValues) + 1
		}
		if needed <= width {
			break
		}
	}
	return columns
}

// TableWidth counts a space before each column.
func TableWidth(columns []PathColumn) (width int) {
	for _, c := range columns {
		width += 1 + c.Width()
	}
	return width
}

// padLeft widens a title, so that its column has room for the group's name.
func padLeft(title string, width int) string { return fmt.Sprintf("%*s", width, title) }

func cellsOf(rows []PathRow, write func(PathRow) string) []string {
	cells := make([]string, len(rows))
	for i, row := range rows {
		cells[i] = write(row)
	}
	return cells
}

func (l pathLayout) columns(rows []PathRow) []PathColumn {
	number := func(row PathRow) string { return Fixed(float64(row.Number), 0) }
	columns := []PathColumn{{Title: "#", Cells: cellsOf(rows, number), Order: byNumber}}
	if l.power {
		power := func(row PathRow) string { return Fixed(row.Path().PowerDB, min(1, l.decimals)) }
		columns = append(columns, PathColumn{Title: "dB", longTitle: "Power dB", Cells: cellsOf(rows, power)})
	}
	for i := range PathValues {
		columns = append(columns, l.valueColumns(rows, i)...)
	}
	if slices.ContainsFunc(rows, func(row PathRow) bool { return row.Status > Found }) {
		columns = append(columns, l.statusColumn(rows))
	}
	return columns
}

func (l pathLayout) statusColumn(rows []PathRow) PathColumn {
	title := "state"
	word := func(row PathRow) string { return statusWords[row.Status].short }
	if l.longStatus {
		title = "status"
		word = func(row PathRow) string { return row.Status.String() }
	}
	return PathColumn{Title: title, Cells: cellsOf(rows, word), Order: byStatus, IsStatus: true}
}

// valueColumns returns the columns of one of PathValues. The errors and their bounds share a unit.
func (l pathLayout) valueColumns(rows []PathRow, index int) []PathColumn {
	v := PathValues[index]
	fixed := func(value float64) string {
		if math.IsNaN(value) {
			return ""
		}
		return Fixed(value, l.decimals)
	}
	first := PathColumn{
		Group: v.Label + " " + v.Units.UnitFor(1).Word(),
		Title: "true",
		Style: v.Style,
		Cells: cellsOf(rows, func(row PathRow) string { return fixed(byValue[index].key(row)) }),
		Order: byValue[index],
	}
	if !slices.ContainsFunc(rows, func(row PathRow) bool { return row.Truth != nil }) {
		first.Title = padLeft("est.", len(first.Group))
		return []PathColumn{first}
	}
	first.IsTruth = true
	columns := []PathColumn{first}
	if l.estimates {
		columns[0].Cells = cellsOf(rows, func(row PathRow) string { return fixed(v.OfPath(row.Actual())) })
		estimate := func(row PathRow) string { return fixed(v.OfPath(row.Estimate)) }
		columns = append(columns, PathColumn{Title: "est.", Cells: cellsOf(rows, estimate)})
	}

	errors := v.errorWriter(rows)
	miss := func(row PathRow) string { return errors.write(v.ErrorIn(row)) }
	unit := errors.unit.Word()
	columns = append(columns, PathColumn{Title: "Δ" + unit, longTitle: "error " + unit, Cells: cellsOf(rows, miss), Order: byError[index]})

	if l.errorsOnly {
		alone := columns[1]
		alone.Group = v.Label
		alone.Style = v.Style
		alone.Title = padLeft(alone.Title, len(alone.Group))
		return []PathColumn{alone}
	}
	hasBound := func(row PathRow) bool { return v.In(row.Bound) > 0 }
	if l.bounds && slices.ContainsFunc(rows, hasBound) {
		columns = append(columns, PathColumn{Title: "CRB", IsBound: true, Cells: cellsOf(rows, func(row PathRow) string {
			if !hasBound(row) {
				return ""
			}
			return "±" + errors.unit.Number(v.In(row.Bound))
		})})
	}
	return columns
}

// errorWriter writes a column's errors in one unit, each in at most five characters.
type errorWriter struct {
	unit     Unit
	decimals int
}

// errorWriter picks the unit in which the median error is from 1 to 1000, or a larger one if the worst needs that.
func (v PathValue) errorWriter(rows []PathRow) errorWriter {
	const mostInUnit = 9999.5
	var sizes []float64
	for _, row := range rows {
		if size := math.Abs(v.ErrorIn(row)); !math.IsNaN(size) {
			sizes = append(sizes, size)
		}
	}
	typical := stats.Median(sizes)
	if !(typical > 0) {
		return errorWriter{unit: v.Units.UnitFor(1)}
	}
	index := slices.Index(v.Units, v.Units.UnitFor(typical/10))
	for index > 0 && slices.Max(sizes)*v.Units[index].PerBase >= mostInUnit {
		index--
	}
	w := errorWriter{unit: v.Units[index]}
	switch scaled := typical * w.unit.PerBase; {
	case scaled < 0.5:
		w.decimals = 2
	case scaled < 5:
		w.decimals = 1
	}
	return w
}

func (w errorWriter) write(miss float64) string {
	scaled := miss * w.unit.PerBase
	switch size := math.Abs(scaled); {
	case math.IsNaN(miss):
		return ""
	case size >= 99.5:
		return Fixed(scaled, 0)
	case size >= 9.95:
		return Fixed(scaled, min(1, w.decimals))
	}
	return Fixed(scaled, w.decimals)
}
