// Package arrayfile reads the numeric arrays of a file in any of several formats, and writes .npy, .npz and MAT v5.
// A binary file is opened by its headers and its values are streamed, so nothing is allocated for what it only claims.
package arrayfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/mdmp-explorer/mdmp/internal/file/inputfile"
)

// format is one kind of file.
type format interface {
	// recognises is given the first headBytes of a file, or all of a shorter one.
	recognises(head []byte) bool
	// list names the format in f, and adds the arrays to it.
	list(ctx context.Context, r *io.SectionReader, f *File) error
}

// formats are tried in order, so those without a signature come last.
var formats = []format{
	npyFormat{},
	npzFormat{},
	hdf5Format{},
	matFormat{},
	octaveFormat{},
	refusedMatV4,
	refusedPickle,
	refusedOctaveBinary,
	refusedGzip,
	refusedNetCDF3,
	csvFormat{},
}

// headBytes reaches past the usual user blocks of HDF5.
const headBytes = 1 << 17

// MaxArrays is how many arrays are listed. Any further one is found only by its name in Options.Wanted.
const MaxArrays = 4096

// Options say how to open a file.
type Options struct {
	// DType, if set, is the type of a raw file's values, as NumPy names it.
	DType string
	// Wanted are names that will be looked for.
	Wanted []string

	path string
}

// File is an open file of arrays.
type File struct {
	Format string
	Arrays []Array
	// HasUnlisted is true if there are more than MaxArrays.
	HasUnlisted bool
	// FromMatlab is true if the arrays follow MATLAB, which drops trailing axes of length 1 and reshapes by columns.
	FromMatlab bool
	// FromSciPy is true of a MAT file that SciPy wrote, so that its arrays were made in NumPy.
	FromSciPy bool
	// MayBeReversed is true if the file does not say whether its tool has the first index fastest, as MATLAB and Julia
	// do. Such a tool lists the axes in the reverse of Shape.
	MayBeReversed   bool
	Notes, Warnings []string
	io.Closer

	options Options
}

// Open knows a file by its contents, not its name.
func Open(ctx context.Context, path string, o Options) (*File, error) {
	info, err := os.Stat(path) // before opening, which blocks on a pipe
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	if !info.Mode().IsRegular() {
		return nil, errors.New("it is not a regular file")
	}
	inputfile.Record(ctx, path)
	file, err := os.Open(path)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	o.path = path
	f, err := parse(ctx, io.NewSectionReader(file, 0, info.Size()), o)
	if err != nil {
		_ = file.Close()
		return nil, err
	}
	f.Closer = file
	return f, nil
}

func parse(ctx context.Context, r *io.SectionReader, o Options) (*File, error) {
	head, err := readHead(r)
	if err != nil {
		return nil, err
	}
	kind, err := formatOf(head, o)
	if err != nil {
		return nil, err
	}
	f := &File{options: o}
	return f, cutShort(kind.list(ctx, r, f))
}

func readHead(r *io.SectionReader) ([]byte, error) {
	head := make([]byte, min(headBytes, r.Size()))
	if len(head) == 0 {
		return nil, errors.New("the file is empty")
	}
	_, err := r.ReadAt(head, 0)
	return head, cutShort(err)
}

func formatOf(head []byte, o Options) (format, error) {
	if o.DType != "" {
		return newRawFormat(o.DType, head)
	}
	for _, kind := range formats {
		if kind.recognises(head) {
			return kind, nil
		}
	}
	return nil, errors.New("this is not a .npy, .npz, MAT, HDF5, Octave or CSV file; " + rawAdvice)
}

var errTruncated = errors.New("the file is truncated")

func cutShort(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("%w: it ends before its data does", errTruncated)
	}
	return err
}
