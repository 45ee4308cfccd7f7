// Package inputfile opens the files that the program reads, and remembers them so that no output replaces one.
//
// The record belongs to the process: an input can be named at any depth, such as a path list by a scenario,
// and the writer need not know who read it.
package inputfile

import (
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

var (
	mu sync.Mutex
	// inputs holds, by absolute name, what each file was when it was read.
	inputs = map[string]fs.FileInfo{}
)

// Open is os.Open for an input.
func Open(path string) (*os.File, error) {
	file, err := os.Open(path)
	if err == nil {
		Record(path)
	}
	return file, err
}

// Record marks a file as an input before it is opened. Anything but a regular file is passed over,
// since writing to a pipe or a terminal takes nothing from it.
func Record(path string) {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return
	}
	// filepath.Abs would clean the path, but "link/.." is not the folder that holds the link.
	if folder, err := os.Getwd(); err == nil && !filepath.IsAbs(path) {
		path = folder + string(filepath.Separator) + path
	}
	mu.Lock()
	defer mu.Unlock()
	inputs[path] = info
}

// Is reports whether a file is an input, under whatever name or link. An input stays one when it is renamed,
// and when an editor puts a new file in its place.
func Is(file fs.FileInfo) bool {
	mu.Lock()
	defer mu.Unlock()
	for path, asRead := range inputs {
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

// Forget empties the record, for the start of a command.
func Forget() {
	mu.Lock()
	defer mu.Unlock()
	clear(inputs)
}
