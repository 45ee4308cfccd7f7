// Package atomicfile writes files whole or not at all, and never over an input.
package atomicfile

import (
	"bufio"
	"context"
	"io"
	"io/fs"
	"os"
)

// File is one output: its name, and the function that produces its bytes.
type File struct {
	Path  string
	Write func(io.Writer) error
}

// Write gives path the bytes that write produces, if Check allows it. On any failure, and at once when ctx ends,
// it returns with the old contents whole and no temporary file left. Without overwrite, an existing file is an
// error that is fs.ErrExist. A symlink is followed, and an existing file keeps its mode.
//
// A device, a pipe or a descriptor such as /dev/stdout cannot be replaced, so it is
// written straight through, whatever overwrite says.
func Write(ctx context.Context, path string, overwrite bool, write func(io.Writer) error) error {
	return WriteAll(ctx, overwrite, File{Path: path, Write: write})
}

// WriteAll is Write for files that belong together: none is replaced until all are complete.
func WriteAll(ctx context.Context, overwrite bool, files ...File) error {
	var drafts []*draft
	defer func() {
		for _, d := range drafts {
			d.discard()
		}
	}()
	for _, file := range files {
		to, err := resolve(ctx, file.Path)
		switch {
		case err != nil:
		case !to.replaceable():
			err = untilDone(ctx, func() error { return writeThrough(ctx, to, file.Write) })
		case to.existing != nil && !overwrite:
			err = fs.ErrExist
		default:
			var d *draft
			d, err = newDraft(to)
			if err == nil {
				drafts = append(drafts, d)
				err = untilDone(ctx, func() error { return d.fill(ctx, file.Write) })
			}
		}
		if err != nil {
			return &writeError{path: file.Path, cause: err}
		}
	}
	return publish(drafts, overwrite)
}

// untilDone waits for a write, unless ctx ends first. An encoder or a pipe that nobody reads can take any time
// to reach its next write, which is where it finds that it was cancelled. A panic is raised again in the caller.
func untilDone(ctx context.Context, write func() error) error {
	returned := make(chan error, 1)
	panicked := make(chan any, 1)
	go func() {
		defer func() {
			if cause := recover(); cause != nil {
				panicked <- cause
			}
		}()
		returned <- write()
	}()
	select {
	case err := <-returned:
		if err != nil {
			return err
		}
	case cause := <-panicked:
		panic(cause)
	case <-ctx.Done():
	}
	return ctx.Err()
}

func writeThrough(ctx context.Context, to target, write func(io.Writer) error) error {
	if to.stream != nil {
		return buffered(&sink{ctx: ctx, file: to.stream}, write)
	}
	file, err := os.OpenFile(to.path, os.O_WRONLY, 0)
	if err != nil {
		return bare(err)
	}
	defer func() { _ = file.Close() }() // for the failing paths; success checks its own Close
	if err := buffered(&sink{ctx: ctx, file: file}, write); err != nil {
		return err
	}
	return bare(file.Close())
}

func buffered(out io.Writer, write func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(out, 64<<10)
	if err := write(buffer); err != nil {
		return err
	}
	return buffer.Flush()
}

// syncBytes is how much of a draft may be waiting for the disk. A process cannot exit during a sync,
// so more would delay ctrl+c on a slow disk; less would slow every large write.
const syncBytes = 32 << 20

// sink writes to a file until its context ends. It keeps the temporary name out of its errors.
type sink struct {
	ctx      context.Context
	file     *os.File
	syncs    bool
	unsynced int
}

func (s *sink) Write(p []byte) (int, error) {
	if err := s.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := s.file.Write(p)
	s.unsynced += n
	if err == nil && s.syncs && s.unsynced >= syncBytes {
		s.unsynced = 0
		err = s.file.Sync()
	}
	return n, bare(err)
}
