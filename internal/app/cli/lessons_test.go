package cli

import (
	"os"
	"strings"
	"testing"
)

func TestLessonsListPrintAndCheck(t *testing.T) {
	t.Chdir(t.TempDir())
	write := func(source string) {
		if err := os.WriteFile("mine.toml", []byte(source), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	succeed(t, "lessons", "stale", "Why CSI goes stale", "aliasing")
	source := succeed(t, "lessons resolution", "[[step]]")
	write(source)
	succeed(t, "lessons mine.toml", "mine", "closer than a beam")
	succeed(t, "lessons mine.toml --check", "ok    mine 1", "ok    mine 2")

	write(strings.Replace(source, `"paths_found", min = 2`, `"paths_found", min = 3`, 1))
	if code, stdout, stderr := command(t, "lessons mine.toml --check"); code != 1 || !strings.Contains(stdout, "FAIL  mine 1") || !strings.Contains(stderr, "does not hold") {
		t.Errorf("a wrong claim: exit %d\n%s%s", code, stdout, stderr)
	}
	if code, _, stderr := command(t, "lessons nothing"); code != 2 || !strings.Contains(stderr, "the lessons are") {
		t.Errorf("an unknown lesson: exit %d: %s", code, stderr)
	}
}
