package cli

import (
	"context"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mdmp-explorer/mdmp/model"
)

const smallGrid = " --rows 4 --cols 4 --subcarriers 32 --samples 12"

// command runs a line that is split at its spaces.
func command(t *testing.T, line string) (code int, stdout, stderr string) {
	var out, errs strings.Builder
	code = execute(t.Context(), strings.Fields(line), &out, &errs)
	return code, out.String(), errs.String()
}

// succeed runs a line that must print all the texts, and nothing on stderr.
func succeed(t *testing.T, line string, texts ...string) string {
	t.Helper()
	code, stdout, stderr := command(t, line)
	if code != exitDone || stderr != "" {
		t.Fatalf("%s: exit %d: %s", line, code, stderr)
	}
	for _, text := range texts {
		if !strings.Contains(stdout, text) {
			t.Errorf("%s: no %q in\n%s", line, text, stdout)
		}
	}
	return stdout
}

func TestRunTable(t *testing.T) {
	succeed(t, "run --paths 3 -K 9 --speed 10m/s"+smallGrid, "K=9", "36 km/h", "NMSE", "No prediction", "3 of 3 paths", "Doppler Hz")
}

func TestRunJSONContract(t *testing.T) {
	for flags, paths := range map[string]int{"--paths 3": 3, "--paths 3 --snr inf": 3, "--paths 0": 0, "--paths 0 --snr inf": 0} {
		var got struct {
			Schema   int
			Scenario map[string]any
			Truth    []map[string]any
			Warnings []string
			Results  []struct {
				Method    string
				NMSEDB    *float64 `json:"nmse_db"`
				Order     *int
				ElapsedMs float64 `json:"elapsed_ms"`
				Paths     []map[string]any
			}
		}
		stdout := succeed(t, "run --json "+flags+smallGrid)
		if err := json.Unmarshal([]byte(stdout), &got); err != nil || len(got.Results) != 1 {
			t.Fatalf("%s: %v\n%s", flags, err, stdout)
		}
		r := got.Results[0]
		if got.Schema != 1 || got.Scenario["rows"] != 4.0 || got.Truth == nil || got.Warnings == nil || r.Paths == nil ||
			r.Method != "mdmp" || r.NMSEDB == nil || r.Order == nil || r.ElapsedMs <= 0 {
			t.Fatalf("%s: a field is missing:\n%s", flags, stdout)
		}
		if *r.Order != paths || len(r.Paths) != paths || len(got.Truth) != paths || paths == 0 && len(got.Warnings) == 0 {
			t.Errorf("%s: want %d paths, or a warning for none:\n%s", flags, paths, stdout)
		}
		if paths > 0 && strings.Contains(flags, "inf") && *r.NMSEDB > -150 {
			t.Errorf("%s: NMSE = %v dB", flags, *r.NMSEDB)
		}
		for _, path := range append(r.Paths, got.Truth...) {
			for _, key := range []string{"eod_deg", "aod_deg", "delay_ns", "doppler_hz", "power_db"} {
				if _, ok := path[key].(float64); !ok {
					t.Errorf("%s: %v lacks %s", flags, path, key)
				}
			}
		}
	}
}

func TestBadInputGetsOneLineAndExit2(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, content := range map[string]string{"key.toml": "rowz = 4", "broken.csv": "power_db,delay_s\n1,x\n"} {
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for line, want := range map[string]string{
		"run --rows 0": `rows = "0"`, "run --snr NaN": "NaN", "run -K 999": "999", "run --preset nope": "sparse", "run --preset key.toml": "rowz",
		"run --path-file broken.csv": "broken.csv", "run --path-file absent.csv": "absent.csv", "run --nope": "--nope", "run extra": "extra",
		"run --subcarriers 60000 --samples 60000": "limit", "presets nope": "nope", "rnu": "rnu", "--theme pink": "pink", "": "mdmp run",
	} {
		code, stdout, stderr := command(t, line)
		if code != exitBadInput || stdout != "" || strings.Count(stderr, "\n") != 1 || !strings.Contains(stderr, want) {
			t.Errorf("%q: exit %d, stdout %q, stderr %q; want one line with %q", line, code, stdout, stderr, want)
		}
	}
}

func TestPresetsPrintWhatCanBeLoaded(t *testing.T) {
	for _, s := range model.Presets() {
		succeed(t, "presets", s.Name, s.About)
		file := filepath.Join(t.TempDir(), "mine.toml")
		if err := os.WriteFile(file, []byte(succeed(t, "presets "+s.Name)), 0o600); err != nil {
			t.Fatal(err)
		}
		if again, err := model.Load(file); err != nil || again.TOML() != s.TOML() {
			t.Errorf("%s does not load as it was printed: %v", s.Name, err)
		}
	}
}

func TestHelpAndVersion(t *testing.T) {
	succeed(t, "--version", "mdmp version ")
	succeed(t, "--help", "Examples:", "--preset", "--csi-delay", "--ascii")
	for _, cmd := range rootCommand().Commands() {
		succeed(t, cmd.Name()+" --help", "Examples:")
	}
}

func TestInterruptedRun(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if code := execute(ctx, []string{"run"}, io.Discard, io.Discard); code != exitInterrupted {
		t.Errorf("exit %d, want %d", code, exitInterrupted)
	}
}
