package hdf5

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/klauspost/compress/zlib" // a chunk is inflated whole, and compress/zlib takes 1.6 times as long
)

// The filters that can be undone (IV.A.2.l).
const (
	deflateFilter  = 1
	shuffleFilter  = 2
	fletcherFilter = 3
	lzfFilter      = 32000
)

// These are ErrUnsupported for a filter that the HDF5 library can undo by itself, and for one that needs a plug-in.
var (
	ErrLibrarysFilter = fmt.Errorf("%w", ErrUnsupported)
	ErrPlugInFilter   = fmt.Errorf("%w", ErrUnsupported)
)

var otherFilters = map[int]string{
	4: "szip", 5: "n-bit", 6: "scale-offset", 307: "bzip2", 32001: "blosc", 32004: "lz4", 32015: "zstd",
}

const (
	checksumBytes = 4
	// mostInflation is the most that deflate can shrink anything, which is more than LZF can.
	mostInflation = 1032
)

type filter struct {
	id int
	// parameter is the first, which for shuffle is the size of an element.
	parameter int
}

// pipeline holds filters in the order in which they were applied, each at most once.
type pipeline []filter

func (p pipeline) has(id int) bool {
	return slices.ContainsFunc(p, func(f filter) bool { return f.id == id })
}

func readPipeline(c *cursor) (p pipeline) {
	const firstNamedID = 256
	version := c.uint8()
	count := c.uint8()
	if version == 1 {
		c.skip(6)
	}
	for range count {
		f := filter{id: c.uint16()}
		nameBytes := 0
		if version == 1 || f.id >= firstNamedID {
			nameBytes = c.uint16()
		}
		c.skip(2) // flags
		parameters := c.uint16()
		c.skip(nameBytes)
		if version == 1 {
			parameters += parameters % 2 // as padding
		}
		f.parameter = c.file.cursorOn(c.bytes(4 * parameters)).uint32()
		switch name := cmp.Or(otherFilters[f.id], fmt.Sprint("number ", f.id)); {
		case p.has(f.id):
			c.fail(unsupported("one filter twice"))
		case slices.Contains([]int{deflateFilter, shuffleFilter, fletcherFilter, lzfFilter}, f.id):
		case f.id < firstNamedID:
			c.fail(fmt.Errorf("it uses the %s filter, %w", name, ErrLibrarysFilter))
		default:
			c.fail(fmt.Errorf("it uses the %s filter, %w", name, ErrPlugInFilter))
		}
		p = append(p, f)
	}
	if p.has(deflateFilter) && p.has(lzfFilter) {
		c.fail(unsupported("two kinds of compression at once"))
	}
	return p
}

// unfilterer undoes a pipeline, and keeps its buffers from one chunk to the next.
type unfilterer struct {
	file       *File
	filters    pipeline
	chunkBytes int

	stored, inflated, unshuffled []byte
	inflater                     io.ReadCloser
}

// resize returns a buffer of that size, which is the old one if it has room.
func resize(buffer *[]byte, size int) ([]byte, error) {
	if size > cap(*buffer) {
		if err := checkMemory(size); err != nil {
			return nil, err
		}
		*buffer = make([]byte, size)
	}
	return (*buffer)[:size], nil
}

// read returns a chunk's values, which hold until the next call.
func (u *unfilterer) read(c chunk) ([]byte, error) {
	data, err := resize(&u.stored, c.storedBytes)
	if err == nil {
		err = u.file.readAt(data, c.at)
	}
	var applied pipeline
	for i, f := range u.filters {
		if !hasBit(c.skipped, i) {
			applied = append(applied, f)
		}
	}
	for i := len(applied) - 1; i >= 0 && err == nil; i-- {
		switch f := applied[i]; {
		case f.id == fletcherFilter:
			data, err = withoutChecksum(data)
		case f.id == shuffleFilter:
			data, err = u.unshuffle(data, f.parameter)
		case applied[:i].has(fletcherFilter):
			data, err = u.expand(f, data, u.chunkBytes+checksumBytes)
		default:
			data, err = u.expand(f, data, u.chunkBytes)
		}
	}
	if err == nil && len(data) != u.chunkBytes {
		err = damaged("a chunk needs %d bytes, but has %d", u.chunkBytes, len(data))
	}
	return data, err
}

// expand undoes a compression, and makes no more than the bytes that are due.
func (u *unfilterer) expand(f filter, data []byte, size int) ([]byte, error) {
	if size/mostInflation > len(data) {
		return nil, damaged("a chunk claims %d bytes, which its %d compressed ones cannot hold", size, len(data))
	}
	out, err := resize(&u.inflated, size)
	if err != nil {
		return nil, err
	}
	if f.id == lzfFilter {
		return out, expandLZF(out, data)
	}
	if reusable, ok := u.inflater.(zlib.Resetter); ok {
		err = reusable.Reset(bytes.NewReader(data), nil)
	} else {
		u.inflater, err = zlib.NewReader(bytes.NewReader(data))
	}
	if err == nil {
		_, err = io.ReadFull(u.inflater, out)
	}
	if err != nil {
		return nil, damaged("a chunk does not inflate to its %d bytes (%v)", size, err)
	}
	_, err = io.ReadFull(u.inflater, make([]byte, 1)) // at the end, zlib tests its own checksum
	if err == nil {
		return nil, damaged("a chunk inflates past its %d bytes", size)
	}
	if !errors.Is(err, io.EOF) {
		return nil, damaged("a chunk does not inflate (%v)", err)
	}
	return out, nil
}

// expandLZF fills out. The data is a series of literal runs, and of copies from what is already there.
// Each begins with a byte whose top three bits are 0 for a run, and else the copy's length less 2.
func expandLZF(out, data []byte) error {
	const longCopy = 7 // another byte adds to the length
	c := cursor{rest: data}
	done := 0
	for len(c.rest) > 0 && done <= len(out) {
		control := c.uint8()
		length := control >> 5
		if length == 0 {
			copy(out[done:], c.bytes(control+1))
			done += control + 1
			continue
		}
		if length == longCopy {
			length += c.uint8()
		}
		distance := (control&0x1f)<<8 + c.uint8() + 1
		end := done + length + 2
		if distance > done || end > len(out) {
			return damaged("a chunk's LZF data points outside it")
		}
		for ; done < end; done++ { // byte by byte, since a copy may overlap itself
			out[done] = out[done-distance]
		}
	}
	if c.err != nil || done != len(out) {
		return damaged("a chunk's LZF data does not make its %d bytes", len(out))
	}
	return nil
}

// unshuffle is given the first byte of every element, then the second of every one, and so on.
func (u *unfilterer) unshuffle(data []byte, elementBytes int) ([]byte, error) {
	if elementBytes < 1 {
		return nil, damaged("the shuffle filter lacks the size of an element")
	}
	out, err := resize(&u.unshuffled, len(data))
	if err != nil {
		return nil, err
	}
	count := len(data) / elementBytes
	for b := 0; b < elementBytes && count > 0; b++ {
		for i, value := range data[b*count:][:count] {
			out[i*elementBytes+b] = value
		}
	}
	copy(out[count*elementBytes:], data[count*elementBytes:]) // a checksum, if one was added first
	return out, nil
}

// withoutChecksum tests Fletcher's two sums, which are over big-endian words of 16 bits, modulo 65535.
func withoutChecksum(data []byte) ([]byte, error) {
	const modulus = 65535
	const blockBytes = 1 << 16 // within which the sums cannot overflow
	if len(data) < checksumBytes {
		return nil, damaged("a chunk lacks its checksum")
	}
	values := data[:len(data)-checksumBytes]
	stated := binary.LittleEndian.Uint32(data[len(values):])
	var sum, sumOfSums uint64
	for block := range slices.Chunk(values, blockBytes) {
		for i := 0; i < len(block); i += 2 {
			sum += uint64(block[i]) << 8
			if i+1 < len(block) {
				sum += uint64(block[i+1])
			}
			sumOfSums += sum
		}
		sum %= modulus
		sumOfSums %= modulus
	}
	if sum != uint64(stated&0xffff)%modulus || sumOfSums != uint64(stated>>16)%modulus {
		return nil, damaged("a chunk fails its Fletcher checksum")
	}
	return values, nil
}
