package cli

import (
	"encoding/json"
	"math"
	"math/cmplx"
	"os"
	"slices"
	"strings"
	"testing"
)

const benchmarkLinks, benchmarkSample = 20, 8 * 4

// turning returns [link, time, subcarrier, antenna]. Link n has one path of amplitude n+1, which turns by n/20 a sample.
func turning(firstSample, samples int) (h []complex128) {
	for i := range benchmarkLinks * samples * benchmarkSample {
		link := float64(i / benchmarkSample / samples)
		sample := float64(firstSample + i/benchmarkSample%samples)
		h = append(h, cmplx.Rect(link+1, link/20*sample-0.4*float64(i/4%8)+0.7*float64(i%4)))
	}
	return h
}

type overallScores struct {
	Overall []struct {
		Method string
		NMSEDB float64 `json:"nmse_db"`
		SGCS   float64
		Scored int
		Steps  []struct {
			NMSEDB float64 `json:"nmse_db"`
		}
	}
	Links []struct{ Flags string }
}

func overallOf(t *testing.T, line string) (scores overallScores) {
	t.Helper()
	if err := json.Unmarshal([]byte(outputOf(t, line+" --json")), &scores); err != nil || len(scores.Overall) != 2 {
		t.Fatalf("%s: %+v, %v", line, scores, err)
	}
	return scores
}

const benchmark = "predict past.npy --axes r,t,f,h --all --drift off --trust=false"

func inFolderWithBenchmark(t *testing.T) {
	t.Chdir(t.TempDir())
	saveArray(t, "past.npy", turning(0, 10), benchmarkLinks, 10, 8, 4)
	saveArray(t, "future.npz", turning(10, 4), benchmarkLinks, 4, 8, 4)
}

func TestOverallIsAllTheErrorOverAllTheEnergy(t *testing.T) {
	inFolderWithBenchmark(t)
	scores := overallOf(t, benchmark+" --truth future.npz")
	mdmp, stale := scores.Overall[0], scores.Overall[1]
	if mdmp.NMSEDB > -100 || mdmp.Scored != benchmarkLinks || len(scores.Links) != benchmarkLinks || len(stale.Steps) != 4 {
		t.Fatalf("%+v", scores)
	}
	var allWrong, allEnergy float64
	for step, got := range stale.Steps {
		var wrong, energy float64
		for link := 0.0; link < benchmarkLinks; link++ {
			power := (link + 1) * (link + 1)
			wrong += power * (2 - 2*math.Cos(link/20*float64(step+1)))
			energy += power
		}
		if want := 10 * math.Log10(wrong/energy); math.Abs(got.NMSEDB-want) > 1e-9 {
			t.Errorf("step %d: %g dB, want %g", step+1, got.NMSEDB, want)
		}
		allWrong += wrong
		allEnergy += energy
	}
	if want := 10 * math.Log10(allWrong/allEnergy); math.Abs(stale.NMSEDB-want) > 1e-9 || math.Abs(stale.SGCS-1) > 1e-9 {
		t.Errorf("%+v, want %g dB and an SGCS of 1", stale, want)
	}
}

func TestManyLinksGetASummaryAPlotAndTheirSteps(t *testing.T) {
	inFolderWithBenchmark(t)
	table := outputOf(t, benchmark+" --truth future.npz --steps 3 -o next.npy --plot plot.csv")
	if strings.Contains(table, "--axes") || !strings.Contains(table, "20 links") || !strings.Contains(table, "3     1.5 ms") {
		t.Errorf("the table is\n%s", table)
	}
	shape, next := firstArray(t, "next.npy")
	if !slices.Equal(shape, []int{benchmarkLinks, 3, 8, 4}) || !(errorDB(next, turning(10, 3)) < -100) {
		t.Errorf("shape %v, error %.1f dB", shape, errorDB(next, turning(10, 3)))
	}
	if plot, _ := os.ReadFile("plot.csv"); !strings.Contains(string(plot), "spread,") {
		t.Errorf("the plot is %.200s", plot)
	}
	if windowed := overallOf(t, benchmark+" --windows 2 --history 6 --holdout 2").Overall[0]; windowed.Scored != 2*benchmarkLinks {
		t.Errorf("over windows: %+v", windowed)
	}
}

func TestTheTruthReachesNoPrediction(t *testing.T) {
	inFolderWithBenchmark(t)
	spoilt := turning(50, 4)
	spoilt[5] = cmplx.NaN()
	saveArray(t, "other.npy", spoilt, benchmarkLinks, 4, 8, 4)
	if scores := overallOf(t, benchmark+" --truth other.npy -o next.npy"); !(scores.Overall[0].NMSEDB > 0) {
		t.Errorf("%+v", scores.Overall)
	}
	if _, next := firstArray(t, "next.npy"); !(errorDB(next, turning(10, 4)) < -100) {
		t.Errorf("the error is %.1f dB", errorDB(next, turning(10, 4)))
	}
}

func TestATruthThatDoesNotFitIsRefused(t *testing.T) {
	inFolderWithBenchmark(t)
	saveArray(t, "half.npy", turning(10, 4), benchmarkLinks/2, 8, 8, 4)
	for flags, want := range map[string]string{
		"--truth half.npy":                 "but the history has 20",
		"--truth past.npy":                 "holds the history",
		"--truth absent.npy":               "absent.npy",
		"--truth future.npz --steps 5":     "has only 4 samples",
		"--truth future.npz --holdout 2":   "keep one",
		"--truth future.npz -o future.npz": "future.npz",
		"--steps 0":                        "at least 1",
		"--steps 2 --csi-delay 1":          "keep one",
		"--steps 999999999 -o next.npy":    "over the limit",
		"--plot plot.csv":                  "needs --holdout or --truth",
	} {
		if code, _, stderr := command(t, benchmark+" "+flags); code != exitBadInput || !strings.Contains(stderr, want) {
			t.Errorf("%s: exit %d: %s", flags, code, stderr)
		}
	}
}

func TestAGeneratedFileHasItsFutureAndItsBound(t *testing.T) {
	t.Chdir(t.TempDir())
	type bounded struct {
		CRB struct {
			NMSEDB float64 `json:"nmse_db"`
		}
		Results []struct {
			NMSEDB float64 `json:"nmse_db"`
		}
	}
	resultOf := func(line string) (b bounded) {
		if err := json.Unmarshal([]byte(outputOf(t, line+" --json")), &b); err != nil || b.CRB.NMSEDB == 0 {
			t.Fatalf("%s: %+v, %v", line, b, err)
		}
		return b
	}
	for file, delays := range map[string]string{"h.npz": "drifting", "h.mat": "fixed", "h.npy": "drifting"} {
		generate(t, "--steps 2 --delays "+delays+" -o "+file)
		want := resultOf("run --paths 3 --csi-delay 0.5 --delays " + delays + smallGrid)
		for _, flags := range []string{" --csi-delay 0.5", " --steps 1", " --steps 1 --axes t,f,v,h --truth " + file} {
			got := resultOf("predict " + file + flags)
			if math.Abs(got.CRB.NMSEDB-want.CRB.NMSEDB) > 1e-6 || math.Abs(got.Results[0].NMSEDB-want.Results[0].NMSEDB) > 1e-6 {
				t.Errorf("%s%s: got %+v, want %+v", file, flags, got, want)
			}
		}
	}
	outputOf(t, "predict h.npz --steps 5 -o next.npy")
	if shape, _ := firstArray(t, "next.npy"); !slices.Equal(shape, []int{5, 32, 4, 4}) {
		t.Errorf("the shape is %v", shape)
	}
}
