package csvtable

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

const (
	usualSeparators = ",;\t"
	allSeparators   = usualSeparators + "|:" // the rest only where a separatorLine declares them
	absent          = -1
)

// separatorLine is Excel's way to declare the separator.
var separatorLine = regexp.MustCompile(`(?i)^\x{feff}?"?sep=([` + allSeparators + `])"?[,;\s]*$`)

// columnIndex finds a schema's columns by name.
type columnIndex struct {
	schema Schema
	byKey  map[string]int
}

func newColumnIndex(schema Schema) columnIndex {
	index := columnIndex{schema: schema, byKey: map[string]int{}}
	for i, column := range schema.Columns {
		index.byKey[Key(column.Name)] = i
		for _, alias := range column.Aliases {
			index.byKey[Key(alias)] = i
		}
	}
	return index
}

// Key returns what counts in a column's name. "Power (dB)" is power_db, but every letter counts, so that
// "Delay (µs)" is not delay_s.
func Key(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || strings.ContainsRune("_-.()[]/#%", r) {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

// columnNamed returns an index into the schema's columns, or absent.
func (c columnIndex) columnNamed(name string) int {
	if column, ok := c.byKey[Key(name)]; ok {
		return column
	}
	return absent
}

// header is a row, read as the names of columns.
type header struct {
	Row
	columnIndex
	separator rune
	positions []int // the cell of each of the schema's columns, or absent
	found     int   // how many of those columns it has
}

func (c columnIndex) asHeader(row Row, separator rune) header {
	h := header{Row: row, columnIndex: c, separator: separator}
	h.positions = slices.Repeat([]int{absent}, len(c.schema.Columns))
	for position, name := range row.cells {
		column := c.columnNamed(name)
		if column != absent && h.positions[column] == absent {
			h.positions[column] = position
			h.found++
		}
	}
	return h
}

// missingNames returns the required columns that the header lacks.
func (h header) missingNames() (names []string) {
	for i, column := range h.schema.Columns {
		if !column.Optional && h.positions[i] == absent {
			names = append(names, column.Name)
		}
	}
	return names
}

func (h header) isComplete() bool { return len(h.missingNames()) == 0 }

func (h header) isOther(name string) bool { return Key(name) != "" && h.columnNamed(name) == absent }

func (h header) otherNames() (names []string) {
	for _, name := range h.cells {
		if h.isOther(name) {
			names = append(names, name)
		}
	}
	return names
}

// findHeader returns the line that names the most columns, and with it the separator.
// It looks no further than the first row of values, so that only titles and comments are passed over.
func findHeader(lines []string, columns columnIndex) (header, error) {
	best := columns.asHeader(Row{}, 0)
	separators := []rune(usualSeparators)
	lastText := "" // which is likely to be the header, if no line has a known name
	for i, line := range lines {
		if trimPadding(line) == "" {
			continue
		}
		if declared := separatorLine.FindStringSubmatch(line); declared != nil {
			// The others stay, since the line outlives a change of separator.
			separator := rune(declared[1][0])
			if !slices.Contains(separators, separator) {
				separators = append(separators, separator)
			}
			continue
		}
		hasValues := false
		for _, separator := range separators {
			if !strings.ContainsRune(line, separator) {
				continue
			}
			cells, err := splitCells(line, separator)
			if err != nil {
				continue // a title, or the wrong separator
			}
			row := Row{Line: i + 1, cells: cells}
			candidate := columns.asHeader(row, separator)
			// NumPy writes the header as a comment, but a later line is the better witness.
			if candidate.found > best.found || candidate.found == best.found && best.isComment() {
				best = candidate
			}
			hasValues = hasValues || columns.schema.resemblesValues(cells) && !row.isComment()
		}
		if hasValues && best.found == 0 {
			return best, headerlessError(i+1, lastText, columns.schema)
		}
		if hasValues || best.isComplete() && !best.isComment() {
			break
		}
		lastText = line
	}
	return best, best.validate()
}

func headerlessError(line int, textAbove string, schema Schema) error {
	const mostRunes = 160
	found := ""
	if textAbove != "" {
		found = "; the line above is " + quote(trimPadding(textAbove), mostRunes)
	}
	return fmt.Errorf("line %d has numbers, but must come after the header %s, with commas, semicolons or tabs%s",
		line, schema.Header, found)
}

func (h header) validate() error {
	if h.found == 0 {
		return fmt.Errorf("no line is the header, which must be %s, with commas, semicolons or tabs", h.schema.Header)
	}
	for position, name := range h.cells {
		column := h.columnNamed(name)
		if column != absent && h.positions[column] != position {
			return fmt.Errorf("the header on line %d has %s in columns %d and %d, but must have it once",
				h.Line, h.schema.Columns[column].Name, h.positions[column]+1, position+1)
		}
	}
	if h.isComplete() {
		return nil
	}
	unknown := ""
	if others := h.otherNames(); len(others) > 0 {
		unknown = fmt.Sprintf(" (%s is not a known name)", quoteShort(others[0]))
	}
	return fmt.Errorf("the header on line %d has no column %s%s; it has %s, but needs %s",
		h.Line, strings.Join(h.missingNames(), " or "), unknown, QuoteNames(h.cells[:h.width()]), h.schema.Header)
}
