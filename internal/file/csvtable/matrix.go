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

var complexCell = regexp.MustCompile(`[\dnN] ?[+-] ?-?([\d.,]+([eE][+-]?\d+)?|[nN]a[nN])([ij])\b`)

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
	for i, line := range strings.Split(text, "\n") {
		line = trimPadding(line)
		first := ""
		if m.Cols == 0 {
			first = complexCell.FindString(line)
		}
		// A line of numbers above the first complex one could be a header or a sample.
		isTitle := m.Cols == 0 && first == "" && !startsWithNumber.MatchString(line)
		if line == "" || commentStart.MatchString(line) && !strings.HasPrefix(line, "#N") || isTitle {
			continue
		}
		if m.Cols == 0 {
			if first == "" {
				return m, fmt.Errorf("line %d has only real numbers, as a header may; remove it, or write 1+0i", i+1)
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

var startsWithNumber = regexp.MustCompile(`^[\s,;"(+-]*[\d.,]+([eE][+-]?\d+)?"?([,;\t]|$| +[\d+-])`)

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

// readComplex reads a+bi, a or bi, with or without NumPy's brackets.
func (n *numberReader) readComplex(cell Cell) (z complex128, isComplex bool, err error) {
	text := strings.Trim(strings.ReplaceAll(plainMinus.Replace(cell.Text), " ", ""), "()")
	re, im := cell, cell
	re.Text, im.Text = text, "0"
	if isComplex = strings.HasSuffix(text, "i") || strings.HasSuffix(text, "j"); isComplex {
		text = strings.Replace(text[:len(text)-1], "+-", "-", 1)
		re.Text, im.Text = "0", text
		for at := 1; at < len(text); at++ {
			if isSign := text[at] == '+' || text[at] == '-'; isSign && text[at-1] != 'e' && text[at-1] != 'E' {
				re.Text, im.Text = text[:at], text[at:]
			}
		}
	}
	x, reErr := n.readOrNaN(re)
	y, imErr := n.readOrNaN(im)
	return complex(x, y), isComplex, cmp.Or(reErr, imErr)
}
