package cli

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"
)

const smallTune = " --rows 4 --cols 4 --subcarriers 16 --samples 10 --paths 3"

func TestTunesBestPointIsWhatRunExpects(t *testing.T) {
	type point struct {
		L, R, K, Q int
		NMSEDB     float64 `json:"nmse_db"`
		DenseFlops float64 `json:"dense_flops"`
	}
	var tuned struct {
		Best  point
		Front []point
	}
	if err := json.Unmarshal([]byte(succeed(t, "tune --json --max-flops 3e5"+smallTune)), &tuned); err != nil {
		t.Fatal(err)
	}
	best := tuned.Best
	if best != tuned.Front[len(tuned.Front)-1] || best.DenseFlops > 3e5 {
		t.Errorf("the best is %+v, and the front %+v", best, tuned.Front)
	}

	sizes := fmt.Sprintf("-L %d -R %d -K %d -Q %d", best.L, best.R, best.K, best.Q)
	succeed(t, "tune --max-flops 3e5"+smallTune, "Best: "+sizes, "fresh draws")
	var run struct {
		Results []struct {
			Theory     point
			DenseFlops float64 `json:"dense_flops"`
		}
	}
	if err := json.Unmarshal([]byte(succeed(t, "run --json "+sizes+smallTune)), &run); err != nil {
		t.Fatal(err)
	}
	if got := run.Results[0]; math.Abs(got.Theory.NMSEDB-best.NMSEDB) > 1e-9 || got.DenseFlops != best.DenseFlops {
		t.Errorf("run gives %+v for %+v", got, best)
	}
}

func TestTuneRefusesWhatHasNoAnswer(t *testing.T) {
	for flags, want := range map[string]string{
		" --goal x": "must be one of", " --max-flops 0": "above 0", " --max-flops 9": "the cheapest",
		" --rows 1 --goal eod": "only one point", " --paths 0": "no paths", " --method pad": "leave out --method",
	} {
		if code, stdout, stderr := command(t, "tune"+smallTune+flags); code == exitDone || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%s: exit %d: %s", flags, code, stderr)
		}
	}
}
