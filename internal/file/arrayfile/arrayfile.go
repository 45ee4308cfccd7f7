// Package arrayfile reads and writes numeric arrays in NumPy's .npy and .npz and MATLAB's
// MAT v5 to v7. Opening a file reads only its headers, and values are streamed, so a
// reader allocates nothing in proportion to what a file claims.
package arrayfile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/mdmp-explorer/mdmp/internal/file/inputfile"
)

// Limits on a file.
const (
	MaxElements = 1 << 28 // in one array
	MaxAxes     = 32
	MaxArrays   = 4096
)

// Array is one variable of a file.
type Array struct {
	Name    string // "" in a .npy file
	Shape   []int
	Fortran bool // the first index changes fastest
	Complex bool
	Type    string // as the file's own tool names it
	// Unusable, if set, says why the values cannot be read. Then only Name is sure to be set.
	Unusable error

	read func(context.Context, Sink) error
}

// Sink is given runs of one part of the values. first counts elements in the file's order. It must not keep values.
type Sink func(imaginary bool, first int, values []float64)

// Read streams the values.
func (a Array) Read(ctx context.Context, sink Sink) error {
	if a.Unusable != nil {
		return a.Unusable
	}
	return cutShort(a.read(ctx, sink))
}

// Size returns the number of elements.
func (a Array) Size() int {
	size := 1
	for _, n := range a.Shape {
		size *= n
	}
	return size
}

// Values returns all the elements of a small array, in the file's order.
func (a Array) Values(ctx context.Context, most int) ([]complex128, error) {
	if a.Size() > most {
		return nil, fmt.Errorf("%s has %d elements, over the limit of %d", a.Name, a.Size(), most)
	}
	all := make([]complex128, a.Size())
	return all, a.Read(ctx, func(imaginary bool, first int, values []float64) {
		for i, v := range values {
			if imaginary {
				all[first+i] = complex(real(all[first+i]), v)
			} else {
				all[first+i] = complex(v, imag(all[first+i]))
			}
		}
	})
}

// String describes the array: `H: complex128 (30, 273, 8, 8)`.
func (a Array) String() string {
	description := a.Type + " " + FormatShape(a.Shape)
	if a.Name != "" {
		return fmt.Sprintf("%.64s: %s", a.Name, description)
	}
	return description
}

// FormatShape writes a shape or an index as NumPy does.
func FormatShape(shape []int) string {
	sizes := make([]string, len(shape))
	for i, n := range shape {
		sizes[i] = strconv.Itoa(n)
	}
	return "(" + strings.Join(sizes, ", ") + ")"
}

// checkShape keeps Size from overflowing.
func checkShape(shape []int) error {
	size := 1.0
	for _, n := range shape {
		if n < 0 {
			return fmt.Errorf("the shape %s has a negative size", FormatShape(shape))
		}
		size *= float64(max(n, 1))
	}
	if size > MaxElements {
		return fmt.Errorf("the shape %s claims %.4g elements, over the limit of %d", FormatShape(shape), size, MaxElements)
	}
	return nil
}

// ErrNotNumbers is the reason why text, objects and the like are Unusable.
var ErrNotNumbers = errors.New("it is not a plain array of numbers")

var errTruncated = errors.New("the file is truncated")

func cutShort(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("%w: it ends before its data does", errTruncated)
	}
	return err
}

// mostInflation is the most that deflate can shrink anything.
const mostInflation = 1032

// File is an open file of arrays.
type File struct {
	Format string // npy, npz or MAT
	Arrays []Array
	io.Closer
}

// Open knows a file by its contents, not its name.
func Open(path string) (*File, error) {
	info, err := os.Stat(path) // before opening, which blocks on a pipe
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	if !info.Mode().IsRegular() {
		return nil, errors.New("it is not a regular file")
	}
	file, err := inputfile.Open(path)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	f, err := parse(io.NewSectionReader(file, 0, info.Size()))
	if err != nil {
		_ = file.Close()
		return nil, err
	}
	f.Closer = file
	return f, nil
}

func parse(r *io.SectionReader) (f *File, err error) {
	const hdf5, hdf5At, resave = "\x89HDF\r\n\x1a\n", 512, "in MATLAB, s = load('in.mat'); save('out.mat', '-struct', 's', '-v7')"
	head := make([]byte, hdf5At+len(hdf5))
	n, _ := r.ReadAt(head, 0) // a short file is told from what there is of it
	head, f = head[:n], &File{}
	switch {
	case n == 0:
		err = errors.New("the file is empty")
	case bytes.HasPrefix(head, []byte(npyMagic)):
		f.Format = "npy"
		f.Arrays, err = parseNpyFile(r)
	case bytes.HasPrefix(head, []byte("PK")):
		f.Format = "npz"
		f.Arrays, err = parseNpz(r)
	case bytes.HasPrefix(head, []byte(hdf5)):
		err = errors.New("this is an HDF5 file, which mdmp does not read; convert it in Python, numpy.save('out.npy', h5py.File('in.h5')['H'][()])")
	case n > hdf5At && string(head[hdf5At:]) == hdf5, bytes.HasPrefix(head, []byte("MATLAB 7.3")):
		err = errors.New("this is a MAT v7.3 (HDF5) file, which mdmp does not read; convert it " + resave)
	case isMatV4(head):
		err = errors.New("this is a MAT v4 file, which mdmp does not read; convert it " + resave)
	case n >= matHeaderBytes && (string(head[126:128]) == "IM" || string(head[126:128]) == "MI"), bytes.HasPrefix(head, []byte("MATLAB")):
		f.Format = "MAT"
		f.Arrays, err = parseMat(r)
	case head[0] == 0x80:
		err = errors.New("this looks like a Python pickle, which mdmp never opens; save the array with numpy.save")
	default:
		err = errors.New("this is not a .npy, .npz or MAT file")
	}
	return f, cutShort(err)
}
