package channelgen

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

var (
	// strconv alone would also take NaN, Inf and hexadecimal.
	decimalNumber = regexp.MustCompile(`^[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?$`)
	groupedNumber = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([.,'’_\p{Zs}]\d{3})+([.,]\d+)?$`)
	// Typesetting gives a minus sign, and a word processor an en dash.
	plainMinus = strings.NewReplacer("\u2212", "-", "\u2013", "-")
)

// csvCell is a value with the place that an error must name.
type csvCell struct {
	line         int
	column, text string
}

func (c csvCell) mustBe(allowed string) error {
	value := quoteShort(c.text)
	if c.text == "" {
		value = "empty"
	}
	return fmt.Errorf("on line %d, %s is %s, but must be %s", c.line, c.column, value, allowed)
}

// numberReader holds a file to one decimal mark, since the other would group thousands.
type numberReader struct {
	commaIsUsual bool    // as it is between semicolons
	mark         byte    // '.' or ',', once one is seen
	firstMarked  csvCell // where that was
	markIsProven bool    // by a value whose mark cannot be grouping thousands
}

func (n *numberReader) read(cell csvCell) (float64, error) {
	number := plainMinus.Replace(cell.text)
	grouped := groupedNumber.MatchString(number)
	if !decimalNumber.MatchString(number) {
		if grouped {
			return 0, cell.mustBe("a number without thousands separators")
		}
		return 0, cell.mustBe("a plain number such as -12.5 or 3e-8")
	}
	if at := strings.IndexAny(number, ".,"); at >= 0 {
		if n.mark == 0 {
			n.mark, n.firstMarked = number[at], cell
		}
		if number[at] != n.mark {
			return 0, cell.mustBe(fmt.Sprintf("written with the same decimal mark as %s on line %d, and no thousands separators",
				quoteShort(n.firstMarked.text), n.firstMarked.line))
		}
		n.markIsProven = n.markIsProven || !grouped
	}
	value, err := strconv.ParseFloat(strings.Replace(number, ",", ".", 1), 64)
	if err != nil {
		return 0, cell.mustBe("a finite number")
	}
	return value, nil
}

// ambiguity returns an error if, with every value read, "1,234" could still mean 1234.
func (n *numberReader) ambiguity() error {
	if n.mark == ',' && !n.commaIsUsual && !n.markIsProven {
		return n.firstMarked.mustBe("written with a decimal point or no mark, as its comma could be a thousands separator")
	}
	return nil
}
