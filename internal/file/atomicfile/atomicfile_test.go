package atomicfile

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/internal/file/inputfile"
)

type files = map[string]string

func writeNew(w io.Writer) error {
	_, err := io.WriteString(w, "new")
	return err
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// enter moves to a new folder that holds the file "a".
func enter(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("a", []byte("old"), 0o600))
}

// expect checks the whole folder, so that a leftover temporary file shows.
func expect(t *testing.T, want files) {
	t.Helper()
	entries, err := os.ReadDir(".")
	must(t, err)
	got := files{}
	for _, entry := range entries {
		data, err := os.ReadFile(entry.Name())
		must(t, err)
		got[entry.Name()] = string(data)
	}
	if !maps.Equal(got, want) {
		t.Errorf("the folder holds %.40q, want %q", got, want)
	}
}

func TestWrite(t *testing.T) {
	errBroken := errors.New("broken")
	failLate := func(w io.Writer) error {
		_, err := w.Write(make([]byte, 1<<17)) // more than the buffer holds
		return errors.Join(err, errBroken)
	}
	overtaken := func(w io.Writer) error { return errors.Join(os.WriteFile("b", []byte("rival"), 0o600), writeNew(w)) }
	untouched := files{"a": "old"}
	for _, c := range []struct {
		name, path string
		overwrite  bool
		write      func(io.Writer) error
		want       files
		cause      error
		message    string
	}{
		{"create", "b", false, writeNew, files{"a": "old", "b": "new"}, nil, ""},
		{"replace", "a", true, writeNew, files{"a": "new"}, nil, ""},
		{"no overwrite", "a", false, writeNew, untouched, fs.ErrExist, "cannot write a: it already exists"},
		{"refused before the work", "a", false, failLate, untouched, fs.ErrExist, "cannot write a: it already exists"},
		{"name taken meanwhile", "b", false, overtaken, files{"a": "old", "b": "rival"}, fs.ErrExist, "cannot write b: it already exists"},
		{"failed replace", "a", true, failLate, untouched, errBroken, "cannot write a: broken"},
		{"failed create", "b", false, failLate, untouched, errBroken, "cannot write b: broken"},
		{"missing folder", "no/b", true, writeNew, untouched, fs.ErrNotExist, "cannot write no/b: the folder no does not exist"},
		{"folder", ".", true, writeNew, untouched, errFolder, "cannot write .: it is a folder, not a file"},
		{"no name", "", true, writeNew, untouched, errNoName, "cannot write the file: its name is empty"},
	} {
		t.Run(c.name, func(t *testing.T) {
			enter(t)
			if err := Write(t.Context(), c.path, c.overwrite, c.write); !errors.Is(err, c.cause) || err != nil && err.Error() != c.message {
				t.Errorf("got %v, want %q", err, c.message)
			}
			expect(t, c.want)
		})
	}
}

func TestPanicKeepsTheOldFile(t *testing.T) {
	enter(t)
	defer func() {
		if recover() == nil {
			t.Error("the panic was swallowed")
		}
		expect(t, files{"a": "old"})
	}()
	_ = Write(t.Context(), "a", true, func(io.Writer) error { panic("broken") })
}

func TestFullDisk(t *testing.T) {
	if info, err := os.Stat("/dev/full"); err != nil || info.Mode()&fs.ModeDevice == 0 {
		t.Skip("this system has no /dev/full")
	}
	if err := Write(t.Context(), "/dev/full", false, writeNew); err == nil || !strings.HasSuffix(err.Error(), ": the disk is full") {
		t.Errorf("got %v", err)
	}
}

func TestSymlinkIsFollowed(t *testing.T) {
	for target, want := range map[string]files{
		"a":      {"a": "new", "link": "new"},
		"absent": {"a": "old", "absent": "new", "link": "new"},
	} {
		t.Run(target, func(t *testing.T) {
			enter(t)
			if err := os.Symlink(target, "link"); err != nil {
				t.Skipf("symbolic links are not available: %v", err)
			}
			link, err := filepath.Abs("link")
			must(t, err)
			must(t, Write(t.Context(), link, true, writeNew))
			expect(t, want)
			if got, err := os.Readlink("link"); got != target {
				t.Errorf("the link now leads to %q, %v", got, err)
			}
		})
	}
}

func TestModeIsKept(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no permission bits")
	}
	enter(t)
	for _, mode := range []fs.FileMode{0o600, 0o666} {
		must(t, os.Chmod("a", mode))
		must(t, Write(t.Context(), "a", true, writeNew))
		info, err := os.Stat("a")
		must(t, err)
		if info.Mode() != mode {
			t.Errorf("mode = %v, want %v", info.Mode(), mode)
		}
	}
}

func TestRedirectedOutputIsAppendedTo(t *testing.T) {
	enter(t)
	log, err := os.OpenFile("a", os.O_WRONLY|os.O_APPEND, 0)
	must(t, err)
	stdout := os.Stdout
	os.Stdout = log
	err = Write(t.Context(), "a", false, writeNew)
	os.Stdout = stdout
	must(t, errors.Join(err, log.Close()))
	expect(t, files{"a": "oldnew"})
}

func TestRefusedBeforeAndAfterTheWork(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs links and permission bits")
	}
	enter(t)
	ctx := inputfile.Track(t.Context())
	inputfile.Record(ctx, "a")
	must(t, errors.Join(os.Symlink("a", "soft"), os.Link("a", "hard")))
	must(t, os.WriteFile("locked", []byte("old"), 0o444))
	absolute, err := filepath.Abs("a")
	must(t, err)
	for path, cause := range map[string]error{
		"a": errInput, "./a": errInput, absolute: errInput, "soft": errInput, "hard": errInput,
		"locked": errReadOnly, ".": errFolder, "no/b": fs.ErrNotExist,
	} {
		before, after := Check(ctx, path), Write(ctx, path, true, writeNew)
		if !errors.Is(before, cause) || !errors.Is(after, cause) {
			t.Errorf("%s: Check gave %v and Write %v, want %v", path, before, after, cause)
		}
	}
	must(t, Check(ctx, "b", "c", os.DevNull))
	if err := Check(ctx, "b", "./b"); err == nil || !strings.Contains(err.Error(), "another output") {
		t.Errorf("two names for one file gave %v", err)
	}
	expect(t, files{"a": "old", "soft": "old", "hard": "old", "locked": "old"})
}

func TestInputStaysOneWhenRenamedOrEdited(t *testing.T) {
	enter(t)
	ctx := inputfile.Track(t.Context())
	inputfile.Record(ctx, "a")
	must(t, Check(inputfile.Track(t.Context()), "a")) // another command has a record of its own
	must(t, errors.Join(os.Rename("a", "a~"), os.WriteFile("a", []byte("edited"), 0o600)))
	for _, path := range []string{"a", "a~"} {
		if err := Check(ctx, path); !errors.Is(err, errInput) {
			t.Errorf("%s gave %v", path, err)
		}
	}
}

func TestCancelDoesNotWaitForTheWriter(t *testing.T) {
	enter(t)
	ctx, cancel := context.WithCancel(t.Context())
	stuck := func(io.Writer) error {
		cancel()
		<-t.Context().Done()
		return nil
	}
	if err := WriteAll(ctx, true, File{"a", writeNew}, File{"b", stuck}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	expect(t, files{"a": "old"})
}
