package arrayfile

import (
	"context"
	"errors"
	"io"

	"github.com/mdmp-explorer/mdmp/internal/file/slab"
)

// mostInflation is the most that deflate can shrink anything.
const mostInflation = 1032

// mostCheckedBytes is how much more than was asked for is read to reach a checksum. With less, damage to a small file
// could go unseen. With more, a few samples of a large one would be slow.
const mostCheckedBytes = 64 << 20

// readStored streams a box of an array whose elements follow one another from start.
func readStored(
	ctx context.Context, r io.ReaderAt, start int64, shape []int, e encoding, box slab.Box, sink Sink,
) error {
	stored := slab.Stored{Source: r, Start: start, Shape: shape, ElementBytes: e.bytes}
	return stored.Read(ctx, box, e.decoder(sink))
}

// forwardReader reads a compressed stream at rising offsets.
type forwardReader struct {
	ctx      context.Context
	stream   io.Reader
	position int64
	size     int64
}

func (r *forwardReader) ReadAt(into []byte, offset int64) (int, error) {
	const stepBytes = 1 << 20 // between looks at the context
	if offset < r.position {
		return 0, errors.New("the file is damaged: its parts overlap")
	}
	for r.position < offset {
		if err := r.ctx.Err(); err != nil {
			return 0, err
		}
		skipped, err := io.CopyN(io.Discard, r.stream, min(stepBytes, offset-r.position))
		r.position += skipped
		if err != nil {
			return 0, err
		}
	}
	got, err := io.ReadFull(r.stream, into)
	r.position += int64(got)
	return got, err
}

// finish reads on to the end of a stream, where its checksum is tested, unless that is far off.
func finish(r io.ReaderAt) error {
	const mostPadding = 1 << 10
	forward, isStream := r.(*forwardReader)
	if !isStream || forward.size-forward.position > mostCheckedBytes {
		return nil
	}
	_, err := io.Copy(io.Discard, io.LimitReader(forward.stream, forward.size-forward.position+mostPadding))
	return err
}
