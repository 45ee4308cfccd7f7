package csvtable

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// holdsValues reports whether a row below the header is one of values, each under its own name.
// The first such row may be preceded by one of units.
func (h header) holdsValues(row Row, mayStateUnits bool) (bool, error) {
	skip, err := h.skips(row)
	if err == nil && !skip && mayStateUnits {
		skip, err = h.statesUnits(row)
	}
	if err != nil || skip {
		return false, err
	}
	return true, h.checkWidth(row)
}

// skips reports whether a row is empty, a comment, a Markdown fence or the header again.
func (h header) skips(row Row) (bool, error) {
	if row.width() == 0 || row.width() == 1 && row.cells[0] == "```" {
		return true, nil
	}
	if isDecimal(row.cells[0]) {
		return false, nil // as nearly every row, which is then spared the look-ups below
	}
	again := h.asHeader(row, h.separator)
	if again.isComplete() {
		if !slices.Equal(again.positions, h.positions) {
			return false, fmt.Errorf("line %d repeats the header in another order, but must keep that of line %d",
				row.Line, h.Line)
		}
		return true, nil
	}
	if !row.isComment() {
		return false, nil
	}
	firstIsLabel := h.columnNamed(h.cells[0]) == absent
	if firstIsLabel && h.schema.resemblesValues(row.cells) {
		return false, fmt.Errorf("line %d begins with %s and could be a comment or %s, so remove the mark or the line",
			row.Line, quoteShort(row.cells[0]), h.schema.OneRow)
	}
	return true, nil
}

// statesUnits reports whether a row gives the columns' units. A unit that contradicts
// the header is an error, since skipping it would misread the whole column.
func (h header) statesUnits(row Row) (bool, error) {
	hasDigit := func(cell string) bool { return strings.ContainsFunc(cell, unicode.IsDigit) }
	if len(row.cells) < h.width() || slices.ContainsFunc(row.cells, hasDigit) {
		return false, nil
	}
	var wrong error
	namesUnit := false
	for i, column := range h.schema.Columns {
		if h.positions[i] == absent {
			continue
		}
		text := row.cells[h.positions[i]]
		switch key := Key(text); {
		case key == "": // an empty cell or a dash
		case slices.Contains(column.Units, key):
			namesUnit = true
		case wrong == nil:
			wrong = fmt.Errorf("line %d gives the unit of %s as %s, but its values must be %s",
				row.Line, column.Name, quoteShort(text), column.Allowed)
		}
	}
	if wrong != nil && !namesUnit {
		return false, nil // words, not units
	}
	return wrong == nil, wrong
}

// checkWidth makes sure that each value stands under its own name.
func (h header) checkWidth(row Row) error {
	want := h.width()
	if len(row.cells) < want {
		if row.width() == 1 {
			return fmt.Errorf("line %d is %s, but must have %d cells separated by %q, "+
				"or begin with # if it is a comment", row.Line, quoteShort(row.cells[0]), want, h.separator)
		}
		return fmt.Errorf("line %d ends after %d cells, before the column %s, but must have the header's %d",
			row.Line, len(row.cells), quoteShort(h.cells[len(row.cells)]), want)
	}
	// Empty cells at the end are harmless, unless a split number could have pushed a
	// value into a last column that is otherwise empty and never read.
	lastIsUnread := h.columnNamed(h.cells[want-1]) == absent
	couldHideShift := len(row.cells) > len(h.cells) && lastIsUnread && row.cells[want-1] != ""
	if row.width() <= want && !couldHideShift {
		return nil
	}
	hint := ""
	if h.separator == ',' {
		hint = " (a comma inside a number or a note splits it)"
	}
	return fmt.Errorf("line %d has %d cells, the last with a value being %s, but must have the header's %d%s",
		row.Line, len(row.cells), quoteShort(row.cells[row.width()-1]), want, hint)
}
