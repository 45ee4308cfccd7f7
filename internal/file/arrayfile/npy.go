package arrayfile

import (
	"archive/zip"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
)

const npyMagic = "\x93NUMPY"

// The header is a Python dict with three keys, in any order.
var (
	descrPattern   = regexp.MustCompile(`['"]descr['"]\s*:\s*u?(\[|['"]([<>|=]?)([a-zA-Z?])(\d*)[^'"]*['"])`)
	fortranPattern = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapePattern   = regexp.MustCompile(`['"]shape['"]\s*:\s*\(((?:\s*-?\d+L?\s*,)*(?:\s*-?\d+L?)?)\s*\)`)
)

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

func parseNpyHeader(header string) (a Array, stored number, err error) {
	descr, fortran, shape := descrPattern.FindStringSubmatch(header), fortranPattern.FindStringSubmatch(header), shapePattern.FindStringSubmatch(header)
	if descr == nil || fortran == nil || shape == nil {
		return a, stored, fmt.Errorf("its header %.80q lacks a readable descr, fortran_order or shape", strings.TrimSpace(header))
	}
	a.Fortran = fortran[1] == "True"
	for size := range strings.FieldsSeq(strings.NewReplacer(",", " ", "L", "").Replace(shape[1])) {
		n, err := strconv.Atoi(size)
		if a.Shape = append(a.Shape, n); err != nil || len(a.Shape) > MaxAxes {
			return Array{}, stored, fmt.Errorf("the shape (%.80s) is over the limit of %d elements and %d axes", shape[1], MaxElements, MaxAxes)
		}
	}
	if err := checkShape(a.Shape); err != nil {
		return Array{}, stored, err
	}
	switch kind := descr[3]; {
	case kind == "O":
		return a, stored, fmt.Errorf("%w but pickled Python objects, which mdmp never opens", ErrNotNumbers)
	case kind == "":
		return a, stored, fmt.Errorf("%w but a structured one; save, for example, a['real'] + 1j*a['imag']", ErrNotNumbers)
	case strings.Contains("fiuc", kind):
		stored = number{kind: kind[0], order: binary.LittleEndian}
		stored.bytes, _ = strconv.Atoi(descr[4])
		a.Type = fmt.Sprint(map[string]string{"f": "float", "i": "int", "u": "uint", "c": "complex"}[kind], 8*stored.bytes)
	}
	if descr[2] == ">" {
		stored.order = binary.BigEndian
	}
	if a.Complex = stored.kind == 'c' && stored.bytes%8 == 0; a.Complex {
		stored.kind, stored.bytes = 'f', stored.bytes/2
	}
	if !stored.valid() || stored.kind == 'c' {
		return a, stored, fmt.Errorf("%w that mdmp reads: its type is %.40s, not complex64, complex128, or a real type of up to 64 bits", ErrNotNumbers, descr[1])
	}
	return a, stored, nil
}

// parseNpy describes the .npy of that many bytes which open gives.
func parseNpy(size int64, open func() (io.ReadCloser, error)) (Array, error) {
	r, err := open()
	if err != nil {
		return Array{}, err
	}
	defer func() { _ = r.Close() }()
	header, headerBytes, err := readNpyHeader(r)
	if err != nil {
		return Array{}, cutShort(err)
	}
	a, stored, err := parseNpyHeader(header)
	if err != nil {
		return a, err
	}
	parts := []bool{false}
	if a.Complex {
		parts = append(parts, true)
	}
	if want, have := int64(a.Size())*int64(stored.bytes*len(parts)), size-headerBytes; have < want {
		return a, fmt.Errorf("%w: %s needs %d bytes, and %d are there", errTruncated, a, want, have)
	} else if have > want {
		return a, fmt.Errorf("%d bytes follow the end of %s, so the header is wrong or several arrays were joined; save one array to a file", have-want, a)
	}
	a.read = func(ctx context.Context, sink Sink) error {
		r, err := open()
		if err != nil {
			return err
		}
		defer func() { _ = r.Close() }()
		if _, _, err := readNpyHeader(r); err != nil {
			return err
		}
		if err := stored.stream(ctx, r, a.Size(), parts, sink); err != nil {
			return err
		}
		return finish(r)
	}
	return a, nil
}

func parseNpyFile(r *io.SectionReader) ([]Array, error) {
	a, err := parseNpy(r.Size(), func() (io.ReadCloser, error) { return io.NopCloser(io.NewSectionReader(r, 0, r.Size())), nil })
	return []Array{a}, err
}

func parseNpz(r *io.SectionReader) (arrays []Array, err error) {
	const mostBytes = 16*MaxElements + 1<<17
	archive, err := zip.NewReader(r, r.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is extracted
		return nil, fmt.Errorf("the .npz is truncated or damaged (%w)", err)
	}
	if len(archive.File) > MaxArrays {
		return nil, fmt.Errorf("it has %d arrays, over the limit of %d", len(archive.File), MaxArrays)
	}
	for _, member := range archive.File {
		name, isArray := strings.CutSuffix(member.Name, ".npy")
		if strings.HasSuffix(member.Name, ".pkl") {
			return nil, errors.New("this zip holds a Python pickle, as PyTorch saves, which mdmp never opens; use numpy.save(name, tensor.numpy())")
		} else if !isArray || strings.HasPrefix(name, "__MACOSX/") { // where the Finder puts each file's attributes
			continue
		}
		var a Array
		switch size := member.UncompressedSize64; {
		case size > mostBytes:
			err = fmt.Errorf("it claims %d bytes, over the limit of %d elements", size, MaxElements)
		case member.CompressedSize64 > uint64(r.Size()) || size/mostInflation > member.CompressedSize64:
			err = fmt.Errorf("%w: it claims %d bytes, more than the zip can hold", errTruncated, size)
		case member.Method != zip.Store && member.Method != zip.Deflate:
			err = errors.New("it is compressed with something other than deflate; save it with numpy.savez or numpy.savez_compressed")
		default:
			a, err = parseNpy(int64(size), member.Open)
		}
		a.Name, a.Unusable = name, err
		arrays = append(arrays, a)
	}
	return arrays, nil
}
