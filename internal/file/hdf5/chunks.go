package hdf5

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/mdmp-explorer/mdmp/internal/file/slab"
	"github.com/mdmp-explorer/mdmp/internal/run/memory"
	"github.com/mdmp-explorer/mdmp/internal/run/work"
)

// chunked values lie in boxes of one shape, which an index finds and filters may compress.
type chunked struct {
	layout     layout
	shape      []int
	limits     []int // of the dataset's axes
	chunkBytes int
	filters    pipeline
}

// chunk is one of them, as the index has it.
type chunk struct {
	at          Address
	storedBytes int
	// skipped has a bit for each filter that was not applied.
	skipped int
	// origin is the dataset's index of its first element.
	origin []int
}

func (o *Object) chunked(d *Dataset, l layout) (storage, error) {
	rank := len(d.Shape)
	endsWithElement := len(l.chunkShape) == rank+1 && l.chunkShape[rank] == d.Type.Bytes
	if rank == 0 || !endsWithElement || slices.Contains(l.chunkShape, 0) {
		return nil, damaged("chunks of shape %v do not suit an array of shape %v", l.chunkShape, d.Shape)
	}
	s := chunked{layout: l, shape: l.chunkShape[:rank]}
	_, s.limits = readShape(o.message(dataspaceMessage))
	size, err := arrayBytes(s.shape, d.Type)
	if err != nil {
		return nil, err
	}
	if size > math.MaxUint32 {
		return nil, damaged("a chunk claims %d bytes, over the format's limit", size)
	}
	s.chunkBytes = size
	if o.has(filtersMessage) {
		c := o.message(filtersMessage)
		s.filters = readPipeline(c)
		err = c.err
	}
	if l.address == undefined {
		return unwritten{}, err
	}
	return s, err
}

func (s chunked) read(ctx context.Context, d *Dataset, box slab.Box, visit Visitor) error {
	chunks, err := s.find(ctx, d, box)
	if err != nil {
		return err
	}
	if err := s.fillGaps(ctx, d, box, chunks, visit); err != nil {
		return err
	}
	if len(s.filters) > 0 {
		return s.readFiltered(ctx, d, box, chunks, visit)
	}
	for _, c := range chunks {
		if err := s.readPlain(ctx, d, box, c, visit); err != nil {
			return err
		}
	}
	return nil
}

// part returns what a box has in common with the chunk at an origin.
func (s chunked) part(origin []int, box slab.Box) slab.Box {
	part := make(slab.Box, len(box))
	for k, span := range box {
		part[k] = slab.Span{From: max(span.From, origin[k]), To: min(span.To, origin[k]+s.shape[k])}
	}
	return part
}

// fillGaps passes on the fill value for the chunks that were never written.
func (s chunked) fillGaps(ctx context.Context, d *Dataset, box slab.Box, written []chunk, visit Visitor) error {
	places := make(slab.Box, len(box)) // counted in chunks
	for k, span := range box {
		places[k] = slab.Span{From: span.From / s.shape[k], To: (span.To-1)/s.shape[k] + 1}
	}
	origin := make([]int, len(box))
	for place := range places.Indices() {
		for k, i := range place {
			origin[k] = i * s.shape[k]
		}
		if len(written) > 0 && slices.Equal(written[0].origin, origin) {
			written = written[1:]
		} else if err := (unwritten{}).read(ctx, d, s.part(origin, box), visit); err != nil {
			return err
		}
	}
	return nil
}

// within returns the part of a box that a chunk holds, in the chunk's own indices.
func (s chunked) within(c chunk, box slab.Box) slab.Box {
	part := s.part(c.origin, box)
	for k := range part {
		part[k].From -= c.origin[k]
		part[k].To -= c.origin[k]
	}
	return part
}

// placer returns a visitor that takes elements by their places in a chunk, and passes on those of a part
// by their places in the dataset.
func (s chunked) placer(d *Dataset, c chunk, part slab.Box, visit Visitor) Visitor {
	size := d.Type.Bytes
	strides := slab.Strides(d.Shape)
	last := len(s.shape) - 1
	return func(first int, raw []byte) {
		for len(raw) > 0 {
			column := first % s.shape[last]
			count := min(s.shape[last]-column, len(raw)/size)
			taken := slab.Span{From: max(column, part[last].From), To: min(column+count, part[last].To)}
			isWanted := taken.Len() > 0
			place := c.origin[last] + taken.From
			rest := first / s.shape[last]
			for k := last - 1; k >= 0 && isWanted; k-- {
				i := rest % s.shape[k]
				rest /= s.shape[k]
				isWanted = part[k].Has(i)
				place += (c.origin[k] + i) * strides[k]
			}
			if isWanted {
				visit(place, raw[(taken.From-column)*size:][:taken.Len()*size])
			}
			first += count
			raw = raw[count*size:]
		}
	}
}

func (s chunked) readPlain(ctx context.Context, d *Dataset, box slab.Box, c chunk, visit Visitor) error {
	if c.storedBytes != s.chunkBytes {
		return damaged("a chunk needs %d bytes, but has %d", s.chunkBytes, c.storedBytes)
	}
	part := s.within(c, box)
	stored := slab.Stored{Source: d.file.data, Start: int64(c.at), Shape: s.shape, ElementBytes: d.Type.Bytes}
	return stored.Read(ctx, part, s.placer(d, c, part, visit))
}

// parallelChunkBytes is the largest chunk of which each core may hold one. With more, a small part of a file could
// take much memory. With less, files of h5py's largest automatic chunks, 1 MiB, would use one core.
const parallelChunkBytes = 2 << 20

func (s chunked) readFiltered(ctx context.Context, d *Dataset, box slab.Box, chunks []chunk, visit Visitor) error {
	if s.chunkBytes > parallelChunkBytes {
		ctx = work.Serial(ctx)
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var mu sync.Mutex // over visit and idle
	var idle []*unfilterer
	take := func() *unfilterer {
		mu.Lock()
		defer mu.Unlock()
		if len(idle) == 0 {
			return &unfilterer{file: d.file, filters: s.filters, chunkBytes: s.chunkBytes}
		}
		u := idle[len(idle)-1]
		idle = idle[:len(idle)-1]
		return u
	}
	err := work.For(ctx, len(chunks), func(i int) {
		u := take()
		values, err := u.read(chunks[i])
		if err != nil {
			stop(err)
			return
		}
		part := s.within(chunks[i], box)
		place := s.placer(d, chunks[i], part, visit)
		mu.Lock()
		defer mu.Unlock()
		for first, count := range part.Runs(s.shape) {
			place(first, values[first*d.Type.Bytes:][:count*d.Type.Bytes])
		}
		idle = append(idle, u)
	})
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

func checkMemory(bytes int) error { return memory.Check("a part of the HDF5 file", int64(bytes)) }
