package cli

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestAPlotsCommandMakesItAgain(t *testing.T) {
	for _, line := range []string{
		"sweep --vary K=8,16 --vary snr=10,20 --jsonl --chart map",
		"run --trust=false --method mdmp,pad --chart error",
		"figure 2a --users 2 --channel sparse --paths 2 --method mdmp --chart 16ms",
	} {
		first := filepath.Join(t.TempDir(), "a.svg")
		succeed(t, line+smallGrid+" --plot "+first)
		picture, _ := os.ReadFile(first)
		_, inside, _ := strings.Cut(string(picture), "<desc>mdmp ")
		inside, _, _ = strings.Cut(inside, "</desc>")

		t.Chdir(t.TempDir())
		succeed(t, inside)
		again, err := os.ReadFile("a.svg")
		if err != nil || string(again) != string(picture) || !strings.Contains(string(again), `<svg width="252pt"`) {
			t.Errorf("%q did not make the one chart of %q: %v", inside, line, err)
		}
		if !regexp.MustCompile("4[×x]4 panel").Match(again) {
			t.Errorf("%s: the title lacks the panel", line)
		}
	}
}

func TestAnUnknownChartIsRefused(t *testing.T) {
	t.Chdir(t.TempDir())
	for line, want := range map[string]string{
		"sweep --vary K=8,16 --chart map --plot a.png": "the charts are error, time, rmse_aod",
		"figure 2a --chart 8ms --plot a.png":           "the charts are 12ms, 16ms",
		"figure 2b --chart error --plot a.png":         "only one chart",
		"run --chart error":                            "needs --plot",
	} {
		if code, stdout, stderr := command(t, line); code != exitBadInput || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%s: exit %d, %q, %q", line, code, stdout, stderr)
		}
	}
}
