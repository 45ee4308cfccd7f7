package cli

import (
	"runtime/debug"
	"testing"
)

func TestMemoryLimitIsRestoredAndYieldsToTheUsers(t *testing.T) {
	const asked = 1 << 40
	before := debug.SetMemoryLimit(-1)
	for setting, want := range map[string]int64{"": asked, "off": before} {
		t.Setenv("GOMEMLIMIT", setting)
		restore := limitMemory(asked)
		during := debug.SetMemoryLimit(-1)
		restore()
		if after := debug.SetMemoryLimit(-1); during != want || after != before {
			t.Errorf("GOMEMLIMIT=%q: the limit went from %d to %d and then %d; want %d between", setting, before, during, after, want)
		}
	}
}
