package hdf5

import (
	"bytes"
	"math"
)

// cursor reads the little-endian fields of a structure in turn. Past the end it gives zeros, and sets err.
type cursor struct {
	file *File
	rest []byte
	err  error
}

func (f *File) cursorOn(data []byte) *cursor { return &cursor{file: f, rest: data} }

func (c *cursor) fail(err error) {
	if c.err == nil {
		c.err = err
	}
	c.rest = nil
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

func (c *cursor) uint8() int     { return c.count(1) }
func (c *cursor) uint16() int    { return c.count(2) }
func (c *cursor) uint32() int    { return c.count(4) }
func (c *cursor) length() uint64 { return c.unsigned(c.file.lengthBytes) }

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
