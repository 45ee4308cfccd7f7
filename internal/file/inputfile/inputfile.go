// Package inputfile remembers the files that a command has read, so that no output replaces one.
// The record travels in the command's context, from whoever reads to whoever writes.
package inputfile

import (
	"context"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

// record holds, by absolute name, what each file was when it was read.
type record struct {
	mu    sync.Mutex
	files map[string]fs.FileInfo
}

type recordKey struct{}

// Track returns a context with a record, which is that of ctx if it has one.
func Track(ctx context.Context) context.Context {
	if ctx.Value(recordKey{}) != nil {
		return ctx
	}
	return context.WithValue(ctx, recordKey{}, &record{files: map[string]fs.FileInfo{}})
}

// Record marks a file as an input, if ctx has a record. Anything but a regular file is passed over,
// since writing to a pipe or a terminal takes nothing from it.
func Record(ctx context.Context, path string) {
	r, isTracked := ctx.Value(recordKey{}).(*record)
	info, err := os.Stat(path)
	if !isTracked || err != nil || !info.Mode().IsRegular() {
		return
	}
	// filepath.Abs would clean the path, but "link/.." is not the folder that holds the link.
	if folder, err := os.Getwd(); err == nil && !filepath.IsAbs(path) {
		path = folder + string(filepath.Separator) + path
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.files[path] = info
}

// Is reports whether a file is an input, under whatever name or link. An input stays one when it is renamed,
// and when an editor puts a new file in its place.
func Is(ctx context.Context, file fs.FileInfo) bool {
	r, isTracked := ctx.Value(recordKey{}).(*record)
	if !isTracked {
		return false
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	for path, asRead := range r.files {
		// The time tells a renamed input from a new file that was given a deleted input's inode.
		if os.SameFile(file, asRead) && file.ModTime().Equal(asRead.ModTime()) {
			return true
		}
		if present, err := os.Stat(path); err == nil && os.SameFile(file, present) {
			return true
		}
	}
	return false
}
