package hdf5

import (
	"bytes"
	"cmp"
	"context"

	"github.com/mdmp-explorer/mdmp/internal/file/slab"
)

// Dataset is an array, with its last index changing fastest.
type Dataset struct {
	Shape []int
	Type  Type
	// Fill is the element that stands for those never written. It is nil unless the file states one.
	Fill []byte

	file    *File
	storage storage
}

// Visitor is given the bytes of whole elements, and the place of the first. It must not keep them.
// It is never called concurrently.
type Visitor func(first int, raw []byte)

// storage is one of the ways in which a dataset's values lie in the file.
type storage interface {
	read(ctx context.Context, d *Dataset, box slab.Box, visit Visitor) error
}

// Describe returns a dataset's shape and type, which can be known of one that cannot be read.
func (o *Object) Describe() ([]int, Type, error) {
	dataspace := o.message(dataspaceMessage)
	shape, _ := readShape(dataspace)
	datatype := o.message(datatypeMessage)
	t := readType(datatype)
	return shape, t, cmp.Or(dataspace.err, datatype.err)
}

// Dataset checks that the object's values can be read, as far as its header tells.
func (o *Object) Dataset() (*Dataset, error) {
	shape, t, err := o.Describe()
	if err != nil {
		return nil, err
	}
	if o.has(externalMessage) {
		return nil, unsupported("values kept in other files")
	}
	d := &Dataset{Shape: shape, Type: t, file: o.file}
	d.storage, err = o.storage(d)
	return d, err
}

// Read passes on each element of a box once, in no set order. Some from outside it may come too.
func (d *Dataset) Read(ctx context.Context, box slab.Box, visit Visitor) error {
	if box.Size() == 0 {
		return nil
	}
	return d.storage.read(ctx, d, box, visit)
}

// WrittenShare returns how much of a box the file holds, from 0 to 1. The rest reads as the fill value.
func (d *Dataset) WrittenShare(ctx context.Context, box slab.Box) (float64, error) {
	switch s := d.storage.(type) {
	case unwritten:
		return 0, nil
	case chunked:
		chunks, err := s.find(ctx, d, box)
		count := 0
		for _, c := range chunks {
			count += s.part(c.origin, box).Size()
		}
		return float64(count) / float64(box.Size()), err
	}
	return 1, nil
}

// References returns the objects that a dataset of references points to.
func (d *Dataset) References(ctx context.Context) ([]Address, error) {
	if d.Type.Class != Reference || d.Type.Bytes != d.file.addressBytes {
		return nil, unsupported("references to something other than objects")
	}
	whole := slab.Whole(d.Shape)
	if err := d.file.spend(uint64(whole.Size() * d.Type.Bytes)); err != nil {
		return nil, err
	}
	if err := checkMemory(8 * whole.Size()); err != nil {
		return nil, err
	}
	addresses := make([]Address, whole.Size())
	return addresses, d.Read(ctx, whole, func(first int, raw []byte) {
		for c := d.file.cursorOn(raw); len(c.rest) > 0; first++ {
			addresses[first] = c.address()
		}
	})
}

// The classes of layout (IV.A.2.i).
const (
	compactLayout    = 0
	contiguousLayout = 1
	chunkedLayout    = 2
)

// layout is what a layout message says, in any of its versions.
type layout struct {
	class   int
	address Address
	// size is that of contiguous values, or of a single chunk.
	size   int
	values []byte

	// chunkShape ends with the size of an element.
	chunkShape []int
	index      int
	// skipped has a bit for each filter that was not applied to a single chunk.
	skipped int
	// hasPlainEdges is true if the chunks that reach past the array's end are not filtered.
	hasPlainEdges bool
}

func readLayout(c *cursor, wantedSize int) (l layout) {
	version := c.uint8()
	if version < 3 {
		rank := c.uint8()
		l.class = c.uint8()
		c.skip(5)
		if l.class != compactLayout {
			l.address = c.address()
		}
		l.readChunkShape(c, rank, 4)
		if l.class == compactLayout {
			l.values = c.bytes(c.uint32())
		}
		l.size = wantedSize
		return l
	}
	l.class = c.uint8()
	switch {
	case version > 5:
		c.fail(unsupported("version %d of the layout", version))
	case l.class == compactLayout:
		l.values = c.bytes(c.uint16())
	case l.class == contiguousLayout:
		l.address = c.address()
		l.size = c.length()
	case l.class == chunkedLayout && version == 3:
		rank := c.uint8()
		l.address = c.address()
		l.readChunkShape(c, rank, 4)
	case l.class == chunkedLayout:
		l.readIndex(c)
	default:
		c.fail(unsupported("a virtual dataset"))
	}
	return l
}

func (l *layout) readChunkShape(c *cursor, rank, fieldBytes int) {
	for range rank {
		l.chunkShape = append(l.chunkShape, c.count(fieldBytes))
	}
}

// readIndex reads the chunks' layout in versions 4 and 5.
func (l *layout) readIndex(c *cursor) {
	flags := c.uint8()
	l.hasPlainEdges = hasBit(flags, 0)
	rank := c.uint8()
	l.readChunkShape(c, rank, c.uint8())
	l.index = c.uint8()
	parameterBytes, isKnown := indexParameterBytes[l.index]
	if !isKnown {
		c.fail(unsupported("chunk index number %d", l.index))
	}
	c.skip(parameterBytes)
	if l.index == singleChunk && hasBit(flags, 1) {
		l.size = c.length()
		l.skipped = c.uint32()
	}
	l.address = c.address()
}

func (o *Object) storage(d *Dataset) (storage, error) {
	size, err := arrayBytes(d.Shape, d.Type)
	if err != nil {
		return nil, err
	}
	c := o.message(layoutMessage)
	l := readLayout(c, size)
	if c.err != nil {
		return nil, c.err
	}
	if d.Type.Bytes > mostElementBytes {
		return nil, unsupported("elements of %d bytes", d.Type.Bytes)
	}
	d.Fill, err = o.fillValue(d.Type)
	if err != nil {
		return nil, err
	}
	if l.class == compactLayout {
		l.size = len(l.values)
	}
	switch {
	case l.class == chunkedLayout:
		return o.chunked(d, l)
	case l.size != size:
		return nil, damaged("an array needs %d bytes, but has %d", size, l.size)
	case l.class == compactLayout:
		return compact(l.values), nil
	case l.address == undefined:
		return unwritten{}, nil
	}
	return contiguous(l.address), o.file.checkRange(l.address, uint64(size))
}

// compact values are kept in the object's header.
type compact []byte

func (values compact) read(_ context.Context, _ *Dataset, _ slab.Box, visit Visitor) error {
	visit(0, values)
	return nil
}

// contiguous values follow one another from an address.
type contiguous Address

func (start contiguous) read(ctx context.Context, d *Dataset, box slab.Box, visit Visitor) error {
	stored := slab.Stored{Source: d.file.data, Start: int64(start), Shape: d.Shape, ElementBytes: d.Type.Bytes}
	return stored.Read(ctx, box, visit)
}

// unwritten values all equal the fill value, which by default is zero.
type unwritten struct{}

// mostElementBytes is several times the size of any complex number.
const mostElementBytes = 64

func (unwritten) read(ctx context.Context, d *Dataset, box slab.Box, visit Visitor) error {
	const perVisit = 64
	element := make([]byte, d.Type.Bytes)
	copy(element, d.Fill)
	copies := bytes.Repeat(element, min(perVisit, box.Size()))
	for first, count := range box.Runs(d.Shape) {
		for done := 0; done < count; done += perVisit {
			if err := ctx.Err(); err != nil {
				return err
			}
			visit(first+done, copies[:min(perVisit, count-done)*d.Type.Bytes])
		}
	}
	return nil
}

// fillValue reads what stands for values that were never written (IV.A.2.f).
func (o *Object) fillValue(t Type) (value []byte, err error) {
	if !o.has(fillValueMessage) {
		return nil, nil
	}
	c := o.message(fillValueMessage)
	var isDefined bool
	if version := c.uint8(); version < 3 {
		c.skip(2) // when space is allocated, and when it is filled
		isDefined = c.uint8() != 0
	} else {
		isDefined = hasBit(c.uint8(), 5)
	}
	if isDefined && c.unsigned(4) == uint64(t.Bytes) {
		value = c.bytes(t.Bytes)
	}
	return value, c.err
}
