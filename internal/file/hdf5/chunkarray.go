package hdf5

import (
	"cmp"
	"context"
	"math/bits"
	"slices"
)

// arraySearch looks in an index that numbers all the chunks which the dataset may ever have, with the last axis
// fastest. An unlimited axis is the slowest.
type arraySearch struct {
	*chunkSearch
	// axes are the dataset's, the fastest first, and counts are the numbers of chunks along them.
	axes, counts []int
	// from and to are the numbers of the first chunk wanted, and of the one after the last.
	from, to int
	// entryBytes is the size of an entry, and a block with more than pageLength of them is split into pages.
	entryBytes, pageLength int
}

func (q *chunkSearch) searchArray(ctx context.Context) {
	a := arraySearch{chunkSearch: q}
	growing := slices.Index(q.limits, unlimited)
	for k, limit := range slices.Backward(q.limits) {
		if k != growing {
			a.axes = append(a.axes, k)
			a.counts = append(a.counts, (limit-1)/q.shape[k]+1)
		}
	}
	if growing >= 0 {
		a.axes = append(a.axes, growing)
		a.counts = append(a.counts, (q.dataset.Shape[growing]-1)/q.shape[growing]+1)
	}
	_, err := arrayBytes(a.counts, Type{Bytes: 1})
	q.c.fail(err)
	a.from = a.number(q.first)
	a.to = a.number(q.last) + 1
	switch q.layout.index {
	case fixedArray:
		a.searchFixed(ctx)
	case extensibleArray:
		a.searchExtensible(ctx)
	default:
		for n := a.from; n < a.to && q.c.err == nil; n++ {
			at := q.layout.address + Address(n*q.chunkBytes)
			q.c.fail(cmp.Or(ctx.Err(), q.c.file.checkRange(at, uint64(q.chunkBytes))))
			q.add(chunk{at: at, storedBytes: q.chunkBytes, origin: a.origin(n)})
		}
	}
}

func (a arraySearch) number(origin []int) (number int) {
	for i, k := range slices.Backward(a.axes) {
		number = number*a.counts[i] + origin[k]/a.shape[k]
	}
	return number
}

func (a arraySearch) origin(number int) []int {
	origin := make([]int, len(a.axes))
	for i, k := range a.axes {
		origin[k] = number % a.counts[i] * a.shape[k]
		number /= a.counts[i]
	}
	return origin
}

// searchFixed reads an array that is one block (VII.C).
func (a arraySearch) searchFixed(ctx context.Context) {
	header := a.c.followHeader(a.layout.address, "FAHD")
	a.readEntryBytes(header)
	a.readPageLength(header)
	length := header.length()
	at := header.address()
	if at == undefined {
		return
	}
	at = a.enter(at, "FADB")
	written := a.c.follow(at, a.bitmapBytes(length)).rest
	a.searchBlock(ctx, at+Address(len(written)), 0, length, written, 0)
}

// searchExtensible reads an array that grows (VII.D). Its index block has the first entries. Then come tiers of data
// blocks, which by turns double the length of a block and their number. The index block points to the blocks of the
// first tiers, and for each later one to a secondary block that does.
func (a arraySearch) searchExtensible(ctx context.Context) {
	header := a.c.followHeader(a.layout.address, "EAHD")
	a.readEntryBytes(header)
	offsetBytes := (header.uint8() + 7) / 8
	start := header.uint8() // the entries in the index block
	leastLength := max(1, header.uint8())
	directTiers := 2 * (bits.Len(uint(header.uint8())) - 1)
	a.readPageLength(header)
	header.skip(6 * a.c.file.lengthBytes) // statistics
	next := header.address()
	if next == undefined {
		return
	}
	next = a.enter(next, "EAIB")
	a.searchEntries(next, 0, start)
	next += Address(start * a.entryBytes)
	take := func(addresses int) *cursor { // from the index block
		taken := a.c.follow(next, addresses*a.c.file.addressBytes)
		next += Address(len(taken.rest))
		return taken
	}
	for tier := 0; start < a.to && a.c.err == nil; tier++ {
		count := 1 << (tier / 2)
		length := leastLength << ((tier + 1) / 2)
		blocks := a.c.on(nil)
		var written []byte
		if tier < directTiers {
			blocks = take(count)
		} else if at := take(1).address(); at != undefined && start+count*length > a.from {
			at = a.enter(at, "EASB") + Address(offsetBytes)
			written = a.c.follow(at, count*a.bitmapBytes(length)).rest
			blocks = a.c.follow(at+Address(len(written)), count*a.c.file.addressBytes)
		}
		for i := 0; len(blocks.rest) > 0 && a.c.err == nil; i++ {
			first := start + i*length
			if at := blocks.address(); at != undefined && first < a.to && first+length > a.from {
				at = a.enter(at, "EADB") + Address(offsetBytes)
				a.searchBlock(ctx, at, first, length, written, i*length/a.pageLength)
			}
		}
		start += count * length
	}
}

func (a *arraySearch) readEntryBytes(header *cursor) {
	isFiltered := header.uint8() == 1
	a.entryBytes = header.uint8()
	if isFiltered != (len(a.filters) > 0) || a.entryBytes < header.file.addressBytes {
		header.fail(damaged("an index does not suit its chunks"))
	}
}

func (a *arraySearch) readPageLength(header *cursor) {
	const mostBits = 30 // so that sizes cannot overflow; the library uses 10
	a.pageLength = 1 << min(header.uint8(), mostBits)
}

// enter checks a block's signature, and returns the address after its version, its type and the header's address.
func (a arraySearch) enter(at Address, signature string) Address {
	a.c.follow(at, len(signature)).expect(signature)
	return at + Address(len(signature)+2+a.c.file.addressBytes)
}

// bitmapBytes returns the room for a bit for each page of a block, which tells whether it was written.
func (a arraySearch) bitmapBytes(length int) int {
	if length <= a.pageLength {
		return 0
	}
	return (length-1)/a.pageLength/8 + 1
}

// searchBlock is given a block's first number, its length, and the bitmap in which its pages begin at firstBit.
func (a arraySearch) searchBlock(ctx context.Context, at Address, first, length int, written []byte, firstBit int) {
	a.c.fail(ctx.Err())
	if length <= a.pageLength {
		a.searchEntries(at, first, length)
		return
	}
	for done := 0; done < length && a.c.err == nil; done += a.pageLength {
		at += checksumBytes // of the block, or of the page before
		bit := firstBit + done/a.pageLength
		if bit/8 >= len(written) {
			a.c.fail(damaged("a block of an index has pages, but no map of them"))
		} else if hasBit(int(written[bit/8]), 7-bit%8) {
			a.searchEntries(at, first+done, min(a.pageLength, length-done))
		}
		at += Address(a.pageLength * a.entryBytes)
	}
}

// searchEntries reads the wanted ones among some entries that follow one another.
func (a arraySearch) searchEntries(at Address, first, length int) {
	from, to := max(first, a.from), min(first+length, a.to)
	if from >= to {
		return
	}
	entries := a.c.follow(at+Address((from-first)*a.entryBytes), (to-from)*a.entryBytes)
	for n := from; n < to && a.c.err == nil; n++ {
		found := a.readEntry(entries, a.entryBytes)
		found.origin = a.origin(n)
		a.add(found)
	}
}
