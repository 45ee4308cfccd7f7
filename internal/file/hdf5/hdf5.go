// Package hdf5 reads groups, attributes and datasets, following the HDF5 File Format Specification, version 4.0.
// Values may be compact, contiguous or chunked, with deflate, LZF, shuffle and Fletcher checksums.
// Comments name the specification's sections.
package hdf5

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"sync/atomic"
)

// ErrUnsupported marks a valid file that uses a part of the format which this package lacks.
var ErrUnsupported = errors.New("which mdmp does not read")

func unsupported(format string, values ...any) error {
	return fmt.Errorf("it uses %s, %w", fmt.Sprintf(format, values...), ErrUnsupported)
}

func damaged(format string, values ...any) error {
	return fmt.Errorf("the HDF5 file is damaged: "+format, values...)
}

// Address is a place in a file, counted from the superblock.
type Address uint64

// undefined is the address of what was never written.
const undefined Address = math.MaxUint64

// File is an open HDF5 file.
type File struct {
	// Root is the address of the root group.
	Root Address

	data                      *io.SectionReader // from the superblock on
	addressBytes, lengthBytes int
	// budget is how many more bytes of structure may be read. Structures that share their parts, though each is
	// sound alone, could otherwise keep a small file busy for hours.
	budget atomic.Int64
}

// A sound file's structure is read about once, but a dataset's index again for each part that is taken of it.
const (
	budgetPerByte = 8
	leastBudget   = 16 << 20
)

// Signature begins the superblock.
const Signature = "\x89HDF\r\n\x1a\n"

// FindSuperblock looks in the head of a file at byte 0, and after each size that a user block may have (II.A).
func FindSuperblock(head []byte) (offset int, found bool) {
	const leastUserBlock = 512
	for offset = 0; offset < len(head); offset = max(leastUserBlock, 2*offset) {
		if bytes.HasPrefix(head[offset:], []byte(Signature)) {
			return offset, true
		}
	}
	return 0, false
}

// Open reads the superblock (II.A), with which data must begin.
func Open(data *io.SectionReader) (*File, error) {
	f := &File{data: data}
	f.budget.Store(leastBudget + budgetPerByte*data.Size())
	c := f.cursorOn(nil).followUpTo(0, mostHeaderBytes)
	c.skip(len(Signature))
	version := c.uint8()
	if version > 3 {
		return nil, unsupported("version %d of the superblock", version)
	}
	if version < 2 {
		c.skip(4) // the versions of other parts
	}
	f.addressBytes = c.uint8()
	f.lengthBytes = c.uint8()
	if c.err != nil {
		return nil, io.ErrUnexpectedEOF
	}
	if !isFieldSize(f.addressBytes) || !isFieldSize(f.lengthBytes) {
		return nil, damaged("its addresses take %d bytes, and its lengths %d", f.addressBytes, f.lengthBytes)
	}
	c.skip([]int{9, 13, 1, 1}[version]) // the sizes of B-trees, and flags
	base := c.address()
	c.address() // of the free space or of the superblock's extension
	end := c.address()
	driver := undefined
	if version < 2 {
		driver = c.address()
		c.address() // of the root's name
	}
	f.Root = c.address()
	switch {
	case c.err != nil:
		return nil, io.ErrUnexpectedEOF
	case driver != undefined:
		return nil, unsupported("a driver that spreads it over several files")
	case end > base && end-base > Address(data.Size()):
		return nil, fmt.Errorf("the HDF5 file is truncated: it should have %d bytes, and %d are missing",
			end, end-base-Address(data.Size()))
	}
	return f, nil
}

func isFieldSize(bytes int) bool { return bytes == 2 || bytes == 4 || bytes == 8 }

// checkRange refuses bytes that the file does not hold, before room is made for them.
func (f *File) checkRange(at Address, size uint64) error {
	fileBytes := uint64(f.data.Size())
	if uint64(at) > fileBytes || size > fileBytes-uint64(at) {
		return damaged("it points to %d bytes at address %d, but has only %d", size, at, fileBytes)
	}
	return nil
}

func (f *File) readAt(into []byte, at Address) error {
	got, err := f.data.ReadAt(into, int64(at))
	if got < len(into) {
		return err
	}
	return nil
}

func (f *File) spend(bytes uint64) error {
	const perRead = 64 // so that tiny structures count too
	if bytes > math.MaxInt32 || f.budget.Add(-int64(bytes)-perRead) < 0 {
		return damaged("its structures overlap, or claim more than it can hold")
	}
	return nil
}

// structure reads a part of the file that is not an array's values.
func (f *File) structure(at Address, size int) ([]byte, error) {
	const mostBytes = 64 << 20 // the names of two million members
	if err := f.checkRange(at, uint64(size)); err != nil {
		return nil, err
	}
	if size > mostBytes {
		return nil, damaged("a structure claims %d bytes, over the limit of %d", size, mostBytes)
	}
	if err := f.spend(uint64(size)); err != nil {
		return nil, err
	}
	data := make([]byte, size)
	return data, f.readAt(data, at)
}
