package sshserver

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mdmp-explorer/mdmp/internal/display/termtest"
	"github.com/mdmp-explorer/mdmp/internal/experiment/lesson"
)

func startWithAnExercise(c *Config) {
	c.Explorer.Lesson = "noisy"
	c.Explorer.Lessons = []lesson.Lesson{must(lesson.Parse(`
[[step]]
set = { rows = 4, cols = 4, subcarriers = 32, samples = 12, paths = 3, csi_delay = 4, snr = 0 }
text = "Noise hides the paths."
ask = "Predict well."
knob = "snr"
controls = []
goal = [{ measure = "nmse_db", max = -30 }]`, "noisy"))}
}

func (c *class) joinAs(name string) *visitor {
	v := c.prepare(must(c.dial(name)), 80, 24).run("xterm-256color", 80, 24, "")
	v.WaitFor(following, "can see your work")
	return v
}

func waitMatch(term *termtest.Terminal, pattern string) {
	term.WaitUntil(pattern, regexp.MustCompile(pattern).MatchString)
}

func TestHandingOutAnExercise(t *testing.T) {
	t.Parallel()
	const hostile = "=1+1\x1b]0;owned\a\u202e\nzed"
	c, p := present(t, startWithAnExercise)
	grace, other := c.joinAs("grace"), c.joinAs(hostile)
	p.Send(termtest.Enter, "60", termtest.Enter, "1")
	other.WaitFor("✓ Solved", "▸1")
	p.Send("V")
	waitMatch(p.Terminal, `grace +following +noisy 1 +60 dB SNR`)

	p.Send("X") // from the step's start, and not from the presenter's answer
	for _, v := range []*visitor{grace, other} {
		v.WaitFor(alone, "○ Goal", "Predict well.", " 0 dB │")
	}
	grace.Send(termtest.Enter, "47", termtest.Enter)
	grace.WaitFor("✓ Solved")
	waitMatch(p.Terminal, `grace +alone +noisy 1 +✓ yes +47 dB SNR +-\d\d.* dB NMSE`)
	waitMatch(p.Terminal, `▸=1\+1\\x1b.* alone +noisy 1 +no +0 dB SNR .* dB NMSE`)
	p.WaitFor("0 following, 2 alone, 1 solved")

	file := filepath.Join(t.TempDir(), "roster.csv")
	p.Send("e", file, termtest.Enter)
	p.WaitFor("Wrote ")
	records := must(csv.NewReader(strings.NewReader(string(must(os.ReadFile(file))))).ReadAll())
	want := [][]string{
		{"number", "name", "state", "lesson", "step", "solved", "goals_met", "control", "setting", "measure"},
		{"2", `'=1+1\x1b]0;owned\x07\u202e\x0azed`, "alone", "noisy", "1", "no", "0", "snr", "0", "nmse_db"},
		{"1", "grace", "alone", "noisy", "1", "yes", "1", "snr", "47", "nmse_db"},
	}
	if !slices.EqualFunc(records, want, func(got, want []string) bool { return slices.Equal(got[:10], want) && got[10] != "" }) {
		t.Errorf("the export is %q", records)
	}

	p.Send("V", "j", termtest.Enter)
	p.WaitFor("scenario of “grace”")
	p.Send("f")
	other.WaitFor(following, " 47 dB │", "✓ Solved")
	other.Send("u")
	other.WaitFor(alone, " 0 dB │", "○ Goal")
	p.Send("u")
	p.WaitFor(" 60 dB │")

	if strings.Contains(other.Raw(), "grace") || strings.Contains(grace.Raw(), "owned") {
		t.Error("a visitor was shown another's name")
	}
	for _, shown := range []string{p.Raw(), c.log.String()} {
		if strings.Contains(shown, "\x1b]0;") || strings.ContainsAny(shown, "\a\u202e") || strings.Contains(shown, "\nzed") {
			t.Errorf("a name's control code got through: %q", shown)
		}
	}
}

func TestAHandoutStartsTheIdleTime(t *testing.T) {
	t.Parallel()
	c, p := present(t, func(c *Config) { c.Limits.Idle = 500 * time.Millisecond })
	v := c.join()
	c.visit("stale").waitEnd(1, "idle limit") // by now the follower's own timer has run out
	p.Send("X")
	v.waitEnd(1, "idle limit")
}
