package text

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Printable makes text safe for one line of a terminal or a log. Whatever could move
// the cursor or reorder the line becomes an escape such as \x1b or \u202e. Backslashes
// stay as they are, which keeps Windows paths readable and a second call harmless.
func Printable(s string) string {
	var out strings.Builder
	out.Grow(len(s))
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case size == 1 && (r == utf8.RuneError || unicode.IsControl(r)):
			fmt.Fprintf(&out, `\x%02x`, s[0])
		case size > 1 && unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp):
			fmt.Fprintf(&out, `\u%04x`, r)
		default:
			out.WriteRune(r)
		}
		s = s[size:]
	}
	return out.String()
}

// Cell is Printable for a CSV cell, with an apostrophe before text that a spreadsheet
// would run as a formula. It is not for numbers: a negative one would become text.
func Cell(s string) string {
	s = Printable(s)
	if strings.IndexAny(strings.TrimSpace(s), "=+-@") == 0 {
		return "'" + s
	}
	return s
}

// NumberCell writes a number in full for a CSV cell, which is empty for NaN.
func NumberCell(value float64) string {
	if math.IsNaN(value) {
		return ""
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

var plainWord = regexp.MustCompile(`^[\w./:,+-][\w./:,+=@-]*$`)

// ShellQuote returns a word as a shell must be given it.
func ShellQuote(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// Quoted shows a user's text in an error, short and harmless.
func Quoted(s string) string {
	const most = 40
	if runes := []rune(s); len(runes) > most {
		s = string(runes[:most]) + "…"
	}
	return `"` + Printable(s) + `"`
}
