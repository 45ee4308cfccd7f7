// Package csvtable reads a table of numbers with named columns, in the forms in which spreadsheets and scripts
// save one. Where a table could be read in two ways, it returns an error that names the line.
package csvtable

import (
	"fmt"
	"iter"
	"strings"
)

// Column is a column that a table must or may have.
type Column struct {
	Name     string
	Aliases  []string
	Optional bool
	// Units lists how a row of units may spell the column's, in lower case and without brackets.
	Units []string
	// Allowed completes "must be" in an error, as in "from 0 to 0.001 seconds".
	Allowed string
}

// Schema describes a kind of table. A column is referred to by its index in Columns.
type Schema struct {
	Columns []Column
	// Header is a typical header, for errors.
	Header string
	// OneRow is what a row stands for, such as "a ray".
	OneRow string
	// LeastNumbers is how many numbers mark a line as a row, though others of its values may be damaged.
	// With too few a title is taken for a row, and with too many a damaged row is taken for text.
	LeastNumbers int
}

// Table is a text whose header has been found.
type Table struct {
	lines   []string
	header  header
	numbers numberReader
}

// Open finds the header in decoded text.
func Open(text string, schema Schema) (*Table, error) {
	if strings.TrimSpace(text) == "" {
		return nil, fmt.Errorf("the file is empty, but must have the header %s and rows that each hold %s",
			schema.Header, schema.OneRow)
	}
	lines := strings.Split(text, "\n")
	found, err := findHeader(lines, newColumnIndex(schema))
	if err != nil {
		return nil, err
	}
	return &Table{lines: lines, header: found, numbers: numberReader{commaIsUsual: found.separator == ';'}}, nil
}

// Has reports whether the header names a column.
func (t *Table) Has(column int) bool { return t.header.positions[column] != absent }

// OtherNames returns the names in the header that the schema lacks, as they are written.
func (t *Table) OtherNames() []string { return t.header.otherNames() }

// OtherCells returns a row's text under each of OtherNames.
func (t *Table) OtherCells(row Row) (cells []string) {
	for position, name := range t.header.cells {
		if t.header.isOther(name) {
			cells = append(cells, row.cells[position])
		}
	}
	return cells
}

// Rows yields the rows that hold values, and at most one error, which comes last. A table without rows is an error.
// So is one whose numbers, with all of them read, could have thousands separators.
func (t *Table) Rows() iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		count := 0
		for next := t.header.Line; next < len(t.lines); {
			row, after, err := t.header.readRow(t.lines, next)
			next = after
			holdsValues := false
			if err == nil {
				holdsValues, err = t.header.holdsValues(row, count == 0)
			}
			if err != nil {
				yield(Row{}, err)
				return
			}
			if !holdsValues {
				continue
			}
			count++
			if !yield(row, nil) {
				return
			}
		}
		if count == 0 {
			yield(Row{}, fmt.Errorf("no rows follow the header on line %d, but there must be some, each holding %s",
				t.header.Line, t.header.schema.OneRow))
		} else if err := t.numbers.ambiguity(); err != nil {
			yield(Row{}, err)
		}
	}
}

// Cell returns a row's cell in a column that the table has.
func (t *Table) Cell(row Row, column int) Cell {
	name := t.header.schema.Columns[column].Name
	return Cell{Text: row.cells[t.header.positions[column]], line: row.Line, column: name}
}

// Number reads a finite number, and holds the table to one decimal mark.
func (t *Table) Number(cell Cell) (float64, error) { return t.numbers.read(cell) }

// NumberOrNaN is Number for a value that may be missing.
func (t *Table) NumberOrNaN(cell Cell) (float64, error) { return t.numbers.readOrNaN(cell) }

// CheckPoints returns an error if, with all the rows read, each point could be a thousands separator, as it is where
// cells are separated by semicolons. It is for a table that may well hold only large whole numbers.
func (t *Table) CheckPoints() error {
	if n := t.numbers; n.mark == '.' && n.commaIsUsual && !n.markIsProven {
		return n.firstMarked.MustBe("written with a decimal comma or no mark, " +
			"as its point could be a thousands separator")
	}
	return nil
}
