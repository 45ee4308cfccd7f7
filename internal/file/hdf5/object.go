package hdf5

import (
	"bytes"
	"slices"
)

// The types of message in an object's header (IV.A.2).
const (
	dataspaceMessage    = 0x01
	linkInfoMessage     = 0x02
	datatypeMessage     = 0x03
	fillValueMessage    = 0x05
	linkMessage         = 0x06
	externalMessage     = 0x07
	layoutMessage       = 0x08
	filtersMessage      = 0x0b
	attributeMessage    = 0x0c
	continuationMessage = 0x10
	symbolTableMessage  = 0x11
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
	size uint64
}

// headerFormat is how a header's messages are framed.
type headerFormat struct {
	version          int
	hasCreationOrder bool
}

// Object reads an object's header (IV.A.1).
func (f *File) Object(at Address) (*Object, error) {
	format, first, err := f.headerPrefix(at)
	if err != nil {
		return nil, err
	}
	o := &Object{file: f}
	blocks := []block{first}
	seen := map[Address]bool{}
	for i := 0; i < len(blocks); i++ {
		if seen[blocks[i].at] {
			return nil, damaged("an object's header continues in a cycle")
		}
		seen[blocks[i].at] = true
		c, err := f.structure(blocks[i].at, blocks[i].size)
		if err != nil {
			return nil, err
		}
		if format.version == 2 && i > 0 {
			c.expect("OCHK")
			c.rest = c.bytes(len(c.rest) - checksumBytes)
		}
		blocks = append(blocks, o.readMessages(c, format)...)
		if c.err != nil {
			return nil, c.err
		}
	}
	return o, nil
}

func (f *File) headerPrefix(at Address) (format headerFormat, first block, err error) {
	const mostBytes = 34
	c, err := f.structureUpTo(at, mostBytes)
	if err != nil {
		return format, first, err
	}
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
		first.size = c.unsigned(1 << (flags & 3))
	} else {
		format.version = c.uint8()
		if format.version != 1 {
			return format, first, damaged("no object begins at address %d", at)
		}
		c.skip(7) // the numbers of messages and of links
		first.size = c.unsigned(4)
		c.skip(4)
	}
	first.at = at + Address(available-len(c.rest))
	return format, first, c.err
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
			body := o.file.cursorOn(m.body)
			more = append(more, block{at: body.address(), size: body.length()})
			if body.err != nil {
				c.fail(body.err)
			}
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
	switch {
	case i < 0:
		c.fail(damaged("an object lacks its message of type %d", kind))
	case o.messages[i].isShared:
		c.fail(unsupported("a named or shared type"))
	default:
		c.rest = o.messages[i].body
	}
	return c
}

// IsGroup reports whether the object has Members.
func (o *Object) IsGroup() bool { return o.has(symbolTableMessage) || o.has(linkInfoMessage) }

// IsNamedType reports whether the object is neither a group nor a dataset.
func (o *Object) IsNamedType() bool {
	return o.has(datatypeMessage) && !o.has(dataspaceMessage) && !o.has(layoutMessage)
}

// Attribute is a small array that is kept in an object's header.
type Attribute struct {
	Name  string
	Shape []int
	Type  Type
	Data  []byte
}

// Text returns the value of a string of fixed length, and "" for any other attribute.
func (a Attribute) Text() string {
	if a.Type.Class != String {
		return ""
	}
	text, _, _ := bytes.Cut(a.Data, []byte{0})
	return string(bytes.TrimRight(text, " "))
}

// Attributes returns those that can be read (IV.A.2.m). An array is of use without the others.
func (o *Object) Attributes() (attributes []Attribute) {
	for _, m := range o.messages {
		if m.kind != attributeMessage || m.isShared {
			continue
		}
		if a, ok := readAttribute(o.file.cursorOn(m.body)); ok {
			attributes = append(attributes, a)
		}
	}
	return attributes
}

func readAttribute(c *cursor) (a Attribute, ok bool) {
	version := c.uint8()
	hasSharedParts := c.uint8() != 0 && version > 1
	nameBytes := c.uint16()
	typeBytes := c.uint16()
	spaceBytes := c.uint16()
	if version == 3 {
		c.skip(1) // the name's character set
	}
	field := func(size int) *cursor {
		data := c.bytes(size)
		if version == 1 {
			c.skip(padding(size))
		}
		return c.file.cursorOn(data)
	}
	a.Name = field(nameBytes).text()
	datatype := field(typeBytes)
	dataspace := field(spaceBytes)
	a.Type = readType(datatype)
	a.Shape = readShape(dataspace)
	if hasSharedParts || datatype.err != nil || dataspace.err != nil {
		return a, false
	}
	size, err := arrayBytes(a.Shape, a.Type)
	if err != nil || size > uint64(len(c.rest)) {
		return a, false
	}
	a.Data = c.bytes(int(size))
	return a, c.err == nil
}
