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

func TestLessonsCheckProvesGoals(t *testing.T) {
	t.Chdir(t.TempDir())
	const source = `[[step]]
text = "Words alone."
[[step]]
set = { rows = 4, cols = 4, subcarriers = 32, samples = 12, paths = 3, snr = 0, csi_delay = 4 }
text = "Look."
ask = "Predict well."
knob = "snr"
goal = [{ measure = "nmse_db", max = LIMIT }]`
	for limit, want := range map[string]string{
		"-30":  "ok    mine 2, the goal is met by snr ",
		"30":   "FAIL  mine 2, the goal is already met",
		"-330": "FAIL  mine 2, no one control meets the goal",
	} {
		if err := os.WriteFile("mine.toml", []byte(strings.Replace(source, "LIMIT", limit, 1)), 0o600); err != nil {
			t.Fatal(err)
		}
		code, stdout, _ := command(t, "lessons mine.toml --check")
		if !strings.Contains(stdout, want) || (code == exitDone) != strings.HasPrefix(want, "ok") {
			t.Errorf("a limit of %s: exit %d\n%s", limit, code, stdout)
		}
	}
}
