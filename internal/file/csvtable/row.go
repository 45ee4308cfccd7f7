package csvtable

import (
	"encoding/csv"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// Row is a record with its cells trimmed.
type Row struct {
	Line  int // counted from 1
	cells []string
}

var (
	commentStart = regexp.MustCompile(`^(#|%|//)`)
	// A failed formula (#N/A, #DIV/0!) or a narrow column (#####) begins like a comment.
	spreadsheetError = regexp.MustCompile(`^#(#+|N/?[ADVB]|[\p{Lu}/0¡¿_]+[!?])$`)
	// encoding/csv allows nothing between a closing quote and the separator.
	paddingAfterQuote = regexp.MustCompile(`"\p{Zs}+([,;\t]|$)`)
)

// readRow reads the record that begins at lines[start], and returns the index after it.
// Each record gets its own reader, so that a stray quote cannot swallow the rows below.
func (h header) readRow(lines []string, start int) (row Row, next int, err error) {
	row.Line = start + 1
	next = start + 1
	row.cells, err = splitCells(lines[start], h.separator)
	if err == nil {
		return row, next, nil
	}
	if first := trimPadding(lines[start]); commentStart.MatchString(first) {
		row.cells = strings.Split(first, string(h.separator))
		return row, next, nil
	}
	// A quoted note may run over several lines, so long as only one of them could be a row of values.
	const maxNoteLines = 32
	couldBeValues := func(line int) bool {
		return h.schema.resemblesValues(strings.Split(lines[line], string(h.separator)))
	}
	for hasValues := couldBeValues(start); next < min(len(lines), start+maxNoteLines); {
		if couldBeValues(next) {
			if hasValues {
				break
			}
			hasValues = true
		}
		next++
		row.cells, err = splitCells(strings.Join(lines[start:next], "\n"), h.separator)
		if err == nil {
			return row, next, nil
		}
	}
	return row, next, fmt.Errorf("line %d is %s, but a quote that opens a cell must close at the end of that cell",
		row.Line, quoteShort(lines[start]))
}

func splitCells(record string, separator rune) ([]string, error) {
	record = strings.Trim(record, "\ufeff\r") // joined files have a byte-order mark each
	if record == "" {
		return nil, nil
	}
	if !strings.Contains(record, `"`) {
		cells := strings.Split(record, string(separator))
		for i, cell := range cells {
			cells[i] = trimPadding(cell)
		}
		return cells, nil
	}
	record = paddingAfterQuote.ReplaceAllString(record, `"$1`)
	read := func(lazyQuotes bool) ([]string, error) {
		reader := csv.NewReader(strings.NewReader(record))
		reader.Comma = separator
		reader.LazyQuotes = lazyQuotes
		reader.TrimLeadingSpace = !unicode.IsSpace(separator) // or it would drop empty cells
		return reader.Read()
	}
	cells, err := read(false)
	if errors.Is(err, csv.ErrBareQuote) { // such as an inch mark in a note
		cells, err = read(true)
	}
	for i, cell := range cells {
		cell = trimPadding(cell)
		if len(cell) > 1 && cell[0] == '"' && cell[len(cell)-1] == '"' { // quotes that padding hid
			cell = trimPadding(cell[1 : len(cell)-1])
		}
		cells[i] = cell
	}
	return cells, err
}

// trimPadding removes spaces, and the invisible characters that pasting leaves behind.
func trimPadding(s string) string {
	return strings.TrimFunc(s, func(r rune) bool {
		return unicode.IsSpace(r) || r > unicode.MaxASCII && unicode.Is(unicode.Cf, r)
	})
}

// width counts the cells up to the last that is not empty.
func (r Row) width() int {
	width := len(r.cells)
	for width > 0 && r.cells[width-1] == "" {
		width--
	}
	return width
}

func (r Row) isComment() bool {
	return len(r.cells) > 0 && commentStart.MatchString(r.cells[0]) &&
		(r.width() == 1 || !spreadsheetError.MatchString(r.cells[0]))
}

// resemblesValues allows for a damaged value or two, so that such a row is not dropped as text.
func (s Schema) resemblesValues(cells []string) bool {
	numbers := 0
	for _, cell := range cells {
		if isDecimal(plainMinus.Replace(strings.Trim(cell, "\" \t\r"))) {
			numbers++
		}
	}
	return numbers >= s.LeastNumbers
}

// quote shows a user's text in an error, with nothing that a terminal would obey.
func quote(s string, mostRunes int) string {
	if runes := []rune(s); len(runes) > mostRunes {
		s = string(runes[:mostRunes]) + "…"
	}
	return strconv.Quote(s)
}

func quoteShort(s string) string { return quote(s, 32) }

// QuoteNames lists a user's names for a message.
func QuoteNames(names []string) string {
	const mostNames = 16
	var quoted []string
	for _, name := range names[:min(len(names), mostNames)] {
		quoted = append(quoted, quoteShort(name))
	}
	if len(names) > mostNames {
		quoted = append(quoted, "…")
	}
	return strings.Join(quoted, ", ")
}
