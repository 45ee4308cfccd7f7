package arrayfile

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

// octaveText reads the lines and words of Octave's text format. After an error it gives nothing more.
type octaveText struct {
	ctx    context.Context
	reader *bufio.Reader
	offset int64
	line   int
	err    error
}

// mostWordBytes limits a number, and a line that gives a keyword.
const mostWordBytes = 1 << 10

func newOctaveText(ctx context.Context, r *io.SectionReader, offset int64, line int) *octaveText {
	const bufferBytes = 1 << 16
	reader := bufio.NewReaderSize(io.NewSectionReader(r, offset, r.Size()-offset), bufferBytes)
	return &octaveText{ctx: ctx, reader: reader, offset: offset, line: line}
}

func (t *octaveText) fail(err error) {
	if t.err == nil {
		t.err = fmt.Errorf("at line %d, %w", t.line, err)
	}
}

func (t *octaveText) failf(format string, values ...any) { t.fail(fmt.Errorf(format, values...)) }

// ahead returns the next mostWordBytes, or fewer at the end, without taking them. They hold until the next call.
func (t *octaveText) ahead() []byte {
	if t.err != nil {
		return nil
	}
	if t.reader.Buffered() < mostWordBytes && t.ctx.Err() != nil {
		t.fail(t.ctx.Err())
		return nil
	}
	next, err := t.reader.Peek(mostWordBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		t.fail(err)
	}
	return next
}

// take moves past the start of what ahead gave.
func (t *octaveText) take(taken []byte) {
	_, _ = t.reader.Discard(len(taken)) // they are in the buffer
	t.offset += int64(len(taken))
	t.line += bytes.Count(taken, []byte{'\n'})
}

func (t *octaveText) skipBytes(count int) {
	for count > 0 {
		next := t.ahead()
		if len(next) == 0 {
			t.fail(errTruncated)
			return
		}
		t.take(next[:min(count, len(next))])
		count -= len(next)
	}
}

func isSpace(b byte) bool   { return b <= ' ' }
func isComment(b byte) bool { return b == '#' || b == '%' }

// skipSpace reports whether anything follows.
func (t *octaveText) skipSpace() bool {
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

// skipLine passes the next line that is not empty.
func (t *octaveText) skipLine() {
	t.skipSpace()
	for next := t.ahead(); len(next) > 0; next = t.ahead() {
		if end := bytes.IndexByte(next, '\n'); end >= 0 {
			t.take(next[:end+1])
			return
		}
		t.take(next)
	}
}

// skipToVariable reports whether there is another.
func (t *octaveText) skipToVariable() bool {
	for t.skipSpace() {
		if t.hasKeyword("name") {
			return true
		}
		t.skipLine()
	}
	return false
}

// peekKeyword returns the value, if the next line is "# KEY: VALUE".
func (t *octaveText) peekKeyword(key string) (value string, found bool) {
	if !t.skipSpace() {
		return "", false
	}
	line, _, _ := bytes.Cut(t.ahead(), []byte{'\n'})
	if len(line) == 0 || !isComment(line[0]) {
		return "", false
	}
	value, found = strings.CutPrefix(strings.TrimSpace(string(line[1:])), key+":")
	return strings.TrimSpace(value), found
}

func (t *octaveText) hasKeyword(key string) bool {
	_, found := t.peekKeyword(key)
	return found
}

func (t *octaveText) keyword(key string) string {
	value, found := t.peekKeyword(key)
	if !found {
		t.failf("\"# %s:\" is missing; the file is truncated or damaged", key)
	}
	t.skipLine()
	return value
}

func (t *octaveText) count(key string) int { return t.parseCount(t.keyword(key)) }

func (t *octaveText) parseCount(word string) int {
	count, err := strconv.Atoi(word)
	if err != nil || count < 0 {
		t.failf("a size is %.40q, but must be a whole number", word)
		return 0
	}
	return count
}

// word returns the next value, which holds until the next call. It is empty at a comment and at the end.
func (t *octaveText) word() []byte {
	t.skipSpace()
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

func (t *octaveText) parseNumber(word []byte) float64 {
	if string(word) == "NA" { // Octave's own kind of NaN
		return math.NaN()
	}
	value, err := strconv.ParseFloat(string(word), 64)
	if err != nil {
		t.failf("a value is %.40q, but must be a number", word)
	}
	return value
}

// parseValue reads a number, or in a complex array also (RE,IM).
func (t *octaveText) parseValue(word []byte, isComplex bool) (re, im float64) {
	pair, opens := bytes.CutPrefix(word, []byte("("))
	pair, closes := bytes.CutSuffix(pair, []byte(")"))
	reText, imText, hasComma := bytes.Cut(pair, []byte(","))
	if !isComplex || !opens || !closes || !hasComma {
		return t.parseNumber(word), 0
	}
	return t.parseNumber(reText), t.parseNumber(imText)
}

// readValues streams some rising runs of the values that follow.
func (t *octaveText) readValues(runs iter.Seq2[int, int], isComplex bool, sink Sink) error {
	const perCall = 1 << 10
	var res, ims [perCall]float64
	next := 0
	for first, count := range runs {
		for ; next < first && t.err == nil; next++ {
			t.word()
		}
		for next < first+count {
			taken := min(perCall, first+count-next)
			for i := range taken {
				res[i], ims[i] = t.parseValue(t.word(), isComplex)
			}
			if t.err != nil {
				return t.err
			}
			sink(false, next, res[:taken])
			if isComplex {
				sink(true, next, ims[:taken])
			}
			next += taken
		}
	}
	return t.err
}
