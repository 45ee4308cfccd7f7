package csvtable

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

var (
	groupedNumber = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([.,'’_\p{Zs}]\d{3})+([.,]\d+)?$`)
	// Typesetting gives a minus sign, and a word processor an en dash.
	plainMinus = strings.NewReplacer("\u2212", "-", "\u2013", "-")
)

// isDecimal reports whether text is digits with at most one decimal mark, and perhaps a sign and an exponent.
// strconv alone would also take NaN, Inf and hexadecimal, and a regular expression would take most of a table's time.
func isDecimal(text string) bool {
	wholeDigits, rest := cutDigits(cutOneOf(text, "+-"))
	fractionDigits, rest := cutDigits(cutOneOf(rest, ".,"))
	if wholeDigits+fractionDigits == 0 {
		return false
	}
	exponent := cutOneOf(rest, "eE")
	if exponent == rest {
		return rest == ""
	}
	exponentDigits, rest := cutDigits(cutOneOf(exponent, "+-"))
	return exponentDigits > 0 && rest == ""
}

// cutOneOf removes the first byte if it is in the set.
func cutOneOf(text, set string) string {
	if text != "" && strings.IndexByte(set, text[0]) >= 0 {
		return text[1:]
	}
	return text
}

func cutDigits(text string) (count int, rest string) {
	for count < len(text) && '0' <= text[count] && text[count] <= '9' {
		count++
	}
	return count, text[count:]
}

// Glance reads a cell to tell what kind of row or column it is in, and so also takes infinities and the spellings of
// NaN, of which an empty cell is one. Only Table.Number makes sure of the decimal mark.
func Glance(text string) (value float64, isNumber bool) {
	text = strings.ToLower(plainMinus.Replace(text))
	switch strings.TrimPrefix(text, "-") {
	case "nan", "na":
		return math.NaN(), true
	case "∞":
		text = strings.Replace(text, "∞", "inf", 1)
	}
	if text == "" {
		return math.NaN(), true
	}
	value, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	return value, err == nil
}

// Cell is a value with the place that an error must name.
type Cell struct {
	Text   string
	line   int
	column string
}

// MustBe returns the error that a cell is not what is allowed.
func (c Cell) MustBe(allowed string) error {
	value := quoteShort(c.Text)
	if c.Text == "" {
		value = "empty"
	}
	return fmt.Errorf("on line %d, %s is %s, but must be %s", c.line, c.column, value, allowed)
}

// numberReader holds a file to one decimal mark, since the other would group thousands.
type numberReader struct {
	commaIsUsual bool // as it is between semicolons
	mark         byte // '.' or ',', once one is seen
	firstMarked  Cell // where that was
	markIsProven bool // by a value whose mark cannot be grouping thousands
}

func (n *numberReader) read(cell Cell) (float64, error) {
	number := cell.Text
	if !isDecimal(number) {
		number = plainMinus.Replace(number)
	}
	if !isDecimal(number) {
		if groupedNumber.MatchString(number) {
			return 0, cell.MustBe("a number without thousands separators")
		}
		return 0, cell.MustBe("a plain number such as -12.5 or 3e-8")
	}
	if at := strings.IndexAny(number, ".,"); at >= 0 {
		if n.mark == 0 {
			n.mark = number[at]
			n.firstMarked = cell
		}
		if number[at] != n.mark {
			return 0, cell.MustBe(fmt.Sprintf(
				"written with the same decimal mark as %s on line %d, and no thousands separators",
				quoteShort(n.firstMarked.Text), n.firstMarked.line))
		}
		n.markIsProven = n.markIsProven || !groupedNumber.MatchString(number)
	}
	value, err := strconv.ParseFloat(strings.Replace(number, ",", ".", 1), 64)
	if err != nil {
		return 0, cell.MustBe("a finite number")
	}
	return value, nil
}

func (n *numberReader) readOrNaN(cell Cell) (float64, error) {
	if strings.EqualFold(cutOneOf(cell.Text, "+-"), "nan") {
		return math.NaN(), nil
	}
	return n.read(cell)
}

// ambiguity returns an error if, with every value read, "1,234" could still mean 1234.
func (n *numberReader) ambiguity() error {
	if n.mark == ',' && !n.commaIsUsual && !n.markIsProven {
		return n.firstMarked.MustBe("written with a decimal point or no mark, " +
			"as its comma could be a thousands separator")
	}
	return nil
}
