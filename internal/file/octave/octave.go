// Package octave reads the lines and words of the text that Octave's save writes by default.
package octave

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"strconv"
	"strings"
)

// Text is a place in a file. After an error it gives nothing more.
type Text struct {
	// Offset counts bytes from 0, and Line counts from 1.
	Offset int64
	Line   int
	Err    error

	ctx    context.Context
	reader *bufio.Reader
}

// mostWordBytes limits a number, and a line that gives a keyword.
const mostWordBytes = 1 << 10

// NewText starts at an offset, which is on that line.
func NewText(ctx context.Context, r *io.SectionReader, offset int64, line int) *Text {
	const bufferBytes = 1 << 16
	reader := bufio.NewReaderSize(io.NewSectionReader(r, offset, r.Size()-offset), bufferBytes)
	return &Text{ctx: ctx, reader: reader, Offset: offset, Line: line}
}

// Fail keeps the first error, with its line.
func (t *Text) Fail(err error) {
	if t.Err == nil {
		t.Err = fmt.Errorf("at line %d, %w", t.Line, err)
	}
}

// Failf is Fail with a format.
func (t *Text) Failf(format string, values ...any) { t.Fail(fmt.Errorf(format, values...)) }

// ahead returns the next mostWordBytes, or fewer at the end, without taking them. They hold until the next call.
func (t *Text) ahead() []byte {
	if t.Err != nil {
		return nil
	}
	if t.reader.Buffered() < mostWordBytes && t.ctx.Err() != nil {
		t.Fail(t.ctx.Err())
		return nil
	}
	next, err := t.reader.Peek(mostWordBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		t.Fail(err)
	}
	return next
}

// take moves past the start of what ahead gave.
func (t *Text) take(taken []byte) {
	_, _ = t.reader.Discard(len(taken)) // they are in the buffer
	t.Offset += int64(len(taken))
	t.Line += bytes.Count(taken, []byte{'\n'})
}

// SkipBytes passes that many.
func (t *Text) SkipBytes(count int) {
	for count > 0 {
		next := t.ahead()
		if len(next) == 0 {
			t.Fail(io.ErrUnexpectedEOF)
			return
		}
		t.take(next[:min(count, len(next))])
		count -= len(next)
	}
}

func isSpace(b byte) bool   { return b <= ' ' }
func isComment(b byte) bool { return b == '#' || b == '%' }

// SkipSpace reports whether anything follows.
func (t *Text) SkipSpace() bool {
	for next := t.ahead(); len(next) > 0; next = t.ahead() {
		spaces := 0
		for spaces < len(next) && isSpace(next[spaces]) {
			spaces++
		}
		t.take(next[:spaces])
		if spaces < len(next) {
			return true
		}
	}
	return false
}

// SkipLine passes the next line that is not empty.
func (t *Text) SkipLine() {
	t.SkipSpace()
	for next := t.ahead(); len(next) > 0; next = t.ahead() {
		if end := bytes.IndexByte(next, '\n'); end >= 0 {
			t.take(next[:end+1])
			return
		}
		t.take(next)
	}
}

// SkipToVariable reports whether there is another.
func (t *Text) SkipToVariable() bool {
	for t.SkipSpace() {
		if t.HasKeyword("name") {
			return true
		}
		t.SkipLine()
	}
	return false
}

// peekKeyword returns the value, if the next line is "# KEY: VALUE".
func (t *Text) peekKeyword(key string) (value string, found bool) {
	if !t.SkipSpace() {
		return "", false
	}
	line, _, _ := bytes.Cut(t.ahead(), []byte{'\n'})
	if len(line) == 0 || !isComment(line[0]) {
		return "", false
	}
	value, found = strings.CutPrefix(strings.TrimSpace(string(line[1:])), key+":")
	return strings.TrimSpace(value), found
}

// HasKeyword reports whether the next line gives a keyword.
func (t *Text) HasKeyword(key string) bool {
	_, found := t.peekKeyword(key)
	return found
}

// Keyword reads the line that gives a keyword, and returns its value.
func (t *Text) Keyword(key string) string {
	value, found := t.peekKeyword(key)
	if !found {
		t.Failf("\"# %s:\" is missing; the file is truncated or damaged", key)
	}
	t.SkipLine()
	return value
}

// Count is Keyword for a size.
func (t *Text) Count(key string) int { return t.ParseCount(t.Keyword(key)) }

// ParseCount reads a size.
func (t *Text) ParseCount(word string) int {
	count, err := strconv.Atoi(word)
	if err != nil || count < 0 {
		t.Failf("a size is %.40q, but must be a whole number", word)
		return 0
	}
	return count
}

// Word returns the next value, which holds until the next call. It is empty at a comment and at the end.
func (t *Text) Word() []byte {
	t.SkipSpace()
	next := t.ahead()
	if len(next) == 0 || isComment(next[0]) {
		return nil
	}
	length := 0
	for length < len(next) && !isSpace(next[length]) {
		length++
	}
	t.take(next[:length])
	return next[:length]
}

// ParseNumber reads a real value.
func (t *Text) ParseNumber(word []byte) float64 {
	if string(word) == "NA" { // Octave's own kind of NaN
		return math.NaN()
	}
	value, err := strconv.ParseFloat(string(word), 64)
	if err != nil {
		t.Failf("a value is %.40q, but must be a number", word)
	}
	return value
}

// parseValue reads a number, or in a complex array also (RE,IM).
func (t *Text) parseValue(word []byte, isComplex bool) (re, im float64) {
	pair, opens := bytes.CutPrefix(word, []byte("("))
	pair, closes := bytes.CutSuffix(pair, []byte(")"))
	reText, imText, hasComma := bytes.Cut(pair, []byte(","))
	if !isComplex || !opens || !closes || !hasComma {
		return t.ParseNumber(word), 0
	}
	return t.ParseNumber(reText), t.ParseNumber(imText)
}

// ReadValues streams some rising runs of the values that follow.
func (t *Text) ReadValues(
	runs iter.Seq2[int, int], isComplex bool, sink func(imaginary bool, first int, values []float64),
) error {
	const perCall = 1 << 10
	var res, ims [perCall]float64
	next := 0
	for first, count := range runs {
		for ; next < first && t.Err == nil; next++ {
			t.Word()
		}
		for next < first+count {
			taken := min(perCall, first+count-next)
			for i := range taken {
				res[i], ims[i] = t.parseValue(t.Word(), isComplex)
			}
			if t.Err != nil {
				return t.Err
			}
			sink(false, next, res[:taken])
			if isComplex {
				sink(true, next, ims[:taken])
			}
			next += taken
		}
	}
	return t.Err
}
