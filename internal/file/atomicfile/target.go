package atomicfile

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/mdmp-explorer/mdmp/internal/file/inputfile"
)

// Check refuses, before the work is done, the outputs that Write would refuse after it: an input, a read-only
// file, a folder, and a place where no file can be made. It also refuses two names for one file.
// Call it once the inputs are in the record of ctx.
func Check(ctx context.Context, paths ...string) error {
	var checked []target
	for _, path := range paths {
		to, err := resolve(ctx, path)
		if err == nil && to.replaceable() {
			err = to.probe(checked)
			checked = append(checked, to)
		}
		if err != nil {
			return &writeError{path: path, cause: err}
		}
	}
	return nil
}

// target is where a name leads.
type target struct {
	name     string      // as the user gave it
	path     string      // with its links followed
	existing fs.FileInfo // nil for a new file
	stream   *os.File    // the standard stream that is open on it, if any
}

func resolve(ctx context.Context, name string) (target, error) {
	to := target{name: name, path: name}
	if name == "" {
		return to, errNoName
	}
	var err error
	to.existing, err = os.Stat(name)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return to, bare(err)
	case to.existing.IsDir():
		return to, errFolder
	case inputfile.Is(ctx, to.existing):
		return to, errInput
	default:
		to.stream = standardStream(to.existing)
	}
	if !to.replaceable() {
		return to, nil
	}
	if err := to.checkWritable(); err != nil {
		return to, err
	}
	to.path, err = followLinks(name)
	return to, bare(err)
}

// replaceable is false for what can only be written through.
func (t target) replaceable() bool {
	return t.existing == nil || t.stream == nil && t.existing.Mode().IsRegular()
}

// checkWritable respects an existing file's own permissions, which a rename over it would not look at.
func (t target) checkWritable() error {
	if t.existing == nil {
		return nil
	}
	if t.existing.Mode().Perm()&0o222 == 0 { // root could open it all the same
		return errReadOnly
	}
	file, err := os.OpenFile(t.name, os.O_WRONLY, 0)
	if err != nil {
		return bare(err)
	}
	return bare(file.Close())
}

// probe makes and removes a temporary file, since only trying tells whether a folder takes one.
func (t target) probe(others []target) error {
	for _, other := range others {
		if t.sameAs(other) {
			return fmt.Errorf("it is the same file as %s, another output", other.name)
		}
	}
	d, err := newDraft(t)
	if err != nil {
		return err
	}
	d.discard()
	return nil
}

// sameAs reports whether two targets are one entry of one folder.
func (t target) sameAs(other target) bool {
	folder, base := filepath.Split(t.path)
	otherFolder, otherBase := filepath.Split(other.path)
	info, err := os.Stat(folder + ".")
	otherInfo, otherErr := os.Stat(otherFolder + ".")
	return base == otherBase && err == nil && otherErr == nil && os.SameFile(info, otherInfo)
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
