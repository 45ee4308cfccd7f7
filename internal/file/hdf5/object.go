package hdf5

import (
	"bytes"
	"slices"
)

// The types of message in an object's header (IV.A.2).
const (
	dataspaceMessage     = 0x01
	linkInfoMessage      = 0x02
	datatypeMessage      = 0x03
	fillValueMessage     = 0x05
	linkMessage          = 0x06
	externalMessage      = 0x07
	layoutMessage        = 0x08
	filtersMessage       = 0x0b
	attributeMessage     = 0x0c
	continuationMessage  = 0x10
	symbolTableMessage   = 0x11
	attributeInfoMessage = 0x15
)

type message struct {
	kind     int
	isShared bool // the body only points to the message
	body     []byte
}

// Object is a group, a dataset or a named type.
type Object struct {
	file     *File
	messages []message
}

// block is a stretch of a header's messages.
type block struct {
	at   Address
	size int
}

// headerFormat is how a header's messages are framed.
type headerFormat struct {
	version          int
	hasCreationOrder bool
}

// Object reads an object's header (IV.A.1).
func (f *File) Object(at Address) (*Object, error) {
	prefix := f.cursorOn(nil).followUpTo(at, mostHeaderBytes)
	format, first := readHeaderPrefix(prefix, at)
	o := &Object{file: f}
	blocks := []block{first}
	seen := map[Address]bool{}
	for i := 0; i < len(blocks) && prefix.err == nil; i++ {
		if seen[blocks[i].at] {
			return o, damaged("an object's header continues in a cycle")
		}
		seen[blocks[i].at] = true
		c := prefix.follow(blocks[i].at, blocks[i].size)
		if format.version == 2 && i > 0 {
			c.expect("OCHK")
			c.rest = c.bytes(len(c.rest) - checksumBytes)
		}
		blocks = append(blocks, o.readMessages(c, format)...)
	}
	return o, prefix.err
}

func readHeaderPrefix(c *cursor, at Address) (format headerFormat, first block) {
	available := len(c.rest)
	if bytes.HasPrefix(c.rest, []byte("OHDR\x02")) {
		c.skip(5)
		flags := c.uint8()
		format = headerFormat{version: 2, hasCreationOrder: hasBit(flags, 2)}
		if hasBit(flags, 5) {
			c.skip(16) // four times
		}
		if hasBit(flags, 4) {
			c.skip(4) // when attributes move out of the header
		}
		first.size = c.count(1 << (flags & 3))
	} else {
		format.version = c.uint8()
		if format.version != 1 {
			c.fail(damaged("no object begins at address %d", at))
		}
		c.skip(7) // the numbers of messages and of links
		first.size = c.uint32()
		c.skip(4)
	}
	first.at = at + Address(available-len(c.rest))
	return format, first
}

// readMessages adds a block's messages to the object, and returns the blocks in which they continue.
func (o *Object) readMessages(c *cursor, format headerFormat) (more []block) {
	kindBytes := 2
	spareBytes := 3
	if format.version == 2 {
		kindBytes = 1
		spareBytes = 0
	}
	if format.hasCreationOrder {
		spareBytes = 2
	}
	const sizeAndFlagsBytes = 3
	for len(c.rest) >= kindBytes+sizeAndFlagsBytes+spareBytes { // anything shorter is a gap
		m := message{kind: c.count(kindBytes)}
		size := c.uint16()
		m.isShared = hasBit(c.uint8(), 1)
		c.skip(spareBytes)
		m.body = c.bytes(size)
		if m.kind == continuationMessage {
			body := c.on(m.body)
			more = append(more, block{at: body.address(), size: body.length()})
		} else if m.kind != 0 { // which is free space
			o.messages = append(o.messages, m)
		}
	}
	return more
}

func (o *Object) has(kind int) bool {
	return slices.ContainsFunc(o.messages, func(m message) bool { return m.kind == kind })
}

// message returns a cursor on the first message of a kind. It has failed already if there is none to read.
func (o *Object) message(kind int) *cursor {
	c := o.file.cursorOn(nil)
	i := slices.IndexFunc(o.messages, func(m message) bool { return m.kind == kind })
	if i < 0 {
		c.fail(damaged("an object lacks its message of type %d", kind))
		return c
	}
	c.rest = o.messages[i].body
	if o.messages[i].isShared {
		c.rest = sharedBody(c, kind)
	}
	return c
}

var errSharedMessages = unsupported("a table of shared messages")

// sharedBody follows a pointer to the message of another object, as a dataset has to a named type (IV.A.2).
func sharedBody(c *cursor, kind int) []byte {
	const inTable = 1
	version := c.uint8()
	if place := c.uint8(); version < 2 || version > 2 && place == inTable {
		c.fail(errSharedMessages)
	}
	owner, err := c.file.Object(c.address())
	c.fail(err)
	i := slices.IndexFunc(owner.messages, func(m message) bool { return m.kind == kind && !m.isShared })
	if i < 0 || c.err != nil {
		return nil
	}
	return owner.messages[i].body
}

// bodies returns the messages of a kind.
func (o *Object) bodies(kind int) (bodies [][]byte) {
	for _, m := range o.messages {
		if m.kind == kind {
			bodies = append(bodies, m.body)
		}
	}
	return bodies
}

// IsGroup reports whether the object has Members.
func (o *Object) IsGroup() bool { return o.has(symbolTableMessage) || o.has(linkInfoMessage) }

// IsNamedType reports whether the object is neither a group nor a dataset.
func (o *Object) IsNamedType() bool {
	return o.has(datatypeMessage) && !o.has(dataspaceMessage) && !o.has(layoutMessage)
}
