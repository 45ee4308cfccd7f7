package hdf5

import (
	"math"
	"slices"
)

// Class is a kind of type, by its number in the format (IV.A.2.d).
type Class int

// The classes that are named here. A Type of any other has only its Class and Bytes.
const (
	Integer   Class = 0
	Float     Class = 1
	String    Class = 3
	Compound  Class = 6
	Reference Class = 7

	variableLength Class = 9
	complexNumber  Class = 11
)

// Type is how an element is stored.
type Type struct {
	Class Class
	Bytes int
	// IsNumber is true of an integer that fills its bytes, and of an IEEE 754 float.
	IsNumber              bool
	IsBigEndian, IsSigned bool
	// Fields are those of a compound, if each is a number. A complex number has r and i.
	Fields []Field

	isVariableString bool
}

// Field is one number in a compound type.
type Field struct {
	Name   string
	Offset int
	Type   Type
}

func readType(c *cursor) Type {
	t, version, flags := readSimpleType(c)
	switch t.Class {
	case Compound:
		t.Fields = readFields(c, version, flags&0xffff, t.Bytes)
	case variableLength:
		t.isVariableString = flags&0xf == 1
	case complexNumber:
		const rectangular = 1 // with parts of one type
		if part, _, _ := readSimpleType(c); flags == rectangular && part.IsNumber && t.Bytes == 2*part.Bytes {
			t.Fields = []Field{{Name: "r", Type: part}, {Name: "i", Offset: part.Bytes, Type: part}}
		}
	}
	return t
}

// readSimpleType stops before any type that is nested in this one.
func readSimpleType(c *cursor) (t Type, version, flags int) {
	classAndVersion := c.uint8()
	flags = c.count(3)
	t = Type{Class: Class(classAndVersion & 0xf), Bytes: c.uint32()}
	if t.Bytes == 0 {
		c.fail(damaged("a type has a size of 0"))
	}
	if t.Class == Integer || t.Class == Float {
		bitOffset := c.uint16()
		precision := c.uint16()
		t.IsNumber = bitOffset == 0 && precision == 8*t.Bytes && (t.Bytes == 1 || isFieldSize(t.Bytes))
		t.IsBigEndian = hasBit(flags, 0)
		t.IsSigned = t.Class == Float || hasBit(flags, 3)
	}
	if t.Class == Float {
		t.IsNumber = readIsIEEE(c, t.Bytes, flags) && t.IsNumber
	}
	return t, classAndVersion >> 4, flags
}

// floatLayout is where a float's exponent and mantissa lie, in bits.
type floatLayout struct{ exponentAt, exponentBits, mantissaAt, mantissaBits, bias int }

var ieeeLayouts = map[int]floatLayout{
	2: {10, 5, 0, 10, 15},
	4: {23, 8, 0, 23, 127},
	8: {52, 11, 0, 52, 1023},
}

func readIsIEEE(c *cursor, size, flags int) bool {
	layout := floatLayout{c.uint8(), c.uint8(), c.uint8(), c.uint8(), c.uint32()}
	isVAXOrder := hasBit(flags, 6)
	hasImpliedOne := flags>>4&3 == 2
	signAt := flags >> 8 & 0xff
	return layout == ieeeLayouts[size] && !isVAXOrder && hasImpliedOne && signAt == 8*size-1
}

// readFields returns nil at the first field that is not a number.
func readFields(c *cursor, version, count, compoundBytes int) (fields []Field) {
	for range count {
		field := Field{Name: c.text()}
		offsetBytes := bytesFor(compoundBytes)
		if version < 3 {
			c.skip(padding(len(field.Name) + 1))
			offsetBytes = 4
		}
		field.Offset = c.count(offsetBytes)
		rank := 0
		if version == 1 {
			rank = c.uint8()
			c.skip(27) // the field's shape
		}
		field.Type, _, _ = readSimpleType(c)
		if c.err != nil || rank != 0 || !field.Type.IsNumber {
			return nil
		}
		if field.Offset > compoundBytes-field.Type.Bytes {
			c.fail(damaged("a field lies outside its compound type"))
			return nil
		}
		fields = append(fields, field)
	}
	return fields
}

// unlimited is the limit of an axis that may grow without end.
const unlimited = math.MaxInt

// readShape reads a dataspace (IV.A.2.b), with the length up to which each axis may grow.
func readShape(c *cursor) (shape, limits []int) {
	const mostAxes, nullSpace = 32, 2
	version := c.uint8()
	rank := c.uint8()
	hasLimits := hasBit(c.uint8(), 0)
	switch {
	case version != 1 && version != 2 || rank > mostAxes:
		c.fail(damaged("a shape has version %d and %d axes", version, rank))
		return nil, nil
	case version == 1:
		c.skip(5)
	case c.uint8() == nullSpace:
		return []int{0}, []int{0}
	}
	for range rank {
		shape = append(shape, c.length())
	}
	limits = slices.Clone(shape)
	for k := 0; k < rank && hasLimits; k++ {
		limit := c.unsigned(c.file.lengthBytes)
		if limit == math.MaxUint64>>(64-8*c.file.lengthBytes) {
			limit = unlimited
		}
		limits[k] = int(min(limit, unlimited))
		if shape[k] > limits[k] {
			c.fail(damaged("an axis has a length of %d, over its own limit of %d", shape[k], limit))
		}
	}
	return shape, limits
}

// arrayBytes refuses a shape whose size would overflow.
func arrayBytes(shape []int, t Type) (int, error) {
	const mostBytes = min(1<<50, math.MaxInt)
	size := t.Bytes
	estimate := float64(t.Bytes)
	for _, length := range shape {
		size *= length
		estimate *= float64(max(length, 1))
	}
	if estimate > mostBytes {
		return 0, damaged("an array claims %.4g bytes", estimate)
	}
	return size, nil
}
