// Package doctest keeps the generated parts of the docs current.
package doctest

import (
	"os"
	"strings"
	"testing"
)

// Current fails the test unless a Markdown file has that text between the lines <!-- generated: NAME -->
// and <!-- end -->. With MDMP_UPDATE_DOCS set, it writes the text there instead.
func Current(t testing.TB, file, name, text string) {
	t.Helper()
	content, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	opening := "<!-- generated: " + name + " -->\n"
	const closing = "<!-- end -->\n"
	lines := strings.ReplaceAll(string(content), "\r\n", "\n")
	before, rest, opened := strings.Cut(lines, opening)
	written, after, closed := strings.Cut(rest, closing)
	switch {
	case !opened || !closed:
		t.Fatalf("%s lacks the lines %q and %q", file, opening, closing)
	case written == text:
	case os.Getenv("MDMP_UPDATE_DOCS") == "":
		t.Errorf("the %s in %s are out of date; run this test with MDMP_UPDATE_DOCS=1", name, file)
	default:
		if err := os.WriteFile(file, []byte(before+opening+text+closing+after), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}
