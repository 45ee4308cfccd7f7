package csvtable

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Matrix is a table of complex numbers without names, row by row.
type Matrix struct {
	Values []complex128
	Cols   int
	// IsMatlabs is true if the cells end in i, as MATLAB and Octave write them, and not in NumPy's j.
	IsMatlabs bool
}

var (
	complexCell      = regexp.MustCompile(`(?i)[\dn] ?[+-] ?-?([\d.,]+(e[+-]?\d+)?|nan)[ij]\b`)
	startsWithNumber = regexp.MustCompile(`^[\s,;"(.+−-]*(\d|nan\b)`)
	plainSigns       = strings.NewReplacer(" + ", "+", " - ", "-", " +", "+", " -", "-", "+-", "-")
)

// IsMatrix reports whether a text has a cell such as 1.5-2i near its start.
func IsMatrix(text string) bool {
	const mostBytes = 1 << 16
	return complexCell.MatchString(text[:min(len(text), mostBytes)])
}

// ReadMatrix reads a text of which IsMatrix is true. Titles and comments are passed over.
func ReadMatrix(ctx context.Context, text string) (m Matrix, err error) {
	var numbers numberReader
	var separator rune
	var complexInColumn []bool
	text = strings.TrimRight(strings.ToLower(text), ",;\t\n `") // empty rows, and a Markdown fence
	for i, line := range strings.Split(text, "\n") {
		line = trimPadding(line)
		isComment := commentStart.MatchString(line) && !strings.HasPrefix(line, "#n/a")
		isTitle := m.Cols == 0 && !startsWithNumber.MatchString(line) && !complexCell.MatchString(line)
		if line == "" || isComment || isTitle {
			continue
		}
		if m.Cols == 0 {
			first := complexCell.FindString(line)
			if first == "" {
				return m, fmt.Errorf("line %d has no complex number, and could be a header or a sample; "+
					"remove it, or write its cells as in 1+0i", i+1)
			}
			separator = matrixSeparator(line)
			numbers.commaIsUsual = separator == ';'
			m.IsMatlabs = strings.HasSuffix(first, "i")
		}
		cells, err := matrixCells(line, separator)
		if m.Cols == 0 {
			m.Cols = len(cells)
			complexInColumn = make([]bool, m.Cols)
		}
		if err != nil || len(cells) != m.Cols {
			return m, fmt.Errorf("line %d has %d cells, but must have the first row's %d", i+1, len(cells), m.Cols)
		}
		for k, text := range cells {
			z, isComplex, err := numbers.readComplex(Cell{Text: text, line: i + 1, column: fmt.Sprint("column ", k+1)})
			if err := cmp.Or(err, ctx.Err()); err != nil {
				return m, err
			}
			m.Values = append(m.Values, z)
			complexInColumn[k] = complexInColumn[k] || isComplex
		}
	}
	if m.Cols == 0 {
		return m, errors.New("it has no rows")
	}
	if k := slices.Index(complexInColumn, false); k >= 0 {
		return m, fmt.Errorf("column %d has only real numbers, as an index or a time does; remove it", k+1)
	}
	return m, numbers.ambiguity()
}

func matrixSeparator(line string) rune {
	for _, separator := range ";\t," {
		if strings.ContainsRune(line, separator) {
			return separator
		}
	}
	return ' '
}

func matrixCells(line string, separator rune) ([]string, error) {
	if separator == ' ' {
		return strings.Fields(line), nil
	}
	cells, err := splitCells(line, separator)
	return cells[:Row{cells: cells}.width()], err
}

// readComplex reads a+bi, a or bi in lower case, with or without NumPy's brackets.
func (n *numberReader) readComplex(cell Cell) (z complex128, isComplex bool, err error) {
	text := strings.Trim(plainSigns.Replace(plainMinus.Replace(cell.Text)), "()")
	re, im := cell, cell
	re.Text, im.Text = text, "0"
	if isComplex = strings.HasSuffix(text, "i") || strings.HasSuffix(text, "j"); isComplex {
		text = text[:len(text)-1]
		re.Text, im.Text = "0", text
		for at := 1; at < len(text); at++ {
			if isSign := text[at] == '+' || text[at] == '-'; isSign && text[at-1] != 'e' {
				re.Text, im.Text = text[:at], text[at:]
			}
		}
	}
	x, reErr := n.readOrNaN(re)
	y, imErr := n.readOrNaN(im)
	return complex(x, y), isComplex, cmp.Or(reErr, imErr)
}
