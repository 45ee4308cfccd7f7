package atomicfile

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

// draft is the temporary file that takes a target's place once it is complete.
type draft struct {
	to   target
	file *os.File
}

var (
	// draftsMu is held while a draft is made, removed or published, so that Exit sees none of these half done.
	draftsMu   sync.Mutex
	openDrafts = map[*draft]bool{}
)

// Exit removes the temporary files of the writes in progress, and ends the process.
func Exit(code int) {
	draftsMu.Lock()
	for d := range openDrafts {
		d.remove()
	}
	os.Exit(code)
}

func newDraft(to target) (*draft, error) {
	mode := fs.FileMode(0o666) // less the umask, which os.CreateTemp's fixed 0600 would ignore
	if to.existing != nil {
		mode = to.existing.Mode().Perm()
	}
	draftsMu.Lock()
	defer draftsMu.Unlock()
	// The target's name is left out, as it may already be as long as a name can be.
	folder, _ := filepath.Split(to.path)
	file, err := os.OpenFile(folder+"."+rand.Text()+".tmp", os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, folderError(folder)
	} else if err != nil {
		return nil, bare(err)
	}
	if to.existing != nil {
		// This undoes the umask. A file system that refuses has no modes to keep.
		_ = file.Chmod(mode)
	}
	d := &draft{to: to, file: file}
	openDrafts[d] = true
	return d, nil
}

func (d *draft) fill(ctx context.Context, write func(io.Writer) error) error {
	if err := buffered(&sink{ctx: ctx, file: d.file, syncs: true}, write); err != nil {
		return err
	}
	if err := d.file.Sync(); err != nil {
		return bare(err)
	}
	return bare(d.file.Close())
}

func (d *draft) discard() {
	draftsMu.Lock()
	defer draftsMu.Unlock()
	d.remove()
	delete(openDrafts, d)
}

// remove may come at any stage: whichever step is already done fails harmlessly.
func (d *draft) remove() {
	_ = d.file.Close()
	_ = os.Remove(d.file.Name())
}

func publish(drafts []*draft, overwrite bool) error {
	draftsMu.Lock()
	defer draftsMu.Unlock()
	move := publishNew
	if overwrite {
		move = os.Rename
	}
	for _, d := range drafts {
		if err := move(d.file.Name(), d.to.path); err != nil {
			return &writeError{path: d.to.name, cause: bare(err)}
		}
	}
	return nil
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
