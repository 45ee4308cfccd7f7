package slab

import (
	"context"
	"io"
)

// Stored is an array whose elements follow one another in a file, with the last index fastest.
type Stored struct {
	Source       io.ReaderAt
	Start        int64
	Shape        []int
	ElementBytes int
}

const (
	// readBytes is the most that is read at once.
	readBytes = 1 << 18
	// gapBytes is the longest gap that is read across. With less there are more system calls,
	// and with more the time goes into decoding what is not wanted.
	gapBytes = 512
)

// Read passes on the bytes of a box's elements, with the place of the first, and some of the elements between them.
// It reads at rising offsets only. visit must not keep the bytes.
func (s Stored) Read(ctx context.Context, box Box, visit func(first int, raw []byte)) error {
	var buffer []byte
	read := func(elements Span) error {
		perRead := max(1, readBytes/s.ElementBytes)
		for first := elements.From; first < elements.To; first += perRead {
			if err := ctx.Err(); err != nil {
				return err
			}
			size := min(perRead, elements.To-first) * s.ElementBytes
			if size > len(buffer) {
				buffer = make([]byte, size)
			}
			got, err := s.Source.ReadAt(buffer[:size], s.Start+int64(first)*int64(s.ElementBytes))
			if got < size {
				return err
			}
			visit(first, buffer[:size])
		}
		return nil
	}
	var pending Span
	for first, count := range box.Runs(s.Shape) {
		isNear := (first-pending.To)*s.ElementBytes <= gapBytes
		hasRoom := pending.Len()*s.ElementBytes < readBytes
		if !isNear || !hasRoom {
			if err := read(pending); err != nil {
				return err
			}
			pending.From = first
		}
		pending.To = first + count
	}
	if err := read(pending); err != nil {
		return err
	}
	return ctx.Err()
}
