package channelgen

import (
	"encoding/csv"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// csvRow is a record with its cells trimmed.
type csvRow struct {
	line  int // counted from 1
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
func readRow(lines []string, start int, separator rune) (row csvRow, next int, err error) {
	row, next = csvRow{line: start + 1}, start+1
	row.cells, err = splitCells(lines[start], separator)
	if err == nil {
		return row, next, nil
	}
	if first := trimPadding(lines[start]); commentStart.MatchString(first) {
		row.cells = strings.Split(first, string(separator))
		return row, next, nil
	}
	// A quoted note may run over several lines, so long as only one of them could be a ray.
	const maxNoteLines = 32
	couldBeRay := func(line int) bool { return resemblesRay(strings.Split(lines[line], string(separator))) }
	for hasRay := couldBeRay(start); next < min(len(lines), start+maxNoteLines); {
		if couldBeRay(next) {
			if hasRay {
				break
			}
			hasRay = true
		}
		next++
		if row.cells, err = splitCells(strings.Join(lines[start:next], "\n"), separator); err == nil {
			return row, next, nil
		}
	}
	return row, next, fmt.Errorf("line %d is %s, but a quote that opens a cell must close at the end of that cell", row.line, quoteShort(lines[start]))
}

func splitCells(record string, separator rune) ([]string, error) {
	record = strings.Trim(record, "\ufeff\r") // joined files have a byte-order mark each
	if record == "" {
		return nil, nil
	}
	if strings.Contains(record, `"`) {
		record = paddingAfterQuote.ReplaceAllString(record, `"$1`)
	}
	read := func(lazyQuotes bool) ([]string, error) {
		reader := csv.NewReader(strings.NewReader(record))
		reader.Comma, reader.LazyQuotes = separator, lazyQuotes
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
	return strings.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
}

// width counts the cells up to the last that is not empty.
func (r csvRow) width() int {
	width := len(r.cells)
	for width > 0 && r.cells[width-1] == "" {
		width--
	}
	return width
}

func (r csvRow) isComment() bool {
	return len(r.cells) > 0 && commentStart.MatchString(r.cells[0]) &&
		(r.width() == 1 || !spreadsheetError.MatchString(r.cells[0]))
}

// resemblesRay allows for a damaged value or two, so that such a row is not dropped as text.
func resemblesRay(cells []string) bool {
	numbers := 0
	for _, cell := range cells {
		if decimalNumber.MatchString(plainMinus.Replace(strings.Trim(cell, "\" \t\r"))) {
			numbers++
		}
	}
	return numbers >= len(rayColumns)-2
}

// quoteShort shows a user's text in an error: short, and with nothing that a terminal would obey.
func quoteShort(s string) string {
	const maxRunes = 32
	if runes := []rune(s); len(runes) > maxRunes {
		s = string(runes[:maxRunes]) + "…"
	}
	return strconv.Quote(s)
}
