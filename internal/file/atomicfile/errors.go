package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"syscall"

	"github.com/mdmp-explorer/mdmp/internal/file/text"
)

var (
	errNoName   = errors.New("its name is empty")
	errFolder   = errors.New("it is a folder, not a file")
	errInput    = errors.New("it is an input, which mdmp never overwrites; choose another name")
	errReadOnly = errors.New("it is read-only")
)

// writeError names the target and words the common causes plainly.
type writeError struct {
	path  string
	cause error
}

func (e *writeError) Unwrap() error { return e.cause }

func (e *writeError) Error() string {
	name := e.path
	reason := e.cause.Error()
	if name == "" {
		name = "the file"
	}
	switch {
	case isDiskFull(e.cause):
		reason = "the disk is full"
	case errors.Is(e.cause, fs.ErrExist):
		reason = "it already exists"
	case errors.Is(e.cause, syscall.ENOTDIR):
		reason = "part of its path is not a folder"
	}
	return text.Printable("cannot write " + name + ": " + reason)
}

// folderError explains "no such file" from making one. A folder such as /proc gives that answer though it exists.
func folderError(folder string) error {
	if _, err := os.Stat(folder + "."); err == nil {
		return errors.New("no file can be made in " + filepath.Clean(folder))
	}
	return missingFolderError{folder}
}

type missingFolderError struct{ folder string }

func (missingFolderError) Unwrap() error { return fs.ErrNotExist }

func (e missingFolderError) Error() string {
	return "the folder " + filepath.Clean(e.folder) + " does not exist"
}

func isDiskFull(err error) bool {
	const windowsHandleDiskFull, windowsDiskFull = syscall.Errno(39), syscall.Errno(112)
	if runtime.GOOS == "windows" {
		return errors.Is(err, windowsHandleDiskFull) || errors.Is(err, windowsDiskFull)
	}
	return errors.Is(err, syscall.ENOSPC)
}

// bare strips the system call and the file names from an error of package os.
func bare(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		return linkErr.Err
	}
	return err
}
