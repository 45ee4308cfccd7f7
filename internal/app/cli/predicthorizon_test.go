package cli

import (
	"io"
	"io/fs"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestAnOutputPastItsHorizonGetsAWarning(t *testing.T) {
	in, out := filepath.Join(t.TempDir(), "h.npz"), filepath.Join(t.TempDir(), "next.npy")
	if code, _, stderr := command(t, "gen --subcarriers 32 --rows 4 --cols 4 --snr 10 -o "+in); code != exitDone {
		t.Fatal(stderr)
	}
	for flags, warns := range map[string]bool{
		"--csi-delay 1":                 false,
		"--csi-delay 500":               true,
		"--csi-delay 500 --holdout 4":   true,
		"--steps 1000":                  true,
		"--steps 2":                     false,
		"--csi-delay 500 --trust=false": false,
	} {
		code, _, stderr := command(t, "predict "+in+" -o "+out+" "+flags)
		if code != exitDone || strings.Contains(stderr, "past the trusted horizon") != warns {
			t.Errorf("%s: exit %d, %s", flags, code, stderr)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) {
	return 0, &fs.PathError{Op: "write", Path: "/dev/stdout", Err: syscall.ENOSPC}
}

func TestAFailedWriteOfHelpExits1(t *testing.T) {
	for _, line := range []string{"--help", "help run", "run -h", "--version", "completion bash", "completion fish"} {
		if code := execute(t.Context(), strings.Fields(line), fullDisk{}, io.Discard); code != exitFailed {
			t.Errorf("%s: exit %d", line, code)
		}
	}
}
