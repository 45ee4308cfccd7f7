package hdf5

import (
	"bytes"
	"cmp"
	"math"
	"math/bits"
)

// cursor reads the little-endian fields of a structure in turn. Past the end it gives zeros, and sets err.
// A failure is also that of the cursor which led to it, so a walk over many structures needs one check.
type cursor struct {
	file   *File
	rest   []byte
	err    error
	parent *cursor
}

func (f *File) cursorOn(data []byte) *cursor { return &cursor{file: f, rest: data} }

// fail does nothing if err is nil.
func (c *cursor) fail(err error) {
	for ; c != nil && err != nil; c = c.parent {
		c.err = cmp.Or(c.err, err)
		c.rest = nil
	}
}

// on returns a cursor on some bytes that c has led to.
func (c *cursor) on(data []byte) *cursor {
	return &cursor{file: c.file, rest: data, err: c.err, parent: c}
}

// follow returns a cursor on the structure at an address.
func (c *cursor) follow(at Address, size int) *cursor {
	next := c.on(nil)
	if c.err == nil {
		data, err := c.file.structure(at, size)
		next.rest = data
		next.fail(err)
	}
	return next
}

// followUpTo is for a structure whose size is not yet known, and which may be the last in the file.
func (c *cursor) followUpTo(at Address, size int) *cursor {
	c.fail(c.file.checkRange(at, 1))
	return c.follow(at, int(min(int64(size), c.file.data.Size()-int64(at))))
}

// mostHeaderBytes holds the longest header, which is a fractal heap's.
const mostHeaderBytes = 160

// followHeader returns a cursor on the fields that come after a structure's signature and version.
func (c *cursor) followHeader(at Address, signature string) *cursor {
	header := c.followUpTo(at, mostHeaderBytes)
	header.expect(signature)
	header.skip(1)
	return header
}

func (c *cursor) bytes(count int) []byte {
	if count < 0 || count > len(c.rest) {
		c.fail(damaged("a structure ends before its fields do"))
		return nil
	}
	taken := c.rest[:count]
	c.rest = c.rest[count:]
	return taken
}

func (c *cursor) skip(count int) { c.bytes(count) }

func (c *cursor) unsigned(size int) (value uint64) {
	for i, b := range c.bytes(size) {
		value |= uint64(b) << (8 * i)
	}
	return value
}

// count reads a number that must fit an int.
func (c *cursor) count(size int) int {
	value := c.unsigned(size)
	if value > math.MaxInt {
		c.fail(damaged("it claims a size of %d", value))
		return 0
	}
	return int(value)
}

func (c *cursor) uint8() int  { return c.count(1) }
func (c *cursor) uint16() int { return c.count(2) }
func (c *cursor) uint32() int { return c.count(4) }
func (c *cursor) length() int { return c.count(c.file.lengthBytes) }

func (c *cursor) address() Address {
	size := c.file.addressBytes
	value := c.unsigned(size)
	if value == math.MaxUint64>>(64-8*size) {
		return undefined
	}
	return Address(value)
}

// expect reads a structure's signature.
func (c *cursor) expect(signature string) {
	if string(c.bytes(len(signature))) != signature {
		c.fail(damaged("no %s stands where one should", signature))
	}
}

// text reads up to a zero byte, and past it.
func (c *cursor) text() string {
	text := c.bytes(bytes.IndexByte(c.rest, 0))
	c.skip(1)
	return string(text)
}

// padding returns the bytes that follow a field of some size, up to a multiple of 8.
func padding(size int) int { return -size & 7 }

func hasBit(flags, bit int) bool { return flags>>bit&1 == 1 }

// bytesFor returns the size of the narrowest field that can hold a number.
func bytesFor(most int) int { return (bits.Len(uint(most)) + 7) / 8 }
