package text

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"
)

var decodings = []struct{ name, data, want, wantErr string }{
	{"empty", "", "", ""},
	{"UTF-8", "5 µs", "5 µs", ""},
	{"UTF-8 with a mark", "\xef\xbb\xbfa", "a", ""},
	{"line ends", "a\r\nb\rc\n\x1a", "a\nb\nc\n", ""},
	{"Windows-1252 amid UTF-8", "µ \xb0 \x80", "µ ° €", ""},
	{"UTF-16 LE", "\xff\xfe\xb5\x00\r\x00\n\x00", "µ\n", ""},
	{"UTF-16 BE", "\xfe\xff\x00a\xd8\x3d\xde\x00", "a\U0001f600", ""},
	{"UTF-16 LE, unmarked", "a\x00b\x00", "ab", ""},
	{"UTF-16 BE, unmarked", "\x00a\x00b", "ab", ""},
	{"UTF-32 LE", "\xff\xfe\x00\x00a\x00\x00\x00", "a", ""},
	{"UTF-32 BE", "\x00\x00\xfe\xff\x00\x00\x00a", "a", ""},
	{"cut off", "\xff\xfea\x00b", "", "UTF-16 text that is cut off"},
	{"binary", "abc\x00\x01\x02", "", "NUL bytes"},
	{"xlsx", "PK\x03\x04", "", "spreadsheet"},
	{"npy", "\x93NUMPY\x01", "", "NumPy"},
}

func TestDecode(t *testing.T) {
	for _, c := range decodings {
		got, err := Decode([]byte(c.data))
		if got != c.want || (err != nil) != (c.wantErr != "") || err != nil && !strings.Contains(err.Error(), c.wantErr) {
			t.Errorf("%s: got %q, %v; want %q, %q", c.name, got, err, c.want, c.wantErr)
		}
	}
}

func TestReadFile(t *testing.T) {
	folder := t.TempDir()
	file := func(name, content string) string {
		path := filepath.Join(folder, name)
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	full := strings.Repeat("a", MaxFileBytes)
	for path, want := range map[string]string{file("marked", "\ufeffa\r\n"): "a\n", file("full", full): full} {
		if got, err := ReadFile(path); got != want || err != nil {
			t.Errorf("%s: got %d bytes, %v; want %d", path, len(got), err, len(want))
		}
	}
	failures := map[string]string{
		file("big", full+"a"):            "big: it is larger than the 1 MiB",
		file("book", "PK\x03\x04"):       "book: it looks like a spreadsheet",
		folder:                           "it is a folder",
		"":                               "name is empty",
		filepath.Join(folder, "\x1b[2J"): `\x1b[2J: `,
	}
	if _, err := os.Stat("/dev/zero"); err == nil {
		failures["/dev/zero"] = "larger than"
	}
	for path, want := range failures {
		if _, err := ReadFile(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", path, err, want)
		}
	}
	if _, err := ReadFile(filepath.Join(folder, "absent")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("an absent file gave %v", err)
	}
}

func TestPrintableAndCell(t *testing.T) {
	for _, c := range []struct{ in, printable, cell string }{
		{"", "", ""},
		{`C:\µ-2 ` + "\ufffd", `C:\µ-2 ` + "\ufffd", `C:\µ-2 ` + "\ufffd"},
		{"\x1b[2J\n\x7f\xff", `\x1b[2J\x0a\x7f\xff`, `\x1b[2J\x0a\x7f\xff`},
		{"\u009b\u202e\u2028", `\u009b\u202e\u2028`, `\u009b\u202e\u2028`},
		{"=A1", "=A1", "'=A1"},
		{" +1", " +1", "' +1"},
		{"-x", "-x", "'-x"},
		{"@x", "@x", "'@x"},
		{"\t=A1", `\x09=A1`, `\x09=A1`},
	} {
		if printable, cell := Printable(c.in), Cell(c.in); printable != c.printable || cell != c.cell {
			t.Errorf("%q: got %q and %q, want %q and %q", c.in, printable, cell, c.printable, c.cell)
		}
	}
}

func FuzzText(f *testing.F) {
	for _, c := range decodings {
		f.Add(c.data)
	}
	f.Fuzz(func(t *testing.T, data string) {
		if got, _ := Decode([]byte(data)); !utf8.ValidString(got) || strings.ContainsAny(got, "\r\x00") || strings.HasPrefix(got, "\ufeff") {
			t.Errorf("Decode = %q", got)
		}
		if got := Printable(data); !utf8.ValidString(got) || strings.ContainsFunc(got, unicode.IsControl) || Printable(got) != got {
			t.Errorf("Printable = %q", got)
		}
		if got := Cell(data); Cell(got) != got {
			t.Errorf("Cell = %q, which a second call changes", got)
		}
	})
}
