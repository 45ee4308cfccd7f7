package cli

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestPredictScoresManyWindows(t *testing.T) {
	t.Chdir(t.TempDir())
	generate(t, "--samples 60 --snr 30 -o h.npz")
	const line = "predict h.npz --windows 5 --history 20 --holdout 2 --method mdmp,prony"

	code, stdout, stderr := command(t, line+" --json")
	var got struct {
		Results []struct {
			Method  string
			NMSEDB  struct{ Median, P10, P90 float64 } `json:"nmse_db"`
			Windows []struct {
				FirstSample int     `json:"first_sample"`
				NMSEDB      float64 `json:"nmse_db"`
			}
		}
	}
	if err := json.Unmarshal([]byte(stdout), &got); code != exitDone || err != nil || len(got.Results) != 3 {
		t.Fatalf("exit %d, %v: %s%s", code, err, stdout, stderr)
	}
	mdmp := got.Results[0]
	if spread := mdmp.NMSEDB; spread.P10 >= spread.Median || spread.Median >= spread.P90 || spread.P90 > -20 {
		t.Errorf("the spread is %+v", spread)
	}
	alone := predicted(t, "h.npz --time-range 19:41 --holdout 2 --trust=false").Results[0]
	if middle := mdmp.Windows[2]; middle.FirstSample != 19 || middle.NMSEDB != *alone.NMSEDB {
		t.Errorf("the middle window is %+v, and by itself %v dB", middle, *alone.NMSEDB)
	}

	if _, table, _ := command(t, line); !strings.Contains(table, "5 windows of 20 samples") || !strings.Contains(table, "No prediction") {
		t.Errorf("the table is:\n%s", table)
	}
	for flags, want := range map[string]string{
		"--windows 3 --history 59": "longer than the recording's 60",
		"--history 9":              "goes with --windows",
		"--windows 0":              "at least 1",
		"--windows 3 -o next.npy":  "only scores",
	} {
		if code, _, stderr := command(t, "predict h.npz "+flags); code != 2 || !strings.Contains(stderr, want) {
			t.Errorf("%s: exit %d, %s", flags, code, stderr)
		}
	}
}
