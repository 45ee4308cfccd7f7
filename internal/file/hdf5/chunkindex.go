package hdf5

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/file/slab"
)

// The kinds of index (VII). A layout before version 4 has the first.
const (
	version1Tree = iota
	singleChunk
	implicitIndex // the chunks follow one another
	fixedArray
	extensibleArray
	version2Tree
)

// indexParameterBytes is how much a layout says of each kind. The index's own header repeats it.
var indexParameterBytes = map[int]int{
	singleChunk: 0, implicitIndex: 0, fixedArray: 1, extensibleArray: 5, version2Tree: 6,
}

// chunkSearch gathers the chunks that meet a box. It reads only the part of the index that can hold them.
type chunkSearch struct {
	chunked
	dataset *Dataset
	box     slab.Box
	// first and last are the origins of the chunks at the box's corners.
	first, last []int
	// c leads to each structure, and so holds the error.
	c *cursor

	found       []chunk
	storedBytes int64
}

// find returns the chunks that meet a box, in the order of their origins.
func (s chunked) find(ctx context.Context, d *Dataset, box slab.Box) ([]chunk, error) {
	q := &chunkSearch{chunked: s, dataset: d, box: box, c: d.file.cursorOn(nil)}
	for k, span := range box {
		q.first = append(q.first, span.From/s.shape[k]*s.shape[k])
		q.last = append(q.last, (span.To-1)/s.shape[k]*s.shape[k])
	}
	switch l := s.layout; {
	case l.index == version1Tree:
		q.walk(chunkTree, q.readVersion1Record).version1(ctx, q.c, l.address, 8+8*len(l.chunkShape))
	case l.index == version2Tree && len(s.filters) == 0:
		q.walk(plainChunkTree, q.readVersion2Record).version2(ctx, q.c, l.address)
	case l.index == version2Tree:
		q.walk(filteredChunkTree, q.readVersion2Record).version2(ctx, q.c, l.address)
	case l.index == singleChunk:
		origin := make([]int, len(box))
		q.add(chunk{at: l.address, storedBytes: cmp.Or(l.size, s.chunkBytes), skipped: l.skipped, origin: origin})
	default:
		q.searchArray(ctx)
	}
	slices.SortFunc(q.found, func(a, b chunk) int { return slices.Compare(a.origin, b.origin) })
	for i := 1; i < len(q.found); i++ {
		if slices.Equal(q.found[i-1].origin, q.found[i].origin) {
			q.c.fail(outOfPlace(q.found[i]))
		}
	}
	return q.found, q.c.err
}

func outOfPlace(c chunk) error { return damaged("a chunk at %v is out of place", c.origin) }

// add keeps a chunk if it was written and meets the box.
func (q *chunkSearch) add(c chunk) {
	for k, i := range c.origin {
		if i%q.shape[k] != 0 {
			q.c.fail(outOfPlace(c))
		}
		if q.layout.hasPlainEdges && i+q.shape[k] > q.dataset.Shape[k] {
			c.skipped = ^0
		}
	}
	if c.at == undefined || q.part(c.origin, q.box).Size() == 0 {
		return
	}
	// Chunks that shared their bytes could inflate without end.
	q.storedBytes += int64(c.storedBytes)
	if q.storedBytes > q.c.file.data.Size() {
		q.c.fail(damaged("its chunks claim more bytes than it has"))
	}
	q.c.fail(q.c.file.checkRange(c.at, uint64(c.storedBytes)))
	q.found = append(q.found, c)
}

// walk returns the walk over a B-tree, whose records are in the order of their origins, compared axis by axis.
func (q *chunkSearch) walk(kind int, read func(record *cursor) chunk) treeWalk {
	wants := func(from, to []byte) bool {
		endsTooSoon := to != nil && slices.Compare(read(q.c.on(to)).origin, q.first) <= 0
		startsTooLate := from != nil && slices.Compare(read(q.c.on(from)).origin, q.last) > 0
		return !endsTooSoon && !startsTooLate
	}
	return treeWalk{kind: kind, wants: wants, visit: func(record *cursor) { q.add(read(record)) }}
}

// farthest is past the end of any axis, and leaves room to add to it.
const farthest = math.MaxInt / 2

func (q *chunkSearch) readVersion1Record(c *cursor) chunk {
	found := chunk{storedBytes: c.uint32(), skipped: int(c.unsigned(4))}
	for range q.shape {
		found.origin = append(found.origin, int(min(c.unsigned(8), farthest)))
	}
	c.skip(8) // the offset within an element
	found.at = c.address()
	return found
}

func (q *chunkSearch) readVersion2Record(c *cursor) chunk {
	found := q.readEntry(c, len(c.rest)-8*len(q.shape))
	for _, length := range q.shape {
		found.origin = append(found.origin, min(c.count(8), farthest/length)*length)
	}
	return found
}

// readEntry reads where a chunk lies and, if there are filters, what they made of it.
func (q *chunkSearch) readEntry(c *cursor, entryBytes int) chunk {
	const maskBytes = 4
	found := chunk{at: c.address(), storedBytes: q.chunkBytes}
	if len(q.filters) > 0 {
		found.storedBytes = c.count(entryBytes - c.file.addressBytes - maskBytes)
		found.skipped = int(c.unsigned(maskBytes))
	}
	return found
}
