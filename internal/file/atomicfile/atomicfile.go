// Package atomicfile writes a file whole or not at all.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write gives path the bytes that write produces. On any failure the old contents stay
// whole and no temporary file is left. Without overwrite, an existing file is an error
// that is fs.ErrExist. A symlink is followed, and an existing file keeps its mode.
//
// A device, a pipe or a descriptor such as /dev/stdout cannot be replaced, so it is
// written straight through, whatever overwrite says.
func Write(path string, overwrite bool, write func(io.Writer) error) error {
	if err := writeTo(path, overwrite, write); err != nil {
		return &writeError{path: path, cause: err}
	}
	return nil
}

func writeTo(path string, overwrite bool, write func(io.Writer) error) error {
	if path == "" {
		return errNoName
	}
	existing, err := os.Stat(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return bare(err)
	}
	if existing != nil && existing.IsDir() {
		return errFolder
	}
	if stream := standardStream(existing); stream != nil {
		return fill(stream, write)
	}
	if existing != nil && !existing.Mode().IsRegular() {
		return writeThrough(path, write)
	}
	if existing != nil && !overwrite {
		return fs.ErrExist
	}
	target, err := followLinks(path)
	if err != nil {
		return bare(err)
	}
	return replace(target, existing, overwrite, write)
}

// standardStream returns the output stream that is open on a file, if any. After
// `>> log`, /dev/stdout is a regular file, and replacing it would lose the log.
func standardStream(file fs.FileInfo) *os.File {
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if info, err := stream.Stat(); err == nil && os.SameFile(file, info) {
			return stream
		}
	}
	return nil
}

func writeThrough(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return bare(err)
	}
	defer func() { _ = file.Close() }() // for the failing paths; success checks its own Close
	if err := fill(file, write); err != nil {
		return err
	}
	return bare(file.Close())
}

// followLinks differs from filepath.EvalSymlinks in that the last target need not exist.
// Paths are never cleaned, since "link/.." is not the folder that holds the link.
func followLinks(path string) (string, error) {
	const maxLinks = 255
	for range maxLinks {
		if info, err := os.Lstat(path); err != nil || info.Mode()&fs.ModeSymlink == 0 {
			return path, nil
		}
		next, err := os.Readlink(path)
		if err != nil {
			return "", err
		}
		if !filepath.IsAbs(next) {
			folder, _ := filepath.Split(path)
			next = folder + next
		}
		path = next
	}
	return "", errors.New("its symbolic links form a loop")
}

func replace(target string, existing fs.FileInfo, overwrite bool, write func(io.Writer) error) error {
	mode := fs.FileMode(0o666) // less the umask, which os.CreateTemp's fixed 0600 would ignore
	if existing != nil {
		mode = existing.Mode().Perm()
	}
	// The target's name is left out, as it may already be as long as a name can be.
	folder, _ := filepath.Split(target)
	temporary, err := os.OpenFile(folder+"."+rand.Text()+".tmp", os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if errors.Is(err, fs.ErrNotExist) {
		return missingFolderError{folder}
	} else if err != nil {
		return bare(err)
	}
	// Deferred, to run on a panic too. Whichever step is already done fails harmlessly.
	defer func() {
		_ = temporary.Close()
		_ = os.Remove(temporary.Name())
	}()
	if existing != nil {
		// This undoes the umask. A file system that refuses has no modes to keep.
		_ = temporary.Chmod(mode)
	}
	if err := fill(temporary, write); err != nil {
		return err
	}
	if err := temporary.Sync(); err != nil {
		return bare(err)
	}
	if err := temporary.Close(); err != nil {
		return bare(err)
	}
	if overwrite {
		return bare(os.Rename(temporary.Name(), target))
	}
	return bare(publishNew(temporary.Name(), target))
}

// publishNew uses a hard link, which unlike a rename refuses a name that is taken.
func publishNew(temporary, target string) error {
	err := os.Link(temporary, target)
	if err == nil || errors.Is(err, fs.ErrExist) {
		return err
	}
	// FAT and some network shares have no hard links.
	if _, err := os.Lstat(target); err == nil {
		return fs.ErrExist
	}
	return os.Rename(temporary, target)
}

func fill(file *os.File, write func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(namelessWriter{file}, 64<<10)
	if err := write(buffer); err != nil {
		return err
	}
	return buffer.Flush()
}

// namelessWriter keeps the temporary name out of errors that a caller's write may wrap.
type namelessWriter struct{ file *os.File }

func (w namelessWriter) Write(p []byte) (int, error) {
	n, err := w.file.Write(p)
	return n, bare(err)
}

// Same reports whether two names lead to one existing file.
func Same(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}
