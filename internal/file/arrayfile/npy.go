package arrayfile

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/file/slab"
)

// npyFormat is NumPy's file of one array.
type npyFormat struct{}

const npyMagic = "\x93NUMPY"

func (npyFormat) recognises(head []byte) bool { return bytes.HasPrefix(head, []byte(npyMagic)) }

func (npyFormat) list(ctx context.Context, r *io.SectionReader, f *File) error {
	f.Format = "npy"
	a, err := parseNpy(ctx, r.Size(), func(context.Context) (io.ReaderAt, error) { return r, nil })
	f.add(nil, a)
	return err
}

// parseNpy describes the .npy of that many bytes which open gives.
func parseNpy(ctx context.Context, size int64, open func(context.Context) (io.ReaderAt, error)) (Array, error) {
	r, err := open(ctx)
	if err != nil {
		return Array{}, err
	}
	header, start, err := readNpyHeader(io.NewSectionReader(r, 0, size))
	if err != nil {
		return Array{}, cutShort(err)
	}
	a, stored, err := parseNpyHeader(header)
	if err != nil {
		return a, err
	}
	want := int64(a.Size()) * int64(stored.bytes)
	have := size - start
	if have < want {
		return a, fmt.Errorf("%w: %s needs %d bytes, and %d are there", errTruncated, a, want, have)
	}
	if have > want {
		return a, fmt.Errorf("%d bytes follow the end of %s, so the header is wrong or several arrays were joined; "+
			"save one array to a file", have-want, a)
	}
	shape := a.storedShape()
	a.read = func(ctx context.Context, box slab.Box, sink Sink) error {
		r, err := open(ctx)
		if err != nil {
			return err
		}
		if err := readStored(ctx, r, start, shape, stored, box, sink); err != nil {
			return err
		}
		return finish(r)
	}
	return a, nil
}

// readNpyHeader returns the header's text and how many bytes come before the data.
func readNpyHeader(r io.Reader) (header string, length int64, err error) {
	const mostBytes = 1 << 16
	start := make([]byte, len(npyMagic)+2)
	if _, err := io.ReadFull(r, start); err != nil {
		return "", 0, err
	}
	version := start[len(npyMagic)]
	if !strings.HasPrefix(string(start), npyMagic) || version < 1 || version > 3 {
		return "", 0, errors.New("it is not in .npy format 1, 2 or 3")
	}
	var size [4]byte
	sizeBytes := min(4, 2*int(version))
	if _, err := io.ReadFull(r, size[:sizeBytes]); err != nil {
		return "", 0, err
	}
	headerBytes := binary.LittleEndian.Uint32(size[:])
	if headerBytes > mostBytes {
		return "", 0, fmt.Errorf("its header claims %d bytes, over the limit of %d", headerBytes, mostBytes)
	}
	text := make([]byte, headerBytes)
	_, err = io.ReadFull(r, text)
	return string(text), int64(len(start) + sizeBytes + len(text)), err
}

// The header is a Python dict with three keys, in any order.
var (
	descrPattern   = regexp.MustCompile(`['"]descr['"]\s*:\s*u?(\[|['"]([^'"]+)['"])`)
	fortranPattern = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapePattern   = regexp.MustCompile(`['"]shape['"]\s*:\s*\(((?:\s*-?\d+L?\s*,)*(?:\s*-?\d+L?)?)\s*\)`)
)

func parseNpyHeader(header string) (a Array, stored encoding, err error) {
	descr := descrPattern.FindStringSubmatch(header)
	fortran := fortranPattern.FindStringSubmatch(header)
	shape := shapePattern.FindStringSubmatch(header)
	if descr == nil || fortran == nil || shape == nil {
		return a, stored, fmt.Errorf("its header %.80q lacks a readable descr, fortran_order or shape",
			strings.TrimSpace(header))
	}
	a.Fortran = fortran[1] == "True"
	a.Shape, err = parseNpyShape(shape[1])
	if err != nil {
		return Array{}, stored, err
	}
	code := descr[2]
	if clock := clockCode.FindStringSubmatch(code); clock != nil {
		code = clock[1] + "i8"
		a.Unit = clock[2]
	}
	stored, isNumber := parseTypeCode(code)
	switch {
	case code == "":
		err = fmt.Errorf("%w but a structured one; save, for example, a['real'] + 1j*a['imag']", ErrNotNumbers)
	case strings.Contains(code, "O"):
		err = fmt.Errorf("%w but pickled Python objects, which mdmp never opens", ErrNotNumbers)
	case !isNumber:
		err = fmt.Errorf("%w that mdmp reads: its type is %.40s, not complex64, complex128, "+
			"or a real type of up to 64 bits", ErrNotNumbers, descr[1])
	default:
		a.Type = stored.String()
		a.Complex = stored.isComplex()
	}
	return a, stored, err
}

func parseNpyShape(written string) (shape []int, err error) {
	for size := range strings.FieldsSeq(strings.NewReplacer(",", " ", "L", "").Replace(written)) {
		length, err := strconv.Atoi(size)
		if err != nil {
			return nil, fmt.Errorf("the shape (%.80s) is over the limit of %d elements", written, MaxElements)
		}
		shape = append(shape, length)
	}
	return shape, checkShape(shape)
}

// clockCode matches datetime64 and timedelta64, which count some unit in an int64.
var clockCode = regexp.MustCompile(`^([<>]?)[Mm]8\[(\w+)\]$`)

var typeCode = regexp.MustCompile(`^([<>|=]?)([fiuc])(\d{1,2})$`)

// parseTypeCode reads one of NumPy's codes, such as <c16.
func parseTypeCode(code string) (e encoding, valid bool) {
	match := typeCode.FindStringSubmatch(code)
	if match == nil {
		return e, false
	}
	n := number{kind: match[2][0], order: binary.LittleEndian}
	n.bytes, _ = strconv.Atoi(match[3])
	if match[1] == ">" {
		n.order = binary.BigEndian
	}
	if n.kind == 'c' && n.bytes%8 == 0 {
		n.kind = 'f'
		n.bytes /= 2
		return complexEncoding(n), n.valid()
	}
	return realEncoding(n), n.valid()
}
