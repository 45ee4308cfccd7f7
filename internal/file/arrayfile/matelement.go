package arrayfile

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/file/slab"
)

// The types of data element, and the classes of array, that are named here.
const (
	miInt8       = 1
	miInt32      = 5
	miUint32     = 6
	miDouble     = 9
	miMatrix     = 14
	miCompressed = 15

	mxCell      = 1
	mxStruct    = 2
	mxDouble    = 6
	mxOpaque    = 17
	complexFlag = 0x800
	logicalFlag = 0x200
)

const matTagBytes = 8

// matNumbers holds the numeric types of data element.
var matNumbers = map[uint32]number{
	1: {kind: 'i', bytes: 1}, 2: {kind: 'u', bytes: 1},
	3: {kind: 'i', bytes: 2}, 4: {kind: 'u', bytes: 2},
	5: {kind: 'i', bytes: 4}, 6: {kind: 'u', bytes: 4},
	7: {kind: 'f', bytes: 4}, 9: {kind: 'f', bytes: 8},
	12: {kind: 'i', bytes: 8}, 13: {kind: 'u', bytes: 8},
}

var matClasses = [...]string{
	"object", "cell array", "struct", "object", "char array", "sparse matrix",
	"double", "single", "int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64",
}

// matElements reads a MAT file's data elements, from one offset up to another.
type matElements struct {
	source    io.ReaderAt
	order     binary.ByteOrder
	next, end int64
}

// matTag says what an element holds, and where.
type matTag struct {
	kind         uint32
	start, bytes int64
}

func (e *matElements) isEmpty() bool { return e.next >= e.end }

func (e *matElements) read(start, size int64) ([]byte, error) {
	if start+size > e.end {
		return nil, io.ErrUnexpectedEOF
	}
	data := make([]byte, size)
	got, err := e.source.ReadAt(data, start)
	if got < len(data) {
		return nil, err
	}
	return data, nil
}

// tag steps over an element. Up to four bytes share a word with their tag.
func (e *matElements) tag() (matTag, error) {
	word, err := e.read(e.next, 4)
	if err != nil {
		return matTag{}, err
	}
	kind := e.order.Uint32(word)
	t := matTag{kind: kind & 0xffff, start: e.next + 4, bytes: int64(kind >> 16)}
	if t.bytes > 4 {
		return t, errors.New("a tag is damaged")
	}
	if t.bytes == 0 {
		word, err = e.read(t.start, 4)
		if err != nil {
			return t, err
		}
		t.start += 4
		t.bytes = int64(e.order.Uint32(word))
	}
	end := t.start + t.bytes
	if end > e.end {
		return t, io.ErrUnexpectedEOF
	}
	padding := (e.next - end) & 7
	e.next = end + padding
	return t, nil
}

// small returns the bytes of the next element.
func (e *matElements) small(what string, least, most int64) ([]byte, error) {
	t, err := e.tag()
	if err != nil {
		return nil, err
	}
	if t.bytes < least || t.bytes > most {
		return nil, fmt.Errorf("its %s takes %d bytes, but must take %d to %d", what, t.bytes, least, most)
	}
	return e.read(t.start, t.bytes)
}

// nextMatrix returns the elements of the next cell or field.
func (e *matElements) nextMatrix() (*matElements, error) {
	t, err := e.tag()
	if err != nil {
		return nil, err
	}
	if t.kind != miMatrix {
		return nil, fmt.Errorf("a cell or field holds data type %d, and not an array", t.kind)
	}
	return &matElements{source: e.source, order: e.order, next: t.start, end: t.start + t.bytes}, nil
}

// matHeader is what comes before an array's values.
type matHeader struct {
	flags, class uint32
	shape        []int
	name         string
}

func (e *matElements) header() (h matHeader, err error) {
	const mostNameBytes = 4096
	flags, err := e.small("class", 8, 8)
	if err != nil {
		return h, err
	}
	h.flags = e.order.Uint32(flags)
	h.class = h.flags & 0xff
	if h.class != mxOpaque { // which has no shape
		sizes, err := e.small("shape", 4, 4*MaxAxes)
		if err != nil {
			return h, err
		}
		for ; len(sizes) >= 4; sizes = sizes[4:] {
			h.shape = append(h.shape, int(int32(e.order.Uint32(sizes))))
		}
	}
	name, err := e.small("name", 0, mostNameBytes)
	h.name = string(name)
	return h, err
}

// array describes the array, but for its name and how to read it.
func (h matHeader) array() Array {
	a := Array{Fortran: true, Complex: h.flags&complexFlag != 0, Type: "object", Unusable: checkShape(h.shape)}
	if a.Unusable == nil {
		a.Shape = h.shape
	}
	isKnown := int(h.class) < len(matClasses)
	if isKnown {
		a.Type = matClasses[h.class]
	}
	switch {
	case h.flags&logicalFlag != 0:
		a.Unusable = notMatlabNumbers("logical array")
	case h.class < mxDouble || !isKnown: // whatever its size, which for a sparse matrix may be huge
		a.Unusable = notMatlabNumbers(a.Type)
	case a.Complex:
		a.Type = "complex " + a.Type
	}
	return a
}

func notMatlabNumbers(class string) error {
	if class == "object" {
		return fmt.Errorf("%w but a MATLAB object; save its numbers as a variable, as in H = obj.H; save('out.mat', "+
			"'H')", ErrNotNumbers)
	}
	return fmt.Errorf("%w but a MATLAB %.40s", ErrNotNumbers, class)
}

// fieldNames reads a struct's names, which are padded to one length.
func (e *matElements) fieldNames() (names []string, err error) {
	const mostBytes = 1 << 22
	word, err := e.small("length of field names", 4, 4)
	if err != nil {
		return nil, err
	}
	length := int(int32(e.order.Uint32(word)))
	all, err := e.small("list of fields", 0, mostBytes)
	if err != nil || len(all) == 0 {
		return nil, err
	}
	if length < 1 || len(all)%length != 0 {
		return nil, errors.New("its field names are damaged")
	}
	for padded := range slices.Chunk(all, length) {
		name, _, _ := bytes.Cut(padded, []byte{0})
		names = append(names, string(name))
	}
	return names, nil
}

// values steps over the real or the imaginary values. They may be stored in a narrower type than the array's.
func (e *matElements) values(a Array) (stored number, start int64, err error) {
	t, err := e.tag()
	if err != nil {
		return stored, 0, err
	}
	stored, isNumber := matNumbers[t.kind]
	stored.order = e.order
	if !isNumber || t.bytes != int64(a.Size())*int64(stored.bytes) {
		return stored, 0, fmt.Errorf("the MAT file is damaged: %s has %d bytes of data type %d", a, t.bytes, t.kind)
	}
	return stored, t.start, nil
}

// readValues streams a box of the real values, and then of the imaginary ones.
func (e *matElements) readValues(ctx context.Context, a Array, box slab.Box, sink Sink) error {
	for _, imaginary := range []bool{false, true} {
		if imaginary && !a.Complex {
			break
		}
		stored, start, err := e.values(a)
		if err != nil {
			return err
		}
		one := encoding{bytes: stored.bytes, parts: []part{{number: stored, imaginary: imaginary}}}
		if err := readStored(ctx, e.source, start, a.storedShape(), one, box, sink); err != nil {
			return err
		}
	}
	return finish(e.source)
}
