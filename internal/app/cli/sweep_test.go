package cli

import (
	"errors"
	"os"
	"strings"
	"testing"
)

func TestSweepWritesRowsAndAPlot(t *testing.T) {
	t.Chdir(t.TempDir())
	rows := succeed(t, "sweep --vary K=8,99 --trials 2 --paths 2 --plot k.svg"+smallGrid,
		"K,method,nmse_db,elapsed_ms,no_prediction_nmse_db,crb_nmse_db,paths_estimated,paths_found,status,reason,seed,trial,run,scenario,",
		"\n8,mdmp,-", "99,mdmp,,,,,,,infeasible,")
	if plot, err := os.ReadFile("k.svg"); strings.Count(rows, "\n") != 5 || err != nil || !strings.Contains(string(plot), "median of 2 trials") {
		t.Errorf("%v, after\n%s", err, rows)
	}
	if line := succeed(t, "sweep --vary K=8:10 --shard 2/3 --jsonl"+smallGrid, `{"K":9,`, `"run":2,`); strings.Count(line, "\n") != 1 {
		t.Errorf("want one line, got\n%s", line)
	}
	succeed(t, "sweep --vary rows=4,12 -R 10 --cols 2 --subcarriers 16 --paths 1", "4,mdmp,,", "12,mdmp,-")
}

func TestSweepAndCheckRefuseBadInputBeforeAnyWork(t *testing.T) {
	t.Chdir(t.TempDir())
	for line, want := range map[string]string{
		"sweep":                                      "nothing to sweep",
		"sweep --vary K=8 --vary k=9":                "varied twice",
		"sweep --vary K=8 --trials 0":                "at least 1",
		"sweep --vary K=1:99 --trials 999999":        "over the limit",
		"sweep --vary K=8 --shard 0/2":               "from 1 to n",
		"sweep --vary K=8 --shard 2":                 "i/n",
		"sweep --vary K=8 --snr loud":                "loud",
		"sweep --vary K=8 --plot k.eps":              ".png",
		"sweep --vary K=8 --plot none/k.png":         "does not exist",
		"sweep --vary drift=off --plot k.png":        "numeric",
		"sweep --vary L=2 --vary K=1:25 --plot .svg": "25 lines",
		"check --max-nmse nan":                       "finite",
		"check --trials 0":                           "from 1",
	} {
		if code, stdout, stderr := command(t, line); code != exitBadInput || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%s: exit %d, %q, %q; want %q", line, code, stdout, stderr, want)
		}
	}
}

// cloggedPipe takes that many writes, and fails the rest.
type cloggedPipe struct{ writes int }

func (c *cloggedPipe) Write(p []byte) (int, error) {
	if c.writes--; c.writes < 0 {
		return 0, errors.New("no space left")
	}
	return len(p), nil
}

func TestSweepFailsWithItsOutput(t *testing.T) {
	for _, format := range []string{"", " --jsonl"} {
		for writes := range 3 {
			var stderr strings.Builder
			code := execute(t.Context(), strings.Fields("sweep --vary K=4:20"+format+smallGrid), &cloggedPipe{writes}, &stderr)
			if code != exitFailed || stderr.String() != "mdmp: no space left\n" {
				t.Errorf("%q after %d writes: exit %d, %q", format, writes, code, &stderr)
			}
		}
	}
}

func TestCheckGuardsAScenario(t *testing.T) {
	const line = "check --paths 2 --snr 30 --csi-delay 2 --trials 3" + smallGrid
	succeed(t, line+" --max-nmse -20", "ok    exact recovery", "ok    scenario sparse: median NMSE of 3", "limit -20")
	code, stdout, stderr := command(t, line+" --max-nmse -90")
	if code != exitFailed || strings.Count(stdout, "FAIL") != 1 || !strings.Contains(stdout, "FAIL  scenario") || !strings.Contains(stderr, "1 of ") {
		t.Errorf("exit %d, %s%s", code, stdout, stderr)
	}
}
