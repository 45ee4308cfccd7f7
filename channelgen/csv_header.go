package channelgen

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// csvHeader is a row, read as the names of columns.
type csvHeader struct {
	csvRow
	separator rune
	positions [len(rayColumns)]int // the cell of each of rayColumns, or -1
	found     int                  // how many of rayColumns it has
}

// separatorLine is Excel's way to declare the separator.
var separatorLine = regexp.MustCompile(`(?i)^\x{feff}?"?sep=([,;\t|:])"?[,;\s]*$`)

func cleanHeader() string {
	var names []string
	for _, column := range rayColumns {
		names = append(names, column.name)
	}
	return strings.Join(names, ",")
}

// columnNamed returns an index into rayColumns, or -1. "Power (dB)" is power_db, but
// every letter counts, so that "Delay (µs)" is not delay_s.
func columnNamed(name string) int {
	return slices.Index(columnKeys, columnKey(name))
}

var columnKeys = strings.Split(columnKey(cleanHeader()), ",")

func columnKey(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || strings.ContainsRune("_-.()[]/#%", r) {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

func asHeader(row csvRow, separator rune) csvHeader {
	header := csvHeader{csvRow: row, separator: separator}
	for i := range header.positions {
		header.positions[i] = -1
	}
	for position, name := range row.cells {
		if i := columnNamed(name); i >= 0 && header.positions[i] < 0 {
			header.positions[i] = position
			header.found++
		}
	}
	return header
}

// findHeader returns the line that names the most columns, and with it the separator.
// It looks no further than the first ray, so that only titles and comments are passed over.
func findHeader(lines []string) (csvHeader, error) {
	var best csvHeader
	separators := []rune{',', ';', '\t'}
	for i, line := range lines {
		if trimPadding(line) == "" {
			continue
		}
		if declared := separatorLine.FindStringSubmatch(line); declared != nil {
			// The others stay, since the line outlives a change of separator.
			if separator := rune(declared[1][0]); !slices.Contains(separators, separator) {
				separators = append(separators, separator)
			}
			continue
		}
		isRay := false
		for _, separator := range separators {
			if !strings.ContainsRune(line, separator) {
				continue
			}
			cells, err := splitCells(line, separator)
			if err != nil {
				continue // a title, or the wrong separator
			}
			row := csvRow{line: i + 1, cells: cells}
			// NumPy writes the header as a comment, but a later line is the better witness.
			if header := asHeader(row, separator); header.found > best.found || header.found == best.found && best.isComment() {
				best = header
			}
			isRay = isRay || resemblesRay(cells) && !row.isComment()
		}
		if isRay && best.found == 0 {
			return best, fmt.Errorf("line %d has numbers, but must come after the header %s, with commas, semicolons or tabs", i+1, cleanHeader())
		}
		if isRay || best.found == len(rayColumns) && !best.isComment() {
			break
		}
	}
	return best, best.validate()
}

func (h csvHeader) validate() error {
	if h.found == 0 {
		return fmt.Errorf("no line is the header, which must be %s, with commas, semicolons or tabs", cleanHeader())
	}
	unknown := ""
	for position, name := range h.cells {
		i := columnNamed(name)
		if i >= 0 && h.positions[i] != position {
			return fmt.Errorf("the header on line %d has %s in columns %d and %d, but must have it once",
				h.line, rayColumns[i].name, h.positions[i]+1, position+1)
		}
		if i < 0 && name != "" && unknown == "" {
			unknown = fmt.Sprintf(" (%s is not a known name)", quoteShort(name))
		}
	}
	if i := slices.Index(h.positions[:], -1); i >= 0 {
		return fmt.Errorf("the header on line %d has no column %s%s, but must have all of %s",
			h.line, rayColumns[i].name, unknown, cleanHeader())
	}
	return nil
}

// skips reports whether a row below the header is empty, a comment, a Markdown fence or the header again.
func (h csvHeader) skips(row csvRow) (bool, error) {
	if row.width() == 0 || row.width() == 1 && row.cells[0] == "```" {
		return true, nil
	}
	if again := asHeader(row, h.separator); again.found == len(rayColumns) {
		if again.positions != h.positions {
			return false, fmt.Errorf("line %d repeats the header in another order, but must keep that of line %d", row.line, h.line)
		}
		return true, nil
	}
	if !row.isComment() {
		return false, nil
	}
	if firstIsLabel := columnNamed(h.cells[0]) < 0; firstIsLabel && resemblesRay(row.cells) {
		return false, fmt.Errorf("line %d begins with %s and could be a comment or a ray, so remove either the mark or the line",
			row.line, quoteShort(row.cells[0]))
	}
	return true, nil
}

// unitSpellings holds, for the unit that ends a column's name, the keys that may state
// it in a row of units. The empty key is an empty cell or a dash. Powers are
// normalised, so their reference does not matter.
var unitSpellings = map[string][]string{
	"db":  {"", "db", "dbm", "dbw"},
	"deg": {"", "deg", "degree", "degrees", "°"},
	"s":   {"", "s", "sec", "second", "seconds"},
}

// statesUnits reports whether a row gives the columns' units. A unit that contradicts
// the header is an error, since skipping it would misread the whole column.
func (h csvHeader) statesUnits(row csvRow) (bool, error) {
	if len(row.cells) < h.width() || slices.ContainsFunc(row.cells, func(cell string) bool {
		return strings.ContainsFunc(cell, unicode.IsDigit)
	}) {
		return false, nil
	}
	var wrong error
	named := false
	for i, column := range rayColumns {
		unit, text := column.name[strings.LastIndex(column.name, "_")+1:], row.cells[h.positions[i]]
		if key := columnKey(text); slices.Contains(unitSpellings[unit], key) {
			named = named || key != ""
		} else if wrong == nil {
			wrong = fmt.Errorf("line %d gives the unit of %s as %s, but its values must be %s",
				row.line, column.name, quoteShort(text), column.allowed)
		}
	}
	if wrong != nil && !named {
		return false, nil // words, not units
	}
	return wrong == nil, wrong
}

// checkWidth makes sure that each value stands under its own name.
func (h csvHeader) checkWidth(row csvRow) error {
	want := h.width()
	if len(row.cells) < want {
		if row.width() == 1 {
			return fmt.Errorf("line %d is %s, but must have %d cells separated by %q, or begin with # if it is a comment",
				row.line, quoteShort(row.cells[0]), want, h.separator)
		}
		return fmt.Errorf("line %d ends after %d cells, before the column %s, but must have the header's %d",
			row.line, len(row.cells), quoteShort(h.cells[len(row.cells)]), want)
	}
	// Empty cells at the end are harmless, unless a split number could have pushed a
	// value into a last column that is otherwise empty and never read.
	couldHideShift := len(row.cells) > len(h.cells) && columnNamed(h.cells[want-1]) < 0 && row.cells[want-1] != ""
	if row.width() <= want && !couldHideShift {
		return nil
	}
	hint := ""
	if h.separator == ',' {
		hint = " (a comma inside a number or a note splits it)"
	}
	return fmt.Errorf("line %d has %d cells, the last with a value being %s, but must have the header's %d%s",
		row.line, len(row.cells), quoteShort(row.cells[row.width()-1]), want, hint)
}
