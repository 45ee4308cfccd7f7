package arrayfile

import (
	"bufio"
	"compress/zlib"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

const matHeaderBytes = 128

// The types of data element, and the classes of array, that are named here.
const (
	miInt8       = 1
	miInt32      = 5
	miUint32     = 6
	miDouble     = 9
	miMatrix     = 14
	miCompressed = 15

	mxDouble    = 6
	mxOpaque    = 17
	complexFlag = 0x800
	logicalFlag = 0x200
)

var matNumbers = map[uint32]number{
	1: {kind: 'i', bytes: 1}, 2: {kind: 'u', bytes: 1}, 3: {kind: 'i', bytes: 2}, 4: {kind: 'u', bytes: 2}, 5: {kind: 'i', bytes: 4},
	6: {kind: 'u', bytes: 4}, 7: {kind: 'f', bytes: 4}, 9: {kind: 'f', bytes: 8}, 12: {kind: 'i', bytes: 8}, 13: {kind: 'u', bytes: 8},
}

var matClasses = [...]string{
	1: "cell array", "struct", "object", "char array", "sparse matrix",
	"double", "single", "int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64",
}

// isMatV4 knows the format, which has no signature, by its first variable: a type code MOPT, two sizes, a flag and a name's length.
func isMatV4(head []byte) bool {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if len(head) >= 20 {
			code, imaginary, name := order.Uint32(head), order.Uint32(head[12:]), order.Uint32(head[16:])
			if code < 5000 && code/100%10 == 0 && code/10%10 <= 5 && code%10 <= 2 && imaginary <= 1 && name >= 2 && name <= 64 {
				return true
			}
		}
	}
	return false
}

func parseMat(r *io.SectionReader) (arrays []Array, err error) {
	head := make([]byte, matHeaderBytes)
	if _, err := r.ReadAt(head, 0); err != nil {
		return nil, err
	}
	var order binary.ByteOrder = binary.LittleEndian
	if string(head[126:]) == "MI" {
		order = binary.BigEndian
	}
	for at, count := int64(matHeaderBytes), 0; at < r.Size(); count++ {
		if count == MaxArrays {
			return nil, fmt.Errorf("it has over %d variables, the limit", MaxArrays)
		}
		if _, err := r.ReadAt(head[:8], at); err != nil {
			return nil, err
		}
		v := matVariable{r, order, at + 8, int64(order.Uint32(head[4:])), order.Uint32(head) == miCompressed}
		if !v.compressed && order.Uint32(head) != miMatrix {
			return nil, fmt.Errorf("the MAT file is damaged: no variable begins at byte %d", at)
		}
		if at = v.start + v.bytes; at > r.Size() {
			return nil, fmt.Errorf("%w: a variable needs %d bytes, and %d are there", errTruncated, v.bytes, r.Size()-v.start)
		}
		a, err := v.describe()
		if err != nil {
			return nil, fmt.Errorf("the variable at byte %d cannot be read: %w", v.start-8, cutShort(err))
		}
		if a.Name != "" { // MATLAB keeps the insides of objects in a nameless one
			arrays = append(arrays, a)
		}
	}
	return arrays, nil
}

// matVariable is where one top-level element lies.
type matVariable struct {
	file         io.ReaderAt
	order        binary.ByteOrder
	start, bytes int64
	compressed   bool
}

// elements reads the data elements inside a variable.
type elements struct {
	source  io.Reader
	left    *io.LimitedReader
	order   binary.ByteOrder
	padding int64 // after the element being read
}

func (v matVariable) open() (*elements, error) {
	var r io.Reader = bufio.NewReader(io.NewSectionReader(v.file, v.start, v.bytes))
	size := v.bytes
	if v.compressed {
		var err error
		if r, err = zlib.NewReader(r); err != nil {
			return nil, err
		}
		var tag [8]byte
		if _, err := io.ReadFull(r, tag[:]); err != nil {
			return nil, err
		}
		if size = int64(v.order.Uint32(tag[4:])); v.order.Uint32(tag[:]) != miMatrix || size/mostInflation > v.bytes {
			return nil, fmt.Errorf("it claims to be an array of %d bytes, which its %d compressed ones cannot hold", size, v.bytes)
		}
	}
	return &elements{source: r, left: &io.LimitedReader{R: r, N: size}, order: v.order}, nil
}

// next reads a tag, after which the element's bytes are next in e.left. Up to four bytes share a word with their tag.
func (e *elements) next() (kind uint32, size int64, err error) {
	if _, err := io.CopyN(io.Discard, e.left, e.padding); err != nil {
		return 0, 0, err
	}
	var word [4]byte
	if _, err := io.ReadFull(e.left, word[:]); err != nil {
		return 0, 0, err
	}
	if kind = e.order.Uint32(word[:]); kind>>16 != 0 {
		size = int64(kind >> 16)
		if e.padding = 4 - size; size > 4 {
			return 0, 0, errors.New("a tag is damaged")
		}
		return kind & 0xffff, size, nil
	}
	if _, err := io.ReadFull(e.left, word[:]); err != nil {
		return 0, 0, err
	}
	size = int64(e.order.Uint32(word[:]))
	if e.padding = -size & 7; size > e.left.N {
		return 0, 0, io.ErrUnexpectedEOF
	}
	return kind, size, nil
}

func (e *elements) small(what string, least, most int64) ([]byte, error) {
	_, size, err := e.next()
	if err != nil {
		return nil, err
	}
	if size < least || size > most {
		return nil, fmt.Errorf("its %s takes %d bytes, but must take %d to %d", what, size, least, most)
	}
	data := make([]byte, size)
	_, err = io.ReadFull(e.left, data)
	return data, err
}

// header reads up to the values.
func (e *elements) header() (a Array, err error) {
	flags, err := e.small("class", 8, 8)
	if err != nil {
		return a, err
	}
	class := e.order.Uint32(flags) & 0xff
	a = Array{Fortran: true, Complex: e.order.Uint32(flags)&complexFlag != 0, Type: "object"}
	if class != mxOpaque { // which has no shape
		sizes, err := e.small("shape", 4, 4*MaxAxes)
		if err != nil {
			return a, err
		}
		for ; len(sizes) >= 4; sizes = sizes[4:] {
			a.Shape = append(a.Shape, int(int32(e.order.Uint32(sizes))))
		}
	}
	name, err := e.small("name", 0, 4096)
	if a.Name = string(name); class > 0 && int(class) < len(matClasses) {
		a.Type = matClasses[class]
	}
	if a.Unusable = checkShape(a.Shape); a.Unusable != nil {
		a.Shape = nil
	}
	if e.order.Uint32(flags)&logicalFlag != 0 {
		a.Unusable = fmt.Errorf("%w but a MATLAB logical array", ErrNotNumbers)
	} else if class < mxDouble || int(class) >= len(matClasses) { // whatever its size, which for a sparse matrix may be huge
		a.Unusable = fmt.Errorf("%w but a MATLAB %s; save the numbers as a variable of their own, as in H = s.H; save('out.mat', 'H', '-v7')", ErrNotNumbers, a.Type)
	} else if a.Complex {
		a.Type = "complex " + a.Type
	}
	return a, err
}

// part reads the tag of the real or imaginary values. They may be stored in a narrower type than the array's.
func (e *elements) part(a Array) (number, error) {
	kind, size, err := e.next()
	if err != nil {
		return number{}, err
	}
	stored, ok := matNumbers[kind]
	if stored.order = e.order; !ok || size != int64(a.Size())*int64(stored.bytes) {
		return stored, fmt.Errorf("the MAT file is damaged: %s has %d bytes of data type %d", a, size, kind)
	}
	return stored, nil
}

func (v matVariable) describe() (Array, error) {
	e, err := v.open()
	if err != nil || e.left.N == 0 {
		return Array{}, err
	}
	a, err := e.header()
	if err != nil || a.Unusable != nil {
		return a, err
	}
	if _, err := e.part(a); err != nil { // found now, before a caller allocates for the shape
		a.Unusable = cutShort(err)
	}
	a.read = v.read
	return a, nil
}

func (v matVariable) read(ctx context.Context, sink Sink) error {
	e, err := v.open()
	if err != nil {
		return err
	}
	a, err := e.header()
	for _, imaginary := range []bool{false, true} {
		if err == nil && (a.Complex || !imaginary) {
			var stored number
			if stored, err = e.part(a); err == nil {
				err = stored.stream(ctx, e.left, a.Size(), []bool{imaginary}, sink)
			}
		}
	}
	if err != nil {
		return err
	}
	return finish(e.source)
}
