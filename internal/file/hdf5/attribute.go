package hdf5

import (
	"bytes"
	"context"
	"slices"
)

// Attribute is a small array that describes an object. If its type or shape cannot be read, it has only a Name.
type Attribute struct {
	Name  string
	Shape []int
	Type  Type
	Data  []byte

	file *File
}

// Attributes returns those in the object's header or, as when there are over eight, in its heap (IV.A.2.v).
func (o *Object) Attributes(ctx context.Context) (attributes []Attribute, err error) {
	if slices.ContainsFunc(o.messages, func(m message) bool { return m.kind == attributeMessage && m.isShared }) {
		return nil, errSharedMessages
	}
	c := o.file.cursorOn(nil)
	bodies := o.bodies(attributeMessage)
	if o.has(attributeInfoMessage) {
		c = o.message(attributeInfoMessage)
		bodies = append(bodies, denseAttributes.read(ctx, c)...)
	}
	for _, body := range bodies {
		attributes = append(attributes, readAttribute(c.on(body)))
	}
	return attributes, c.err
}

// readAttribute reads an attribute's message (IV.A.2.m).
func readAttribute(c *cursor) Attribute {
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
	a := Attribute{Name: field(nameBytes).text(), file: c.file}
	datatype := field(typeBytes)
	dataspace := field(spaceBytes)
	a.Type = readType(datatype)
	a.Shape, _ = readShape(dataspace)
	size, err := arrayBytes(a.Shape, a.Type)
	if hasSharedParts || datatype.err != nil || dataspace.err != nil || err != nil || size > len(c.rest) {
		return Attribute{Name: a.Name}
	}
	a.Data = c.bytes(size)
	return a
}

// Text returns the value of a string, and "" for any other attribute.
func (a Attribute) Text() string {
	if texts := a.Texts(); len(texts) == 1 {
		return texts[0]
	}
	return ""
}

// Texts returns the strings of an attribute that holds some.
func (a Attribute) Texts() (texts []string) {
	if a.Type.Class != String && !a.Type.isVariableString {
		return nil
	}
	for _, element := range a.elements() {
		text, _, _ := bytes.Cut(element, []byte{0})
		texts = append(texts, string(bytes.TrimRight(text, " ")))
	}
	return texts
}

// FirstReferences is for an attribute of lists of objects, as DIMENSION_LIST is. It returns the first of each list.
func (a Attribute) FirstReferences() (objects []Address) {
	for _, list := range a.elements() {
		objects = append(objects, a.file.cursorOn(list).address())
	}
	return objects
}

// elements returns the bytes of each element. One of variable length that cannot be found has none.
func (a Attribute) elements() (elements [][]byte) {
	for element := range slices.Chunk(a.Data, max(1, a.Type.Bytes)) {
		if a.Type.Class == variableLength {
			element = globalHeapObject(a.file.cursorOn(element))
		}
		elements = append(elements, element)
	}
	return elements
}
