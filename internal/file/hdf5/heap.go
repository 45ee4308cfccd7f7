package hdf5

import (
	"context"
	"math/bits"
)

// localHeap returns a heap's data (III.D).
func localHeap(c *cursor, at Address) []byte {
	header := c.followHeader(at, "HEAP")
	header.skip(3)
	size := header.length()
	header.skip(c.file.lengthBytes) // where its free space begins
	return c.follow(header.address(), size).rest
}

// globalHeapObject returns what an element of variable length points to (III.E).
func globalHeapObject(element *cursor) []byte {
	element.skip(4) // its length, counted in its own type
	at := element.address()
	wanted := element.uint32()
	headerBytes := 8 + element.file.lengthBytes // of the collection, and of each object
	element.followHeader(at, "GCOL")
	for at += Address(headerBytes); element.err == nil; {
		header := element.follow(at, headerBytes)
		index := header.uint16()
		header.skip(6)
		size := header.length()
		at += Address(headerBytes)
		switch index {
		case 0: // the free space, which comes last
			return nil
		case wanted:
			return element.follow(at, size).rest
		}
		at += Address(size + padding(size))
	}
	return nil
}

// denseStorage is how an object keeps many links or attributes: their messages lie in a fractal heap, and a B-tree
// has a record with the heap's ID for each.
type denseStorage struct {
	orderBytes    int // of the highest creation order, in the message that points to the heap
	tree          int
	idAt, idBytes int // in a record
}

var (
	denseLinks      = denseStorage{orderBytes: 8, tree: linkNameTree, idAt: 4, idBytes: 7}
	denseAttributes = denseStorage{orderBytes: 2, tree: attributeNameTree, idAt: 0, idBytes: 8}
)

// read returns the messages that a link info or an attribute info message points to (IV.A.2.c and IV.A.2.v).
func (s denseStorage) read(ctx context.Context, info *cursor) (bodies [][]byte) {
	info.skip(1)
	if hasBit(info.uint8(), 0) {
		info.skip(s.orderBytes)
	}
	heapAt := info.address()
	if heapAt == undefined {
		return nil
	}
	heap := readFractalHeap(ctx, info.followHeader(heapAt, "FRHP"))
	walk := treeWalk{kind: s.tree, wants: everyChild, visit: func(record *cursor) {
		record.skip(s.idAt)
		id := record.on(record.bytes(s.idBytes))
		if s.tree == attributeNameTree && hasBit(record.uint8(), 1) {
			record.fail(errSharedMessages)
		}
		bodies = append(bodies, heap.object(id))
	}}
	walk.version2(ctx, info, info.address())
	return bodies
}

// fractalHeap is a table of blocks, width to a row (III.G). The first two rows have blocks of the first size, and each
// further row doubles it. A block that is over the largest direct size is such a table itself.
type fractalHeap struct {
	root                             Address
	isTable                          bool // else the root is the only block
	width, firstSize, mostDirectSize int
	offsetBytes                      int
	// huge holds, by key, the objects that are too large for a block.
	huge map[int]block
}

func readFractalHeap(ctx context.Context, c *cursor) fractalHeap {
	h := fractalHeap{huge: map[int]block{}}
	c.skip(2) // the length of an ID
	if c.uint16() != 0 {
		c.fail(unsupported("a compressed heap"))
	}
	c.skip(5 + c.file.lengthBytes) // flags, the size from which an object is huge, and the next one's key
	hugeTree := c.address()
	c.skip(9*c.file.lengthBytes + c.file.addressBytes) // free space, and statistics
	h.width = c.uint16()
	h.firstSize = c.length()
	h.mostDirectSize = c.length()
	h.offsetBytes = (c.uint16() + 7) / 8
	c.skip(2) // the rows that the root started with
	h.root = c.address()
	h.isTable = c.uint16() > 0
	if h.width == 0 || h.firstSize == 0 || h.firstSize > h.mostDirectSize {
		c.fail(damaged("a heap has rows of %d blocks of %d bytes", h.width, h.firstSize))
	}
	if hugeTree != undefined {
		walk := treeWalk{kind: hugeObjectTree, wants: everyChild, visit: func(record *cursor) {
			object := block{at: record.address(), size: record.length()}
			h.huge[record.length()] = object
		}}
		walk.version2(ctx, c, hugeTree)
	}
	return h
}

// object returns the bytes that an ID stands for.
func (h fractalHeap) object(id *cursor) []byte {
	const managed, huge = 0, 1
	var object block
	switch id.uint8() >> 4 {
	case managed:
		object.at = h.locate(id, id.count(h.offsetBytes))
		object.size = id.count(len(id.rest))
	case huge:
		object = h.huge[id.count(len(id.rest))]
	default:
		id.fail(unsupported("objects that are kept in a heap's IDs"))
	}
	return id.follow(object.at, object.size).rest
}

// locate returns the address of an offset in the heap.
func (h fractalHeap) locate(c *cursor, offset int) Address {
	addressBytes := c.file.addressBytes
	prefixBytes := 5 + addressBytes + h.offsetBytes
	at := h.root
	for isTable := h.isTable; isTable && c.err == nil; {
		row := bits.Len(uint(offset / h.firstSize / h.width))
		size := h.firstSize << max(0, row-1)
		if row > 0 {
			offset -= h.width * size // the rows before hold as much as this one
		}
		entry := row*h.width + offset/size
		at = c.follow(at+Address(prefixBytes+entry*addressBytes), addressBytes).address()
		offset %= size
		isTable = size > h.mostDirectSize
	}
	c.follow(at, 4).expect("FHDB")
	return at + Address(offset)
}
