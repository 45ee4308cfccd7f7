// Package text brings a user's text in, however it was saved, and makes it safe
// to show again.
package text

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// MaxFileBytes is the size of the largest file that ReadFile accepts.
const MaxFileBytes = 1 << 20

// ReadFile reads and decodes a small file or a pipe. Its errors name the file.
func ReadFile(path string) (string, error) {
	content, err := readAndDecode(path)
	if err == nil {
		return content, nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err // without the system call and a second, unescaped path
	}
	if path == "" {
		return "", fmt.Errorf("cannot read a file whose name is empty: %w", err)
	}
	return "", fmt.Errorf("cannot read %s: %w", Printable(path), err)
}

func readAndDecode(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }() // nothing was written, so nothing can be lost
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return "", errors.New("it is a folder, not a file")
	}
	// Pipes and devices state no size, so the limit is on the reading itself.
	data, err := io.ReadAll(io.LimitReader(file, MaxFileBytes+1))
	if err != nil {
		return "", err
	}
	if len(data) > MaxFileBytes {
		return "", fmt.Errorf("it is larger than the %d MiB allowed for a text file", MaxFileBytes>>20)
	}
	return Decode(data)
}
